// The options for the picture of a solution, and the checks on them. They come from the key `picture` of a case, from
// flags of the command, or from the browser app.

import { times } from '../../base/arrays.js';
import { charactersWithDepth, splitAtCommas } from '../../base/brackets.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { countWithNoun, integerText } from '../../base/text.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { boundsOf, type Bounds } from '../../meshing/queries/bounds.js';

/** What a picture can show. */
export const QUANTITIES = ['u', 'gradient', 'error', 'mesh'] as const;
/** How the flux −K∇u can be drawn over it. */
export const FLUX_STYLES = ['lines', 'arrows', 'none'] as const;

export interface PictureOptions {
  /** The quantity to show. The default is u. */
  readonly show?: (typeof QUANTITIES)[number];
  /** How to draw the flux. The default is lines, except that the error and the mesh get none. */
  readonly flux?: (typeof FLUX_STYLES)[number];
  /** The rectangle to show. The default is the whole domain. */
  readonly window?: Bounds;
  /** The vertices of a polyline along which u is plotted too. */
  readonly line?: readonly Point[];
  /** In an eigenvalue problem: the number, from 1, of the one mode to show. The default is the lowest few. */
  readonly mode?: number;
}

/** A window that is smaller than this fraction of its coordinates has too few digits left to tell its pixels apart. */
const MIN_RELATIVE_WINDOW_SIZE = 1e-11;
const MAX_LINE_POINTS = 1000;

/** The rectangle that has two points as its opposite corners. It is refused if it is too small or too large to draw. */
export function windowBetween(corners: readonly Point[]): Bounds {
  const window = boundsOf(packPoints(corners));
  const { left, right, bottom, top } = window;
  if (corners.length === 2 && isDrawableRange(left, right) && isDrawableRange(bottom, top)) return window;
  throw new InputError('give two opposite corners of a rectangle, which differ in both x and y.');
}

function isDrawableRange(min: number, max: number): boolean {
  const size = max - min;
  const largestCoordinate = Math.max(-min, max);
  return size > MIN_RELATIVE_WINDOW_SIZE * largestCoordinate && size < LIMITS.maxSize;
}

/** Returns the points, once it is seen that they make a polyline of some length. */
export function checkedPolyline(points: readonly Point[]): readonly Point[] {
  const hasLength = points.some((point) => distanceBetween(point, points[0]) > 0);
  if (hasLength && points.length <= MAX_LINE_POINTS) return points;
  throw new InputError(`give from two to ${integerText(MAX_LINE_POINTS)} points, which are not all the same.`);
}

/** What may stand between two bracketed points in place of a comma: a semicolon, or only spaces. */
const GAP_AFTER_BRACKET = /(?<=[)\]])\s*(?:;|(?=[([]))/g;

/**
 * Whether the bracket with which a text starts has a comma of its own. That tells a point from the second factor of a
 * product such as (1+2)(3).
 */
function startsWithPoint(text: string): boolean {
  for (const { character, depth } of charactersWithDepth(text)) {
    if (depth === 0) break;
    if (character === ',' && depth === 1) return true;
  }
  return false;
}

/**
 * Reads points from "x0,y0,x1,y1,…", or from "(x0,y0),(x1,y1)" in round or square brackets with a comma, a semicolon or
 * a space between them. Each coordinate may be a formula, such as pi/4.
 */
export function parsePoints(text: string): Point[] {
  const separatorFor = (gap: string, offset: number): string =>
    gap.endsWith(';') || startsWithPoint(text.slice(offset + gap.length)) ? ',' : gap;
  const commaSeparated = text.replace(GAP_AFTER_BRACKET, separatorFor).replace(/[[\]]/g, '');
  const formulas = splitAtCommas(commaSeparated).flatMap(coordinatesIn);
  const numbers = formulas.map((formula) => parseNumber(formula));
  if (numbers.length % 2 !== 0) {
    throw new InputError(
      `"${text}" has ${countWithNoun(numbers.length, 'number')}; give x and y of each point, as in 0,0,1,0.5.`,
    );
  }
  return times(numbers.length / 2, (k) => [numbers[2 * k], numbers[2 * k + 1]]);
}

/** Splits "(x, y)" into its two coordinates. Any other text is one formula, which may have its own brackets. */
function coordinatesIn(text: string): string[] {
  const insideBrackets = /^\s*\((.*)\)\s*$/s.exec(text)?.[1] ?? '';
  const parts = splitAtCommas(insideBrackets);
  return parts.length === 2 ? parts : [text];
}
