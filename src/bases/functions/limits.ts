// Rational shape functions, such as Wachspress coordinates, are often 0/0 at a vertex or on a side of the reference
// cell. This file gives them their limit from inside the cell there, by extrapolation along a path, and explains why
// where there is none. It works on a `Kernel`, which writes `width` entries for each point: values and derivatives.

import { largestMagnitude, times } from '../../base/arrays.js';
import { withCapacity } from '../../base/memory.js';
import { briefNumber } from '../../base/text.js';
import { leftOf, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, depthInside, pointOnSide, sideEnds, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Kernel } from '../../formula/compile.js';

/** The curve point + h·direction + h²·bend, which reaches the point as h falls to 0. */
interface Path {
  readonly point: Point;
  readonly direction: Point;
  readonly bend?: Point;
}

/** Paths come in from here. The point is inside both reference cells, exact in binary, and on no line of symmetry. */
const PATH_ORIGIN: Point = [9 / 32, 11 / 32];
/** A path to a point near `PATH_ORIGIN` comes in from here instead. */
const SPARE_PATH_ORIGIN: Point = [5 / 32, 2 / 32];
/** A path is sampled at this h first. */
const FIRST_STEP = 2 ** -4;
/** Each further sample halves h. After many more, the coordinates would have no digits left. */
const SAMPLES_ON_PATH = 36;
/** An entry that more than doubles between these two values of h is taken to be unbounded. */
const FAR_STEP = FIRST_STEP ** 2;
const NEAR_STEP = FIRST_STEP ** 8;
/** Each column of Richardson's table removes one more power of h. */
const MAX_COLUMNS = 7;
/** An extrapolation has found no limit if it still changes by this share of its size, or of 1. */
const MAX_LIMIT_ERROR = 1e-8;
/** The limits along two paths are different if they differ by more than this share. */
const SAME_LIMIT = 1e-6;
/** This near to a side on which a formula is 0/0, the terms of its gradient cancel to a few digits. */
const NEAR_SINGULAR_SIDE = 1e-6;
/** A side is singular if the kernel is not finite at this share of its length, where a node is unlikely. */
const PROBE_ON_SIDE = 3 / 8;

const AXIS_DIRECTIONS: readonly Point[] = [
  [-1, 0],
  [0, -1],
  [1, 0],
  [0, 1],
];

/**
 * Wraps a kernel so that each entry which is not finite becomes its limit from inside the cell. Very near a singular
 * side, one along which the kernel is not finite, every entry does. An entry whose limit is not found stays as it was.
 *
 * On a physical cell, round-off may turn 0/0 into any number. `exactKernel` then gives the same formulas on the
 * reference cell, where it shows which entries those are.
 */
export function withLimits(cell: CellKind, width: number, kernel: Kernel, exactKernel = kernel): Kernel {
  let singularSides: [Point, Point][] | undefined;
  let scratch: Float64Array = new Float64Array(0);
  return (points, out) => {
    kernel(points, out);
    if (exactKernel !== kernel) {
      scratch = withCapacity(scratch, out.length);
      exactKernel(points, scratch);
      for (let k = 0; k < out.length; k++) if (!Number.isFinite(scratch[k])) out[k] = NaN;
    }
    singularSides ??= findSingularSides(cell, width, exactKernel);
    for (let q = 0; 2 * q < points.length; q++) {
      const start = width * q;
      let isFinite = true;
      for (let k = 0; k < width; k++) isFinite &&= Number.isFinite(out[start + k]);
      if (isFinite && singularSides.length === 0) continue;

      const point: Point = [points[2 * q], points[2 * q + 1]];
      const isNearSide = singularSides.some(([from, to]) => Math.abs(leftOf(from, to, point)) < NEAR_SINGULAR_SIDE);
      if (isFinite && !isNearSide) continue;
      const limits = limitsAlong(kernel, width, pathFromInside(point));
      for (let k = 0; k < width; k++) {
        const isUnreliable = isNearSide || !Number.isFinite(out[start + k]);
        if (isUnreliable && Number.isFinite(limits[k])) out[start + k] = limits[k];
      }
    }
  };
}

/** The ends of each side along which the kernel is not finite. */
function findSingularSides(cell: CellKind, width: number, kernel: Kernel): [Point, Point][] {
  const isSingular = (side: number): boolean =>
    !Number.isFinite(largestMagnitude(entriesAt(kernel, width, [pointOnSide(cell, side, PROBE_ON_SIDE)])));
  return [...CORNERS[cell].keys()].filter(isSingular).map((side) => sideEnds(cell, side));
}

/** Maps each entry that is not finite at a point, and has no limit there, to the reason in words. */
export function missingLimits(cell: CellKind, width: number, kernel: Kernel, point: Point): Map<number, string> {
  const reasons = new Map<number, string>();
  const atPoint = entriesAt(kernel, width, [point]);
  if (atPoint.every(Number.isFinite)) return reasons;
  const mainPath = pathFromInside(point);
  const limits = limitsAlong(kernel, width, mainPath);
  const limitsByPath = comparisonPaths(cell, mainPath).map((path) => limitsAlong(kernel, width, path));
  const far = entriesAt(kernel, width, [pointOnPath(mainPath, FAR_STEP)]);
  const near = entriesAt(kernel, width, [pointOnPath(mainPath, NEAR_STEP)]);

  const reasonFor = (k: number): string | undefined => {
    const limit = limits[k];
    const conflicting = limitsByPath
      .map((pathLimits) => pathLimits[k])
      .find((pathLimit) => Math.abs(pathLimit - limit) > SAME_LIMIT * (1 + Math.abs(limit)));
    if (conflicting !== undefined) {
      return `it tends to ${limitText(limit)} along one path and to ${limitText(conflicting)} along another`;
    }
    if (Number.isFinite(limit)) return undefined;
    if (Number.isNaN(far[k])) return 'it is not a number beside it either';
    if (Math.abs(near[k]) > 2 * Math.max(1, Math.abs(far[k]))) return 'it grows without bound toward it';
    return 'its values do not settle toward it';
  };
  for (let k = 0; k < width; k++) {
    const reason = Number.isFinite(atPoint[k]) ? undefined : reasonFor(k);
    if (reason) reasons.set(k, reason);
  }
  return reasons;
}

/**
 * Further paths inside the cell to the end of the main one. For the direction of each corner and axis there is a ray,
 * tilted into the cell, and a tangent parabola. Parabolas expose x²y/(x⁴ + y²), whose limit is 0 along every ray.
 */
function comparisonPaths(cell: CellKind, { point, direction: inward }: Path): Path[] {
  const toCorners = CORNERS[cell]
    .map((corner) => vectorBetween(point, corner))
    .filter((direction) => Math.hypot(...direction) > FIRST_STEP);
  const paths: Path[] = [];
  for (const [x, y] of [...toCorners, ...AXIS_DIRECTIONS]) {
    paths.push({ point, direction: [x + inward[0] / 4, y + inward[1] / 4] });
    paths.push({ point, direction: [x, y], bend: inward });
  }
  return paths.filter((path) => depthInside(cell, pointOnPath(path, FAR_STEP)) > 0);
}

function limitText(limit: number): string {
  // Adding 0 turns −0 into 0.
  return briefNumber(Math.round(limit / SAME_LIMIT) * SAME_LIMIT + 0, 4);
}

function entriesAt(kernel: Kernel, width: number, points: readonly Point[]): Float64Array {
  const entries = new Float64Array(width * points.length);
  kernel(packPoints(points), entries);
  return entries;
}

function vectorBetween(from: Point, to: Point): Point {
  return [to[0] - from[0], to[1] - from[1]];
}

function pathFromInside(point: Point): Path {
  const direction = vectorBetween(point, PATH_ORIGIN);
  const isTooShort = Math.hypot(...direction) < FIRST_STEP;
  return { point, direction: isTooShort ? vectorBetween(point, SPARE_PATH_ORIGIN) : direction };
}

function pointOnPath({ point, direction, bend = [0, 0] }: Path, h: number): Point {
  return [point[0] + h * (direction[0] + h * bend[0]), point[1] + h * (direction[1] + h * bend[1])];
}

/** The limit of each entry along a path, or NaN. An expansion in powers of h is tried first, and then one in √h. */
function limitsAlong(kernel: Kernel, width: number, path: Path): number[] {
  const points = times(SAMPLES_ON_PATH, (n) => pointOnPath(path, FIRST_STEP / 2 ** n));
  const table = entriesAt(kernel, width, points);
  return times(width, (k) => {
    const sequence = times(SAMPLES_ON_PATH, (n) => table[n * width + k]);
    const limit = extrapolate(sequence, 2);
    return Number.isNaN(limit) ? extrapolate(sequence, Math.SQRT2) : limit;
  });
}

/**
 * The limit L of the sequence L + Σⱼ cⱼ/ratioʲⁿ, or NaN, by Ridders's form of Richardson extrapolation. It takes the
 * entry of the table that differs least from its neighbours, and stops once round-off makes a new row no better.
 */
function extrapolate(sequence: readonly number[], ratio: number): number {
  let limit = NaN;
  let minError = MAX_LIMIT_ERROR;
  let previousRow: number[] = [];
  for (const term of sequence) {
    const row = [term];
    let hasImproved = false;
    for (let j = 1; j <= Math.min(previousRow.length, MAX_COLUMNS); j++) {
      row[j] = row[j - 1] + (row[j - 1] - previousRow[j - 1]) / (ratio ** j - 1);
      // Two entries may be equal by chance, so an entry is judged against two neighbours.
      if (j === previousRow.length) break;
      const change = Math.max(Math.abs(row[j] - previousRow[j - 1]), Math.abs(row[j] - previousRow[j]));
      const error = change / Math.max(1, Math.abs(row[j]));
      if (error < minError) {
        limit = row[j];
        minError = error;
        hasImproved = true;
      }
    }
    if (!hasImproved && !Number.isNaN(limit)) break;
    previousRow = row;
  }
  return limit;
}
