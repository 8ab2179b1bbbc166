import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { incircle, orient2d } from 'robust-predicates';
import { InputError } from '../../base/errors.js';
import { withCapacity } from '../../base/memory.js';
import { pointText } from '../../base/text.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { pointAt } from '../geometry/curve.js';
import type { Border } from '../geometry/drawing.js';
import { boundsOf, sizeOfBox } from '../queries/bounds.js';
import { halvesOf, type Segment } from './segment.js';
import type { Skeleton } from './skeleton.js';

/** No half-edge, or no segment. */
export const NONE = -1;
/** The face of a triangle that no segment has reached yet. */
const UNKNOWN = -2;

export const nextOf = (half: number): number => (half % 3 === 2 ? half - 2 : half + 1);
export const previousOf = (half: number): number => (half % 3 === 0 ? half + 2 : half - 1);

/**
 * A constrained Delaunay triangulation of a box round a skeleton, to which points can be added. Half-edge 3·t + k leaves
 * corner k of triangle t, anticlockwise.
 */
export class Triangulation {
  points: Float64Array;
  pointCount: number;
  count: number;
  /** For each half-edge: the point that it leaves, its twin, and the segment that it lies on. */
  origins: Int32Array;
  twins: Int32Array;
  segmentOf: Int32Array;
  /** For each triangle, its shape. */
  faces: Int32Array;
  readonly segments: Segment[];
  /** After `dig`: the half-edges round the cavity, in order. After `fill`: the new triangles, one on each. */
  readonly rim: number[] = [];
  readonly cavity: number[] = [];
  private readonly pending: number[] = [];
  private readonly saved: number[] = [];

  constructor({ points, segments }: Skeleton) {
    const box = boundsOf(packPoints(points));
    const size = sizeOfBox(box);
    const frame = CORNERS.quad.map(([x, y]): Point => [
      box.left + size * (1 / 2 + 2 * x),
      box.bottom + size * (1 / 2 + 2 * y),
    ]);
    this.points = packPoints([...points, ...frame]);
    this.pointCount = this.points.length / 2;
    this.segments = [...segments];
    // The libraries have y downward and a tolerance that suits a size near 1. A power of two changes no digit.
    const scale = 2 ** -Math.round(Math.log2(size));
    const start = new Delaunator(this.points.map((value, k) => value * (k & 1 ? -scale : scale)));
    new Constrainautor(start).constrainAll(segments.map(({ from, to }) => [from, to])).delaunify(true);
    [this.origins, this.twins] = [Int32Array.from(start.triangles), start.halfedges.slice()];
    this.count = this.origins.length / 3;
    const byEnds = new Map(segments.map(({ from, to }, k) => [from * this.pointCount + to, k]));
    const find = (from: number, to: number): number | undefined => byEnds.get(from * this.pointCount + to);
    this.segmentOf = this.origins.map(
      (from, half) => find(from, this.endOf(half)) ?? find(this.endOf(half), from) ?? NONE,
    );
    this.faces = this.floodFaces();
  }

  endOf(half: number): number {
    return this.origins[nextOf(half)];
  }

  pointOf(point: number): Point {
    return [this.points[2 * point], this.points[2 * point + 1]];
  }

  /** Whether a triangle is the tip of a sharp angle. */
  isWedge(triangle: number): boolean {
    for (let half = 3 * triangle; half < 3 * triangle + 3; half++) {
      if (this.segmentOf[half] === NONE || this.segments[this.segmentOf[half]].wedge === undefined) return false;
    }
    return true;
  }

  /** Positive if a point is to the left of a half-edge. */
  sideOf(half: number, x: number, y: number): number {
    const { points } = this;
    const a = 2 * this.origins[half];
    const b = 2 * this.endOf(half);
    return -orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y);
  }

  /** Finds the triangles that a new point would replace: those in whose circle it lies, from one of them up to the segments. */
  dig(triangle: number, x: number, y: number): void {
    const { rim, cavity, pending, twins, segmentOf } = this;
    rim.length = cavity.length = 0;
    cavity.push(triangle);
    pending.push(3 * triangle + 2, 3 * triangle + 1, 3 * triangle);
    for (let half; (half = pending.pop()) !== undefined;) {
      const twin = twins[half];
      if (segmentOf[half] !== NONE || twin === NONE || !this.isInCircle(twin, x, y)) rim.push(half);
      else {
        cavity.push((twin / 3) | 0);
        pending.push(previousOf(twin), nextOf(twin));
      }
    }
  }

  /** Joins the point to the rim, all of which it must see. Each new triangle has the rim as its side 0. */
  fill(x: number, y: number): number {
    const { rim, cavity, saved } = this;
    const point = this.pointCount++;
    const face = this.faces[cavity[0]];
    cavity.push(this.count++, this.count++);
    this.makeRoom();
    const { origins, twins, segmentOf } = this;
    this.points[2 * point] = x;
    this.points[2 * point + 1] = y;
    saved.length = 0;
    for (const half of rim) saved.push(origins[half], twins[half], segmentOf[half]);
    for (let k = 0; k < rim.length; k++) {
      const first = 3 * cavity[k];
      const next = k + 1 < rim.length ? k + 1 : 0;
      origins[first] = saved[3 * k];
      origins[first + 1] = saved[3 * next];
      origins[first + 2] = point;
      this.link(first, saved[3 * k + 1], saved[3 * k + 2]);
      this.link(first + 1, 3 * cavity[next] + 2, NONE);
      this.faces[cavity[k]] = face;
    }
    return point;
  }

  /**
   * Puts a point on the curve of a half-edge's segment. It is added on the side where it falls, and the flat triangle that
   * it makes with the old chord then passes to the other side. `cavity` lists the triangles that have changed.
   */
  split(given: number, t: number): void {
    const index = this.segmentOf[given];
    const segment = this.segments[index];
    const [x, y] = pointAt((segment.border as Border).curve, t);
    const half = this.sideOf(given, x, y) >= 0 ? given : this.twins[given];
    const across = this.twins[half];
    const isForward = this.origins[half] === segment.from;
    this.dig((half / 3) | 0, x, y);
    if (this.rim.some((each) => each !== half && this.sideOf(each, x, y) <= 0)) {
      throw new InputError(
        `outlines lie too close together near ${pointText(x, y)} to be meshed; move them apart, or make them one.`,
      );
    }
    const [first, second] = halvesOf(segment, this.fill(x, y), t);
    const chord = this.twins[across];
    const added = this.segments.push(second) - 1;
    this.segments[index] = first;
    this.link(chord + 1, this.twins[chord + 1], isForward ? added : index);
    this.link(chord + 2, this.twins[chord + 2], isForward ? index : added);
    this.link(chord, across, NONE);
    this.faces[chord / 3] = this.faces[(across / 3) | 0];
    this.restoreDelaunay(chord, x, y);
  }

  /** Lawson's flips, from the side opposite a new point. */
  private restoreDelaunay(first: number, x: number, y: number): void {
    const { origins, twins, segmentOf, pending } = this;
    pending.push(first);
    for (let half; (half = pending.pop()) !== undefined;) {
      const twin = twins[half];
      if (segmentOf[half] !== NONE || twin === NONE || !this.isInCircle(twin, x, y)) continue;
      const own = previousOf(half);
      const other = previousOf(twin);
      const outerOwn = twins[own];
      const segmentOwn = segmentOf[own];
      origins[half] = origins[other];
      origins[twin] = origins[own];
      this.link(half, twins[other], segmentOf[other]);
      this.link(twin, outerOwn, segmentOwn);
      this.link(own, other, NONE);
      this.cavity.push((twin / 3) | 0);
      pending.push(half, nextOf(twin));
    }
  }

  /** Of the triangle of a half-edge. */
  private isInCircle(half: number, x: number, y: number): boolean {
    const { points, origins } = this;
    const a = 2 * origins[half];
    const b = 2 * origins[nextOf(half)];
    const c = 2 * origins[previousOf(half)];
    return incircle(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1], x, y) > 0;
  }

  private link(half: number, twin: number, segment: number): void {
    this.twins[half] = twin;
    this.segmentOf[half] = segment;
    if (twin === NONE) return;
    this.twins[twin] = half;
    this.segmentOf[twin] = segment;
  }

  private makeRoom(): void {
    this.points = withCapacity(this.points, 2 * this.pointCount);
    this.faces = withCapacity(this.faces, this.count);
    this.origins = withCapacity(this.origins, 3 * this.count);
    this.twins = withCapacity(this.twins, 3 * this.count);
    this.segmentOf = withCapacity(this.segmentOf, 3 * this.count);
  }

  private floodFaces(): Int32Array {
    const { origins, twins, segmentOf, segments } = this;
    const faces = new Int32Array(this.count).fill(UNKNOWN);
    const reached: number[] = [];
    const reach = (half: number, face: number): void => {
      const triangle = (half / 3) | 0;
      if (half === NONE || faces[triangle] !== UNKNOWN) return;
      faces[triangle] = face;
      reached.push(triangle);
    };
    segmentOf.forEach((segment, half) => {
      const border = segments[segment]?.border;
      if (border) reach(half, border.faces[origins[half] === segments[segment].from ? 0 : 1]);
    });
    for (const triangle of reached) {
      for (let half = 3 * triangle; half < 3 * triangle + 3; half++) {
        if (!segments[segmentOf[half]]?.border) reach(twins[half], faces[triangle]);
      }
    }
    return faces;
  }
}
