import type { Field } from '../../backends/assembly/field.js';
import { integralOf, removeMeans } from '../../backends/integration/integrals.js';
import type { QuadratureLog } from '../../backends/integration/projection.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { dot, largestMagnitude, sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { holdsConstants } from '../../bases/element.js';
import { elementsOf } from '../../bases/space.js';
import { valueDofsOn } from '../../bases/traces.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { kindOf } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import { solutionOf } from '../../solution/field-solution.js';
import type { Solution } from '../../solution/solution.js';
import type { Clash, DirichletData } from '../conditions/dirichlet.js';
import type { PureNeumannPart } from '../conditions/pure-neumann.js';
import { dirichletEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';
import type { Galerkin } from '../solve.js';
import { periodicMismatch } from './flux-shares.js';
import { namedFluxes, naturalFluxes, vertexFluxes } from './fluxes.js';

/** All the fluxes and ∫(f − c·u) should add up to 0. `flow` is the sum of their sizes. */
export interface Balance {
  readonly imbalance: number;
  readonly flow: number;
  /** See `namedFluxes`. */
  readonly oneWayFlow?: number;
  /** What leaves through one side of a periodic pair and does not enter through the other. */
  readonly periodicMismatch?: number;
}

/** A solution with the figures that only the method which found it can give. */
export interface Solved {
  readonly setting: Setting;
  readonly solution: Solution;
  /** For a Galerkin solution: its coefficients, and the constant that a pin has added in each cell, if any has. */
  readonly expansion?: { readonly field: Field; readonly shifts?: Float64Array };
  /** That of the solve, for further work on it. It holds much memory, so it should not be kept. */
  readonly workspace?: Workspace;
  readonly dofs: number;
  readonly unknowns: number;
  readonly iterations: number;
  readonly integral: number;
  /** a(u, u) */
  readonly energy: number;
  /** J(u) = a(u, u) − 2·l(u), which the method minimises. */
  readonly functional: number;
  readonly insulatedEdges: number;
  /** ∫(K∇u)·n through each named boundary. */
  readonly fluxes: Record<string, number>;
  /** The value of u on each floating boundary of the setting. */
  readonly floating?: readonly number[];
  /** Undefined for a basis that does not hold constants, since its fluxes need not balance. */
  readonly balance?: Balance;
  /** The cells of each part of the domain on which u is free by a constant, and has been given mean zero. */
  readonly pureNeumann: readonly (readonly number[])[];
  /** What `diagnostics` needs to know of how it was found. */
  readonly record: SolveRecord;
}

export interface SolveRecord {
  readonly clashes: readonly Clash[];
  /** The largest Dirichlet value. */
  readonly dataSize: number;
  readonly pureNeumann: readonly PureNeumannPart[];
  readonly log: QuadratureLog;
  /** The points of `log.divergent` at which Dirichlet data holds u, so that only the flux there is at fault. */
  readonly held: ReadonlySet<object>;
  /** Where only reaction and Robin terms fix the level of u: how far round-off in the load may move it, as a share. */
  readonly levelDoubt: number;
  /** About how far round-off in the matrices of thin cells may change the energy, as a share. */
  readonly matrixDoubt: number;
  /** Whether u varies so little, in its units, that squares of it are lost. */
  readonly underflows?: boolean;
  /** For a method that does not correct its round-off: how many times stiffer one cell is than another. */
  readonly contrast?: number;
}

/** Leaves room for the square of an error that is 1e-14 of it. */
const MIN_SQUARED = 1e-135;
const isTooSmallToSquare = (size: number): boolean => size > 0 && size < MIN_SQUARED;

/** The figures of a Galerkin solution. It gives the field mean zero on each pure Neumann part. */
export function measureGalerkin({
  discrete,
  field,
  nodalFluxes,
  condensedEnergy,
  leastFlow,
  iterations,
}: Galerkin): Solved {
  const { setting, system, constraints, pureNeumann } = discrete;
  const { space, level, load, totals } = system;
  const w = field.coefficients;

  // With u = level + w, and l′(v) = l(v) − level·a(1, v) the load of the system.
  const against = (vector?: Float64Array): number[] => (vector ? [dot(vector, w), dot(space.unity, vector)] : [0, 0]);
  const [[absorbed, absorption], [transferred, transfer]] = [system.cellRowSums, system.facetRowSums].map(against);
  const ownEnergy = condensedEnergy.total + system.interiorEnergy;
  const levelEnergy = level * level * (absorption + transfer);
  const energy = ownEnergy + 2 * level * (absorbed + transferred) + levelEnergy;
  if (!Number.isFinite(energy)) throw new SolveError('the solution overflows; state the problem in other units.');
  const work =
    dot(w.subarray(0, system.size), load) + system.interiorEnergy + level * (totals.source + totals.onFacets);

  const natural = naturalFluxes(solutionOf({ ...field, level: 0 }, true), system.facetTerms);
  const atVertices = vertexFluxes(space, setting, nodalFluxes, natural);
  const solution = solutionOf(field);
  const { fluxes, ofEdges, oneWayFlow } = namedFluxes(solution, setting, atVertices, natural, space);
  const balance = {
    imbalance: sumOf(ofEdges.values(), Number) - absorbed + totals.source,
    periodicMismatch: periodicMismatch(setting, ofEdges),
    flow: sumOf([...natural.values(), ...atVertices.values(), absorbed], Math.abs) + totals.sourceSize + leastFlow,
  };
  removeMeans(
    field,
    pureNeumann.map(({ dofs }) => dofs),
  );

  const isLoose = discrete.dirichlet.fixed.size + pureNeumann.length === 0 && absorption + transfer > 0;
  return {
    ...{ setting, solution, iterations, energy, fluxes },
    expansion: { field },
    workspace: system.workspace,
    dofs: space.dofs,
    floating: setting.ties.floating.map(({ edges }) => level + w[valueDofsOn(space, edges[0])[0]]),
    unknowns: space.dofs - constraints.constrained.length + pureNeumann.length,
    integral: integralOf(field, system.workspace),
    functional: ownEnergy - 2 * work - levelEnergy,
    insulatedEdges: setting.boundary.insulated.length,
    balance: elementsOf(space).every(holdsConstants) ? { ...balance, oneWayFlow } : undefined,
    pureNeumann: pureNeumann.map(({ cells }) => cells),
    record: {
      ...recordOf(setting, discrete.dirichlet, discrete.log),
      pureNeumann,
      matrixDoubt: (Number.EPSILON * condensedEnergy.gross) / Math.abs(ownEnergy) || 0,
      underflows: ownEnergy < MIN_SQUARED ** 2 && isTooSmallToSquare(largestMagnitude(w)),
      levelDoubt: isLoose
        ? (Number.EPSILON * balance.flow) / (absorption + transfer) / (Math.abs(level) + largestMagnitude(w))
        : 0,
    },
  };
}

export function recordOf(setting: Setting, dirichlet: DirichletData, log: QuadratureLog): SolveRecord {
  return {
    clashes: dirichlet.clashes,
    dataSize: largestMagnitude(Array.from(dirichlet.fixed.values(), ({ value }) => value)),
    log,
    pureNeumann: [],
    held: new Set(log.divergent.filter(heldIn(setting))),
    levelDoubt: 0,
    matrixDoubt: 0,
  };
}

/** Gives whether a point of a cell is on a Dirichlet edge. */
function heldIn({ mesh, boundary }: Setting): (point: { cell: number; reference: Point }) => boolean {
  const edges = edgesOf(mesh);
  const fixed = new Set(dirichletEdges(boundary));
  return ({ cell, reference }) => {
    const place = placeOnOutline(kindOf(mesh, cell), reference);
    if (!place || place.t > 0) return place !== undefined && fixed.has(edges.ofFacet[4 * cell + place.facet]);
    return [...fixed].some((edge) => edges.ends(edge).includes(mesh.corners[4 * cell + place.facet]));
  };
}
