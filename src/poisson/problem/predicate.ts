import { times } from '../../base/arrays.js';
import { endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { OPERATIONS } from '../../formula/operations.js';
import { folder, subtract, valueWith, type Expression } from '../../formula/tree.js';
import { openingOf } from '../../meshing/quality/slits.js';
import { hasNormal, stationFinder } from './normals.js';

/** How far from a curve, against the edge's length, an end may be and still lie on it. */
const ON_CURVE = 1e-5;
/** Components of normals that differ by less are equal but for the digits of a mesh file. */
const SAME_DIRECTION = 1e-8;

/**
 * The edges that satisfy a predicate this far `along`. Two sides count as equal where both ends of the edge lie on the curve
 * on which they are: that survives round-off, and finds a circle although the middle of a chord is not on it.
 */
export function edgesWhere(predicate: Expression, mesh: Mesh, candidates: readonly number[], along = 1 / 2): number[] {
  if (candidates.length === 0) return [];
  const ends = packPoints(candidates.flatMap((edge) => endsOfEdge(mesh, edge)));
  const stationsOf = stationFinder(mesh, [along]);
  const stations = candidates.map((edge) => stationsOf(edge)[0]);
  /** `points` has equally many for each candidate. */
  const onCurve = (level: Expression, points: Float64Array, reachOf: (edge: number) => number): boolean[] => {
    const values = new Float64Array(1.5 * points.length);
    const each = points.length / 2 / candidates.length;
    compile(withGradient(level))(points, values);
    return candidates.map((edge, e) =>
      times(each, (q) => 3 * (each * e + q)).every(
        (k) => Math.abs(values[k]) <= (reachOf(edge) * Math.hypot(values[k + 1], values[k + 2]) || 0),
      ),
    );
  };
  const holds = folder<number[]>((node, operands) => {
    if (node.kind !== 'apply') return stations.map((station) => valueWith(node, station));
    const { operator } = node;
    const plain = stations.map((_, e) => OPERATIONS[operator].evaluate(...operands.map((values) => values[e])));
    if (!['==', '!=', '<=', '<'].includes(operator)) return plain;
    // What is compared may itself be a truth value, which has no curve.
    if (node.operands.some((operand) => operand.kind === 'apply' && /^([<=!]|and$|or$)/.test(operand.operator))) {
      return plain;
    }
    const level = subtract(node.operands[0], node.operands[1]);
    if (hasNormal(level)) {
      const isEqual = (e: number): boolean => Math.abs(operands[0][e] - operands[1][e]) <= SAME_DIRECTION;
      return plain.map((own, e) => (isEqual(e) ? Number(operator === '==' || operator === '<=') : own));
    }
    // The faces of a slit along y = 0 have been moved off it, but are on neither side.
    if (operator === '<') {
      return onCurve(level, Float64Array.from(stations.flatMap(({ x, y }) => [x, y])), () => 2 * openingOf(mesh)).map(
        (on, e) => (on ? 0 : plain[e]),
      );
    }
    const equal = onCurve(level, ends, (edge) => ON_CURVE * lengthOfEdge(mesh, edge));
    return equal.map((on, e) => Number(operator === '==' ? on : operator === '!=' ? !on : on || plain[e] === 1));
  })(predicate);
  return candidates.filter((_, e) => holds[e]);
}
