// A constrained Delaunay triangulation to which points can be added. The first triangulation is made by the libraries
// delaunator and constrainautor. A point is inserted by the algorithm of Bowyer (1981) and Watson (1981): the triangles
// whose circumcircles contain it are removed, and the cavity is joined to the point. Shewchuk's (1997) exact predicates
// decide every sign.
//
// A border is a curve of the drawing that the mesh must follow. A segment is a constrained edge, the chord of a piece
// of a border. The tip of a sharp angle is cut off as one triangle, a wedge, whose third side is a segment on no
// border. The face of a triangle is the drawn shape in which it lies.

import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { incircle, orient2d } from 'robust-predicates';
import { InputError } from '../../base/errors.js';
import { withCapacity } from '../../base/memory.js';
import { pointText } from '../../base/text.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { LEFT, pointAt, RIGHT } from '../geometry/curve.js';
import { boundsOf, sizeOfBox } from '../queries/bounds.js';
import type { Pslg } from './pslg.js';
import { borderCurveOf, isOnWedge, splitSegment, type Segment } from './segment.js';

/** Stands for a missing half-edge, segment or vertex. */
export const NONE = -1;
/** The triangles fill a square frame round the domain, which is this many times as wide. */
export const FRAME_WIDTH = 4;
/** The face of a triangle that the flood fill has not reached yet. */
const UNREACHED = -2;

/** Half-edge 3·t + k runs from corner k of triangle t to the next corner anticlockwise. */
export const triangleOf = (halfEdge: number): number => (halfEdge / 3) | 0;
export const nextOf = (halfEdge: number): number => (halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1);
export const previousOf = (halfEdge: number): number => (halfEdge % 3 === 0 ? halfEdge + 2 : halfEdge - 1);

/** The typed arrays have spare room at their ends, and are replaced by longer ones as points are added. */
export class Triangulation {
  /** x and y of each point. Those of the input graph come first, and keep their indices. */
  points: Float64Array;
  pointCount: number;
  triangleCount: number;
  /** For each half-edge, the point at which it starts. */
  origins: Int32Array;
  /** For each half-edge, the opposite one in the neighbouring triangle, or `NONE` on the frame. */
  twins: Int32Array;
  /** For each half-edge, the index of the segment that it lies on, or `NONE` if it is not constrained. */
  segmentOf: Int32Array;
  /** For each triangle, the index of the shape that it lies in, or `VOID` outside the domain. */
  faces: Int32Array;
  /** The constrained edges. */
  readonly segments: Segment[];
  /**
   * The triangles that `findCavity` has found. An insertion reuses their numbers, and this list for `changedTriangles`.
   */
  readonly cavity: number[] = [];
  /** The half-edges round the cavity that `findCavity` has found, anticlockwise. */
  readonly cavityBoundary: number[] = [];
  /** Scratch space, so that an insertion allocates nothing. */
  private readonly stack: number[] = [];
  /** The origin, the twin and the segment of each half-edge round the cavity, kept while those are overwritten. */
  private readonly savedBoundary: number[] = [];

  constructor({ points, segments }: Pslg) {
    const box = boundsOf(packPoints(points));
    const size = sizeOfBox(box);
    // The corners of the square [−1, 1]² are scaled and moved to surround the domain.
    const frame = CORNERS.quad.map(([x, y]): Point => [
      box.left + size * (1 / 2 + (FRAME_WIDTH / 2) * x),
      box.bottom + size * (1 / 2 + (FRAME_WIDTH / 2) * y),
    ]);
    this.points = packPoints([...points, ...frame]);
    this.pointCount = this.points.length / 2;
    this.segments = [...segments];

    const { triangles, halfedges } = constrainedDelaunay(this.points, segments, size);
    this.origins = Int32Array.from(triangles);
    this.twins = halfedges.slice();
    this.triangleCount = triangles.length / 3;
    this.segmentOf = this.matchSegments();
    this.faces = this.floodFaces();
  }

  /** The triangles that the last `fillCavity` or `split` has made or changed. `findCavity` overwrites the list. */
  get changedTriangles(): readonly number[] {
    return this.cavity;
  }

  /** The point at which a half-edge ends. */
  endOf(halfEdge: number): number {
    return this.origins[nextOf(halfEdge)];
  }

  pointOf(point: number): Point {
    return [this.points[2 * point], this.points[2 * point + 1]];
  }

  /** The segment on which a half-edge lies, if any. */
  segmentAt(halfEdge: number): Segment | undefined {
    const index = this.segmentOf[halfEdge];
    return index === NONE ? undefined : this.segments[index];
  }

  /** Whether a triangle is the tip of a sharp angle, which is never refined. */
  isWedge(triangle: number): boolean {
    for (let halfEdge = 3 * triangle; halfEdge < 3 * triangle + 3; halfEdge++) {
      const segment = this.segmentAt(halfEdge);
      if (!segment || !isOnWedge(segment)) return false;
    }
    return true;
  }

  /** Positive if (x, y) is to the left of a half-edge, negative to its right, and 0 on its line. */
  orientation(halfEdge: number, x: number, y: number): number {
    const { points } = this;
    const a = 2 * this.origins[halfEdge];
    const b = 2 * this.endOf(halfEdge);
    // The library has y downward, so its sign is the opposite of the usual one.
    return -orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y);
  }

  /**
   * Finds the triangles whose circumcircles contain (x, y), by a depth-first search that starts in one of them and
   * crosses no segment. It changes no triangle. A cavity has no point inside it, so its triangles form a tree, and the
   * search meets none twice. It takes the sides of each anticlockwise, which lists the boundary in order.
   */
  findCavity(triangle: number, x: number, y: number): void {
    const { cavity, cavityBoundary, stack, twins } = this;
    cavity.length = 0;
    cavityBoundary.length = 0;
    cavity.push(triangle);
    stack.push(3 * triangle + 2, 3 * triangle + 1, 3 * triangle);
    while (stack.length > 0) {
      const halfEdge = stack.pop() as number;
      if (this.conflictsAcross(halfEdge, x, y)) {
        const twin = twins[halfEdge];
        cavity.push(triangleOf(twin));
        stack.push(previousOf(twin), nextOf(twin));
      } else {
        cavityBoundary.push(halfEdge);
      }
    }
  }

  /**
   * Joins a new point to the boundary of the cavity, all of which it must see, and gives its index. Each new triangle
   * has an edge of that boundary as its first half-edge.
   */
  fillCavity(x: number, y: number): number {
    const { cavity, cavityBoundary, savedBoundary } = this;
    const point = this.pointCount++;
    const face = this.faces[cavity[0]];
    // The new triangles take the places of the old ones, and there are two more of them.
    cavity.push(this.triangleCount, this.triangleCount + 1);
    this.triangleCount += 2;
    this.makeRoom();
    const { origins, twins, segmentOf } = this;
    this.points[2 * point] = x;
    this.points[2 * point + 1] = y;
    savedBoundary.length = 0;
    for (const halfEdge of cavityBoundary) savedBoundary.push(origins[halfEdge], twins[halfEdge], segmentOf[halfEdge]);
    for (let k = 0; k < cavityBoundary.length; k++) {
      const outer = 3 * cavity[k];
      const next = k + 1 < cavityBoundary.length ? k + 1 : 0;
      const outerTwin = savedBoundary[3 * k + 1];
      const segment = savedBoundary[3 * k + 2];
      origins[outer] = savedBoundary[3 * k];
      origins[outer + 1] = savedBoundary[3 * next];
      origins[outer + 2] = point;
      this.link(outer, outerTwin, segment);
      this.link(outer + 1, 3 * cavity[next] + 2, NONE);
      this.faces[cavity[k]] = face;
    }
    return point;
  }

  /**
   * Splits the segment of a half-edge at the parameter t of its border. The new point is on the curve, and so in
   * general beside the old chord. It is inserted on the side where it falls. The flat triangle that it forms with the
   * old chord then passes to the face on the other side, where edge flips restore the Delaunay property.
   */
  split(halfEdge: number, t: number): void {
    const index = this.segmentOf[halfEdge];
    const segment = this.segments[index];
    const [x, y] = pointAt(borderCurveOf(segment), t);
    const nearSide = this.orientation(halfEdge, x, y) >= 0 ? halfEdge : this.twins[halfEdge];
    const farSide = this.twins[nearSide];
    const isForward = this.origins[nearSide] === segment.from;
    this.findCavity(triangleOf(nearSide), x, y);
    if (this.cavityBoundary.some((edge) => edge !== nearSide && this.orientation(edge, x, y) <= 0)) {
      throw new InputError(
        `outlines lie too close together near ${pointText(x, y)} to be meshed; move them apart, or make them one.`,
      );
    }
    const newPoint = this.fillCavity(x, y);
    const [firstPart, secondPart] = splitSegment(segment, newPoint, t);
    const secondIndex = this.segments.length;
    this.segments[index] = firstPart;
    this.segments.push(secondPart);

    // The old chord is the first half-edge of the flat triangle, whose other two become the parts of the segment.
    const chord = this.twins[farSide];
    this.link(chord + 1, this.twins[chord + 1], isForward ? secondIndex : index);
    this.link(chord + 2, this.twins[chord + 2], isForward ? index : secondIndex);
    this.link(chord, farSide, NONE);
    this.faces[triangleOf(chord)] = this.faces[triangleOf(farSide)];
    this.restoreDelaunay(chord, x, y);
  }

  /** Lawson's (1977) edge flips, starting from a half-edge that lies opposite the new point (x, y). */
  private restoreDelaunay(start: number, x: number, y: number): void {
    const { origins, twins, segmentOf, stack } = this;
    stack.push(start);
    while (stack.length > 0) {
      const halfEdge = stack.pop() as number;
      if (!this.conflictsAcross(halfEdge, x, y)) continue;
      const twin = twins[halfEdge];
      // These two half-edges start at the corners opposite the edge, and become the new diagonal.
      const fromPoint = previousOf(halfEdge);
      const fromApex = previousOf(twin);
      const outerTwin = twins[fromPoint];
      const outerSegment = segmentOf[fromPoint];
      origins[halfEdge] = origins[fromApex];
      origins[twin] = origins[fromPoint];
      this.link(halfEdge, twins[fromApex], segmentOf[fromApex]);
      this.link(twin, outerTwin, outerSegment);
      this.link(fromPoint, fromApex, NONE);
      this.cavity.push(triangleOf(twin));
      stack.push(halfEdge, nextOf(twin));
    }
  }

  /** Whether a half-edge is unconstrained, and the circumcircle of the triangle across it contains (x, y). */
  private conflictsAcross(halfEdge: number, x: number, y: number): boolean {
    const { points, origins } = this;
    const twin = this.twins[halfEdge];
    if (this.segmentOf[halfEdge] !== NONE || twin === NONE) return false;
    const a = 2 * origins[twin];
    const b = 2 * origins[nextOf(twin)];
    const c = 2 * origins[previousOf(twin)];
    return incircle(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1], x, y) > 0;
  }

  /** Makes two half-edges each other's twin, on a segment or on `NONE`. */
  private link(halfEdge: number, twin: number, segment: number): void {
    this.twins[halfEdge] = twin;
    this.segmentOf[halfEdge] = segment;
    if (twin === NONE) return;
    this.twins[twin] = halfEdge;
    this.segmentOf[twin] = segment;
  }

  private makeRoom(): void {
    this.points = withCapacity(this.points, 2 * this.pointCount);
    this.faces = withCapacity(this.faces, this.triangleCount);
    this.origins = withCapacity(this.origins, 3 * this.triangleCount);
    this.twins = withCapacity(this.twins, 3 * this.triangleCount);
    this.segmentOf = withCapacity(this.segmentOf, 3 * this.triangleCount);
  }

  /** Finds the segment of each half-edge by its ends. */
  private matchSegments(): Int32Array {
    const keyOf = (from: number, to: number): number => from * this.pointCount + to;
    const byEnds = new Map(this.segments.map(({ from, to }, index) => [keyOf(from, to), index]));
    return this.origins.map((from, halfEdge) => {
      const to = this.endOf(halfEdge);
      return byEnds.get(keyOf(from, to)) ?? byEnds.get(keyOf(to, from)) ?? NONE;
    });
  }

  /** Gives the triangles along the borders the faces on their sides, and spreads those to the rest by a flood fill. */
  private floodFaces(): Int32Array {
    const { origins, twins } = this;
    const faces = new Int32Array(this.triangleCount).fill(UNREACHED);
    const queue: number[] = [];
    const reach = (halfEdge: number, face: number): void => {
      if (halfEdge === NONE || faces[triangleOf(halfEdge)] !== UNREACHED) return;
      faces[triangleOf(halfEdge)] = face;
      queue.push(triangleOf(halfEdge));
    };
    for (let halfEdge = 0; halfEdge < origins.length; halfEdge++) {
      const segment = this.segmentAt(halfEdge);
      if (segment?.border) reach(halfEdge, segment.border.faces[origins[halfEdge] === segment.from ? LEFT : RIGHT]);
    }
    for (const triangle of queue) {
      for (let halfEdge = 3 * triangle; halfEdge < 3 * triangle + 3; halfEdge++) {
        if (!this.segmentAt(halfEdge)?.border) reach(twins[halfEdge], faces[triangle]);
      }
    }
    return faces;
  }
}

/** The constrained Delaunay triangulation of points, given as x and y, that are spread over about `size`. */
function constrainedDelaunay(
  points: Float64Array,
  segments: readonly Segment[],
  size: number,
): { triangles: Uint32Array; halfedges: Int32Array } {
  // The libraries have y downward, and a tolerance that suits a size near 1. A power of two changes no digit.
  const scale = 2 ** -Math.round(Math.log2(size));
  const scaled = new Float64Array(points.length);
  for (let k = 0; k < points.length; k += 2) {
    scaled[k] = points[k] * scale;
    scaled[k + 1] = points[k + 1] * -scale;
  }
  const delaunay = new Delaunator(scaled);
  const untilNoFlipIsLeft = true;
  new Constrainautor(delaunay).constrainAll(segments.map(({ from, to }) => [from, to])).delaunify(untilNoFlipIsLeft);
  return delaunay;
}
