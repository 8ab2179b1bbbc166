// In the original form of OMSE, the method with optimal basis functions (Lytvyn, 1978), u = lifting + Σ
// amplitude·h(x)·h(y) with one even, piecewise linear h for all nodes and both axes. The fixed lifting carries the
// Dirichlet data, and h has r pieces to a cell. Its unknowns are its values at 1 to r − 1 knots from the node, and the
// energy J = a(u, u) − 2·l(u) is quartic in them. This file takes one step of descent in those values. The direction
// and the line search are our own.

import { Matrix, solve } from 'ml-matrix';
import { dot, times } from '../../base/arrays.js';
import type { Ansatz } from '../ansatz.js';
import type { SplineStep } from './spline-step.js';

/** If J still rises after so many halvings of the step, the direction is of no use and no step is taken. */
const MAX_HALVINGS = 8;
/** The longest step, as a multiple of the Newton direction. */
const MAX_STEP_LENGTH = 2;

/**
 * Improves the shared function with the amplitudes fixed, by an approximate Newton step and a backtracking line search
 * that keeps J from rising. Leaves `alongX` prepared for the new ansatz.
 */
export function improveSharedFunction(ansatz: Ansatz, alongX: SplineStep, alongY: SplineStep): void {
  const r = ansatz.line.n;
  const initialEnergy = alongX.prepare();
  if (r === 1 || ansatz.amplitudes.every((amplitude) => amplitude === 0)) return;
  alongY.prepare();
  const { direction, descent } = newtonDirection(ansatz, [alongX, alongY]);

  const initialFactors = ansatz.factors[0].slice();
  /** Sets the shared function to the initial one plus length·direction, and gives J there. */
  const moveBy = (length: number): number => {
    const moved = initialFactors.map((value, coefficient) => {
      const distance = distanceFromNode(ansatz, coefficient);
      const isUnknown = ansatz.isFree(ansatz.nodeOfCoefficient(coefficient)) && distance > 0 && distance < r;
      return isUnknown ? value + length * direction[distance - 1] : value;
    });
    for (const factors of ansatz.factors) factors.set(moved);
    return alongX.prepare();
  };

  // The first trial is the minimum of the parabola J(0) − 2·descent·t + curvature·t² that passes through J(1).
  const curvature = moveBy(1) - initialEnergy + 2 * descent;
  let length = curvature > descent / MAX_STEP_LENGTH ? descent / curvature : MAX_STEP_LENGTH;
  for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
    if (moveBy(length) <= initialEnergy) return;
    length /= 2;
  }
  moveBy(0);
}

/**
 * Solves (Σ Tᵀ·S·T)·direction = Σ Tᵀ·residual, summed over the linear steps along x and y, each of which has a matrix S
 * for the functions along its axis. T takes a change of the shared values to that of a step's unknowns. The right side
 * is −½ the gradient of J, and the matrix is half its Hessian without the terms that couple x with y. `descent` is the
 * right side times the direction.
 */
function newtonDirection(ansatz: Ansatz, steps: readonly SplineStep[]): { direction: number[]; descent: number } {
  const count = ansatz.line.n - 1;
  const hessian = new Matrix(count, count);
  const downhill = new Matrix(count, 1);
  for (const step of steps) {
    const tangents = tangentsOf(ansatz, step);
    const image = new Float64Array(step.residual.length);
    for (let i = 0; i < count; i++) {
      step.matrix.multiply(tangents[i], image);
      downhill.set(i, 0, downhill.get(i, 0) + dot(tangents[i], step.residual));
      for (let j = 0; j < count; j++) hessian.set(i, j, hessian.get(i, j) + dot(tangents[j], image));
    }
  }
  const useSvd = true;
  const direction = solve(hessian, downhill, useSvd);
  return { direction: direction.getColumn(0), descent: direction.dot(downhill) };
}

/** The columns of T. A step's unknown is its node's amplitude times the shared value at its distance from the node. */
function tangentsOf(ansatz: Ansatz, { matrix }: SplineStep): Float64Array[] {
  const tangents = times(ansatz.line.n - 1, () => new Float64Array(matrix.size + 1));
  matrix.unknownOfSlot.forEach((unknown, slot) => {
    const coefficient = matrix.coefficientOfSlot[slot];
    const distance = distanceFromNode(ansatz, coefficient);
    // A slot is one function at one knot of one cell. Those fixed at 0 share the spare unknown `matrix.size`.
    if (unknown === matrix.size || distance === 0) return;
    tangents[distance - 1][unknown] = ansatz.amplitudes[ansatz.nodeOfCoefficient(coefficient)];
  });
  return tangents;
}

/**
 * How many knots from its node an entry of the ansatz's factors lies. A node's entries are the half of its function
 * after it, and then the half before it, each in the direction of the axis.
 */
function distanceFromNode(ansatz: Ansatz, coefficient: number): number {
  const node = ansatz.nodeOfCoefficient(coefficient);
  const startOfHalfBefore = ansatz.startOfHalf(node, 1);
  if (coefficient < startOfHalfBefore) return coefficient - ansatz.startOfHalf(node, 0);
  return ansatz.line.n - (coefficient - startOfHalfBefore);
}
