import { sumOf, times } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { compile } from '../expression/compile.js';
import { differentiate, withGradient } from '../expression/differentiate.js';
import { valueAt, type Expression } from '../expression/tree.js';
import { facetEnds, facetPoint, REFERENCE_AREA, type CellKind } from '../mesh/cell.js';
import { directionOf, packPoints, type Point } from '../mesh/point.js';
import { breaksOn, brokenLineRule, cellRule, type Piece } from '../quadrature/rules.js';
import { DERIVATIVES, isNodal, orderOf, type FunctionalDof } from './dofs.js';
import { tabulate, type ShapeFunctions } from './functions.js';

/** Gauss points on each piece of a moment's edge, and each way in the cell: exact for a weight and a function of degree 11. */
export const MOMENT_POINTS = 12;

/** A functional is the sum, over some reference points, of a weight times its derivative there. */
export interface WeightedPoints {
  readonly points: readonly Point[];
  readonly weights: readonly number[];
}

/** `pieces` are those on which the functions are smooth. The weight of an edge's moment may run `backward`. */
export function samplesOf(
  dof: FunctionalDof,
  kind: CellKind,
  pieces: readonly Piece[],
  backward = false,
): WeightedPoints {
  const { moment } = dof;
  if (!moment) return { points: [dof.point], weights: [1] };
  if (dof.entity === 'cell') {
    const rule = cellRule(pieces, MOMENT_POINTS);
    const points = times(rule.weights.length, (q): Point => [rule.points[2 * q], rule.points[2 * q + 1]]);
    return {
      points,
      weights: points.map((point, q) => (rule.weights[q] * valueAt(moment.weight, ...point)) / REFERENCE_AREA[kind]),
    };
  }
  const rule = brokenLineRule(breaksOn(kind, pieces, dof.facet), MOMENT_POINTS);
  return {
    points: Array.from(rule.points, (t) => facetPoint(kind, dof.facet, t)),
    weights: Array.from(rule.points, (t, q) => rule.weights[q] * valueAt(moment.weight, backward ? 1 - t : t, 0)),
  };
}

/** The `DERIVATIVES` of each function at each point, from entry 6·(q·size + i) on. The second ones need formulas. */
export function jetsOf(functions: ShapeFunctions, points: readonly Point[], order: number): Float64Array {
  const jets = new Float64Array(6 * functions.size * points.length);
  if (order > 1) secondOrderKernel(functions)(packPoints(points), jets);
  else tabulate(functions, points).forEach((value, k) => (jets[6 * Math.floor(k / 3) + (k % 3)] = value));
  return jets;
}

const secondOrderKernel = perObject(({ formulas }: ShapeFunctions) =>
  compile((formulas?.() ?? []).flatMap(withHessian)),
);

/** A formula and its derivatives, in the order of `DERIVATIVES`. */
export function withHessian(formula: Expression): Expression[] {
  const [value, dx, dy] = withGradient(formula);
  return [value, dx, dy, differentiate(dx, 'x'), differentiate(dx, 'y'), differentiate(dy, 'y')];
}

/** Entry (k, i) is functional k of function i, on the reference cell. */
export function applyFunctionals(
  dofs: readonly FunctionalDof[],
  functions: ShapeFunctions,
  pieces: readonly Piece[],
): number[][] {
  const { cell, size } = functions;
  if (dofs.every(isNodal)) {
    const table = tabulate(
      functions,
      dofs.map(({ point }) => point),
    );
    return dofs.map((_, k) => times(size, (i) => table[3 * (k * size + i)]));
  }
  return dofs.map((dof) => {
    const { points, weights } = samplesOf(dof, cell, pieces);
    const jets = jetsOf(functions, points, orderOf(dof.derivative));
    const [dx, dy] = dof.entity === 'cell' ? [0, 0] : directionOf(...facetEnds(cell, dof.facet));
    const taken = (first: number): number =>
      dof.derivative === 'normal'
        ? dy * jets[first + 1] - dx * jets[first + 2]
        : jets[first + DERIVATIVES.indexOf(dof.derivative)];
    return times(size, (i) => sumOf(weights.entries(), ([q, weight]) => weight * taken(6 * (q * size + i))));
  });
}
