import type { CellSystem } from '../../backends/assembly/cell-system.js';
import { coefficientOf } from '../../backends/forms/formula-form.js';
import { integralsOfFunctions } from '../../backends/integration/integrals.js';
import { dot, groupBy, sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import { redundancyOf } from '../../bases/building/bubbles.js';
import { holdsConstants } from '../../bases/element.js';
import { dofsOfCell, elementAt, elementsOf, type ElementSpace } from '../../bases/space.js';
import { facetValuesOf } from '../../bases/values.js';
import type { ConstraintBuilder } from '../../core/constraints.js';
import { VALUE } from '../../core/form.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { Joined } from '../../meshing/queries/joined-vertices.js';
import { dirichletEdges } from '../problem/boundary.js';
import { NO_VALUE_AT_A_POINT } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';
import type { Ties } from '../problem/ties.js';

/** A connected part of the domain with no Dirichlet edge, reaction or Robin term, so that u is free by a constant. */
export interface PureNeumannPart {
  readonly cells: readonly number[];
  readonly dofs: readonly number[];
  /** The dof that is held at 0 for the solve, and its cell. */
  readonly pinned: number;
  readonly pinnedCell: number;
  /** ∫f + ∫g, which should be 0, and its share of the flow. It has been taken off the load. */
  readonly imbalance: number;
  readonly share: number;
}

/** Above this share the data is refused. Data from an exact solution is off only where the mesh is not its domain. */
const MAX_IMBALANCE = { given: 1e-4, derived: 2e-2 };
/** Loads can all cancel, as that of cos 2πx does on one cell, so this share of the data's size counts as flow too. */
const MIN_FLOW = 1e-6;

/** Finds those parts, and makes the load on each add up to 0. */
export function balancePureNeumannParts(system: CellSystem, setting: Setting): PureNeumannPart[] {
  const { space, load, matrices, totals } = system;
  const parts = pureNeumannCells(setting, (cell) => matrices.hasSink[cell] === 1);
  if (parts.length === 0) return [];
  const integrals = integralsOfFunctions(space);
  const leastFlow = MIN_FLOW * sizeOfData(system);
  return parts.map((cells) => {
    const subject = pureNeumannSubject(setting, cells);
    if (!elementsOf(space).every(holdsConstants)) {
      throw new InputError(`${subject}, which needs a basis that reproduces constants; use another.`);
    }
    const dofs = dofsOfCells(space, cells);
    const nodal = dofs.filter((dof) => dof < system.size && space.unity[dof]);
    const imbalance = sumOf(nodal, (dof) => load[dof]);
    const weight = sumOf(nodal, (dof) => Math.abs(integrals[dof]));
    const share = Math.abs(imbalance) / (sumOf(nodal, (dof) => Math.abs(load[dof])) + leastFlow) || 0;
    if (share > (setting.problem.exact ? MAX_IMBALANCE.derived : MAX_IMBALANCE.given)) {
      throw new InputError(
        `${subject}, so ${imbalanceText(imbalance, share)}. Make the data compatible, refine a mesh that does not resolve it, or give a side a dirichlet or robin condition.${setting.problem.pins ? ` ${NO_VALUE_AT_A_POINT}.` : ''}`,
      );
    }
    for (const dof of nodal) load[dof] -= (imbalance * Math.abs(integrals[dof])) / weight;
    totals.source -= imbalance;
    // In the stiffest cell, since a stiff part that only a soft one holds is ill-conditioned.
    const stiffness = (cell: number): number => matrices.store[matrices.offsetOf[cell]];
    const pinnedCell = cells.reduce((best, cell) => (stiffness(cell) > stiffness(best) ? cell : best));
    return { cells, dofs, pinned: dofsOfCell(space, pinnedCell)[0], pinnedCell, imbalance, share };
  });
}

export function pureNeumannSubject({ problem, mesh }: Setting, cells: readonly number[]): string {
  const where =
    cells.length < cellCount(mesh)
      ? `the part of the domain at ${pointText(...vertexPoint(mesh, mesh.corners[4 * cells[0]]))}`
      : 'the domain';
  return `${problem.place}: ${where} has only flux conditions`;
}

export function imbalanceText(imbalance: number, share: number): string {
  return `∫f + ∫(K∇u)·n must be 0, but the imbalance is ${brief(imbalance)}, ${brief(100 * share, 2)} % of the flow`;
}

/** The cells of each connected part that has no Dirichlet edge, and no cell with a reaction or Robin term. */
export function pureNeumannCells({ mesh, boundary, ties }: Setting, hasSink: (cell: number) => boolean): number[][] {
  if (
    boundary.insulated.length === 0 &&
    !mesh.isRevolved &&
    boundary.parts.every(({ condition }) => condition.kind === 'dirichlet')
  ) {
    return [];
  }
  const rootOf = connectedParts(mesh, ties);
  const isHeld = new Uint8Array(vertexCount(mesh));
  for (const edge of dirichletEdges(boundary)) isHeld[rootOf(edgesOf(mesh).from(edge))] = 1;
  const roots = new Int32Array(cellCount(mesh)).map((_, cell) => rootOf(mesh.corners[4 * cell]));
  roots.forEach((root, cell) => (isHeld[root] ||= Number(hasSink(cell))));
  const loose = roots.map((_, cell) => cell).filter((cell) => !isHeld[roots[cell]]);
  return [...groupBy(loose, (cell) => roots[cell]).values()];
}

/** Where no condition holds the skeleton, picks one set of coefficients among those that give the same function. */
export function removeRedundancy(builder: ConstraintBuilder, space: ElementSpace, setting: Setting): void {
  if (!elementsOf(space).some(redundancyOf)) return;
  const held = new Set(setting.ties.floating.map(({ edges }) => edgesOf(space.mesh).firstFacet[edges[0]] >> 2));
  for (const [cell] of pureNeumannCells(setting, (each) => held.has(each))) {
    const dofs = dofsOfCell(space, cell);
    const element = elementAt(space, cell);
    const mix = redundancyOf(element) ?? [];
    const ranked = [...mix.keys()].filter((i) => element.unity[i]).sort((a, b) => mix[a] - mix[b]);
    // Constants meet this equation, and that mix does not.
    if (ranked.length > 0) builder.add([[dofs[ranked[0]], 1], [dofs[ranked[ranked.length - 1]], -1]], 0); // prettier-ignore
  }
}

export function dofsOfCells({ dofs, cellDofs, cellStart }: ElementSpace, cells: readonly number[]): number[] {
  const isListed = new Uint8Array(dofs);
  const found: number[] = [];
  for (const cell of cells) {
    for (let k = cellStart[cell]; k < cellStart[cell + 1]; k++) {
      if (!isListed[cellDofs[k]]) found.push(cellDofs[k]);
      isListed[cellDofs[k]] = 1;
    }
  }
  return found;
}

/** Gives one vertex to stand for each connected part. */
function connectedParts(mesh: Mesh, ties: Ties): (vertex: number) => number {
  const { corners } = mesh;
  const joined = new Joined(mesh, ties.vertices);
  for (let k = 0; k < corners.length; k++) if (corners[k] >= 0) joined.join(corners[k], corners[k & ~3]);
  return (vertex) => joined.rootOf(vertex);
}

/** ∫|f| + ∫|g| */
function sizeOfData({ space, facetTerms, totals }: CellSystem): number {
  const valuesOn = facetValuesOf(space);
  const onFacets = sumOf(facetTerms, ({ facet, linear }) => {
    const g = coefficientOf(linear, VALUE);
    return g ? dot(valuesOn(facet).weights, g.map(Math.abs)) : 0;
  });
  return totals.sourceSize + onFacets;
}
