import { at, InputError } from '../../base/errors.js';
import { brief } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { lattice, SAME_POINT, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { constant, divide, multiply, ONE, subtract, valueAt, type Expression } from '../../formula/tree.js';
import { completeBicubic } from '../catalogue/bicubic.js';
import type { FormulaElement } from '../definition.js';
import { nodeText } from '../dofs.js';

const SIDES: Record<CellKind, string[]> = { quad: ['1-x', '1+x', '1-y', '1+y'], triangle: ['x', 'y', '1-x-y'] };
/** The product is 1 at the corner, so a value below this at a side node is round-off. */
const ON_CURVE = 1e-9;
/** A coefficient below this is round-off, and would clutter the printed formulas. */
const ZERO_COEFFICIENT = 1e-14;
/** The corner function, of size 1, must match the product of the curves to this, which allows for round-off. */
const SAME_FUNCTION = 1e-8;
/** A curve's formula that is below this at the function's own node vanishes there, and cannot be scaled to 1. */
const THROUGH_NODE = 1e-12;
const CORNER: Point = [-1, -1];

/** The function that is 1 at a node, and vanishes on the curves and on the cell's sides away from the node. */
export function functionFromCurves(cell: CellKind, node: Point, curves: readonly Scalar[], scope: Scope): Expression {
  const sides = SIDES[cell].filter((side) => valueAt(parseExpression(side, scope), ...node) > SAME_POINT);
  return multiply(productOfCurves(sides, node, scope), productOfCurves(curves, node, scope));
}

/** The twelve-node element that reproduces linear functions and whose corner function has these zero-level curves. */
export function elementFromCurves(curves: readonly Scalar[], scope: Scope): FormulaElement {
  const factor = productOfCurves(curves, CORNER, scope);
  // prettier-ignore
  const sideNodes: Point[] = [[-1 / 3, -1], [1 / 3, -1], [-1, -1 / 3], [-1, 1 / 3]];
  for (const node of sideNodes) {
    const value = valueAt(factor, ...node);
    if (Math.abs(value) < ON_CURVE) continue;
    throw new InputError(
      `no curve passes through the node ${nodeText(node)}, where their product is ${brief(value)}; ` +
        'between them they must meet the four side nodes next to the corner (-1, -1).',
    );
  }
  // C/((1−x)(1−y)), averaged with its mirror image, has its coefficients read off a 3 × 3 grid.
  const q = (x: number, y: number): number => (valueAt(factor, x, y) + valueAt(factor, y, x)) / 8;
  const curvature = (y: number): number => (q(1, y) + q(-1, y)) / 2 - q(0, y);
  const a5 = (curvature(1) - curvature(-1)) / 2;
  const a6 = (curvature(1) + curvature(-1)) / 2 - curvature(0);
  const b3 = -(q(0, 0) + 5 / 16) / 2;
  const [tidyA5, tidyA6, tidyB3] = [a5, a6, b3].map((value) => (Math.abs(value) < ZERO_COEFFICIENT ? 0 : value));
  const element = completeBicubic({ a5: tidyA5, a6: tidyA6, b3: tidyB3, b5: 0, b6: 0 });
  const corner = parseExpression(element.functions[0].formula ?? 0, scope);
  if (
    lattice('quad', 7).some(
      ([x, y]) => !(Math.abs(valueAt(corner, x, y) - (1 - x) * (1 - y) * q(x, y)) < SAME_FUNCTION),
    )
  ) {
    throw new InputError(
      'the product of the curves is not a polynomial of degree 2 in x and in y, so no side function follows from it; ' +
        'use fewer curves, or list "functions", each with its own curves.',
    );
  }
  return element;
}

/** A curve is "a = b", or a formula that vanishes on it. Each factor is scaled to 1 at the node. */
function productOfCurves(curves: readonly Scalar[], node: Point, scope: Scope): Expression {
  const factors = curves.map((curve, i) =>
    at(`curves[${i}]`, () => {
      const [, left = curve, right = 0] = /^([^=]*[^=<>!])=([^=]+)$/.exec(String(curve)) ?? [];
      const level = subtract(parseExpression(left, scope), parseExpression(right, scope));
      const atNode = valueAt(level, ...node);
      if (Math.abs(atNode) > THROUGH_NODE) return divide(level, constant(atNode));
      throw new InputError(`it passes through ${nodeText(node)}, where the function must be 1; move the curve.`);
    }),
  );
  return factors.reduce(multiply, ONE);
}
