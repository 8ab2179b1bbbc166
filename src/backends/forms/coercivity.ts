// The solvers need a positive definite matrix. So wherever the coefficients of a bilinear form are sampled, the tensor
// A of its principal part A∇u·∇v must be positive definite, and the coefficient of u·v must not be negative.

import { briefNumber } from '../../base/text.js';
import { DX, DY, VALUE, type Derivative, type Integrand } from '../../core/form.js';
import { badValue, type Formula } from '../../formula/formula.js';
import { divide, multiply, negate, subtract, ZERO, type Expression } from '../../formula/tree.js';
import { atMost, lessThan, type Program } from '../kernels/program.js';
import { coefficientOf } from './formula-form.js';

/**
 * Gives a check that throws an error for the user. It takes x and y of some points, and the values there of an
 * integrand's coefficients, in the order of its terms.
 */
export function coercivityCheck(
  bilinear: Integrand<Formula>,
): (points: Float64Array, values: readonly Float64Array[]) => void {
  const indexOf = (test: Derivative, trial: Derivative): number =>
    bilinear.findIndex((term) => term.test === test && term.trial === trial);
  // An index is −1 if there is no such term.
  const xx = indexOf(DX, DX);
  const xy = indexOf(DX, DY);
  const yy = indexOf(DY, DY);
  const mass = indexOf(VALUE, VALUE);
  return (points, values) => {
    if (xx >= 0 && yy >= 0) {
      checkPositiveDefinite(
        bilinear[xx].coefficient.place,
        points,
        values[xx],
        xy >= 0 ? values[xy] : undefined,
        values[yy],
      );
    }
    if (mass >= 0) checkNonNegative(bilinear[mass].coefficient.place, points, values[mass]);
  };
}

/**
 * The same check in a program for batches of cells. It gives tests, all of which must hold. A program has a row for
 * each point but no minimum over rows, so a > 0 is tested as max(−a) < 0.
 */
export function coercivityTests(program: Program, bilinear: Integrand<Expression>): Expression[] {
  const xx = coefficientOf(bilinear, DX, DX);
  const xy = coefficientOf(bilinear, DX, DY) ?? ZERO;
  const yy = coefficientOf(bilinear, DY, DY);
  const mass = coefficientOf(bilinear, VALUE, VALUE);
  const tests: Expression[] = [];
  if (xx && yy) {
    const schurComplement = subtract(yy, multiply(divide(xy, xx), xy));
    tests.push(
      lessThan(program.maxOverRows(negate(xx)), ZERO),
      lessThan(program.maxOverRows(negate(schurComplement)), ZERO),
    );
  }
  if (mass) tests.push(atMost(program.maxOverRows(negate(mass)), ZERO));
  return tests;
}

/**
 * Refuses a symmetric tensor that is not finite and positive definite at one of the points. Without `xy` it is
 * diagonal. `place` says where its formula stands in the case file.
 */
export function checkPositiveDefinite(
  place: string,
  points: Float64Array,
  xx: Float64Array,
  xy: Float64Array | undefined,
  yy: Float64Array,
): void {
  for (let q = 0; q < xx.length; q++) {
    const offDiagonal = xy ? xy[q] : 0;
    // The last test is det > 0, divided by xx so that it cannot overflow. NaN fails every test.
    if (xx[q] > 0 && xx[q] + yy[q] < Infinity && yy[q] > (offDiagonal / xx[q]) * offDiagonal) continue;
    const [a, b, c] = [xx[q], offDiagonal, yy[q]].map((entry) => briefNumber(entry));
    if (a === c && offDiagonal === 0) throw badValue(place, a, points, 2 * q, 'finite and positive');
    throw badValue(place, `[[${a}, ${b}], [${b}, ${c}]]`, points, 2 * q, 'finite and positive definite');
  }
}

export function checkNonNegative(place: string, points: Float64Array, values: Float64Array): void {
  for (let q = 0; q < values.length; q++) {
    if (values[q] >= 0 && values[q] < Infinity) continue;
    throw badValue(place, briefNumber(values[q]), points, 2 * q, 'finite and not negative');
  }
}
