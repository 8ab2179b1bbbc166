// Delaunay refinement, after Ruppert (1995) and Chew (1993). A triangle that is too large or too thin gets a new point
// at its circumcentre. If that point would encroach on a segment, by lying in the circle that has the segment as its
// diameter, the segment is halved instead.
//
// There are two additions of our own. Where there is room, the new point moves to a lattice of equilateral triangles,
// which gives fewer and better cells. And the wedge, the one triangle at the tip of a sharp angle, is never split, so a
// point that would crowd it is moved away from it.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { withCapacity } from '../../base/memory.js';
import { integerText, pointText } from '../../base/text.js';
import { angleBetween, directionOf, addScaledVector, type Point } from '../../core/mesh/point.js';
import { leftNormal } from '../geometry/curve.js';
import { VOID } from '../geometry/drawing.js';
import { isOnWedge, middleParameterOf, type Segment } from './segment.js';
import { NONE, type Triangulation } from './triangulation.js';

/** Triangles with a smaller angle are refined. With a limit above about 30°, refinement might never end. */
const MIN_ANGLE = (26 * Math.PI) / 180;
/** A new point must leave this angle at the ends of a wedge's segment, since that segment cannot be split later. */
const MIN_ANGLE_AT_WEDGE = (21 * Math.PI) / 180;
/** The largest circumradius, in cell sizes. An equilateral triangle of that size has 0.58. */
const MAX_CIRCUMRADIUS = 0.7;
/** A point of the lattice is taken if it is at least this many cell sizes from all other points. */
const LATTICE_CLEARANCE = 0.55;
/** The distance between the rows of the lattice, in cell sizes. */
const ROW_HEIGHT = Math.sqrt(3) / 2;

interface RefinementSizes {
  /** For each drawn shape, the size of its cells. The face of a triangle is its shape, or `VOID` outside the domain. */
  readonly faceSizes: readonly number[];
  /** No shorter edge is split, since its parts would have too few digits. */
  readonly minEdgeLength: number;
}

/**
 * Refines a triangulation in place. A segment is a constrained edge, which stands for a piece of a border, a curve that
 * the mesh must follow. Half-edge 3·t + k is side k of triangle t, which lies on its left.
 */
export class Refiner {
  /** The triangles that are still to be checked. */
  private queue: number[] = [];
  private isQueued: Uint8Array = new Uint8Array(0);
  /** The circumcentre, the circumradius and the shortest side of the triangle that `measure` was last given. */
  private readonly measured = { x: NaN, y: NaN, radius: NaN, shortestSide: NaN };

  constructor(
    readonly triangulation: Triangulation,
    private readonly sizes: RefinementSizes,
  ) {
    for (let triangle = 0; triangle < triangulation.triangleCount; triangle++) this.enqueue(triangle);
  }

  /** Refines until no triangle of the domain is left that is too large or too thin and can be improved. */
  run(): void {
    const { triangulation } = this;
    while (this.queue.length > 0) {
      const batch = this.queue;
      this.queue = [];
      for (const triangle of batch) {
        this.isQueued[triangle] = 0;
        this.refineIfBad(triangle);
      }
      if (triangulation.triangleCount > LIMITS.geometryCells) {
        const lastPoint = triangulation.pointOf(triangulation.pointCount - 1);
        throw new InputError(
          `the mesh needs over ${integerText(LIMITS.geometryCells)} cells, as near ${pointText(...lastPoint)}; ` +
            'give a larger h, or widen the thin parts.',
        );
      }
    }
  }

  /** Splits the segment of a half-edge at the parameter t of its border. `run` then checks the new triangles. */
  split(halfEdge: number, t: number): void {
    this.triangulation.split(halfEdge, t);
    this.enqueueChangedTriangles();
  }

  private enqueue(triangle: number): void {
    this.isQueued = withCapacity(this.isQueued, triangle + 1);
    if (this.isQueued[triangle] || this.triangulation.faces[triangle] === VOID) return;
    this.isQueued[triangle] = 1;
    this.queue.push(triangle);
  }

  private enqueueChangedTriangles(): void {
    for (const triangle of this.triangulation.changedTriangles) this.enqueue(triangle);
  }

  private refineIfBad(triangle: number): void {
    const { triangulation } = this;
    const { faceSizes, minEdgeLength } = this.sizes;
    if (triangulation.faces[triangle] === VOID || triangulation.isWedge(triangle)) return;
    this.measure(triangle);
    const { x, y, radius, shortestSide } = this.measured;
    const size = faceSizes[triangulation.faces[triangle]];
    if (radius > MAX_CIRCUMRADIUS * size) {
      if (this.tryLatticePoint(triangle, size)) return;
    } else {
      // By the law of sines, the smallest angle α has sin α = shortest side/(2·radius).
      const isWellShaped = shortestSide >= 2 * radius * Math.sin(MIN_ANGLE);
      if (isWellShaped || shortestSide < minEdgeLength) return;
    }

    const encroached = this.tryInsert(triangle, x, y);
    if (encroached === NONE) return;
    const segment = triangulation.segmentAt(encroached) as Segment;
    if (isOnWedge(segment)) {
      this.insertAwayFromWedge(triangle, encroached);
    } else if (squaredDistance(triangulation.points, segment.from, segment.to) >= minEdgeLength ** 2) {
      this.split(encroached, middleParameterOf(segment));
      // The bad triangle may have survived the split.
      this.enqueue(triangle);
    }
  }

  /**
   * Tries to insert the lattice point next to the circumcentre of the triangle last measured, and tells whether it has.
   * The lattice has the spacing `size`, and passes through the first point of the triangulation.
   */
  private tryLatticePoint(triangle: number, size: number): boolean {
    const { points } = this.triangulation;
    const { x, y, radius } = this.measured;
    const row = Math.round((y - points[1]) / (ROW_HEIGHT * size));
    const isOddRow = (row & 1) === 1;
    const rowStart = points[0] + (isOddRow ? size / 2 : 0);
    const latticeX = rowStart + size * Math.round((x - rowStart) / size);
    const latticeY = points[1] + row * ROW_HEIGHT * size;
    // The circumcircle is empty, so no point is nearer to the lattice point than the circle is.
    const clearance = radius - Math.sqrt((latticeX - x) ** 2 + (latticeY - y) ** 2);
    return clearance >= LATTICE_CLEARANCE * size && this.tryInsert(triangle, latticeX, latticeY) === NONE;
  }

  /**
   * Tries points that lie further from a side of a wedge than the circumcentre of the triangle last measured. They stay
   * the triangle's shortest side away from its circumcircle, so that they make no shorter edge.
   */
  private insertAwayFromWedge(triangle: number, wedgeSide: number): void {
    const { x, y, radius, shortestSide } = this.measured;
    if (radius <= shortestSide) return;
    const away = leftNormal(directionOf(...this.endsOf(wedgeSide)));
    for (const share of [1 / 3, 2 / 3, 1]) {
      const point = addScaledVector([x, y], away, share * (radius - shortestSide));
      if (this.tryInsert(triangle, ...point) === NONE) return;
    }
  }

  /**
   * Inserts a point that lies in the circumcircle of a triangle, and gives `NONE`. If the point is behind a segment or
   * encroaches on one, this changes nothing and gives the half-edge of that segment.
   */
  private tryInsert(triangle: number, x: number, y: number): number {
    const { triangulation } = this;
    triangulation.findCavity(triangle, x, y);
    let encroached = NONE;
    for (const halfEdge of triangulation.cavityBoundary) {
      const segment = triangulation.segmentAt(halfEdge);
      if (!segment) continue;
      // The cavity lies on the left of its boundary, so a point that does not is behind the segment.
      if (triangulation.orientation(halfEdge, x, y) <= 0) return halfEdge;
      // A segment that can be split takes precedence over one of a wedge.
      if (isOnWedge(segment)) {
        if (encroached === NONE && this.crowdsWedge(halfEdge, [x, y])) encroached = halfEdge;
      } else if (this.isInDiametralCircle(segment, x, y)) {
        encroached = halfEdge;
      }
    }
    if (encroached !== NONE) return encroached;
    triangulation.fillCavity(x, y);
    this.enqueueChangedTriangles();
    return NONE;
  }

  /** The test is (a − p)·(b − p) < 0, for the ends a and b of the segment and p = (x, y). */
  private isInDiametralCircle({ from, to }: Segment, x: number, y: number): boolean {
    const { points } = this.triangulation;
    const a = 2 * from;
    const b = 2 * to;
    return (points[a] - x) * (points[b] - x) + (points[a + 1] - y) * (points[b + 1] - y) < 0;
  }

  /**
   * Whether a point would make too small an angle at an end of a wedge's segment. A small angle at the point itself
   * does not count, since later points can mend that.
   */
  private crowdsWedge(wedgeSide: number, point: Point): boolean {
    const [from, to] = this.endsOf(wedgeSide);
    const angleAtStart = angleBetween(directionOf(from, to), directionOf(from, point));
    const angleAtEnd = angleBetween(directionOf(to, point), directionOf(to, from));
    return Math.min(angleAtStart, angleAtEnd) < MIN_ANGLE_AT_WEDGE;
  }

  private endsOf(halfEdge: number): [Point, Point] {
    const { triangulation } = this;
    return [
      triangulation.pointOf(triangulation.origins[halfEdge]),
      triangulation.pointOf(triangulation.endOf(halfEdge)),
    ];
  }

  /** With corner a as the origin, the circumcentre p of a triangle a, b, c solves 2·p·b = |b|² and 2·p·c = |c|². */
  private measure(triangle: number): void {
    const { measured } = this;
    const { points, origins } = this.triangulation;
    const a = 2 * origins[3 * triangle];
    const b = 2 * origins[3 * triangle + 1];
    const c = 2 * origins[3 * triangle + 2];
    const bx = points[b] - points[a];
    const by = points[b + 1] - points[a + 1];
    const cx = points[c] - points[a];
    const cy = points[c + 1] - points[a + 1];
    const bSquared = bx * bx + by * by;
    const cSquared = cx * cx + cy * cy;
    const fourAreas = 2 * (bx * cy - by * cx);
    const px = (cy * bSquared - by * cSquared) / fourAreas;
    const py = (bx * cSquared - cx * bSquared) / fourAreas;
    measured.x = points[a] + px;
    measured.y = points[a + 1] + py;
    measured.radius = Math.sqrt(px * px + py * py);
    measured.shortestSide = Math.sqrt(Math.min(bSquared, cSquared, (bx - cx) ** 2 + (by - cy) ** 2));
  }
}
