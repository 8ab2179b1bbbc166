// Points and values on the reference cell as plain arrays, for the code that builds and analyses elements.
// Loops over the cells of a mesh use the packed tables of `tabulate` instead.

import { Matrix } from 'ml-matrix';
import { times } from '../../base/arrays.js';
import { tabulate } from '../../core/element.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, REFERENCE_AREA, type CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece, type Rule } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import type { Expression } from '../../formula/tree.js';
import type { ShapeFunctions } from './functions.js';

/** Where a moment is taken: a reference cell, or an edge, which is the interval 0 ≤ x ≤ 1 with y = 0. */
export type Region = CellKind | 'edge';

/**
 * The Gauss rule for means over a region, with n points each way on each of its pieces (by default the whole cell). Its
 * weights add up to 1.
 */
export function meanRule(region: Region, n: number, pieces?: readonly Piece[]): Rule {
  if (region === 'edge') {
    const { points, weights } = lineRule(n);
    return { points: packPoints(Array.from(points, (t): Point => [t, 0])), weights };
  }
  const { points, weights } = cellRule(pieces ?? [CORNERS[region]], n);
  return { points, weights: weights.map((weight) => weight / REFERENCE_AREA[region]) };
}

/** The points of a two-dimensional rule. */
export function pointsOfRule({ points }: Rule): Point[] {
  return times(points.length / 2, (q) => [points[2 * q], points[2 * q + 1]]);
}

/** The points of a one-dimensional rule, laid along a side of the reference cell. */
export function pointsOnSide(cell: CellKind, side: number, { points }: Rule): Point[] {
  return Array.from(points, (t) => pointOnSide(cell, side, t));
}

/** Entry [q][i] is function i at point q. */
export function valuesAt(functions: ShapeFunctions, points: readonly Point[]): number[][] {
  const table = tabulate(functions, points);
  return points.map((_, q) => times(functions.size, (i) => table[3 * (q * functions.size + i)]));
}

/** Entry [i][q] is function i at point q. */
export function valuesByFunction(functions: ShapeFunctions, points: readonly Point[]): Float64Array[] {
  const table = tabulate(functions, points);
  return times(functions.size, (i) => Float64Array.from(points, (_, q) => table[3 * (q * functions.size + i)]));
}

/** Entry (q, k) is formula k at point q of a rule. */
export function formulasOnRule(formulas: readonly Expression[], { points, weights }: Rule): Matrix {
  const values = new Float64Array(weights.length * formulas.length);
  compile(formulas)(points, values);
  return Matrix.from1DArray(weights.length, formulas.length, values);
}
