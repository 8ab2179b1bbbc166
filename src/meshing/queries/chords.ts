// A mesh file of order 1 replaces each curve of its geometry by chords, and does not say which edges those are. This
// file guesses them from the way the boundary and the interfaces turn, and estimates how far each is from its curve.
// The guess is a heuristic of our own. It lets other checks tell the error of a polygon from a mistake in the case. An
// outline here is the boundary or an interface, and the sagitta of a chord is the distance from its middle to its
// curve.

import { groupBy, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, directionOf, leftOf, addScaledVector, type Point } from '../../core/mesh/point.js';
import { facetMapper } from './cell-points.js';
import { EdgeIndex, type NearestEdge } from './edge-index.js';
import { innerLines } from './inner-lines.js';

const DEGREE = Math.PI / 180;
/** At a vertex of a meshed curve the outline turns by less than this, since Gmsh gives a circle seven edges or more. */
const MAX_TURN = 52 * DEGREE;
/** A smaller turn in radians, or a smaller sagitta over length, is the round-off of a mesh file. */
const MIN_TURN = 1e-6;
/** The turns along a run of chords add up to this at least. A run that turns less is taken for a straight side. */
const MIN_TOTAL_TURN = 3 * DEGREE;
/**
 * A single edge is a chord only if it turns by less than this at each end. This admits the middle one of three chords
 * of a quarter circle, which turns by 30°, but not the chamfer of a right angle, which turns by 45°.
 */
const MAX_TURN_OF_SINGLE_CHORD = 31 * DEGREE;
/** The two turns of a single chord must also be equal to within this share. */
const EQUAL_TURNS = 0.01;
/** The edge next to a run of chords is a chord too, unless it is over this many times as long as its neighbour. */
const MAX_LENGTH_RATIO = 2;

/** A gentle turn of an outline at one end of an edge. */
interface Turn {
  readonly vertex: number;
  /** The edge along which the outline goes on. */
  readonly neighbour: number;
  /** In radians, and positive to the left when the outline is followed in the direction of the edge. */
  readonly angle: number;
}

/** For each edge that has any, its one or two gentle turns. */
type TurnsByEdge = ReadonlyMap<number, readonly Turn[]>;

/** The curves that the boundary and the interfaces of a mesh stand for, as far as its edges show. */
export class Chords {
  /** The straight edges that plainly stand for a curve. */
  readonly chordEdges = new Set<number>();
  /** The vertices at which those edges turn, where the true curve has no corner. */
  private readonly smoothVertices = new Set<number>();
  private readonly sagittas = new Map<number, number>();
  /** The edges of the boundary and of the interfaces. */
  private readonly outlineEdges: readonly number[];
  private index?: EdgeIndex;

  constructor(
    readonly mesh: Mesh,
    innerEdges: readonly number[] = innerLines(mesh),
  ) {
    const boundaryEdges = edgesOf(mesh).onBoundary();
    this.outlineEdges = [...boundaryEdges, ...innerEdges];
    if (mesh.curves) {
      this.measureCurvedEdges();
    } else {
      this.findChords(gentleTurnsOf(mesh, boundaryEdges));
      this.findChords(gentleTurnsOf(mesh, innerEdges));
    }
  }

  /**
   * How far the curve passes to the right of an edge's middle, which on the boundary is outward. 0 if it is straight.
   */
  sagittaOf(edge: number): number {
    return this.sagittas.get(edge) ?? 0;
  }

  /** The edge of the boundary or of an interface that is nearest to a point. */
  nearest(point: Point): NearestEdge {
    this.index ??= new EdgeIndex(this.mesh, this.outlineEdges);
    return this.index.nearest(point) as NearestEdge;
  }

  /** Whether a point is a vertex at which the mesh has a corner that the true curve does not have. */
  isSmoothVertex(point: Point): boolean {
    if (this.smoothVertices.size === 0) return false;
    const { edge, t, distance } = this.nearest(point);
    if (distance !== 0 || (t !== 0 && t !== 1)) return false;
    const edges = edgesOf(this.mesh);
    return this.smoothVertices.has(t === 0 ? edges.from(edge) : edges.to(edge));
  }

  /** A mesh with curved cells needs no guess, since its maps give the sagittas. */
  private measureCurvedEdges(): void {
    const { mesh } = this;
    const mapAtMiddleOf = facetMapper(mesh, [1 / 2]);
    for (const edge of this.outlineEdges) {
      const [x, y] = mapAtMiddleOf(edgesOf(mesh).firstFacet[edge]).points;
      const sagitta = -leftOf(...endsOfEdge(mesh, edge), [x, y]);
      if (Math.abs(sagitta) > MIN_TURN * lengthOfEdge(mesh, edge)) this.sagittas.set(edge, sagitta);
    }
  }

  /**
   * Collects the runs of consecutive edges that turn the same way at both ends, and keeps those that look like curves.
   */
  private findChords(turns: TurnsByEdge): void {
    const turnsSameWayTwice = (edge: number): boolean => {
      const [first, second] = turns.get(edge) ?? [];
      return second !== undefined && first.angle * second.angle > 0;
    };
    const visited = new Set<number>();
    for (const start of turns.keys()) {
      if (visited.has(start) || !turnsSameWayTwice(start)) continue;
      // The iteration over a set also reaches the members that are added during it.
      const run = new Set([start]);
      const angleAtVertex = new Map<number, number>();
      for (const edge of run) {
        visited.add(edge);
        for (const { vertex, neighbour, angle } of turns.get(edge) ?? []) {
          angleAtVertex.set(vertex, Math.abs(angle));
          if (turnsSameWayTwice(neighbour)) run.add(neighbour);
        }
      }
      if (!looksLikeCurve(run.size, [...angleAtVertex.values()])) continue;
      for (const vertex of angleAtVertex.keys()) this.smoothVertices.add(vertex);
      this.addRun(run, turns);
    }
  }

  /** Records the edges of a run as chords, and also the edge beyond each end of it unless that is much longer. */
  private addRun(run: ReadonlySet<number>, turns: TurnsByEdge): void {
    const { mesh } = this;
    for (const edge of run) {
      const turnsOfEdge = turns.get(edge) ?? [];
      this.addChord(edge, turnsOfEdge);
      for (const { neighbour } of turnsOfEdge) {
        if (run.has(neighbour) || this.chordEdges.has(neighbour)) continue;
        if (lengthOfEdge(mesh, neighbour) > MAX_LENGTH_RATIO * lengthOfEdge(mesh, edge)) continue;
        this.addChord(neighbour, turns.get(neighbour)?.filter((turn) => turn.neighbour === edge) ?? []);
      }
    }
  }

  /**
   * A turn α between chords of lengths l and l′ shows the curvature κ = 2α/(l + l′), and the sagitta is then κ·l²/8.
   * The larger of the two curvatures is taken, since the turn is only half as large where an arc runs into a straight
   * side.
   */
  private addChord(edge: number, turns: readonly Turn[]): void {
    const length = lengthOfEdge(this.mesh, edge);
    let curvature = 0;
    for (const { angle, neighbour } of turns) {
      const estimate = (2 * angle) / (length + lengthOfEdge(this.mesh, neighbour));
      if (Math.abs(estimate) > Math.abs(curvature)) curvature = estimate;
    }
    this.sagittas.set(edge, (curvature * length ** 2) / 8);
    this.chordEdges.add(edge);
  }
}

/** The chords of a mesh, which are found once. */
export const chordsOf = memoizePerObject((mesh: Mesh): Chords => new Chords(mesh));

/** Whether a run of edges, with these turns in radians at its vertices, is a curve and not a feature of a polygon. */
function looksLikeCurve(edgeCount: number, angles: readonly number[]): boolean {
  if (sumOf(angles, (angle) => angle) < MIN_TOTAL_TURN) return false;
  if (edgeCount > 1) return true;
  const [first, second] = angles;
  return first < MAX_TURN_OF_SINGLE_CHORD && Math.abs(first / second - 1) < EQUAL_TURNS;
}

/** One end of an edge. */
interface EdgeEnd {
  readonly edge: number;
  readonly vertex: number;
  /** Whether the edge ends at the vertex, and does not start there. */
  readonly arrives: boolean;
  readonly direction: Point;
}

/** The gentle turns of the outline that some edges form. Where it branches, the straightest way on counts. */
function gentleTurnsOf(mesh: Mesh, outlineEdges: readonly number[]): TurnsByEdge {
  const edges = edgesOf(mesh);
  const ends = outlineEdges.flatMap((edge): EdgeEnd[] => {
    const direction = directionOf(...endsOfEdge(mesh, edge));
    return [
      { edge, vertex: edges.from(edge), arrives: false, direction },
      { edge, vertex: edges.to(edge), arrives: true, direction },
    ];
  });
  const turns = new Map<number, Turn[]>();
  for (const endsAtVertex of groupBy(ends, ({ vertex }) => vertex).values()) {
    for (const end of endsAtVertex) {
      // An edge turns onto itself by π, which is never gentle.
      const candidates = endsAtVertex.map((next) => turnBetween(end, next));
      const [straightest] = candidates.sort((a, b) => Math.abs(a.angle) - Math.abs(b.angle));
      const isGentle = Math.abs(straightest.angle) > MIN_TURN && Math.abs(straightest.angle) < MAX_TURN;
      if (isGentle) turns.set(end.edge, [...(turns.get(end.edge) ?? []), straightest]);
    }
  }
  return turns;
}

function turnBetween(end: EdgeEnd, next: EdgeEnd): Turn {
  // If both edges arrive at the vertex, or both leave it, the second runs against the first and is reversed.
  const nextDirection = addScaledVector([0, 0], next.direction, end.arrives === next.arrives ? -1 : 1);
  const angle = angleBetween(end.direction, nextDirection);
  return { vertex: end.vertex, neighbour: next.edge, angle: end.arrives ? angle : -angle };
}
