import { at, InputError } from '../../base/errors.js';
import { rootBetween } from '../../base/roots.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, centreOf, distanceBetween, moved, shareAlong, type Point } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { openingOf } from '../../meshing/quality/slits.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds, precisionIn } from '../../meshing/queries/sizes.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { splitEdges } from '../../meshing/refinement/split.js';
import { largestAngleFirst, type Split } from '../../meshing/refinement/subdivide.js';
import { assignConditions, type BoundaryPart } from './boundary.js';
import { isCurvedEdge, stationsAlong } from './normals.js';
import type { Condition } from './problem.js';

/** Two edges that a periodic condition makes one. They run opposite ways. */
export interface Link {
  readonly edge: number;
  readonly mate: number;
  /** Its value is u on the edge less u on the mate. */
  readonly condition: Condition;
}

export interface Matching {
  readonly links: readonly Link[];
  /** Where a side lacks a vertex that its partner has. */
  readonly missing: readonly { readonly edge: number; readonly point: Point; readonly condition: Condition }[];
}

/** Of the mesh's extent, and of an edge: points nearer than both match but for the digits of a mesh file. */
const OF_EXTENT = 1e-8;
const OF_EDGE = 0.05;
/** Of an edge's length: a vertex that is further from it belongs to a side of another shape. */
const OFF_THE_EDGE = 1e-5;

/** Pairs the edges of all periodic sides. Sides of different shapes are refused. */
export function matchSides(parts: readonly Pick<BoundaryPart, 'condition' | 'edges'>[], mesh: Mesh): Matching {
  const periodic = parts.filter(({ condition }) => condition.kind === 'periodic');
  const all = periodic.flatMap(({ condition, edges }) => {
    const partner = periodic.find((other) => other.condition.name === condition.partner);
    return partner ? at(condition.place, () => matchPair(mesh, condition, edges, partner.edges)) : [];
  });
  return { links: all.flatMap(({ links }) => links), missing: all.flatMap(({ missing }) => missing) };
}

/** Runs of edges, each in the direction that has the domain on its left. */
function chainsOf(mesh: Mesh, side: readonly number[]): number[][] {
  const edges = edgesOf(mesh);
  const leaving = new Map(side.map((edge) => [edges.from(edge), edge]));
  const reached = new Set(side.map((edge) => edges.to(edge)));
  return side
    .filter((edge) => !reached.has(edges.from(edge)))
    .map((first) => {
      const chain = [first];
      for (let next; (next = leaving.get(edges.to(chain[chain.length - 1]))) !== undefined;) chain.push(next);
      return chain;
    });
}

function matchPair(mesh: Mesh, condition: Condition, side: readonly number[], partner: readonly number[]): Matching {
  const differ = (point: Point): never => {
    throw new InputError(
      `"${condition.name}" and "${condition.partner}" do not match at ${pointText(...point)}: no shift or rotation takes one onto the other. Give them the same length and shape.`,
    );
  };
  const chains = [chainsOf(mesh, side), chainsOf(mesh, partner).map((chain) => chain.reverse())];
  if ([side, partner].some((own, k) => own.length === 0 || chains[k].flat().length < own.length)) {
    throw new InputError(
      `"${condition.name}" and "${condition.partner}" must each be a side with two ends; check their names, and that no later entry takes their edges.`,
    );
  }
  // The partner is walked backward.
  const endOf = (k: number, edge: number, end: number): Point => endsOfEdge(mesh, edge)[end ^ k];
  const spans = chains.map((own, k) =>
    own.map((chain) => [endOf(k, chain[0], 0), endOf(k, chain[chain.length - 1], 1)]),
  );
  const motions = [0, 1].map((k) => motionOnto(spans[k], spans[1 - k]));
  const near = OF_EXTENT * sizeOfBox(outerBounds(mesh)) + 2 * openingOf(mesh);
  if (chains[0].length !== chains[1].length) differ(spans[0][0][0]);

  const found = { links: [] as Link[], missing: [] as Matching['missing'][number][] };
  chains[0].forEach((chain, c) => {
    const mates = spans[1].findIndex((span) =>
      span.every((end, k) => distanceBetween(motions[0].move(end), spans[0][c][k]) <= near),
    );
    if (mates < 0) differ(spans[0][c][1]);
    const both = [chain, chains[1][mates]];
    const places = [0, 0];
    const last = [spans[0][c][0], spans[1][mates][0]];
    while (places[0] < both[0].length || places[1] < both[1].length) {
      const edges = both.map((own, k) => own[places[k]] ?? differ(last[k]));
      const ends = edges.map((edge, k) => endOf(k, edge, 1));
      // Steps from the last vertices that matched keep their digits on the smallest cells.
      const steps = ends.map((end, k) => moved(end, last[k], -1));
      const lengths = steps.map((step) => Math.hypot(...step));
      if (distanceBetween(steps[0], motions[0].turn(steps[1])) <= Math.min(near, OF_EDGE * lengths[0])) {
        const middles = edges.map((edge) => placeAlong(mesh, edge, 1 / 2));
        const isWhole = edges.every((edge, k) => distanceBetween(endOf(k, edge, 0), last[k]) === 0);
        if (isWhole && distanceBetween(middles[0], motions[0].move(middles[1])) > near + OFF_THE_EDGE * lengths[0]) {
          differ(middles[0]);
        }
        found.links.push({ edge: edges[0], mate: edges[1], condition });
        [places[0], places[1], last[0], last[1]] = [places[0] + 1, places[1] + 1, ends[0], ends[1]];
        continue;
      }
      const longer = Number(lengths[1] > lengths[0]);
      const point = moved(last[longer], motions[longer].turn(steps[1 - longer]), 1);
      const there = placeAlong(mesh, edges[longer], shareOfPoint(mesh, edges[longer], point));
      if (!(distanceBetween(point, there) <= near + OFF_THE_EDGE * lengths[longer])) differ(ends[1 - longer]);
      found.missing.push({ edge: edges[longer], point, condition });
      places[1 - longer]++;
    }
  });
  return found;
}

/** The shift and rotation that take the ends of some chains onto those of others, if any does. */
function motionOnto(
  target: readonly Point[][],
  source: readonly Point[][],
): Record<'turn' | 'move', (point: Point) => Point> {
  const [to, from] = [target, source].map((spans) => centreOf(spans.map(([start, end]) => moved(end, start, -1))));
  const angle = angleBetween(from, to);
  const [cos, sin] = Math.abs(angle) < OF_EXTENT ? [1, 0] : [Math.cos(angle), Math.sin(angle)];
  const turn = ([x, y]: Point): Point => [cos * x - sin * y, sin * x + cos * y];
  const [centre, origin] = [target, source].map((spans) => centreOf(spans.flat()));
  return { turn, move: (point) => moved(centre, turn(moved(point, origin, -1)), 1) };
}

function placeAlong(mesh: Mesh, edge: number, share: number): Point {
  const [{ x, y }] = stationsAlong(mesh, edge, [share]);
  return [x, y];
}

function shareOfPoint(mesh: Mesh, edge: number, point: Point): number {
  const ends = endsOfEdge(mesh, edge);
  const share = shareAlong(...ends, point);
  return isCurvedEdge(mesh, edge)
    ? rootBetween((t) => shareAlong(...ends, placeAlong(mesh, edge, t)) - share, 0, 1)
    : share;
}

/** The periodic conditions with their edges. */
export function periodicParts(conditions: readonly Condition[], mesh: Mesh): BoundaryPart[] {
  if (conditions.every(({ kind }) => kind !== 'periodic')) return [];
  return assignConditions(conditions, mesh).parts.filter(({ condition }) => condition.kind === 'periodic');
}

/** A mesh of triangles, cut further until its periodic sides have the same vertices. */
export function withMatchingSides(given: Mesh, partsOn: (mesh: Mesh) => readonly BoundaryPart[]): Mesh {
  for (let mesh = given; ;) {
    const { missing } = matchSides(partsOn(mesh), mesh);
    if (missing.length === 0) return mesh;
    const splits = new Map<number, Split>();
    for (const { edge, point } of missing) {
      const share = shareOfPoint(mesh, edge, point);
      const isBetter = !(Math.abs(Number(splits.get(edge)?.share) - 1 / 2) < Math.abs(share - 1 / 2));
      if (isBetter) splits.set(edge, { share, point: placeAlong(mesh, edge, share) });
    }
    // Bisection keeps the shapes of cells, and reaches any edge in two rounds.
    const isMiddle = ([edge, { share }]: [number, Split]): boolean =>
      Math.abs(share - 1 / 2) < Math.max(SAME_POINT, 8 * precisionIn(mesh, edgesOf(mesh).firstFacet[edge] >> 2));
    const uneven = new Map([...splits].filter((split) => !isMiddle(split)));
    const cells = [...splits.keys()].map((edge) => edgesOf(mesh).firstFacet[edge] >> 2);
    mesh = uneven.size > 0 ? largestAngleFirst(splitEdges(mesh, uneven)) : bisect(mesh, cells);
  }
}
