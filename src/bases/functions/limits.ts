import { largestMagnitude, times } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import { leftOf, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, depthInside, facetEnds, facetPoint, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Kernel } from '../../formula/compile.js';

/** A way to a point: at the distance h it is at point + h·direction + h²·bend. */
interface Path {
  readonly point: Point;
  readonly direction: Point;
  readonly bend?: Point;
}

/** Paths lead in from here, or from the second place if they end near the first. These are exact doubles, and on no symmetry line. */
const SOURCES: readonly Point[] = [
  [9 / 32, 11 / 32],
  [5 / 32, 2 / 32],
];
/** The distances are halved from the first, so many times. Much nearer, coordinates have no digits left. */
const FIRST_DISTANCE = 2 ** -4;
const HALVINGS = 36;
/** Each column of Richardson's table removes one more power of the distance. */
const MAX_COLUMNS = 7;
/** Of an entry's size, or of 1: an extrapolation that changes by more has found no limit. */
const MAX_LIMIT_ERROR = 1e-8;
/** Limits along two paths that differ by more than this share are not the same. */
const SAME_LIMIT = 1e-6;
/** This near to a side on which a formula is 0/0, the terms of its gradient cancel to a few digits. */
const NEAR_SINGULAR_SIDE = 1e-6;

/**
 * A kernel that gives the limit from inside the cell wherever another gives no number, as Wachspress coordinates give
 * none on the sides. Where no limit is found the entry stays as it was. `width` is the count of entries for each point.
 */
export function withLimits(cell: CellKind, width: number, kernel: Kernel): Kernel {
  let singularSides: [Point, Point][] | undefined;
  const isSingularSide = (side: number): boolean => !isFiniteAt(kernel, width, facetPoint(cell, side, 3 / 8));
  return (points, out) => {
    kernel(points, out);
    singularSides ??= [...CORNERS[cell].keys()].filter(isSingularSide).map((side) => facetEnds(cell, side));
    for (let q = 0; 2 * q < points.length; q++) {
      let isFinite = true;
      for (let k = width * q; k < width * (q + 1); k++) isFinite &&= Number.isFinite(out[k]);
      if (isFinite && singularSides.length === 0) continue;
      const point: Point = [points[2 * q], points[2 * q + 1]];
      const isNearSide = singularSides.some(([from, to]) => Math.abs(leftOf(from, to, point)) < NEAR_SINGULAR_SIDE);
      if (isFinite && !isNearSide) continue;
      limitsAlong(kernel, width, pathFromInside(point)).forEach((limit, k) => {
        if (Number.isFinite(limit) && (isNearSide || !Number.isFinite(out[width * q + k]))) out[width * q + k] = limit;
      });
    }
  };
}

export function isFiniteAt(kernel: Kernel, width: number, point: Point): boolean {
  return Number.isFinite(largestMagnitude(entriesAt(kernel, width, [point])));
}

/**
 * For each entry that is not a number at a point and has no limit there, why it has none. The limit is taken along rays
 * and along parabolas that touch them, which tell x²y/(x⁴ + y²) from a continuous function.
 */
export function missingLimits(cell: CellKind, width: number, kernel: Kernel, point: Point): Map<number, string> {
  const reasons = new Map<number, string>();
  const entries = entriesAt(kernel, width, [point]);
  if (entries.every(Number.isFinite)) return reasons;
  const inward = pathFromInside(point);
  const toCorners = CORNERS[cell]
    .map(([x, y]): Point => [x - point[0], y - point[1]])
    .filter((direction) => Math.hypot(...direction) > FIRST_DISTANCE);
  const axes = [-1, 1].flatMap((sign): Point[] => [[sign, 0], [0, sign]]); // prettier-ignore
  const paths = [...toCorners, ...axes]
    .flatMap(([x, y]): Path[] => [
      { point, direction: [x + inward.direction[0] / 4, y + inward.direction[1] / 4] },
      { point, direction: [x, y], bend: inward.direction },
    ])
    .filter((path) => depthInside(cell, placeOn(path, FIRST_DISTANCE ** 2)) > 0);
  const limits = limitsAlong(kernel, width, inward);
  const otherLimits = paths.map((path) => limitsAlong(kernel, width, path));
  const far = entriesAt(kernel, width, [placeOn(inward, FIRST_DISTANCE ** 2)]);
  const near = entriesAt(kernel, width, [placeOn(inward, FIRST_DISTANCE ** 8)]);
  limits.forEach((limit, k) => {
    if (Number.isFinite(entries[k])) return;
    const other = otherLimits.find((found) => Math.abs(found[k] - limit) > SAME_LIMIT * (1 + Math.abs(limit)))?.[k];
    if (other !== undefined) {
      reasons.set(k, `it tends to ${rounded(limit)} along one path and to ${rounded(other)} along another`);
    } else if (Number.isFinite(limit)) return;
    else if (Number.isNaN(far[k])) reasons.set(k, 'it is not a number beside it either');
    else if (Math.abs(near[k]) > 2 * Math.max(1, Math.abs(far[k]))) reasons.set(k, 'it grows without bound toward it');
    else reasons.set(k, 'its values do not settle toward it');
  });
  return reasons;
}

const rounded = (limit: number): string => brief(Math.round(limit / SAME_LIMIT) * SAME_LIMIT + 0, 4);

function entriesAt(kernel: Kernel, width: number, points: readonly Point[]): Float64Array {
  const entries = new Float64Array(width * points.length);
  kernel(packPoints(points), entries);
  return entries;
}

function pathFromInside(point: Point): Path {
  const directions = SOURCES.map(([x, y]): Point => [x - point[0], y - point[1]]);
  return { point, direction: directions[Number(Math.hypot(...directions[0]) < FIRST_DISTANCE)] };
}

function placeOn({ point, direction, bend = [0, 0] }: Path, h: number): Point {
  return [point[0] + h * (direction[0] + h * bend[0]), point[1] + h * (direction[1] + h * bend[1])];
}

/** NaN for an entry whose limit is not found. An expansion in √h is tried if one in h does not settle. */
function limitsAlong(kernel: Kernel, width: number, path: Path): number[] {
  const table = entriesAt(
    kernel,
    width,
    times(HALVINGS, (n) => placeOn(path, FIRST_DISTANCE / 2 ** n)),
  );
  return times(width, (k) => {
    const sequence = times(HALVINGS, (n) => table[n * width + k]);
    const limit = extrapolated(sequence, 2);
    return Number.isNaN(limit) ? extrapolated(sequence, Math.SQRT2) : limit;
  });
}

/**
 * The limit of L + Σⱼ cⱼ/ratioʲⁿ as n grows, by Ridders's form of Richardson extrapolation: it takes the entry of the
 * table that differs least from its neighbours, and stops once round-off makes the later ones worse.
 */
function extrapolated(sequence: readonly number[], ratio: number): number {
  let best = { limit: NaN, error: MAX_LIMIT_ERROR };
  let previous: number[] = [];
  for (const term of sequence) {
    const row = [term];
    let isBetter = false;
    for (let j = 1; j <= Math.min(previous.length, MAX_COLUMNS); j++) {
      row[j] = row[j - 1] + (row[j - 1] - previous[j - 1]) / (ratio ** j - 1);
      // Two terms that are equal by chance are no limit, so three must take part.
      const change = Math.max(Math.abs(row[j] - previous[j - 1]), Math.abs(row[j] - (previous[j] ?? NaN)));
      const error = change / Math.max(1, Math.abs(row[j]));
      if (!(error < best.error)) continue;
      best = { limit: row[j], error };
      isBetter = true;
    }
    if (!isBetter && !Number.isNaN(best.limit)) break;
    previous = row;
  }
  return best.limit;
}
