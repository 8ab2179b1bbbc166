import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { slices } from '../../base/memory.js';
import { cornerCount, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, perKind } from '../../core/mesh/reference-cell.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { boundsOf, gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import { placeOf } from '../../meshing/queries/place.js';
import { SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import { mayShow } from './plane.js';

/** Numbers at the middles of pixels, from the top left. The first channel has its range over the pixels' part of the domain. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly channels: readonly Float64Array[];
  /** 1 for each pixel whose middle is in the domain. */
  readonly isInside: Uint8Array;
  readonly low: number;
  readonly high: number;
}

/** What is drawn of a solution. */
export interface Quantity {
  readonly channels: number;
  /** An error changes sign within each cell, so a pixel that covers much of a cell shows the largest. */
  readonly isError?: boolean;
  /** Writes each channel at the points of a cell. */
  measure(sampled: SolutionValues, cell: number, out: readonly Float64Array[]): void;
}

/** Part of a cell, in small triangles. */
interface Cut {
  readonly sampled: SolutionValues;
  readonly triangles: Int32Array;
  /** In pixels. */
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  readonly channels: readonly Float64Array[];
}

const PIXELS_PER_PIECE = 4;
/** In barycentric coordinates: keeps round-off from leaving a pixel on a shared side to neither triangle. */
const OVERLAP = 1e-9;
/** Enough to fill the pixels that the boundary cuts, and those that contours interpolate from. */
const SPREAD_PIXELS = 3;
/** Along a side. A cell that needs more is quartered, and the parts that are out of sight are left out. */
const MAX_DIVISIONS = 32;

const subdivisionOf = perKind((kind) =>
  cached((n: number) => {
    const { points, cells } = subcellsOf(kind, n);
    return {
      points,
      cells,
      triangles: Int32Array.from(cells.flatMap(([a, b, c, d]) => (d === undefined ? [a, b, c] : [a, b, c, a, c, d]))),
    };
  }),
);

export function rasterOf(
  solution: Solution,
  bounds: Bounds,
  width: number,
  height: number,
  quantity: Quantity,
): Raster {
  const painter = new Painter(solution.mesh, bounds, width, height, quantity);
  const isSeen = mayShow(solution.mesh, bounds);
  const cutsOf = cached((element: LocalSolution) => cached((n: number) => painter.cut(element, n)));
  for (const { first, end, element } of solution.blocks) {
    for (let cell = first; cell < end; cell++) if (isSeen(cell)) painter.paintCell(cell, element, cutsOf(element));
  }
  const { channels, low, high } = painter;
  const isInside = new Uint8Array(width * height).map((_, k) => Number(!Number.isNaN(channels[0][k])));
  spread(channels[0], width);
  return { width, height, channels, isInside, ...(low <= high ? { low, high } : { low: 0, high: 0 }) };
}

class Painter {
  readonly channels: readonly Float64Array[];
  low = Infinity;
  high = -Infinity;
  private readonly scaleX: number;
  private readonly scaleY: number;

  constructor(
    private readonly mesh: Mesh,
    private readonly bounds: Bounds,
    private readonly width: number,
    private readonly height: number,
    private readonly quantity: Quantity,
  ) {
    this.channels = times(quantity.channels, () => new Float64Array(width * height).fill(NaN));
    [this.scaleX, this.scaleY] = [width / (bounds.right - bounds.left), height / (bounds.top - bounds.bottom)];
  }

  /** Of the whole cell, or of the part with these reference corners. */
  cut(element: LocalSolution, n: number, part?: readonly Point[]): Cut {
    const { points, triangles } = subdivisionOf(element.cell)(n);
    const sampled = new SolutionValues(this.mesh, element, part ? mappedInto(part, points) : points);
    const [xs, ys, ...channels] = slices(2 + this.quantity.channels, sampled.count);
    return { sampled, triangles, xs, ys, channels };
  }

  paintCell(cell: number, element: LocalSolution, cutInto: (n: number) => Cut): void {
    const { mesh, scaleX, scaleY } = this;
    let extent = 0;
    for (let k = 1, first = 2 * mesh.corners[4 * cell]; k < cornerCount(mesh, cell); k++) {
      const other = 2 * mesh.corners[4 * cell + k];
      extent = Math.max(
        extent,
        scaleX * Math.abs(mesh.points[other] - mesh.points[first]),
        scaleY * Math.abs(mesh.points[other + 1] - mesh.points[first + 1]),
      );
    }
    // One division more than the degree keeps the samples off the nodes, where the error is least.
    const least = this.quantity.isError ? Math.min(5, element.degree + 1) : 1;
    const n = Math.max(least, 2 ** Math.ceil(Math.log2(extent / PIXELS_PER_PIECE)));
    if (n > MAX_DIVISIONS) this.paintPart(cell, element, CORNERS[element.cell], n);
    else this.paint(cell, cutInto(n), least > 1 && extent < 4 * least);
  }

  private paintPart(cell: number, element: LocalSolution, part: readonly Point[], n: number): void {
    if (n <= MAX_DIVISIONS) return this.paint(cell, this.cut(element, n, part), false);
    const { points, cells } = subdivisionOf(element.cell)(2);
    const halves = mappedInto(part, points);
    const { bounds } = this;
    for (const corners of cells) {
      const quarter = corners.map((k): Point => [halves[2 * k], halves[2 * k + 1]]);
      const box = boundsOf(packPoints(quarter.map((corner) => placeOf(this.mesh, cell, corner))));
      const margin = isCurved(this.mesh, cell) ? sizeOfBox(box) / 4 : 0;
      if (gapBetween(box, bounds) <= margin) this.paintPart(cell, element, quarter, n / 2);
    }
  }

  private paint(cell: number, cut: Cut, keepsPeaks: boolean): void {
    const { sampled, triangles, xs, ys, channels } = cut;
    const { bounds, width, height } = this;
    const own = channels[0];
    const shown = this.channels[0];
    sampled.reinit(cell);
    this.quantity.measure(sampled, cell, channels);
    for (let q = 0; q < sampled.count; q++) {
      xs[q] = (sampled.points[2 * q] - bounds.left) * this.scaleX - 0.5;
      ys[q] = (bounds.top - sampled.points[2 * q + 1]) * this.scaleY - 0.5;
      // What is not finite at a point is left to the samples around it.
      if (!Number.isFinite(own[q])) own[q] = NaN;
      if (!(xs[q] > -1 && ys[q] > -1 && xs[q] < width && ys[q] < height) || Number.isNaN(own[q])) continue;
      this.low = Math.min(this.low, own[q]);
      this.high = Math.max(this.high, own[q]);
      const pixel = clamped(Math.round(ys[q]), height) * width + clamped(Math.round(xs[q]), width);
      if (keepsPeaks && !(shown[pixel] > own[q])) shown[pixel] = own[q];
    }
    for (let k = 0; k < triangles.length; k += 3) {
      this.fillTriangle(cut, triangles[k], triangles[k + 1], triangles[k + 2]);
    }
  }

  /** A pixel keeps the larger of two values. */
  private fillTriangle({ xs, ys, channels: own }: Cut, a: number, b: number, c: number): void {
    const { width, height, channels } = this;
    const right = Math.min(width - 1, Math.max(xs[a], xs[b], xs[c]));
    const bottom = Math.min(height - 1, Math.max(ys[a], ys[b], ys[c]));
    const area = (xs[b] - xs[a]) * (ys[c] - ys[a]) - (ys[b] - ys[a]) * (xs[c] - xs[a]);
    for (let y = Math.max(0, Math.ceil(Math.min(ys[a], ys[b], ys[c]))); y <= bottom; y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(xs[a], xs[b], xs[c]))); x <= right; x++) {
        const s = ((x - xs[a]) * (ys[c] - ys[a]) - (y - ys[a]) * (xs[c] - xs[a])) / area;
        const t = ((xs[b] - xs[a]) * (y - ys[a]) - (ys[b] - ys[a]) * (x - xs[a])) / area;
        if (!(s > -OVERLAP && t > -OVERLAP && s + t < 1 + OVERLAP)) continue;
        for (let k = 0; k < own.length; k++) {
          const value = own[k][a] + s * (own[k][b] - own[k][a]) + t * (own[k][c] - own[k][a]);
          if (k === 0 && (Number.isNaN(value) || channels[0][y * width + x] > value)) break;
          channels[k][y * width + x] = value;
        }
      }
    }
  }
}

/** Reference points, carried into a part of the reference cell that has its shape. */
function mappedInto(part: readonly Point[], points: Float64Array): Float64Array {
  const origin = part[0];
  const along = part[1];
  const across = part[part.length - 1];
  const share = (value: number): number => (part.length === 4 ? (value + 1) / 2 : value);
  return points.map((_, k) => {
    const axis = k & 1;
    return (
      origin[axis] +
      share(points[k - axis]) * (along[axis] - origin[axis]) +
      share(points[k - axis + 1]) * (across[axis] - origin[axis])
    );
  });
}

function clamped(index: number, count: number): number {
  return Math.min(count - 1, Math.max(0, index));
}

/** Carries the values a few pixels past the boundary, so that the outline, not the pixels, ends the picture. */
function spread(values: Float64Array, width: number): void {
  for (let round = 0; round < SPREAD_PIXELS; round++) {
    const before = values.slice();
    const take = (k: number, other: number): void => {
      if (Number.isFinite(before[other])) values[k] = before[other];
    };
    for (let k = 0; k < values.length; k++) {
      if (!Number.isNaN(before[k])) continue;
      if (k % width > 0) take(k, k - 1);
      if ((k + 1) % width > 0) take(k, k + 1);
      if (k >= width) take(k, k - width);
      if (k + width < values.length) take(k, k + width);
    }
  }
}
