import { cached } from '../base/cache.js';
import { compile } from '../expression/compile.js';
import type { Expression } from '../expression/tree.js';
import { cellCount, cornerCount, type Bounds } from '../mesh/mesh.js';
import { subcellsOf } from '../mesh/subcells.js';
import { perCell, SolutionValues, type LocalSolution, type Solution } from '../post/solution.js';

/** Values at the middles of pixels, from the top left, with their range over the domain. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly values: Float64Array;
  readonly low: number;
  readonly high: number;
}

const PIXELS_PER_PIECE = 2;
/** In barycentric coordinates: keeps round-off from leaving a pixel on a shared side to neither triangle. */
const OVERLAP = 1e-9;
/** Enough to fill the pixels that the boundary cuts, and those that contours interpolate from. */
const SPREAD_PIXELS = 3;
/** Along a side of a cell: bounds the samples that one large cell takes. */
const MOST_DIVISIONS = 256;

/**
 * u or, given the exact solution, |u − u_h|. An error changes sign within each cell, so a pixel that covers much of a
 * cell shows the largest.
 */
export function rasterOf(
  solution: Solution,
  bounds: Bounds,
  width: number,
  height: number,
  exact?: Expression,
): Raster {
  const { mesh } = solution;
  const values = new Float64Array(width * height).fill(NaN);
  const [scaleX, scaleY] = [width / (bounds.right - bounds.left), height / (bounds.top - bounds.bottom)];
  const evaluate = exact && compile([exact]);
  const cut = (
    element: LocalSolution,
    n: number,
  ): { sampler: SolutionValues; triangles: Int32Array; at: Float64Array; wanted: Float64Array } => {
    const { points, cells } = subcellsOf(element.cell, n);
    const triangles = Int32Array.from(
      cells.flatMap(([a, b, c, d]) => (d === undefined ? [a, b, c] : [a, b, c, a, c, d])),
    );
    const count = points.length / 2;
    return {
      sampler: new SolutionValues(mesh, element, points),
      triangles,
      at: new Float64Array(3 * count),
      wanted: new Float64Array(count),
    };
  };
  const cuts = perCell(solution, (element) => ({
    degree: element.degree,
    into: cached((n: number) => cut(element, n)),
  }));
  let [low, high] = [Infinity, -Infinity];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const { degree, into } = cuts(cell);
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
    const least = evaluate ? Math.min(5, degree + 1) : 1;
    const n = Math.max(least, Math.min(MOST_DIVISIONS, 2 ** Math.ceil(Math.log2(extent / PIXELS_PER_PIECE))));
    const { sampler, triangles, at, wanted } = into(n);
    sampler.reinit(cell);
    evaluate?.(sampler.points, wanted);
    for (let q = 0; q < sampler.count; q++) {
      const value = evaluate ? Math.abs(wanted[q] - sampler.values[3 * q]) : sampler.values[3 * q];
      at[3 * q] = (sampler.points[2 * q] - bounds.left) * scaleX - 0.5;
      at[3 * q + 1] = (bounds.top - sampler.points[2 * q + 1]) * scaleY - 0.5;
      at[3 * q + 2] = Number.isFinite(value) ? value : 0;
      low = Math.min(low, at[3 * q + 2]);
      high = Math.max(high, at[3 * q + 2]);
      if (!evaluate || extent > PIXELS_PER_PIECE * n) continue;
      const pixel = clamped(Math.round(at[3 * q + 1]), height) * width + clamped(Math.round(at[3 * q]), width);
      if (extent < 4 * least && !(values[pixel] > at[3 * q + 2])) values[pixel] = at[3 * q + 2];
    }
    for (let k = 0; k < triangles.length; k += 3)
      fillTriangle(values, width, height, at, 3 * triangles[k], 3 * triangles[k + 1], 3 * triangles[k + 2]);
  }
  spread(values, width);
  return { width, height, values, low, high };
}

function clamped(index: number, count: number): number {
  return Math.min(count - 1, Math.max(0, index));
}

/** `at` holds x, y and a value for each point. A pixel keeps the larger of two values. */
function fillTriangle(
  values: Float64Array,
  width: number,
  height: number,
  at: Float64Array,
  a: number,
  b: number,
  c: number,
): void {
  const right = Math.min(width - 1, Math.max(at[a], at[b], at[c]));
  const bottom = Math.min(height - 1, Math.max(at[a + 1], at[b + 1], at[c + 1]));
  const area = (at[b] - at[a]) * (at[c + 1] - at[a + 1]) - (at[b + 1] - at[a + 1]) * (at[c] - at[a]);
  for (let y = Math.max(0, Math.ceil(Math.min(at[a + 1], at[b + 1], at[c + 1]))); y <= bottom; y++) {
    for (let x = Math.max(0, Math.ceil(Math.min(at[a], at[b], at[c]))); x <= right; x++) {
      const s = ((x - at[a]) * (at[c + 1] - at[a + 1]) - (y - at[a + 1]) * (at[c] - at[a])) / area;
      const t = ((at[b] - at[a]) * (y - at[a + 1]) - (at[b + 1] - at[a + 1]) * (x - at[a])) / area;
      const value = at[a + 2] + s * (at[b + 2] - at[a + 2]) + t * (at[c + 2] - at[a + 2]);
      if (s > -OVERLAP && t > -OVERLAP && s + t < 1 + OVERLAP && !(values[y * width + x] > value))
        values[y * width + x] = value;
    }
  }
}

/** Carries the values a few pixels past the boundary, so that the outline, not the pixels, ends the picture. */
function spread(values: Float64Array, width: number): void {
  for (let round = 0; round < SPREAD_PIXELS; round++) {
    const before = values.slice();
    for (let k = 0; k < values.length; k++) {
      if (!Number.isNaN(before[k])) continue;
      for (const other of [k % width > 0 ? k - 1 : k, (k + 1) % width > 0 ? k + 1 : k, k - width, k + width]) {
        if (Number.isFinite(before[other])) values[k] = before[other];
      }
    }
  }
}
