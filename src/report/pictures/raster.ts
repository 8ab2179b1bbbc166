// Samples a quantity of a solution on a grid of pixels, from which a picture gets its colours and its flux lines. Each
// cell is divided into triangles a few pixels wide. The quantity is evaluated at their corners and interpolated
// linearly across them, so no pixel has to be located in the mesh and no cell's map has to be inverted.

import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { slices } from '../../base/memory.js';
import { cornerCount, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, perKind } from '../../core/mesh/reference-cell.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { boundsOf, gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import { visibilityTest } from './visible-part.js';

/** Values at the centres of width × height pixels, stored row by row from the top left. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  /**
   * One array for each component of the quantity. Channel 0 is what the colours show, and goes on a few pixels past the
   * boundary. Channels 1 and 2, if present, are the flux. A pixel with no value holds NaN.
   */
  readonly channels: readonly Float64Array[];
  /** 1 for each pixel that got a value from a cell, and 0 outside the domain and where the quantity is not finite. */
  readonly isInside: Uint8Array;
  /** The range of channel 0 over the visible points at which it was evaluated, or 0 to 0 if there are none. */
  readonly low: number;
  readonly high: number;
}

/** What is to be drawn of a solution. */
export interface Quantity {
  readonly channelCount: number;
  /**
   * Whether it is the magnitude of an error. That oscillates within each cell, so a pixel that covers much of a cell
   * shows the largest value in it.
   */
  readonly isError?: boolean;
  /** Writes each channel at the points where the solution has been sampled in a cell. */
  evaluate(sampled: SolutionValues, cell: number, channels: readonly Float64Array[]): void;
}

/** A cell or part of one, divided into small triangles, with room for the numbers at their corners. */
interface Tessellation {
  readonly sampled: SolutionValues;
  /** Three indices of points for each triangle. */
  readonly triangles: Int32Array;
  /** The positions of the points in the raster, whose pixels have their centres at whole numbers. */
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  readonly channels: readonly Float64Array[];
}

const PIXELS_PER_DIVISION = 4;
/** A cell that needs more divisions along a side is quartered, so that the quarters out of sight can be skipped. */
const MAX_DIVISIONS = 32;
/** However small a cell is drawn, its error is sampled on degree + 1 divisions, but on no more than this. */
const MAX_FORCED_DIVISIONS = 5;
/** In barycentric coordinates, triangles overlap by this much, so that round-off leaves no pixel between two out. */
const TRIANGLE_OVERLAP = 1e-9;
/** Values are extended this far past the boundary, to fill the pixels that it cuts and those that contours read. */
const EXTENSION_PIXELS = 3;

/** The reference cell with each side divided into equal parts: the points, the subcells, and those as triangles. */
const subdivisionOf = perKind((kind) =>
  memoize((divisions: number) => {
    const { points, cells } = subcellsOf(kind, divisions);
    const triangles = cells.flatMap(([a, b, c, d]) => (d === undefined ? [a, b, c] : [a, b, c, a, c, d]));
    return { points, cells, triangles: Int32Array.from(triangles) };
  }),
);

/** Samples a quantity on width × height pixels that cover the bounds. */
export function rasterOf(
  solution: Solution,
  bounds: Bounds,
  width: number,
  height: number,
  quantity: Quantity,
): Raster {
  const painter = new Painter(solution.mesh, bounds, width, height, quantity);
  const mayBeVisible = visibilityTest(solution.mesh, bounds);
  const tessellationsOf = memoize((element: LocalSolution) =>
    memoize((divisions: number) => painter.tessellate(element, divisions)),
  );
  // A block is a run of cells with the same finite element, and `element` evaluates the solution on them.
  for (const { first, end, element } of solution.blocks) {
    for (let cell = first; cell < end; cell++) {
      if (mayBeVisible(cell)) painter.paintCell(cell, element, tessellationsOf(element));
    }
  }

  const { channels, low, high } = painter;
  const isInside = new Uint8Array(width * height).map((_, pixel) => (Number.isNaN(channels[0][pixel]) ? 0 : 1));
  extendPastBoundary(channels[0], width);
  const hasValues = low <= high;
  return { width, height, channels, isInside, low: hasValues ? low : 0, high: hasValues ? high : 0 };
}

/** Fills the channels of a raster cell by cell, and keeps track of the range of channel 0. */
class Painter {
  readonly channels: readonly Float64Array[];
  low = Infinity;
  high = -Infinity;
  /** The number of pixels in a unit of x, and in a unit of y. */
  private readonly scaleX: number;
  private readonly scaleY: number;

  constructor(
    private readonly mesh: Mesh,
    private readonly bounds: Bounds,
    private readonly width: number,
    private readonly height: number,
    private readonly quantity: Quantity,
  ) {
    this.channels = times(quantity.channelCount, () => new Float64Array(width * height).fill(NaN));
    this.scaleX = width / (bounds.right - bounds.left);
    this.scaleY = height / (bounds.top - bounds.bottom);
  }

  /** Divides the whole reference cell, or the part of it that has these corners. */
  tessellate(element: LocalSolution, divisions: number, part?: readonly Point[]): Tessellation {
    const { points, triangles } = subdivisionOf(element.cell)(divisions);
    const sampled = new SolutionValues(this.mesh, element, part ? mapIntoPart(part, points) : points);
    // These are arrays with one number for each point.
    const [xs, ys, ...channels] = slices(2 + this.quantity.channelCount, sampled.count);
    return { sampled, triangles, xs, ys, channels };
  }

  /** `tessellationWith` gives the tessellation of the whole cell with some divisions, which cells share. */
  paintCell(cell: number, element: LocalSolution, tessellationWith: (divisions: number) => Tessellation): void {
    const extent = this.extentInPixels(cell);
    // One division more than the degree keeps the samples off the nodes, where the error is smallest.
    const minDivisions = this.quantity.isError ? Math.min(MAX_FORCED_DIVISIONS, element.degree + 1) : 1;
    // Powers of 2 let many cells share a tessellation, and can be halved when a cell is quartered.
    const divisions = Math.max(minDivisions, 2 ** Math.ceil(Math.log2(extent / PIXELS_PER_DIVISION)));
    if (divisions > MAX_DIVISIONS) {
      this.paintPart(cell, element, CORNERS[element.cell], divisions);
      return;
    }
    // In so small a cell, the centres of the pixels could miss the peaks of an error.
    const keepsPeaks = minDivisions > 1 && extent < PIXELS_PER_DIVISION * minDivisions;
    this.paint(cell, tessellationWith(divisions), keepsPeaks);
  }

  /** The largest distance along x or y from a cell's first corner to another. */
  private extentInPixels(cell: number): number {
    const { mesh, scaleX, scaleY } = this;
    const { points, corners } = mesh;
    // `corners` has four places for each cell, of which a triangle uses three.
    const first = corners[4 * cell];
    let extent = 0;
    for (let k = 1; k < cornerCount(mesh, cell); k++) {
      const vertex = corners[4 * cell + k];
      const dx = scaleX * Math.abs(points[2 * vertex] - points[2 * first]);
      const dy = scaleY * Math.abs(points[2 * vertex + 1] - points[2 * first + 1]);
      extent = Math.max(extent, dx, dy);
    }
    return extent;
  }

  /** Paints the part of a cell that has these reference corners. A large part is quartered recursively. */
  private paintPart(cell: number, element: LocalSolution, part: readonly Point[], divisions: number): void {
    if (divisions <= MAX_DIVISIONS) {
      const keepsPeaks = false;
      this.paint(cell, this.tessellate(element, divisions, part), keepsPeaks);
      return;
    }
    const quartering = subdivisionOf(element.cell)(2);
    const points = mapIntoPart(part, quartering.points);
    for (const corners of quartering.cells) {
      const quarter = corners.map((k): Point => [points[2 * k], points[2 * k + 1]]);
      const box = boundsOf(packPoints(quarter.map((corner) => pointInCell(this.mesh, cell, corner))));
      // The box holds only the corners, so a curved quarter is allowed to reach some way beyond it.
      const bulge = isCurved(this.mesh, cell) ? sizeOfBox(box) / 4 : 0;
      if (gapBetween(box, this.bounds) <= bulge) this.paintPart(cell, element, quarter, divisions / 2);
    }
  }

  /** Evaluates the quantity on a tessellation, and fills its triangles. `keepsPeaks` also paints each point itself. */
  private paint(cell: number, tessellation: Tessellation, keepsPeaks: boolean): void {
    const { sampled, triangles, xs, ys, channels } = tessellation;
    const { bounds, width, height } = this;
    const values = channels[0];
    const pixelValues = this.channels[0];
    sampled.reinit(cell);
    this.quantity.evaluate(sampled, cell, channels);
    for (let q = 0; q < sampled.count; q++) {
      xs[q] = (sampled.points[2 * q] - bounds.left) * this.scaleX - 0.5;
      ys[q] = (bounds.top - sampled.points[2 * q + 1]) * this.scaleY - 0.5;
      if (!Number.isFinite(values[q])) {
        // The triangles at this point stay unpainted, and their pixels are later filled from those around them.
        values[q] = NaN;
        continue;
      }
      // The raster reaches half a pixel past its outer centres. Another half makes sure that points on the frame count.
      const isVisible = xs[q] > -1 && ys[q] > -1 && xs[q] < width && ys[q] < height;
      if (!isVisible) continue;
      this.low = Math.min(this.low, values[q]);
      this.high = Math.max(this.high, values[q]);
      if (!keepsPeaks) continue;
      const pixel = nearestIndex(ys[q], height) * width + nearestIndex(xs[q], width);
      // The negated test also fills a pixel that still holds NaN.
      if (!(pixelValues[pixel] > values[q])) pixelValues[pixel] = values[q];
    }
    for (let k = 0; k < triangles.length; k += 3) {
      this.fillTriangle(tessellation, triangles[k], triangles[k + 1], triangles[k + 2]);
    }
  }

  /**
   * Interpolates all channels linearly at the pixels whose centres lie in the triangle of the points a, b and c. A
   * pixel that already has a larger value in channel 0 is left as it is.
   */
  private fillTriangle({ xs, ys, channels: pointChannels }: Tessellation, a: number, b: number, c: number): void {
    const { width, height, channels } = this;
    const left = Math.max(0, Math.ceil(Math.min(xs[a], xs[b], xs[c])));
    const top = Math.max(0, Math.ceil(Math.min(ys[a], ys[b], ys[c])));
    const right = Math.min(width - 1, Math.max(xs[a], xs[b], xs[c]));
    const bottom = Math.min(height - 1, Math.max(ys[a], ys[b], ys[c]));
    const twiceArea = (xs[b] - xs[a]) * (ys[c] - ys[a]) - (ys[b] - ys[a]) * (xs[c] - xs[a]);
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        // The barycentric coordinates of b and of c.
        const s = ((x - xs[a]) * (ys[c] - ys[a]) - (y - ys[a]) * (xs[c] - xs[a])) / twiceArea;
        const t = ((xs[b] - xs[a]) * (y - ys[a]) - (ys[b] - ys[a]) * (x - xs[a])) / twiceArea;
        const isInTriangle = s > -TRIANGLE_OVERLAP && t > -TRIANGLE_OVERLAP && s + t < 1 + TRIANGLE_OVERLAP;
        if (!isInTriangle) continue;
        const pixel = y * width + x;
        for (let k = 0; k < channels.length; k++) {
          const values = pointChannels[k];
          const value = values[a] + s * (values[b] - values[a]) + t * (values[c] - values[a]);
          if (k === 0 && (Number.isNaN(value) || channels[0][pixel] > value)) break;
          channels[k][pixel] = value;
        }
      }
    }
  }
}

/** Maps points of the reference cell affinely into a part of that cell, which has its shape and these corners. */
function mapIntoPart(part: readonly Point[], points: Float64Array): Float64Array {
  const origin = part[0];
  const xiEnd = part[1];
  const etaEnd = part[part.length - 1];
  // The coordinates of the reference square run from −1 to 1, and those of the triangle from 0 to 1.
  const toFraction = (coordinate: number): number => (part.length === 4 ? (coordinate + 1) / 2 : coordinate);
  const mapped = new Float64Array(points.length);
  for (let k = 0; k < points.length; k += 2) {
    const s = toFraction(points[k]);
    const t = toFraction(points[k + 1]);
    mapped[k] = origin[0] + s * (xiEnd[0] - origin[0]) + t * (etaEnd[0] - origin[0]);
    mapped[k + 1] = origin[1] + s * (xiEnd[1] - origin[1]) + t * (etaEnd[1] - origin[1]);
  }
  return mapped;
}

/** The integer from 0 to count − 1 that is nearest to a position. */
function nearestIndex(position: number, count: number): number {
  return Math.min(count - 1, Math.max(0, Math.round(position)));
}

/**
 * Copies values into neighbouring pixels that have none, so that the colours reach the boundary of the domain, along
 * which the picture then clips them.
 */
function extendPastBoundary(values: Float64Array, width: number): void {
  for (let round = 0; round < EXTENSION_PIXELS; round++) {
    const before = values.slice();
    const copyFrom = (neighbour: number, pixel: number): void => {
      if (Number.isFinite(before[neighbour])) values[pixel] = before[neighbour];
    };
    for (let pixel = 0; pixel < values.length; pixel++) {
      if (!Number.isNaN(before[pixel])) continue;
      const column = pixel % width;
      if (column > 0) copyFrom(pixel - 1, pixel);
      if (column < width - 1) copyFrom(pixel + 1, pixel);
      if (pixel >= width) copyFrom(pixel - width, pixel);
      if (pixel + width < values.length) copyFrom(pixel + width, pixel);
    }
  }
}
