// The (p + 1)² B-splines of one cell, as an element. Function (i, j) is the product of the cell's i-th spline in x and
// its j-th in y. Where the splines break at a side, only those with the outermost index are not 0 on it. So they make
// up the element's skeleton, though in general all the functions are shared with other cells.

import { sumOf, times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import type { Kernel } from '../../formula/compile.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { add, constant, divide, multiply, ONE, subtract, X, Y, ZERO, type Expression } from '../../formula/tree.js';
import type { SplineDefinition } from '../definition.js';
import { valueAtNode, type Dof } from '../dofs.js';
import { createElement, functionalsOf, type Basis, type Element, type Spline } from '../element.js';
import { lagrangeElement } from '../lagrange-element.js';
import { evaluateBSplines, uniformKnots } from './axis.js';

/**
 * The Lagrange element of the same degree spans the same polynomials on a cell, and stands for them in all analysis.
 */
export function buildSplines({ spline }: SplineDefinition, scope: Scope): Required<Pick<Basis, 'elements' | 'spline'>> {
  const degree = parseNumber(spline.degree, scope);
  const continuity = parseNumber(spline.continuity, scope);
  const elements = [lagrangeElement('quad', degree)];
  if (Number.isInteger(continuity) && continuity >= 0 && continuity < degree) {
    return { elements, spline: { degree, continuity } };
  }
  throw new InputError(
    `continuity is ${briefNumber(continuity)}; give a whole number from 0 to ${degree - 1}, which is below the degree.`,
  );
}

/** The indices (i, j) of the functions, in the order of the element: first those of the skeleton. */
export const functionIndices = memoize((degree: number): readonly Point[] => {
  const indices = times((degree + 1) ** 2, (k): Point => [k % (degree + 1), Math.floor(k / (degree + 1))]);
  const isOutermost = (pair: Point): boolean => pair.some((index) => index === 0 || index === degree);
  return [...indices.filter(isOutermost), ...indices.filter((pair) => !isOutermost(pair))];
});

/** The element of the cells that lie far from any break, in a grid of equal rectangles. */
export const uniformSplineElement = memoizePerObject((spline: Spline): Element => {
  const { degree } = spline;
  const knots = uniformKnots(spline);
  const indices = functionIndices(degree);
  const evaluate: Kernel = (points, table) => productTabulator(degree, points)(knots, knots, table);
  const toReference = (t: number): number => 2 * t - 1;
  const grevilleOf = (index: number): number => sumOf(knots.subarray(index, index + degree), toReference) / degree;
  const dofs = indices.map(([i, j]): Dof => ({
    ...valueAtNode('quad', [toReference(i / degree), toReference(j / degree)]),
    point: [grevilleOf(i), grevilleOf(j)],
    isControlPoint: true,
  }));
  const original = lagrangeElement('quad', degree);
  const resolution = { cell: original.cell, pieces: original.pieces, degree, error: 0 };
  const element = createElement({ cell: 'quad', size: indices.length, evaluate }, dofs, original, resolution);
  // Errors are sampled at as many points as the cell has dofs of its own.
  const nodes = lattice('quad', degree - spline.continuity);
  return { ...element, nodes, original, furtherSharedDofs: element.size - element.skeleton.length };
});

/** Gives a function that tabulates, at some reference points, the products of the splines with any knots in x and y. */
export function productTabulator(
  degree: number,
  points: Float64Array,
): (knotsInX: Float64Array, knotsInY: Float64Array, table: Float64Array) => void {
  const indices = Int32Array.from(functionIndices(degree).flat(), (index) => 2 * index);
  const inX = new Float64Array(2 * (degree + 1));
  const inY = new Float64Array(2 * (degree + 1));
  return (knotsInX, knotsInY, table) => {
    let next = 0;
    for (let q = 0; 2 * q < points.length; q++) {
      evaluateBSplines(knotsInX, (points[2 * q] + 1) / 2, inX);
      evaluateBSplines(knotsInY, (points[2 * q + 1] + 1) / 2, inY);
      for (let k = 0; k < indices.length; k += 2) {
        const i = indices[k];
        const j = indices[k + 1];
        // The reference square is twice as wide as the unit interval.
        table[next++] = inX[i] * inY[j];
        table[next++] = (inX[i + 1] * inY[j]) / 2;
        table[next++] = (inX[i] * inY[j + 1]) / 2;
      }
    }
  };
}

/** The uniform element as `basis show` lists it: with the Greville points for its nodes, and with formulas. */
export const splineElementToShow = memoizePerObject((spline: Spline): Element => {
  const element = uniformSplineElement(spline);
  const knots = uniformKnots(spline);
  const formulas = (): Expression[] => {
    const [inX, inY] = [X, Y].map((coordinate) => bSplineFormulas(knots, divide(add(coordinate, ONE), constant(2))));
    return functionIndices(spline.degree).map(([i, j]) => multiply(inX[i], inY[j]));
  };
  return { ...element, nodes: functionalsOf(element).map(({ point }) => point), formulas };
});

/** The recurrence of `evaluateBSplines`, on formulas. */
function bSplineFormulas(knots: Float64Array, t: Expression): Expression[] {
  const degree = knots.length / 2;
  let functions = [ONE];
  for (let d = 1; d <= degree; d++) {
    const raised = [ZERO];
    functions.forEach((lower, r) => {
      const [left, right] = [knots[degree - d + r], knots[degree + r]].map(constant);
      const share = divide(lower, subtract(right, left));
      raised[r] = add(raised[r], multiply(subtract(right, t), share));
      raised.push(multiply(subtract(t, left), share));
    });
    functions = raised;
  }
  return functions;
}
