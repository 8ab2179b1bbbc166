// Applies the functionals of an element, its degrees of freedom, to functions on the reference cell. A functional takes
// a value or a derivative: at a point or, for a moment, as a weighted mean over an edge or the cell.
// building/cell-dual-basis.ts applies them on physical cells.

import { times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../core/element.js';
import { directionOf, packPoints, type Point } from '../../core/mesh/point.js';
import { REFERENCE_AREA, sideEnds, type CellKind } from '../../core/mesh/reference-cell.js';
import { breaksOn, brokenLineRule, cellRule, type Piece } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import {
  DERIVATIVES,
  isNodal,
  isSameFamily,
  nodeText,
  orderOf,
  type FunctionalDof,
  type WeightedMean,
  type WeightedPoints,
} from '../dofs.js';
import { tabulateHessians, type ShapeFunctions } from './functions.js';
import { missingLimits } from './limits.js';
import { pointsOfRule, pointsOnSide, valuesAt } from './sampling.js';

/** The Gauss points of a moment, each way on each piece. They are exact for a weight and a function of degree 11. */
export const MOMENT_POINTS = 12;

/** A jet is a function's value and derivatives at a point, in the order of `DERIVATIVES`: u, ux, uy, uxx, uxy, uyy. */
export const JET_SIZE = 6;

/**
 * A functional as a quadrature rule: it is Σ weight·(its derivative of u) over these points of the reference cell.
 * `pieces` are the sub-cells on which the functions are smooth. If `isReversed`, an edge's weight runs from its other
 * end.
 */
export function quadratureOfFunctional(
  dof: FunctionalDof,
  kind: CellKind,
  pieces: readonly Piece[],
  isReversed = false,
): WeightedPoints {
  const { moment } = dof;
  if (!moment) return { points: [dof.point], weights: [1] };
  if ('samples' in moment) {
    const { points, weights } = moment.samples;
    return { points, weights: isReversed ? weights.toReversed() : weights };
  }
  if (dof.entity === 'cell') {
    const rule = cellRule(pieces, MOMENT_POINTS);
    const points = pointsOfRule(rule);
    const values = weightAt(moment, points);
    return { points, weights: Array.from(rule.weights, (weight, q) => (weight * values[q]) / REFERENCE_AREA[kind]) };
  }
  const rule = brokenLineRule(breaksOn(kind, pieces, dof.side), MOMENT_POINTS);
  // The weight of an edge is a formula in x.
  const alongEdge = Array.from(rule.points, (t): Point => [isReversed ? 1 - t : t, 0]);
  const values = weightAt(moment, alongEdge);
  return {
    points: pointsOnSide(kind, dof.side, rule),
    weights: Array.from(rule.weights, (weight, q) => weight * values[q]),
  };
}

const compiledWeightOf = memoizePerObject(({ weight }: WeightedMean) => compile([weight]));

function weightAt(moment: WeightedMean, points: readonly Point[]): Float64Array {
  const values = new Float64Array(points.length);
  compiledWeightOf(moment)(packPoints(points), values);
  return values;
}

/** The jet of function i at point q begins at `JET_SIZE`·(q·size + i). Below order 2 its second derivatives are 0. */
export function tabulateJets(functions: ShapeFunctions, points: readonly Point[], order: number): Float64Array {
  const count = functions.size * points.length;
  const jets = new Float64Array(JET_SIZE * count);
  const gradients = tabulate(functions, points);
  const hessians = order > 1 ? tabulateHessians(functions, points) : undefined;
  for (let k = 0; k < count; k++) {
    for (let d = 0; d < 3; d++) {
      jets[JET_SIZE * k + d] = gradients[3 * k + d];
      if (hessians) jets[JET_SIZE * k + 3 + d] = hessians[3 * k + d];
    }
  }
  return jets;
}

/** Entry [k][i] is functional k of function i. Moments are integrated over the `pieces`, which other dofs ignore. */
export function applyFunctionals(
  dofs: readonly FunctionalDof[],
  functions: ShapeFunctions,
  pieces: readonly Piece[],
): number[][] {
  const { cell, size } = functions;
  if (dofs.every(isNodal)) {
    const nodes = dofs.map(({ point }) => point);
    return valuesAt(functions, nodes);
  }
  const jetsFor = memoize((dof: FunctionalDof) =>
    tabulateJets(functions, quadratureOfFunctional(dof, cell, pieces).points, orderOf(dof.derivative)),
  );
  return dofs.map((dof) => {
    const { weights } = quadratureOfFunctional(dof, cell, pieces);
    // A family, the moments of one derivative on one edge or in the cell, has the same points, so the first one's table
    // serves them all.
    const jets = jetsFor(dofs.find((candidate) => isSameFamily(dof, candidate)) ?? dof);
    const derivativeAt = derivativeReader(dof, cell, jets);
    return times(size, (i) => {
      let sum = 0;
      for (let q = 0; q < weights.length; q++) sum += weights[q] * derivativeAt(JET_SIZE * (q * size + i));
      return sum;
    });
  });
}

/** Gives a function that reads a dof's derivative from the jet which begins at an index. Normals point outward. */
function derivativeReader(dof: FunctionalDof, cell: CellKind, jets: Float64Array): (start: number) => number {
  if (dof.derivative !== 'normal') {
    const offset = DERIVATIVES.indexOf(dof.derivative);
    return (start) => jets[start + offset];
  }
  // Only an edge has normal derivatives, so the test for the cell just narrows the type.
  const [tangentX, tangentY] = dof.entity === 'cell' ? [0, 0] : directionOf(...sideEnds(cell, dof.side));
  return (start) => tangentY * jets[start + 1] - tangentX * jets[start + 2];
}

/**
 * Throws if a functional takes a value or a derivative at a point where a function has none, and no limit either.
 * `nameOf` names function i in the message.
 */
export function checkLimits(
  dofs: readonly FunctionalDof[],
  { withoutLimits }: ShapeFunctions,
  nameOf: (i: number) => string,
): void {
  // These are the functions before each 0/0 was replaced by its limit. Polynomials have no such version.
  if (!withoutLimits) return;
  for (const { derivative, point, moment } of dofs) {
    const kernel = orderOf(derivative) > 1 ? withoutLimits.evaluateHessian : withoutLimits.evaluate;
    // Only functions given as code lack a Hessian, and all their dofs are values, so `!kernel` just narrows the type.
    if (moment || !kernel) continue;
    // Either kernel writes three entries for each function: u, ux and uy, or uxx, uxy and uyy.
    const neededEntries = derivative === 'normal' ? [1, 2] : [DERIVATIVES.indexOf(derivative) % 3];
    for (const [entry, reason] of missingLimits(withoutLimits.cell, 3 * withoutLimits.size, kernel, point)) {
      if (!neededEntries.includes(entry % 3)) continue;
      const name = nameOf(Math.floor(entry / 3));
      const subject = derivative === 'value' ? name : `the derivative "${derivative}" of ${name}`;
      throw new InputError(
        `${subject} is not finite at the node ${nodeText(point)}, and has no limit there: ${reason}. ` +
          'Check its formula, or move the node.',
      );
    }
  }
}
