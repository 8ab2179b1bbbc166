import { times } from '../base/arrays.js';
import { compile } from '../expression/compile.js';
import { withGradient } from '../expression/differentiate.js';
import { OPERATIONS } from '../expression/operations.js';
import { folder, subtract, type Expression } from '../expression/tree.js';
import { CORNERS, facetPoint, packPoints, perKind } from '../mesh/cell.js';
import { edgesOf, lengthOfEdge } from '../mesh/edges.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf, vertexPoint, type Mesh } from '../mesh/mesh.js';
import { openingOf } from '../mesh/slits.js';

/** How far from a curve, against the edge's length, an end may be and still lie on it. */
const ON_CURVE = 1e-5;

/**
 * The edges that satisfy a predicate this far `along`. Two sides count as equal where both ends of the edge lie on the curve
 * on which they are: that survives round-off, and finds a circle although the middle of a chord is not on it.
 */
export function edgesWhere(predicate: Expression, mesh: Mesh, candidates: readonly number[], along = 1 / 2): number[] {
  const edges = edgesOf(mesh);
  const ends = packPoints(
    candidates.flatMap((edge) => [edges.from(edge), edges.to(edge)].map((vertex) => vertexPoint(mesh, vertex))),
  );
  const maps = perKind(
    (kind) => new CellMap(mesh, kind, packPoints(CORNERS[kind].map((_, facet) => facetPoint(kind, facet, along)))),
  );
  const middles = candidates.map((edge) => {
    const facet = edges.firstFacet[edge];
    const map = maps(kindOf(mesh, facet >> 2));
    map.reinit(facet >> 2);
    return map.points.slice(2 * (facet & 3), 2 * (facet & 3) + 2);
  });
  /** `points` has equally many for each candidate. */
  const onCurve = (level: Expression, points: Float64Array, reachOf: (edge: number) => number): boolean[] => {
    const [values, each] = [new Float64Array(1.5 * points.length), points.length / 2 / candidates.length];
    compile(withGradient(level))(points, values);
    return candidates.map((edge, e) =>
      times(each, (q) => 3 * (each * e + q)).every(
        (k) => Math.abs(values[k]) <= (reachOf(edge) * Math.hypot(values[k + 1], values[k + 2]) || 0),
      ),
    );
  };
  const holds = folder<number[]>((node, operands) => {
    if (node.kind !== 'apply')
      return middles.map((point) => (node.kind === 'number' ? node.value : point[node.name === 'x' ? 0 : 1]));
    const { operator } = node;
    const plain = middles.map((_, e) => OPERATIONS[operator].evaluate(...operands.map((values) => values[e])));
    if (!['==', '!=', '<=', '<'].includes(operator)) return plain;
    // What is compared may itself be a truth value, which has no curve.
    if (node.operands.some((operand) => operand.kind === 'apply' && /^([<=!]|and$|or$)/.test(operand.operator)))
      return plain;
    const level = subtract(node.operands[0], node.operands[1]);
    // The faces of a slit along y = 0 have been moved off it, but are on neither side.
    if (operator === '<')
      return onCurve(level, Float64Array.from(middles.flatMap((point) => [...point])), () => 2 * openingOf(mesh)).map(
        (on, e) => (on ? 0 : plain[e]),
      );
    const equal = onCurve(level, ends, (edge) => ON_CURVE * lengthOfEdge(mesh, edge));
    return equal.map((on, e) => Number(operator === '==' ? on : operator === '!=' ? !on : on || plain[e] === 1));
  })(predicate);
  return candidates.filter((_, e) => holds[e]);
}
