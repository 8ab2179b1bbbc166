// Pure Neumann problems. On a connected part of the domain with no Dirichlet edge, reaction or Robin term, u is decided
// only up to a constant, and exists only if the data meets the compatibility condition ∫f dx + ∫g ds = 0.
//
// This file finds such parts, checks that condition, takes what little is left of the imbalance off the load, and
// chooses a dof to fix at 0 for the solve. The constant is set afterwards, by a mean of zero or by a pin, which is a
// value that the user gives at one point. The file also removes the one other cause of a singular matrix, a linear
// dependence among the functions of some bases.

import { firstDiagonalEntry, type CellSystem } from '../../backends/assembly/cell-system.js';
import { coefficientOf } from '../../backends/forms/formula-form.js';
import { basisIntegrals } from '../../backends/integration/basis-integrals.js';
import { dot, groupBy, sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { briefNumber, pointText } from '../../base/text.js';
import { linearDependenceOf } from '../../bases/building/bubbles.js';
import { reproducesConstants } from '../../bases/element.js';
import { elementAt, elementsOf, type BasisSpace } from '../../bases/space.js';
import { facetValuesOf } from '../../bases/values.js';
import type { ConstraintBuilder, Terms } from '../../core/constraints.js';
import { VALUE } from '../../core/form.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, facetOf, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { VertexClasses } from '../../meshing/queries/joined-vertices.js';
import { dirichletEdges } from '../problem/boundary.js';
import { NO_VALUE_AT_A_POINT } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';
import type { Ties } from '../problem/ties.js';

/** A connected part of the domain on which u is decided only up to a constant. */
export interface PureNeumannPart {
  readonly cells: readonly number[];
  readonly dofs: readonly number[];
  /** The dof that is fixed at 0 for the solve. */
  readonly fixedDof: number;
  /** The cell from which that dof was chosen. */
  readonly cellOfFixedDof: number;
  /** ∫f dx + ∫g ds, which should be 0. It has been taken off the load. */
  readonly imbalance: number;
  /** The size of the imbalance, relative to the flow, which is the sum of the magnitudes of the loads. */
  readonly relativeImbalance: number;
}

/** Data whose relative imbalance is larger than this is refused. */
const MAX_IMBALANCE = 1e-4;
/** Data from an exact solution is out of balance only by the error of the mesh's geometry, so more is allowed. */
const MAX_MANUFACTURED_IMBALANCE = 2e-2;
/** All loads can vanish, as those of cos 2πx do on one cell, so this fraction of ∫|f| + ∫|g| is added to their sum. */
const MIN_FLOW_FRACTION = 1e-6;

/**
 * Finds the pure Neumann parts, and changes the load of the system so that it adds up to 0 on each. It also updates
 * `system.totals.overCells`, which is ∫f dx, to match.
 */
export function balancePureNeumannParts(system: CellSystem, setting: Setting): PureNeumannPart[] {
  const { space, load, matrices, totals } = system;
  // The row sums of a cell's matrix are a(1, v). The flag is set where they are not 0, as with a reaction or Robin
  // term.
  const parts = pureNeumannCells(setting, (cell) => matrices.hasRowSums[cell] === 1);
  if (parts.length === 0) return [];
  const integrals = basisIntegrals(space);
  const minFlow = MIN_FLOW_FRACTION * sizeOfData(system);
  return parts.map((cells) => {
    if (!elementsOf(space).every(reproducesConstants)) {
      throw new InputError(
        `${pureNeumannSubject(setting, cells)}, which needs a basis that reproduces constants; use another.`,
      );
    }
    const dofs = dofsOfCells(space, cells);
    // `unity` marks the dofs whose functions add up to 1, so their loads add up to l(1) = ∫f dx + ∫g ds. Those from
    // `system.size` on are interior dofs, whose loads static condensation has passed on to the others.
    const valueDofs = dofs.filter((dof) => dof < system.size && space.unity[dof]);
    const imbalance = sumOf(valueDofs, (dof) => load[dof]);
    const flow = sumOf(valueDofs, (dof) => Math.abs(load[dof])) + minFlow;
    // With no data at all, the quotient is 0/0, and `|| 0` turns that NaN into 0.
    const relativeImbalance = Math.abs(imbalance) / flow || 0;
    checkCompatible(setting, cells, imbalance, relativeImbalance);

    // Where the integrals of the functions are positive, this takes a constant off f.
    const totalWeight = sumOf(valueDofs, (dof) => Math.abs(integrals[dof]));
    for (const dof of valueDofs) load[dof] -= (imbalance * Math.abs(integrals[dof])) / totalWeight;
    totals.overCells -= imbalance;

    // The first dof of a cell is taken to be a value or a mean, so that fixing it fixes the constant.
    const cellOfFixedDof = bestConductingCell(system, cells);
    return {
      cells,
      dofs,
      fixedDof: space.dofsOn(cellOfFixedDof)[0],
      cellOfFixedDof,
      imbalance,
      relativeImbalance,
    };
  });
}

function checkCompatible(
  setting: Setting,
  cells: readonly number[],
  imbalance: number,
  relativeImbalance: number,
): void {
  const { exact, pins } = setting.problem;
  if (relativeImbalance > (exact ? MAX_MANUFACTURED_IMBALANCE : MAX_IMBALANCE)) {
    throw new InputError(
      `${pureNeumannSubject(setting, cells)}, so ${imbalanceText(imbalance, relativeImbalance)}. ` +
        'Make the data compatible, refine a mesh that does not resolve it, ' +
        `or give a side a dirichlet or robin condition.${pins ? ` ${NO_VALUE_AT_A_POINT}.` : ''}`,
    );
  }
}

/**
 * The cell whose element matrix has the largest first entry. A dof is fixed there, since the system is ill-conditioned
 * if a highly conducting region is tied to the fixed dof only through a poorly conducting one.
 */
function bestConductingCell(system: CellSystem, cells: readonly number[]): number {
  const entries = cells.map((cell) => firstDiagonalEntry(system, cell));
  return cells[entries.reduce((best, entry, k) => (entry > entries[best] ? k : best), 0)];
}

/** ∫|f| dx + ∫|g| ds over the whole domain. */
function sizeOfData({ space, facetTerms, totals }: CellSystem): number {
  const valuesOn = facetValuesOf(space);
  const overFacets = sumOf(facetTerms, ({ facet, linear }) => {
    const g = coefficientOf(linear, VALUE);
    return g ? dot(valuesOn(facet).weights, g.map(Math.abs)) : 0;
  });
  return totals.sizeOverCells + overFacets;
}

/** The opening of a message about the pure Neumann part with these cells. */
export function pureNeumannSubject({ problem, mesh }: Setting, cells: readonly number[]): string {
  const subject =
    cells.length < cellCount(mesh)
      ? `the part of the domain at ${pointText(...vertexPoint(mesh, firstVertexOf(mesh, cells[0])))}`
      : 'the domain';
  return `${problem.place}: ${subject} has only flux conditions`;
}

/** The clause of a message that states the compatibility condition, and by how much the data misses it. */
export function imbalanceText(imbalance: number, relativeImbalance: number): string {
  const percentage = briefNumber(100 * relativeImbalance, 2);
  return `∫f + ∫(K∇u)·n must be 0, but the imbalance is ${briefNumber(imbalance)}, ${percentage} % of the flow`;
}

/**
 * The cells of each connected part of the domain that has no Dirichlet edge, and no cell that `fixesConstant`, as one
 * with a reaction or Robin term does. Periodic conditions, and floating ones (u is one unknown constant), connect the
 * parts that they tie.
 */
export function pureNeumannCells(
  { mesh, boundary, ties }: Setting,
  fixesConstant: (cell: number) => boolean,
): number[][] {
  // Every part has a boundary, so if all of that is Dirichlet, no part is free. The shortcut is not taken for a body of
  // revolution, whose edges on the axis are listed neither as insulated nor under a condition.
  const hasOnlyDirichletSides =
    boundary.insulated.length === 0 && boundary.parts.every(({ condition }) => condition.kind === 'dirichlet');
  if (hasOnlyDirichletSides && !mesh.isRevolved) return [];

  // Each connected part is known by one of its vertices, its root.
  const components = connectedVertices(mesh, ties);
  const isDetermined = new Uint8Array(vertexCount(mesh));
  for (const edge of dirichletEdges(boundary)) isDetermined[components.rootOf(edgesOf(mesh).from(edge))] = 1;
  const rootOfCell = new Int32Array(cellCount(mesh));
  for (let cell = 0; cell < rootOfCell.length; cell++) {
    const root = components.rootOf(firstVertexOf(mesh, cell));
    rootOfCell[cell] = root;
    if (!isDetermined[root] && fixesConstant(cell)) isDetermined[root] = 1;
  }
  const freeCells: number[] = [];
  for (let cell = 0; cell < rootOfCell.length; cell++) {
    if (!isDetermined[rootOfCell[cell]]) freeCells.push(cell);
  }
  return [...groupBy(freeCells, (cell) => rootOfCell[cell]).values()];
}

const firstVertexOf = (mesh: Mesh, cell: number): number => mesh.corners[facetOf(cell, 0)];

/** The connected components of the vertices, by union–find over the cells and the ties. */
function connectedVertices(mesh: Mesh, ties: Ties): VertexClasses {
  const { corners } = mesh;
  const components = new VertexClasses(mesh, ties.vertices);
  for (let facet = 0; facet < corners.length; facet++) {
    // The fourth corner of a triangle is negative.
    if (corners[facet] >= 0) components.join(corners[facet], firstVertexOf(mesh, cellOfFacet(facet)));
  }
  return components;
}

/**
 * With some bases the global functions are linearly dependent: one combination of them is the zero function. A
 * Dirichlet or floating edge rules that combination out. On each connected part with neither, this adds an equation
 * that does, by making equal two value dofs that differ in the combination. Constants meet that equation.
 */
export function removeLinearDependence(builder: ConstraintBuilder, space: BasisSpace, setting: Setting): void {
  if (!elementsOf(space).some(linearDependenceOf)) return;
  const { firstFacet } = edgesOf(space.mesh);
  const floatingCells = new Set(setting.ties.floating.map(({ edges }) => cellOfFacet(firstFacet[edges[0]])));
  for (const [firstCell] of pureNeumannCells(setting, (cell) => floatingCells.has(cell))) {
    const element = elementAt(space, firstCell);
    const zeroCombination = linearDependenceOf(element) ?? [];
    // `unity` marks the dofs that are values or means.
    const valueIndices = [...zeroCombination.keys()].filter((i) => element.unity[i]);
    if (valueIndices.length === 0) continue;
    valueIndices.sort((i, j) => zeroCombination[i] - zeroCombination[j]);
    const dofs = space.dofsOn(firstCell);
    const lowest = dofs[valueIndices[0]];
    const highest = dofs[valueIndices[valueIndices.length - 1]];
    const difference: Terms = [
      [lowest, 1],
      [highest, -1],
    ];
    builder.add(difference, 0);
  }
}

/** The dofs of some cells, each listed once. */
export function dofsOfCells(space: BasisSpace, cells: readonly number[]): number[] {
  const { cellDofs, cellStart } = space;
  const isListed = new Uint8Array(space.dofs);
  const dofs: number[] = [];
  for (const cell of cells) {
    for (let k = cellStart[cell]; k < cellStart[cell + 1]; k++) {
      const dof = cellDofs[k];
      if (!isListed[dof]) dofs.push(dof);
      isListed[dof] = 1;
    }
  }
  return dofs;
}
