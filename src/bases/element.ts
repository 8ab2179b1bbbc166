import { largestMagnitude, times } from '../base/arrays.js';
import { tabulate, type ReferenceElement } from '../core/element.js';
import type { Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import { cellRule, type Piece, type Resolution } from '../core/quadrature.js';
import {
  dofsOnFacets,
  isFunctional,
  slotOf,
  takesLevel,
  type Dof,
  type FunctionalDof,
  type SkeletonDof,
} from './dofs.js';
import { combinations, type ShapeFunctions } from './functions/functions.js';
import { resolutionOf } from './functions/resolution.js';

/** Function i is 1 for dof i and 0 for the others. The dofs of the skeleton come first, and bubbles last. */
export interface Element extends ShapeFunctions, ReferenceElement {
  readonly dofs: readonly Dof[];
  readonly skeleton: readonly SkeletonDof[];
  /** See `dofsOnFacets`. */
  readonly onFacet: readonly (readonly { readonly i: number; readonly t: number }[])[];
  /** The point of each dof but the bubbles. */
  readonly nodes: readonly Point[];
  /** Set if the functions on a cell are not just those of the reference cell, mapped. */
  readonly fitting?: Fitting;
  /** The coefficients of the function 1: 1 for a value or a mean, else 0. All are 0 if the functions do not add up to that. */
  readonly unity: Float64Array;
  /** How closely the nodal property, continuity and degrees are claimed to hold. */
  readonly tolerance: number;
  /** About how far integrals of the functions are off, as a share. */
  readonly quadratureError: number;
}

/** How the functions on a cell are mixed from the mapped functions of a parent element. */
export interface Fitting {
  readonly parent: Element;
  /** Gives a cell's matrix, with a row for each function of the parent. It lasts until the next call. */
  on(mesh: Mesh): (cell: number) => Float64Array;
  /** For functions that solve the equation: the same element for another constant K, or with bubbles up to a degree. */
  readonly solving?: (change: { diffusion?: readonly number[]; bubbles?: number }) => Element;
}

/** One element, or one for each kind of cell, with the values of its parameters. */
export interface Basis {
  readonly name: string;
  readonly description: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly elements: readonly Element[];
  /** For a basis file that lists its functions: where each stands, as "file:line:column: key". */
  readonly functionPlaces?: readonly string[];
}

/** Well above the round-off in functions of degree 10, and below any rounding in a publication. */
export const DEFAULT_TOLERANCE = 1e-9;
/** The solver treats constants as exact, so the functions must add up to 1 but for round-off. */
const EXACT_UNITY = 1e-11;
/** Each way on a piece: enough for degree 10, and for any series that is not built to vanish at them. */
const MAX_UNITY_POINTS = 11;

/**
 * Puts the skeleton first, and finds the quadrature that the functions need. Function i must be dual to dof i.
 * `pieces` are where the author says that they are smooth.
 */
export function createElement(
  given: ShapeFunctions,
  unsorted: readonly Dof[],
  { tolerance, pieces }: { tolerance: number; pieces?: readonly Piece[] },
  known?: Resolution & { readonly error: number },
): Element {
  const { cell, size } = given;
  // Solvers take a cell's first coefficient for the level of u there.
  const first = unsorted.findIndex((dof) => dof.entity !== 'cell' && takesLevel(dof));
  const placeOf = (i: number): number =>
    i === first ? 0 : unsorted[i].entity !== 'cell' ? 1 : isFunctional(unsorted[i]) ? 2 : 3;
  const order = times(size, (i) => i).sort((a, b) => placeOf(a) - placeOf(b));
  const functions = order.every((from, to) => from === to)
    ? given
    : combinations(
        given,
        order.map((from) => times(size, (j) => Number(j === from))),
      );
  const dofs = order.map((from) => unsorted[from]);
  const skeleton = dofs.filter((dof) => dof.entity !== 'cell');
  const { error, ...resolution } = known ?? resolutionOf(functions, tolerance, pieces);
  const unity = Float64Array.from(dofs, (dof) => Number(takesLevel(dof)));
  return {
    ...resolution,
    size,
    evaluate: functions.evaluate,
    evaluateHessian: functions.evaluateHessian,
    formulas: functions.formulas,
    parts: functions.parts,
    dofs,
    skeleton,
    sharedDofs: skeleton.map((dof) => ({ ...slotOf(dof), side: dof.facet })),
    onFacet: dofsOnFacets(cell, skeleton),
    nodes: dofs.flatMap(({ point }) => (point ? [point] : [])),
    unity: first >= 0 && unityError(functions, resolution, dofs) < EXACT_UNITY ? unity : unity.fill(0),
    tolerance,
    quadratureError: error,
  };
}

export function elementFor(basis: Basis, kind: CellKind): Element {
  const element = basis.elements.find(({ cell }) => cell === kind);
  if (!element) throw new Error(`${basis.name} has no element for a ${kind}`);
  return element;
}

export const holdsConstants = ({ unity }: Element): boolean => unity[0] === 1;

/** Whether cells share derivatives. */
export const hasDerivatives = ({ skeleton }: Element): boolean =>
  skeleton.some(({ derivative }) => derivative !== 'value');

export const functionalsOf = ({ dofs }: Element): FunctionalDof[] => dofs.filter(isFunctional);

/** The element whose mapped functions make up those on a cell. */
export const parentOf = (element: Element): Element => element.fitting?.parent ?? element;

/** The largest departure from 1 of the sum of the functions that belong to values and means. */
export function unityError(functions: ShapeFunctions, { pieces, degree }: Resolution, dofs: readonly Dof[]): number {
  const { points, weights } = cellRule(pieces, Math.min(degree + 1, MAX_UNITY_POINTS));
  const table = tabulate(functions, points);
  return largestMagnitude(
    weights.map((_, q) =>
      dofs.reduce((sum, dof, i) => sum + (takesLevel(dof) ? table[3 * (q * dofs.length + i)] : 0), -1),
    ),
  );
}
