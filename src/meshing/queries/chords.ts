import { groupBy, sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { edgesOf, edgesOfSet, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, directionOf, leftOf, moved, type Point } from '../../core/mesh/point.js';
import { EdgeIndex, type NearestEdge } from './edge-index.js';
import { facetMapper } from './place.js';

const DEGREE = Math.PI / 180;
/** At a vertex of a meshed curve the outline turns by less than this: Gmsh gives a circle seven edges at least. */
const MAX_TURN = 52 * DEGREE;
/** A smaller turn is the round-off of a mesh file. */
const MIN_TURN = 1e-6;
/** A curve shows in three turns of one sense that add up to this, or in two equal ones that a chamfer's would exceed. */
const MIN_TOTAL = 3 * DEGREE;
const MAX_OF_TWO = 31 * DEGREE;
const EQUAL = 0.01;
/** An edge beside a run of chords is one too, unless it is this many times longer. */
const MAX_GROWTH = 2;

/** The next edge of an outline at one end of an edge, and the turn to the left there, going the edge's way. */
interface Turn {
  readonly vertex: number;
  readonly edge: number;
  readonly angle: number;
}

/** The curves that the boundary and the interfaces of a mesh file stand for, as far as its edges show. */
export class Chords {
  /** How far the curve is to the right of an edge's middle, which on the boundary is outward. */
  private readonly bulges = new Map<number, number>();
  /** The straight edges that plainly stand for a curve, and the vertices between them. */
  readonly polygon = new Set<number>();
  private readonly bends = new Set<number>();
  private readonly lines: readonly number[];
  private index?: EdgeIndex;

  constructor(
    readonly mesh: Mesh,
    inner: readonly number[] = innerLines(mesh),
  ) {
    const outer = edgesOf(mesh).onBoundary();
    this.lines = [...outer, ...inner];
    // A mesh of higher order has its curves already.
    if (mesh.curves) this.measureCurvedEdges();
    else for (const edges of [outer, inner]) this.findRuns(turnsOf(mesh, edges));
  }

  bulgeOf(edge: number): number {
    return this.bulges.get(edge) ?? 0;
  }

  /** On the boundary or an interface. */
  nearest(point: Point): NearestEdge {
    return (this.index ??= new EdgeIndex(this.mesh, this.lines)).nearest(point) as NearestEdge;
  }

  /** Whether a point is a vertex that the true curve passes smoothly. */
  isBend(point: Point): boolean {
    if (this.bends.size === 0) return false;
    const { edge, t, distance } = this.nearest(point);
    const edges = edgesOf(this.mesh);
    return distance === 0 && t % 1 === 0 && this.bends.has(t ? edges.to(edge) : edges.from(edge));
  }

  private measureCurvedEdges(): void {
    const { mesh } = this;
    const mapOn = facetMapper(mesh, [1 / 2]);
    for (const edge of this.lines) {
      const [x, y] = mapOn(edgesOf(mesh).firstFacet[edge]).points;
      const bulge = -leftOf(...endsOfEdge(mesh, edge), [x, y]);
      if (Math.abs(bulge) > MIN_TURN * lengthOfEdge(mesh, edge)) this.bulges.set(edge, bulge);
    }
  }

  private findRuns(turns: ReadonlyMap<number, readonly Turn[]>): void {
    const isChord = (edge: number): boolean => {
      const [first, second] = turns.get(edge) ?? [];
      return second !== undefined && first.angle * second.angle > 0;
    };
    const seen = new Set<number>();
    for (const start of turns.keys()) {
      if (seen.has(start) || !isChord(start)) continue;
      const run = new Set([start]);
      const angles = new Map<number, number>();
      for (const edge of run) {
        seen.add(edge);
        for (const turn of turns.get(edge) ?? []) {
          angles.set(turn.vertex, Math.abs(turn.angle));
          if (isChord(turn.edge)) run.add(turn.edge);
        }
      }
      const [first, second] = angles.values();
      const total = sumOf(angles.values(), Number);
      const isCurve = run.size > 1 || (first < MAX_OF_TWO && Math.abs(first / second - 1) < EQUAL);
      if (!isCurve || total < MIN_TOTAL) continue;
      for (const vertex of angles.keys()) this.bends.add(vertex);
      for (const edge of run) this.addChord(edge, turns, run);
    }
  }

  /** A chord of length l on a curve of curvature κ has the sagitta κ·l²/8. */
  private addChord(chord: number, turns: ReadonlyMap<number, readonly Turn[]>, run: ReadonlySet<number>): void {
    const lengthOf = (edge: number): number => lengthOfEdge(this.mesh, edge);
    const curvature = (edge: number, turn: Turn): number => (2 * turn.angle) / (lengthOf(edge) + lengthOf(turn.edge));
    const add = (edge: number, own: readonly Turn[]): void => {
      // Where an arc runs into a straight side the turn is only half of the arc's.
      const [most] = own.map((turn) => curvature(edge, turn)).sort((a, b) => Math.abs(b) - Math.abs(a));
      this.bulges.set(edge, (most * lengthOf(edge) ** 2) / 8 || 0);
      this.polygon.add(edge);
    };
    add(chord, turns.get(chord) ?? []);
    for (const { edge } of turns.get(chord) ?? []) {
      if (run.has(edge) || this.polygon.has(edge) || lengthOf(edge) > MAX_GROWTH * lengthOf(chord)) continue;
      add(edge, turns.get(edge)?.filter((turn) => turn.edge === chord) ?? []);
    }
  }
}

export const chordsOf = perObject((mesh: Mesh): Chords => new Chords(mesh));

/** For each edge, those of its ends at which the outline turns gently. Where several go on, the straightest counts. */
function turnsOf(mesh: Mesh, lines: readonly number[]): Map<number, Turn[]> {
  const edges = edgesOf(mesh);
  const turns = new Map<number, Turn[]>();
  const ends = groupBy(times(2 * lines.length, Number), (k) => edges[k & 1 ? 'to' : 'from'](lines[k >> 1]));
  for (const [vertex, own] of ends) {
    const directions = own.map((k) => directionOf(...endsOfEdge(mesh, lines[k >> 1])));
    own.forEach((k, i) => {
      const [turn] = own
        .map((other, j): Turn => {
          const onward = moved([0, 0], directions[j], (k ^ other) & 1 ? 1 : -1);
          return { vertex, edge: lines[other >> 1], angle: angleBetween(directions[i], onward) * (k & 1 ? 1 : -1) };
        })
        .sort((a, b) => Math.abs(a.angle) - Math.abs(b.angle));
      if (Math.abs(turn.angle) > MIN_TURN && Math.abs(turn.angle) < MAX_TURN) {
        turns.set(lines[k >> 1], [...(turns.get(lines[k >> 1]) ?? []), turn]);
      }
    });
  }
  return turns;
}

/** The edges between regions, and the named ones inside the domain. */
export function innerLines(mesh: Mesh): number[] {
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  const found = new Set(
    mesh.facetSets.flatMap((set) => edgesOfSet(mesh, set)).filter((edge) => secondFacet[edge] >= 0),
  );
  if (mesh.regions.every(({ members }) => members.length === cellCount(mesh))) return [...found];
  // No sum of these weights equals another.
  const labels = new Float64Array(cellCount(mesh));
  mesh.regions.forEach(({ members }, k) => members.forEach((cell) => (labels[cell] += Math.cos(k))));
  for (let edge = 0; edge < count; edge++) {
    if (secondFacet[edge] >= 0 && labels[firstFacet[edge] >> 2] !== labels[secondFacet[edge] >> 2]) found.add(edge);
  }
  return [...found];
}
