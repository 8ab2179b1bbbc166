// The elements of a basis, as they are once their definition has been built. An `Element` is the core's reference
// element with all that the rest of the program derives from it: its functionals, its nodes and how it writes the
// constant 1.

import { largestMagnitude, times } from '../base/arrays.js';
import { tabulate, type ReferenceElement } from '../core/element.js';
import type { Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import { cellRule, type Piece, type Resolution } from '../core/quadrature.js';
import type { Formula } from '../formula/formula.js';
import type { Shapes } from '../meshing/queries/congruence.js';
import {
  dofsOnSides,
  isFunctional,
  isValueOrMean,
  slotOf,
  type Dof,
  type FunctionalDof,
  type SkeletonDof,
} from './dofs.js';
import { combineFunctions, type ShapeFunctions } from './functions/functions.js';
import { resolutionOf } from './functions/resolution.js';

/**
 * Function i is dual to dof i: it gives 1 for that dof and 0 for the others. The dofs of vertices and edges come first,
 * then the functionals inside the cell, and last the bubbles, which are interior functions with a coefficient but no
 * functional.
 */
export interface Element extends ShapeFunctions, ReferenceElement {
  readonly dofs: readonly Dof[];
  /** The dofs of the vertices and edges, which are the first of `dofs`. */
  readonly skeleton: readonly SkeletonDof[];
  /** For each side, the dofs of the skeleton on it, both ends included: the index i and the fraction t along it. */
  readonly onSide: readonly (readonly { readonly i: number; readonly t: number }[])[];
  /** The reference point of each dof but the bubbles. */
  readonly nodes: readonly Point[];
  /** It is set if the functions on a cell are not just those of the reference cell, mapped. */
  readonly fitting?: Fitting;
  /** It is set if the functions on a cell are not even combinations of mapped ones. There is then no `fitting`. */
  readonly onCells?: CellFunctions;
  /** For an element that a space has made for some of its cells: the element of the basis from which it was made. */
  readonly original?: Element;
  /** How many of the dofs that follow the `skeleton` are shared with other cells too, as those of enrichments are. */
  readonly furtherSharedDofs?: number;
  /** The last of those, if they are functions that enrich the element. */
  readonly added?: readonly AddedFunction[];
  /**
   * The coefficients of the constant function 1, which are 1 for a value or a mean and 0 for any other dof. They are
   * all 0 if the element cannot write that function so.
   */
  readonly unity: Float64Array;
  /** How closely the author claims duality, continuity and the polynomial degrees to hold. */
  readonly tolerance: number;
  /** About the relative error of quadrature in the integrals of the functions. */
  readonly quadratureError: number;
}

/** How the functions on a cell are combined from the mapped functions of a parent element, as for Hermite elements. */
export interface Fitting {
  readonly parent: Element;
  /**
   * Gives a function that finds the matrix of the combinations on a cell. It has a row for each function of the parent
   * and a column for each of the element, and lasts until the next call.
   */
  on(mesh: Mesh): (cell: number) => Float64Array;
  /**
   * Only for functions that solve the equation inside the cell: makes the same element for another constant diffusion
   * [Kxx, Kxy, Kyy], or with bubbles up to a degree.
   */
  readonly solving?: (change: { diffusion?: readonly number[]; bubbles?: number }) => Element;
}

/** Functions that are found anew on each cell of a mesh. */
export interface CellFunctions {
  /**
   * Gives a function that tabulates them at some reference points of any cell, as `tabulate` does. So the derivatives
   * are by ξ and η. A table lasts until the next call.
   */
  tabulator(mesh: Mesh, points: Float64Array): (cell: number) => Float64Array;
  /** Tells which cells are translates of one another with the same functions. */
  shapesOn(mesh: Mesh): Shapes;
}

/** The degree of some splines, and how many of their derivatives are continuous across the lines of the grid. */
export interface Spline {
  readonly degree: number;
  readonly continuity: number;
}

/** A function in physical coordinates that is added to a space. */
export interface Enrichment {
  /** Its place is the key in the definition. */
  readonly formula: Formula;
  /** The formula as it was written. */
  readonly text: string;
  /** If it is set, each vertex in this disc adds hat·(f − I f). Otherwise f itself is added, on the whole domain. */
  readonly disc?: { readonly centre: Point; readonly radius: number };
}

/** A function that an enrichment adds on a cell. */
export interface AddedFunction {
  readonly enrichment: Enrichment;
  /** The corner whose hat it has, or −1 if it has none. */
  readonly corner: number;
}

/** One element, or one for each kind of cell, with the values of the parameters that it was built with. */
export interface Basis {
  readonly name: string;
  readonly description: string;
  readonly parameters: Readonly<Record<string, number>>;
  /** For splines this is the Lagrange element, whose functions span the same polynomials on each cell. */
  readonly elements: readonly Element[];
  readonly spline?: Spline;
  readonly enrichments?: readonly Enrichment[];
  /** For a basis file that lists its functions: where each stands, as "file:line:column: key". */
  readonly functionPlaces?: readonly string[];
}

/** This is well above the round-off in functions of degree 10, and below any rounding in a publication. */
export const DEFAULT_TOLERANCE = 1e-9;
/** The solver treats constants as exact, so the functions must add up to 1 but for this round-off. */
const UNITY_TOLERANCE = 1e-11;
/** Their sum is tried at so many Gauss points in each direction at most, which is enough for degree 10. */
const MAX_UNITY_POINTS = 11;

/**
 * Makes an element from functions that are dual to some dofs. It sorts the dofs, and finds the quadrature that the
 * functions need unless `knownResolution` gives that. `pieces` are the parts of the cell on which the author says that
 * they are smooth.
 */
export function createElement(
  unsortedFunctions: ShapeFunctions,
  unsortedDofs: readonly Dof[],
  { tolerance, pieces }: { tolerance: number; pieces?: readonly Piece[] },
  knownResolution?: Resolution & { readonly error: number },
): Element {
  const { cell, size } = unsortedFunctions;
  const order = orderOfDofs(unsortedDofs);
  const permutation = order.map((from) => times(size, (j) => (j === from ? 1 : 0)));
  const isSorted = order.every((from, to) => from === to);
  const functions = isSorted ? unsortedFunctions : combineFunctions(unsortedFunctions, permutation);
  const dofs = order.map((from) => unsortedDofs[from]);
  const skeleton = dofs.filter((dof) => dof.entity !== 'cell');
  const { error, ...resolution } = knownResolution ?? resolutionOf(functions, tolerance, pieces);
  const addsUpToOne = skeleton.some(isValueOrMean) && unityError(functions, resolution, dofs) < UNITY_TOLERANCE;
  return {
    ...resolution,
    size,
    evaluate: functions.evaluate,
    evaluateHessian: functions.evaluateHessian,
    formulas: functions.formulas,
    sourceFormulas: functions.sourceFormulas,
    dofs,
    skeleton,
    sharedDofs: skeleton.map((dof) => ({ ...slotOf(dof), side: dof.side })),
    onSide: dofsOnSides(cell, skeleton),
    nodes: dofs.flatMap(({ point }) => (point ? [point] : [])),
    unity: Float64Array.from(dofs, (dof) => (addsUpToOne && isValueOrMean(dof) ? 1 : 0)),
    tolerance,
    quadratureError: error,
  };
}

/**
 * The indices of dofs in the order of an `Element`. Solvers take a cell's first coefficient for a value of u, so a
 * value or a mean on a vertex or an edge is put first.
 */
function orderOfDofs(dofs: readonly Dof[]): number[] {
  const firstValue = dofs.findIndex((dof) => dof.entity !== 'cell' && isValueOrMean(dof));
  const rankOf = (i: number): number => {
    if (i === firstValue) return 0;
    if (dofs[i].entity !== 'cell') return 1;
    return isFunctional(dofs[i]) ? 2 : 3;
  };
  return [...dofs.keys()].sort((a, b) => rankOf(a) - rankOf(b));
}

/** The element that a basis has for a kind of cell. */
export function elementFor(basis: Basis, kind: CellKind): Element {
  const element = basis.elements.find(({ cell }) => cell === kind);
  if (!element) throw new Error(`${basis.name} has no element for a ${kind}`);
  return element;
}

/** Whether the functions of an element's values and means add up to 1. If so, dof 0 is one of those dofs. */
export const reproducesConstants = ({ unity }: Element): boolean => unity[0] === 1;

/** Whether cells share derivatives as dofs. */
export const hasDerivatives = ({ skeleton }: Element): boolean =>
  skeleton.some(({ derivative }) => derivative !== 'value');

/** All the dofs of an element but its bubbles. */
export const functionalsOf = ({ dofs }: Element): FunctionalDof[] => dofs.filter(isFunctional);

/** Whether the functions of an element are the same on every cell, but for the map. */
export const isMapped = ({ fitting, onCells }: Element): boolean => !fitting && !onCells;

/** For B-splines, the Lagrange element with the same span on a cell. Any other element stands for itself. */
export const lagrangeForSplines = (element: Element): Element =>
  element.dofs.every(({ isControlPoint }) => isControlPoint) ? (element.original ?? element) : element;

/** How many of an element's dofs are shared with other cells. They are its first ones. */
export const sharedCountOf = ({ skeleton, furtherSharedDofs = 0 }: Element): number =>
  skeleton.length + furtherSharedDofs;

/** The element whose mapped functions make up those on a cell. For most elements that is the element itself. */
export const parentOf = (element: Element): Element => element.fitting?.parent ?? element;

/** max |Σ Nᵢ − 1| at some Gauss points, where the sum is over the functions of the dofs that are values or means. */
export function unityError(functions: ShapeFunctions, { pieces, degree }: Resolution, dofs: readonly Dof[]): number {
  const { points, weights } = cellRule(pieces, Math.min(degree + 1, MAX_UNITY_POINTS));
  const table = tabulate(functions, points);
  const departures = new Float64Array(weights.length).fill(-1);
  for (let q = 0; q < weights.length; q++) {
    for (let i = 0; i < dofs.length; i++) if (isValueOrMean(dofs[i])) departures[q] += table[3 * (q * dofs.length + i)];
  }
  return largestMagnitude(departures);
}
