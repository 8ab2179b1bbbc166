import { lengthsOn } from '../../backends/integration/areas.js';
import { groupBy, sumOf, times } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Point } from '../../core/mesh/point.js';
import { valueAt } from '../../formula/tree.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import { stationsAlong } from '../../poisson/problem/normals.js';
import { amountOf, type Condition } from '../../poisson/problem/problem.js';
import { NO_MESH_HELPS, type Candidate, type Misfit, type Trace } from './candidate.js';

/** Edges of each condition that are tried, and the share of the way along them. */
const MAX_EDGES = 100;
const OFF_CENTRE = 0.381;
/** Of the flow: what a midpoint rule on the edges, and chords in place of a curve, may leave. */
const FLOW_DOUBT = 0.02;
/** Points on each edge of a floating boundary. */
const POINTS = 16;

/** Tries "exact" on periodic and floating boundaries, and on line sources. */
export function misfitsOnTies(candidate: Candidate): Misfit[] {
  const { setting, noticed, beside } = candidate;
  const { mesh, ties, boundary } = setting;
  const { firstFacet, secondFacet } = edgesOf(mesh);
  /** On the side of an edge's first cell, or of its second, with the flux out of that cell. */
  const traceAt = (edge: number, t: number, side = -1): Trace & { point: Point } => {
    const [{ x, y, nx, ny }] = stationsAlong(mesh, edge, [t]);
    const cell = (side < 0 ? firstFacet : secondFacet)[edge] >> 2;
    return {
      point: [x, y],
      ...candidate.trace([x, y], [-side * nx, -side * ny], -1, cell, { distance: beside, angle: 0 }),
    };
  };
  const disagreement = ({ name, place }: Condition, finding: string): Misfit => ({
    place,
    text: `"exact" disagrees with the condition "${name}": ${finding}. ${NO_MESH_HELPS}; correct one of them.`,
  });
  /** The first of some sums of limits that is not what is given. */
  const tried = (
    condition: Condition,
    of: keyof Trace,
    what: string,
    sums: { point: Point; own: number; doubt: number; given: number }[],
  ): Misfit[] =>
    sums
      .filter(({ own, given, doubt }) => Math.abs(own - given) > doubt + noticed[of])
      .slice(0, 1)
      .map(({ point, own, given }) =>
        disagreement(
          condition,
          `at ${candidate.pointText(point)} it makes ${what} ${brief(own)}, where ${brief(given)} is given`,
        ),
      );
  const spread = <T>(list: readonly T[]): T[] => list.filter((_, k) => k % Math.ceil(list.length / MAX_EDGES) === 0);

  const periodic = [...groupBy(ties.links, ({ condition }) => condition)].flatMap(([condition, links]) => {
    const pairs = spread(links).map(({ edge, mate }) => [traceAt(edge, OFF_CENTRE), traceAt(mate, 1 - OFF_CENTRE)]);
    const sums = (of: keyof Trace, sign: number, given: number): Parameters<typeof tried>[3] =>
      pairs.map(([a, b]) => ({
        point: a.point,
        own: a[of].value + sign * b[of].value,
        doubt: a[of].doubt + b[of].doubt,
        given,
      }));
    return [
      ...tried(condition, 'u', 'the jump', sums('u', -1, amountOf(condition))),
      ...tried(condition, 'flux', 'the jump in the flux', sums('flux', 1, 0)),
    ];
  });

  const sides = (edge: number): number[] => (secondFacet[edge] < 0 ? [-1] : [-1, 1]);
  const floating = ties.floating.flatMap(({ condition, edges }) => {
    // Vertices are on the true curve, whatever the edges between them.
    const values = spread(edges).map((edge) => valueAt(candidate.exact.expression, ...endsOfEdge(mesh, edge)[0]));
    const range = Math.max(...values) - Math.min(...values);
    if (range > noticed.u) return disagreement(condition, `it varies by ${brief(range, 3)} there`);
    const lengthOf = lengthsOn(mesh);
    const flows = edges.flatMap((edge) =>
      sides(edge).map(
        (side) =>
          (lengthOf(edge) * sumOf(times(POINTS, Number), (k) => traceAt(edge, (k + 1 / 2) / POINTS, side).flux.value)) /
          POINTS,
      ),
    );
    const flow = sumOf(flows, Number);
    const doubt = FLOW_DOUBT * sumOf(flows, Math.abs) + noticed.flux * sumOf(edges, lengthOf);
    return Math.abs(flow - amountOf(condition)) > doubt
      ? disagreement(condition, `its flow there is ${brief(flow, 3)}, where ${brief(amountOf(condition))} is given`)
      : [];
  });

  const sources = boundary.parts.flatMap(({ condition, edges }) => {
    const { kind, value } = condition;
    if (kind !== 'natural' || value === 'exact') return [];
    const inner = edges.filter((edge) => secondFacet[edge] >= 0 && !approximatesCurve(mesh, firstFacet[edge] >> 2));
    const sums = spread(inner).map((edge) => {
      const [a, b] = sides(edge).map((side) => traceAt(edge, OFF_CENTRE, side));
      return {
        point: a.point,
        own: a.flux.value + b.flux.value,
        doubt: a.flux.doubt + b.flux.doubt,
        given: valueAt(value.expression, ...a.point),
      };
    });
    return tried(condition, 'flux', 'the source on the line', sums);
  });
  return [...periodic, ...floating, ...sources];
}
