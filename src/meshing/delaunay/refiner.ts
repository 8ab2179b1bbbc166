import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { withCapacity } from '../../base/memory.js';
import { grouped, pointText } from '../../base/text.js';
import { angleBetween, directionOf, moved, type Point } from '../../core/mesh/point.js';
import { leftNormal } from '../geometry/curve.js';
import { VOID } from '../geometry/drawing.js';
import { NONE, type Triangulation } from './triangulation.js';

/** Triangles with a smaller angle are refined. Above about 30° that might never end. */
const GOOD_ANGLE = (26 * Math.PI) / 180;
/** A new point must leave this angle in a triangle on a wedge, which cannot be mended later. */
const MIN_AT_WEDGE = (21 * Math.PI) / 180;
/** In cell sizes: the largest radius of a triangle's circle. An equilateral triangle has 0.58. */
const MAX_RADIUS = 0.7;
/** In cell sizes: a point of the lattice is taken if it is this far from all others. */
const LATTICE_CLEARANCE = 0.55;
const ROW_HEIGHT = Math.sqrt(3) / 2;

export interface Sizes {
  /** For each shape. */
  readonly ofFace: readonly number[];
  /** No shorter edge is split, since it would have too few digits. */
  readonly least: number;
}

/**
 * Delaunay refinement, after Ruppert and Chew: a triangle that is too large or too thin gets a point at the centre of
 * its circle, or else the segment on which that point encroaches is halved. Where there is room the point moves to a
 * lattice of equilateral triangles.
 */
export class Refiner {
  private queue: number[] = [];
  private queued: Uint8Array = new Uint8Array(0);
  /** Of the triangle last measured: the centre and the radius of its circle, and its shortest side. */
  private readonly circle = new Float64Array(4);

  constructor(
    readonly triangulation: Triangulation,
    private readonly sizes: Sizes,
  ) {
    for (let triangle = 0; triangle < triangulation.count; triangle++) this.enqueue(triangle);
  }

  run(): void {
    const { triangulation } = this;
    while (this.queue.length > 0) {
      const batch = this.queue;
      this.queue = [];
      for (const triangle of batch) {
        this.queued[triangle] = 0;
        this.mend(triangle);
      }
      if (triangulation.count > LIMITS.geometryCells) {
        const last = triangulation.pointOf(triangulation.pointCount - 1);
        throw new InputError(
          `the mesh needs over ${grouped(LIMITS.geometryCells)} cells, as near ${pointText(...last)}; give a larger h, or widen the thin parts.`,
        );
      }
    }
  }

  split(half: number, t: number): void {
    this.triangulation.split(half, t);
    for (const triangle of this.triangulation.cavity) this.enqueue(triangle);
  }

  private enqueue(triangle: number): void {
    this.queued = withCapacity(this.queued, triangle + 1);
    if (this.queued[triangle] || this.triangulation.faces[triangle] === VOID) return;
    this.queued[triangle] = 1;
    this.queue.push(triangle);
  }

  private mend(triangle: number): void {
    const { triangulation, circle, sizes } = this;
    if (triangulation.faces[triangle] === VOID || triangulation.isWedge(triangle)) return;
    this.measure(triangle);
    const size = sizes.ofFace[triangulation.faces[triangle]];
    const x = circle[0];
    const y = circle[1];
    const radius = circle[2];
    const shortest = circle[3]; // prettier-ignore
    if (radius > MAX_RADIUS * size) {
      const row = Math.round((y - triangulation.points[1]) / (ROW_HEIGHT * size));
      const shift = triangulation.points[0] + ((row & 1) * size) / 2;
      const nearX = shift + size * Math.round((x - shift) / size);
      const nearY = triangulation.points[1] + row * ROW_HEIGHT * size;
      const clearance = radius - Math.sqrt((nearX - x) ** 2 + (nearY - y) ** 2);
      if (clearance >= LATTICE_CLEARANCE * size && this.add(triangle, nearX, nearY) === NONE) return;
    } else if (shortest >= 2 * radius * Math.sin(GOOD_ANGLE) || shortest < sizes.least) return;

    const blocker = this.add(triangle, x, y);
    if (blocker === NONE) return;
    const { span, wedge, from, to } = triangulation.segments[triangulation.segmentOf[blocker]];
    if (wedge !== undefined) return this.mendBesideWedge(triangle, blocker);
    if (squaredDistance(triangulation.points, from, to) < sizes.least ** 2) return;
    this.split(blocker, (span[0] + span[1]) / 2);
    this.enqueue(triangle);
  }

  /** Tries other points of the triangle's circle that are no nearer to its corners than its shortest side is long. */
  private mendBesideWedge(triangle: number, blocker: number): void {
    const { triangulation } = this;
    const [x, y, radius, shortest] = this.circle;
    const [from, to] = [triangulation.origins[blocker], triangulation.endOf(blocker)].map((point) =>
      triangulation.pointOf(point),
    );
    const away = leftNormal(directionOf(from, to));
    for (const share of [1 / 3, 2 / 3, 1]) {
      const point = moved([x, y], away, share * (radius - shortest));
      if (radius > shortest && this.add(triangle, ...point) === NONE) return;
    }
  }

  /** Adds a point in the circle of a triangle. If a segment is in the way, gives its half-edge instead. */
  private add(triangle: number, x: number, y: number): number {
    const { triangulation } = this;
    const { points, origins, segmentOf, segments } = triangulation;
    triangulation.dig(triangle, x, y);
    let blocker = NONE;
    for (const half of triangulation.rim) {
      if (segmentOf[half] === NONE) continue;
      if (triangulation.sideOf(half, x, y) <= 0) return half;
      const a = 2 * origins[half];
      const b = 2 * triangulation.endOf(half);
      if (segments[segmentOf[half]].wedge === undefined) {
        if ((points[a] - x) * (points[b] - x) + (points[a + 1] - y) * (points[b + 1] - y) < 0) blocker = half;
      } else if (blocker === NONE && this.crowdsWedge(half, [x, y])) blocker = half;
    }
    if (blocker !== NONE) return blocker;
    triangulation.fill(x, y);
    for (const each of triangulation.cavity) this.enqueue(each);
    return NONE;
  }

  /** A point that is far off makes a thin triangle too, but that can be mended. */
  private crowdsWedge(half: number, point: Point): boolean {
    const { triangulation } = this;
    const [from, to] = [triangulation.origins[half], triangulation.endOf(half)].map((end) =>
      triangulation.pointOf(end),
    );
    const angles = [
      angleBetween(directionOf(from, to), directionOf(from, point)),
      angleBetween(directionOf(to, point), directionOf(to, from)),
    ];
    return Math.min(...angles) < MIN_AT_WEDGE;
  }

  private measure(triangle: number): void {
    const { points, origins } = this.triangulation;
    const a = 2 * origins[3 * triangle];
    const b = 2 * origins[3 * triangle + 1];
    const c = 2 * origins[3 * triangle + 2]; // prettier-ignore
    const bx = points[b] - points[a];
    const by = points[b + 1] - points[a + 1]; // prettier-ignore
    const cx = points[c] - points[a];
    const cy = points[c + 1] - points[a + 1]; // prettier-ignore
    const toB = bx * bx + by * by;
    const toC = cx * cx + cy * cy;
    const fourAreas = 2 * (bx * cy - by * cx);
    const x = (cy * toB - by * toC) / fourAreas;
    const y = (bx * toC - cx * toB) / fourAreas;
    this.circle[0] = points[a] + x;
    this.circle[1] = points[a + 1] + y;
    this.circle[2] = Math.sqrt(x * x + y * y);
    this.circle[3] = Math.sqrt(Math.min(toB, toC, (bx - cx) ** 2 + (by - cy) ** 2));
  }
}
