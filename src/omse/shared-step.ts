import { Matrix, solve } from 'ml-matrix';
import { dot, times } from '../base/arrays.js';
import type { Ansatz } from './ansatz.js';
import type { SplineStep } from './spline-step.js';

/** Each halves the step. If the last still raises J, the direction is of no use and no step is taken. */
const MAX_TRIES = 8;

/**
 * Improves the one even function that all nodes share in both directions. J is quartic in it: the direction comes
 * from the two linear steps together, and a search along it keeps J from rising. Gives J, with `steps[0]` prepared.
 */
export function improveSharedFunction(ansatz: Ansatz, steps: readonly SplineStep[]): number {
  const r = ansatz.line.n;
  const start = steps[0].prepare();
  if (r === 1 || ansatz.amplitudes.every((amplitude) => amplitude === 0)) return start;
  steps[1].prepare();
  const distanceOf = (place: number): number => {
    const joint = place % (r + 1);
    return Math.floor(place / (r + 1)) & 1 ? r - joint : joint;
  };
  const curvature = new Matrix(r - 1, r - 1);
  const slope = new Matrix(r - 1, 1);
  for (const { matrix, residual } of steps) {
    const tangents = times(r - 1, () => new Float64Array(residual.length));
    matrix.index.forEach((unknown, k) => {
      const tangent = unknown < matrix.size ? tangents[distanceOf(matrix.source[k]) - 1] : undefined;
      if (tangent) tangent[unknown] = ansatz.amplitudes[Math.floor(matrix.source[k] / ansatz.half(1, 0))];
    });
    const image = new Float64Array(residual.length);
    tangents.forEach((tangent, m) => {
      matrix.multiply(tangent, image);
      slope.set(m, 0, slope.get(m, 0) + dot(tangent, residual));
      tangents.forEach((other, n) => curvature.set(m, n, curvature.get(m, n) + dot(other, image)));
    });
  }
  const direction = solve(curvature, slope, true);
  const original = ansatz.factors[0].slice();
  const functionalAt = (length: number): number => {
    const moved = original.map((value, place) => {
      const distance = distanceOf(place);
      const isFree = ansatz.freeIndex[Math.floor(place / ansatz.half(1, 0))] >= 0;
      return isFree && distance % r !== 0 ? value + length * direction.get(distance - 1, 0) : value;
    });
    for (const factors of ansatz.factors) factors.set(moved);
    return steps[0].prepare();
  };
  // The parabola with J's value and slope at 0, and its value at 1.
  const descent = direction.dot(slope);
  const bend = functionalAt(1) - start + 2 * descent;
  for (let length = bend > descent / 2 ? descent / bend : 2, tries = 0; tries < MAX_TRIES; length /= 2, tries++) {
    const reached = functionalAt(length);
    if (reached <= start) return reached;
  }
  return functionalAt(0);
}
