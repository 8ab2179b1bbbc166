// The geometric construction of shape functions. A function is a product with one factor for each curve on which it
// vanishes, such as a line, a circle or a hyperbola through other nodes. Each factor is scaled to 1 at the function's
// node.

import { atPlace, InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { lattice, SAME_POINT, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import { constant, divide, multiply, ONE, subtract, valueAt, type Expression } from '../../formula/tree.js';
import { completeBicubic } from '../catalogue/bicubic.js';
import type { FormulaElement } from '../definition.js';
import { nodeText } from '../dofs.js';

/** Each formula vanishes on one side of the reference cell, and is positive inside it. */
const SIDES: Record<CellKind, string[]> = { quad: ['1-x', '1+x', '1-y', '1+y'], triangle: ['x', 'y', '1-x-y'] };
/** Matches "left = right", but not a comparison such as <=, != or ==. */
const EQUATION = /^([^=]*[^=<>!])=([^=]+)$/;

/** The twelve-node quadrilateral is defined by the function of this corner; symmetry gives those of the others. */
const CORNER: Point = [-1, -1];
/** The nodes of the twelve-node element on the two sides that meet at `CORNER`. */
const SIDE_NODES: readonly Point[] = [
  [-1 / 3, -1],
  [1 / 3, -1],
  [-1, -1 / 3],
  [-1, 1 / 3],
];

/** The product of the curves is 1 at the corner, so a smaller value at a side node is round-off. */
const MAX_VALUE_ON_CURVE = 1e-9;
/** A curve whose formula is smaller at the function's own node passes through it, and cannot be scaled to 1 there. */
const MIN_VALUE_AT_NODE = 1e-12;
/** A smaller coefficient is round-off, and would clutter the printed formulas. */
const MIN_COEFFICIENT = 1e-14;
/** The corner function, of size 1, must match the product of the curves to this, on a lattice of so many divisions. */
const MAX_MISMATCH = 1e-8;
const CHECK_DIVISIONS = 7;

/** The function that is 1 at a node, and vanishes on the curves and on the cell's sides away from the node. */
export function functionFromCurves(cell: CellKind, node: Point, curves: readonly Scalar[], scope: Scope): Expression {
  const farSides = SIDES[cell].filter((side) => valueAt(parseExpression(side), ...node) > SAME_POINT);
  return multiply(productOfCurves(farSides, node, NO_PARAMETERS), productOfCurves(curves, node, scope));
}

/**
 * The twelve-node quadrilateral whose corner function C vanishes on these curves. C is averaged with its mirror image
 * in the diagonal, and the side function S is the lowest with which linear functions are reproduced. In
 * `completeBicubic`,
 *
 *     C = (1 − x)(1 − y)·q,    q = a1 + a2·(x + y) + a3·(x² + y²) + a4·xy + a5·xy(x + y) + a6·x²y²,
 *     S = (1 − x²)(1 − y)·(b1 + b2·x + b3·y + b4·xy + b5·y² + b6·xy²).
 *
 * So a5 and a6 are differences of q on a 3 × 3 grid, and the lowest S has b5 = b6 = 0. Every element of that family has
 * a1 = 2·(b5 − b3) − 5/16, so b3 follows from a1 = q(0, 0).
 */
export function elementFromCurves(curves: readonly Scalar[], scope: Scope): FormulaElement {
  const product = productOfCurves(curves, CORNER, scope);
  checkZeroAtSideNodes(product);
  // The bilinear corner function is (1 − x)(1 − y)/4, and the average brings another 1/2.
  const q = (x: number, y: number): number => (valueAt(product, x, y) + valueAt(product, y, x)) / 8;
  const factorOfXSquared = (y: number): number => (q(1, y) + q(-1, y)) / 2 - q(0, y);
  const element = completeBicubic({
    a5: zeroIfTiny((factorOfXSquared(1) - factorOfXSquared(-1)) / 2),
    a6: zeroIfTiny((factorOfXSquared(1) + factorOfXSquared(-1)) / 2 - factorOfXSquared(0)),
    b3: zeroIfTiny(-(q(0, 0) + 5 / 16) / 2),
    b5: 0,
    b6: 0,
  });

  const C = parseExpression(element.functions[0].formula ?? 0);
  const matchesAt = ([x, y]: Point): boolean => Math.abs(valueAt(C, x, y) - (1 - x) * (1 - y) * q(x, y)) < MAX_MISMATCH;
  if (lattice('quad', CHECK_DIVISIONS).every(matchesAt)) return element;
  throw new InputError(
    'the product of the curves is not a polynomial of degree 2 in x and in y, so no side function follows from it; ' +
      'use fewer curves, or list "functions", each with its own curves.',
  );
}

function checkZeroAtSideNodes(product: Expression): void {
  for (const node of SIDE_NODES) {
    const value = valueAt(product, ...node);
    if (Math.abs(value) < MAX_VALUE_ON_CURVE) continue;
    throw new InputError(
      `no curve passes through the node ${nodeText(node)}, where their product is ${briefNumber(value)}; ` +
        'between them they must meet the four side nodes next to the corner (-1, -1).',
    );
  }
}

function zeroIfTiny(coefficient: number): number {
  return Math.abs(coefficient) < MIN_COEFFICIENT ? 0 : coefficient;
}

/** The product that is 1 at the node. A curve is written as an equation, or as a formula that vanishes on it. */
function productOfCurves(curves: readonly Scalar[], node: Point, scope: Scope): Expression {
  const factorOf = (curve: Scalar): Expression => {
    const [, left = curve, right = 0] = EQUATION.exec(String(curve)) ?? [];
    const levelSet = subtract(parseExpression(left, scope), parseExpression(right, scope));
    const atNode = valueAt(levelSet, ...node);
    if (Math.abs(atNode) > MIN_VALUE_AT_NODE) return divide(levelSet, constant(atNode));
    throw new InputError(`it passes through ${nodeText(node)}, where the function must be 1; move the curve.`);
  };
  return curves.map((curve, i) => atPlace(`curves[${i}]`, () => factorOf(curve))).reduce(multiply, ONE);
}
