import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { counted, grouped } from '../../base/text.js';
import { splitAtCommas } from '../../bases/spec.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { boundsOf, type Bounds } from '../../meshing/queries/bounds.js';

export const QUANTITIES = ['u', 'gradient', 'error', 'mesh'] as const;
export const FLUX_STYLES = ['lines', 'arrows', 'none'] as const;

/** What the picture of a solution shows. */
export interface PictureOptions {
  /** u by default. */
  readonly show?: (typeof QUANTITIES)[number];
  /** Lines by default, except on the error and the mesh. */
  readonly flux?: (typeof FLUX_STYLES)[number];
  /** The whole domain by default. */
  readonly window?: Bounds;
  /** Along which u is plotted. */
  readonly line?: readonly Point[];
}

/** Of its coordinates: a smaller window has too few digits left to tell its pixels apart. */
const MIN_WINDOW = 1e-11;
const MAX_LINE_POINTS = 1000;

export function windowBetween(corners: readonly Point[]): Bounds {
  const window = boundsOf(packPoints(corners));
  const isWide = (low: number, high: number): boolean =>
    high - low > MIN_WINDOW * Math.max(-low, high) && high - low < LIMITS.maxSize;
  if (corners.length === 2 && isWide(window.left, window.right) && isWide(window.bottom, window.top)) return window;
  throw new InputError('give two opposite corners of a rectangle, which differ in both x and y.');
}

export function lineThrough(points: readonly Point[]): readonly Point[] {
  if (points.length <= MAX_LINE_POINTS && points.some((point) => distanceBetween(point, points[0]) > 0)) return points;
  throw new InputError(`give from two to ${grouped(MAX_LINE_POINTS)} points, which are not all the same.`);
}

/** "x0,y0,x1,y1,…", or points in brackets: "(x0,y0),(x1,y1)", with a comma, a semicolon or a space between them. */
export function parsePoints(text: string): Point[] {
  const separated = text.replace(/([)\]])\s*(;|(?=[([][^()]*,))/g, '$1,').replace(/[[\]]/g, '');
  const numbers = splitAtCommas(separated)
    .flatMap(coordinatesIn)
    .map((each) => parseNumber(each));
  if (numbers.length % 2) {
    throw new InputError(
      `"${text}" has ${counted(numbers.length, 'number')}; give x and y of each point, as in 0,0,1,0.5.`,
    );
  }
  return times(numbers.length / 2, (k) => [numbers[2 * k], numbers[2 * k + 1]]);
}

/** Both of a pair in round brackets. Any other text is one formula, which may have brackets of its own. */
function coordinatesIn(text: string): string[] {
  const inside = splitAtCommas(/^\s*\((.*)\)\s*$/s.exec(text)?.[1] ?? '');
  return inside.length === 2 ? inside : [text];
}
