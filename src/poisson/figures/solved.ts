// The step after the linear solve. It computes the figures (reported quantities) that need the discrete system: the
// energy, the consistent fluxes and their balance, and estimates of round-off. Later steps work from `Solved` alone.
//
// The consistent flux at a constrained dof is the residual a(u, φ) − l(φ) of its function. The offset is a constant
// that was taken off u for the solve. On a floating boundary u is one unknown constant, and a pin is a value that the
// user gives at one point, to fix the free constant of a pure Neumann part of the domain.

import type { OffsetField } from '../../backends/assembly/field.js';
import { integralOfField, removeMeans } from '../../backends/integration/basis-integrals.js';
import type { QuadratureLog } from '../../backends/integration/quadrature-log.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { dot, largestMagnitude, sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { reproducesConstants } from '../../bases/element.js';
import { elementsOf, valueDofsOn } from '../../bases/space.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { facetOf, kindOf } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { placeOnSide } from '../../core/mesh/reference-cell.js';
import { solutionOf } from '../../solution/field-solution.js';
import type { Solution } from '../../solution/solution.js';
import type { Clash, DirichletData } from '../conditions/dirichlet.js';
import type { PureNeumannPart } from '../conditions/pure-neumann.js';
import { dirichletEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';
import type { Galerkin } from '../solve.js';
import { periodicMismatch } from './flux-shares.js';
import { namedFluxes, naturalFluxes, vertexFluxes } from './fluxes.js';

/** The check of conservation: the fluxes through all boundaries and ∫(f − c·u) dx should add up to 0. */
export interface Balance {
  /** What they do add up to. */
  readonly imbalance: number;
  /** The sum of their sizes, against which the imbalance is judged. */
  readonly flow: number;
  /** Σ|flux| over the named boundaries whose flux mostly goes one way, and so is not what round-off leaves of a 0. */
  readonly oneWayFlow?: number;
  /** What leaves through one side of a periodic pair and does not enter through the other. */
  readonly periodicMismatch?: number;
}

/** A solution, with the figures that only the method which found it can give. */
export interface Solved {
  readonly setting: Setting;
  readonly solution: Solution;
  /** For a Galerkin solution: its coefficients, and by cell the constants that pins have added to it, if any. */
  readonly expansion?: { readonly field: OffsetField; readonly shifts?: Float64Array };
  /** The memory of the solve, for further work on the solution. It is large, so it should not be kept. */
  readonly workspace?: Workspace;
  readonly dofs: number;
  /** The number of dofs that no condition constrains. */
  readonly unknowns: number;
  /** The iterations of the linear solver; 0 for a direct solve. */
  readonly iterations: number;
  /** ∫u dx */
  readonly integral: number;
  /** a(u, u) */
  readonly energy: number;
  /** J(u) = a(u, u) − 2·l(u), which the method minimises. */
  readonly functional: number;
  /** The number of boundary edges that have no condition. */
  readonly insulatedEdges: number;
  /** ∫(K∇u)·n ds through each named boundary. */
  readonly fluxes: Record<string, number>;
  /** The value of u on each floating boundary, in the order of `setting.ties.floating`. */
  readonly floating?: readonly number[];
  /** It is undefined for a basis that does not reproduce constants, whose fluxes need not balance. */
  readonly balance?: Balance;
  /** The cells of each part of the domain on which u is free by a constant, and has been given mean zero. */
  readonly pureNeumann: readonly (readonly number[])[];
  readonly record: SolveRecord;
}

/** What the diagnostics need to know of a solve, to warn the user of doubtful data and of round-off. */
export interface SolveRecord {
  /** The points at which two Dirichlet conditions disagree. */
  readonly clashes: readonly Clash[];
  /** The largest magnitude of a Dirichlet value. */
  readonly dataSize: number;
  readonly pureNeumann: readonly PureNeumannPart[];
  /** What quadrature could not resolve. */
  readonly log: QuadratureLog;
  /** The points of `log.divergent` that lie on Dirichlet edges. There the divergence spoils only the flux, not u. */
  readonly divergentOnDirichlet: ReadonlySet<object>;
  /** If only reaction and Robin terms fix the constant in u: how far round-off may move it, relative to max |u|. */
  readonly constantRoundOff: number;
  /** About how much round-off in the matrices of thin cells may change the energy, relative to the energy. */
  readonly matrixRoundOff: number;
  /** Whether u varies so little, in the user's units, that squares of its errors underflow. */
  readonly underflows?: boolean;
  /** For a method that does not correct its round-off: how many times as well one cell conducts as another. */
  readonly contrast?: number;
}

/** The smallest size of u for which an error of 1e-14 of it can still be squared without underflow. */
const MIN_SQUARABLE_SIZE = 1e-135;

/** Computes the figures of a Galerkin solution. It also shifts the field to mean zero on each pure Neumann part. */
export function measureGalerkin(galerkin: Galerkin): Solved {
  const { discrete, field, iterations } = galerkin;
  const { setting, system, constraints, pureNeumann } = discrete;
  const { space, offset, workspace } = system;
  const energies = energiesOf(galerkin);
  const solution = solutionOf(field);
  const { fluxes, balance } = fluxesOf(galerkin, solution, energies.reactionIntegral);

  const pureNeumannDofs = pureNeumann.map(({ dofs }) => dofs);
  removeMeans(field, pureNeumannDofs);
  return {
    setting,
    solution,
    iterations,
    energy: energies.energy,
    fluxes,
    expansion: { field },
    workspace,
    dofs: space.dofs,
    floating: setting.ties.floating.map(({ edges }) => offset + field.coefficients[valueDofsOn(space, edges[0])[0]]),
    // The dof that is fixed in each pure Neumann part is a device of the solver, and counts as an unknown.
    unknowns: space.dofs - constraints.constrained.length + pureNeumann.length,
    integral: integralOfField(field, workspace),
    functional: energies.functional,
    insulatedEdges: setting.boundary.insulated.length,
    balance: elementsOf(space).every(reproducesConstants) ? balance : undefined,
    pureNeumann: pureNeumann.map(({ cells }) => cells),
    record: {
      ...recordOf(setting, discrete.dirichlet, discrete.log),
      pureNeumann,
      ...roundOffOf(galerkin, energies, balance.flow),
    },
  };
}

/** Integrals of a solution u = offset + w, where w is the function for which the system was solved. */
interface Energies {
  /** a(u, u) */
  readonly energy: number;
  /** a(u, u) − 2·l(u) */
  readonly functional: number;
  /** a(w, w) */
  readonly energyOfW: number;
  /** a(1, 1) = ∫c dx + ∫α ds */
  readonly energyOfOne: number;
  /** ∫c·w dx */
  readonly reactionIntegral: number;
}

/**
 * The system has the load l′(v) = l(v) − offset·a(1, v), so that
 *
 *     a(u, u) = a(w, w) + 2·offset·a(1, w) + offset²·a(1, 1),
 *     J(u) = a(w, w) − 2·l′(u) − offset²·a(1, 1).
 */
function energiesOf({ discrete: { system }, field, condensedEnergy }: Galerkin): Energies {
  const { space, offset, load, totals, cellRowSums, facetRowSums, interiorEnergy } = system;
  const w = field.coefficients;
  // The row sums are a(1, φᵢ): ∫c·φᵢ dx from the cells, and ∫α·φᵢ ds from the facets. They are absent if they are 0.
  const reactionIntegral = cellRowSums ? dot(cellRowSums, w) : 0;
  const robinIntegral = facetRowSums ? dot(facetRowSums, w) : 0;
  // `space.unity` holds the coefficients of the function 1.
  const reactionOfOne = cellRowSums ? dot(space.unity, cellRowSums) : 0;
  const robinOfOne = facetRowSums ? dot(space.unity, facetRowSums) : 0;
  const energyOfOne = reactionOfOne + robinOfOne;

  // Static condensation leaves the same term, `interiorEnergy`, out of both a(w, w) and l′(w).
  const energyOfW = condensedEnergy.total + interiorEnergy;
  const energyOfOffset = offset * offset * energyOfOne;
  const energy = energyOfW + 2 * offset * (reactionIntegral + robinIntegral) + energyOfOffset;
  if (!Number.isFinite(energy)) throw new SolveError('the solution overflows; state the problem in other units.');
  const loadOnW = dot(w.subarray(0, system.size), load) + interiorEnergy;
  const loadOnU = loadOnW + offset * (totals.overCells + totals.overFacets);
  return { energy, functional: energyOfW - 2 * loadOnU - energyOfOffset, energyOfW, energyOfOne, reactionIntegral };
}

/** The flux through each named boundary, and the balance of all fluxes. `reactionIntegral` is ∫c·w dx. */
function fluxesOf(
  { discrete: { setting, system }, field, nodalFluxes, minFlow }: Galerkin,
  solution: Solution,
  reactionIntegral: number,
): { fluxes: Record<string, number>; balance: Balance } {
  const { space, totals, facetTerms } = system;
  // The facet terms and the totals of the system are those for w = u − offset.
  const w = solutionOf({ ...field, offset: 0 }, /* as the boundary conditions see it */ true);
  const edgeFluxes = naturalFluxes(w, facetTerms);
  const atVertices = vertexFluxes(space, setting, nodalFluxes, edgeFluxes);
  const { fluxes, ofEdges, oneWayFlow } = namedFluxes(solution, setting, atVertices, edgeFluxes, space);
  const flows = [...edgeFluxes.values(), ...atVertices.values(), reactionIntegral];
  const balance = {
    imbalance: sumOf(ofEdges.values(), (flux) => flux) - reactionIntegral + totals.overCells,
    periodicMismatch: periodicMismatch(setting, ofEdges),
    flow: sumOf(flows, Math.abs) + totals.sizeOverCells + minFlow,
    oneWayFlow,
  };
  return { fluxes, balance };
}

/** Estimates of what floating-point arithmetic has cost a solve. `flow` is the sum of the sizes of its fluxes. */
function roundOffOf(
  { discrete: { dirichlet, pureNeumann, system }, field, condensedEnergy }: Galerkin,
  { energyOfW, energyOfOne }: Energies,
  flow: number,
): Pick<SolveRecord, 'matrixRoundOff' | 'underflows' | 'constantRoundOff'> {
  const maxOfW = largestMagnitude(field.coefficients);
  // With no fixed dof, an error δ in the total load moves u by the constant δ/a(1, 1).
  const hasNoFixedDof = dirichlet.fixed.size === 0 && pureNeumann.length === 0;
  const constantError = (Number.EPSILON * flow) / energyOfOne;
  return {
    // `gross` is the energy from the diagonals of the element matrices alone, which sets the scale of their round-off.
    // For w = 0 the quotient is 0/0, and counts as 0.
    matrixRoundOff: (Number.EPSILON * condensedEnergy.gross) / Math.abs(energyOfW) || 0,
    underflows: energyOfW < MIN_SQUARABLE_SIZE ** 2 && maxOfW > 0 && maxOfW < MIN_SQUARABLE_SIZE,
    constantRoundOff: hasNoFixedDof && energyOfOne > 0 ? constantError / (Math.abs(system.offset) + maxOfW) : 0,
  };
}

/** The record of a solve as far as its data decides it, with no pure Neumann parts and no round-off. */
export function recordOf(setting: Setting, dirichlet: DirichletData, log: QuadratureLog): SolveRecord {
  return {
    clashes: dirichlet.clashes,
    dataSize: largestMagnitude(Array.from(dirichlet.fixed.values(), ({ value }) => value)),
    log,
    pureNeumann: [],
    divergentOnDirichlet: new Set(log.divergent.filter(dirichletPointTest(setting))),
    constantRoundOff: 0,
    matrixRoundOff: 0,
  };
}

/** Makes a function that tells whether a point of a cell lies on a Dirichlet edge. */
function dirichletPointTest({ mesh, boundary }: Setting): (point: { cell: number; reference: Point }) => boolean {
  const edges = edgesOf(mesh);
  const dirichlet = dirichletEdges(boundary);
  return ({ cell, reference }) => {
    const place = placeOnSide(kindOf(mesh, cell), reference);
    if (!place) return false;
    const facet = facetOf(cell, place.side);
    if (place.t > 0) return dirichlet.includes(edges.ofFacet[facet]);
    // The point is a vertex, which may be the end of a Dirichlet edge of another cell.
    return dirichlet.some((edge) => edges.ends(edge).includes(mesh.corners[facet]));
  };
}
