// Selects edges by the `where` of a condition, which is a predicate in x, y and the outward normal, such as "x == 1 and
// y < 0.5" or "nx > 0".
//
// Exact comparison of floats would be useless here: coordinates have round-off, and the midpoint of a chord is not on
// the circle that the user names. So a comparison of a with b is judged by the distance from the curve a − b = 0.

import { endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { OPERATIONS } from '../../formula/operations.js';
import { createFold, subtract, valueWith, type Application, type Expression } from '../../formula/tree.js';
import { slitOpeningOf } from '../../meshing/quality/slits.js';
import { edgePointFinder } from './edge-points.js';
import { hasNormal } from './normals.js';

/** An end of an edge lies on a curve if it is within this fraction of the edge's length from it. */
const ON_CURVE_TOLERANCE = 1e-5;
/** Formulas of the normal that differ by less than this are equal but for the digits of a mesh file. */
const NORMAL_TOLERANCE = 1e-8;

/** The parser writes > and >= as < and <=. */
const COMPARISONS = ['==', '!=', '<=', '<'];
const TRUTH_OPERATORS = [...COMPARISONS, 'and', 'or'];
/** The truth values of formulas. */
const TRUE = 1;
const FALSE = 0;

/**
 * The candidates that satisfy a predicate at the point that lies the given fraction along them. For ==, != and <=, the
 * two sides count as equal on an edge if both its ends lie on the curve where they are equal. A strict inequality is
 * judged at the given point alone.
 */
export function edgesWhere(
  predicate: Expression,
  mesh: Mesh,
  candidates: readonly number[],
  fraction = 1 / 2,
): number[] {
  if (candidates.length === 0) return [];
  const ends = packPoints(candidates.flatMap((edge) => endsOfEdge(mesh, edge)));
  const pointsOn = edgePointFinder(mesh, [fraction]);
  const testPoints = candidates.map((edge) => pointsOn(edge)[0]);

  /** Corrects the `literal` values of a comparison, one for each candidate, where its two sides count as equal. */
  const compare = (node: Application, [left, right]: readonly number[][], literal: number[]): number[] => {
    const { operator } = node;
    const difference = subtract(node.operands[0], node.operands[1]);
    if (hasNormal(difference)) {
      // Any two equal operands show what the comparison gives for equality.
      const valueIfEqual = OPERATIONS[operator].evaluate(0, 0);
      return literal.map((value, e) => (Math.abs(left[e] - right[e]) <= NORMAL_TOLERANCE ? valueIfEqual : value));
    }
    if (operator === '<') {
      // The faces of a slit along y = 0 have been moved apart, but must satisfy neither y < 0 nor y > 0.
      const slitWidths = candidates.map(() => 2 * slitOpeningOf(mesh));
      const isOnSlit = areOnZeroSet(difference, packPoints(testPoints.map(({ x, y }) => [x, y])), slitWidths);
      return literal.map((value, e) => (isOnSlit[e] ? FALSE : value));
    }
    const tolerances = candidates.map((edge) => ON_CURVE_TOLERANCE * lengthOfEdge(mesh, edge));
    const isOnCurve = areOnZeroSet(difference, ends, tolerances);
    if (operator === '==') return isOnCurve.map((isEqual) => (isEqual ? TRUE : FALSE));
    if (operator === '!=') return isOnCurve.map((isEqual) => (isEqual ? FALSE : TRUE));
    // The operator that is left is <=.
    return isOnCurve.map((isEqual, e) => (isEqual || literal[e] === TRUE ? TRUE : FALSE));
  };

  // Each node of the formula is evaluated to an array with one value for each candidate.
  const evaluate = createFold<number[]>((node, operands) => {
    if (node.kind !== 'apply') return testPoints.map((point) => valueWith(node, point));
    const operation = OPERATIONS[node.operator];
    const literal = candidates.map((_, e) => operation.evaluate(...operands.map((values) => values[e])));
    // A truth value has no curve on which it equals another, so truth values are compared literally.
    const comparesNumbers = COMPARISONS.includes(node.operator) && !node.operands.some(isTruthValue);
    return comparesNumbers ? compare(node, operands, literal) : literal;
  });
  const truthValues = evaluate(predicate);
  return candidates.filter((_, e) => truthValues[e]);
}

const isTruthValue = (node: Expression): boolean => node.kind === 'apply' && TRUTH_OPERATORS.includes(node.operator);

/**
 * For each edge, whether all its points are within its tolerance of the curve φ = 0, by the first-order estimate
 * |φ|/|∇φ| of their distance. `points` has x and y of equally many points for each edge.
 */
function areOnZeroSet(phi: Expression, points: Float64Array, tolerances: readonly number[]): boolean[] {
  const pointCount = points.length / 2;
  const pointsPerEdge = pointCount / tolerances.length;
  const values = new Float64Array(3 * pointCount);
  compile(withGradient(phi))(points, values);
  return tolerances.map((tolerance, e) => {
    for (let q = e * pointsPerEdge; q < (e + 1) * pointsPerEdge; q++) {
      // Where the gradient is NaN, only an exact zero counts.
      const maxValue = tolerance * Math.hypot(values[3 * q + 1], values[3 * q + 2]) || 0;
      const isOnCurve = Math.abs(values[3 * q]) <= maxValue;
      if (!isOnCurve) return false;
    }
    return true;
  });
}
