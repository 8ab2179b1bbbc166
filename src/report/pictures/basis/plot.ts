// What a panel of the picture of a basis shows: one function on a patch, which is a cell or a square of several cells.

import { interpolateRdBu } from 'd3-scale-chromatic';
import { largestMagnitude } from '../../../base/arrays.js';
import { briefNumber } from '../../../base/text.js';
import type { Point } from '../../../core/mesh/point.js';
import { CORNERS, type CellKind } from '../../../core/mesh/reference-cell.js';
import { closedPathThrough, label, Markup, pathThrough, type Content } from '../../svg/markup.js';

/** The width and the height of a panel, in pixels. */
export const PANEL_SIZE = 220;

/** A region, as the image of a reference cell. */
export interface Patch {
  readonly kind: CellKind;
  /** Where a reference point lies in the unit square that the panel shows, with y upward. */
  place(point: Point): Point;
  /** The reference coordinates at which lines of a grid cross the patch, in both directions. */
  readonly gridLines?: readonly number[];
}

export interface PlottedFunction {
  readonly heading: string;
  readonly patch: Patch;
  /** Its values at some reference points. */
  valuesAt(points: readonly Point[]): number[];
  /** Whether it is 1 at a node, which samples may miss. */
  readonly isNodal?: boolean;
  /** The sides of the patch on which it is 0. */
  readonly zeroSides?: readonly number[];
  /** What is drawn over its contours. */
  readonly marks?: Content;
}

/** The patch that is a reference cell itself. */
export function referencePatch(kind: CellKind): Patch {
  return { kind, place: ([x, y]) => (kind === 'quad' ? [(x + 1) / 2, (y + 1) / 2] : [x, y]) };
}

/** The pixel of a reference point, in a panel that looks at a patch from above. */
export function pixelOf(patch: Patch, point: Point): Point {
  const [x, y] = patch.place(point);
  return [PANEL_SIZE * x, PANEL_SIZE * (1 - y)];
}

/** The path data of the outline of a patch, with each reference point drawn at some pixel. */
export function outlineOf(patch: Patch, toPixel = (point: Point) => pixelOf(patch, point)): string {
  return closedPathThrough(CORNERS[patch.kind].map(toPixel));
}

/** The same for the lines of its grid. */
export function gridOf({ gridLines = [] }: Patch, toPixel: (point: Point) => Point): string {
  const linesAt = (t: number): Point[][] => [
    [
      [t, -1],
      [t, 1],
    ],
    [
      [-1, t],
      [1, t],
    ],
  ];
  return gridLines
    .flatMap(linesAt)
    .map((ends) => pathThrough(ends.map(toPixel)))
    .join('');
}

/** The colour of a value between −1 and 1: red above 0, and blue below. */
export function colourOf(share: number): string {
  // The scale runs from red at 0 through white at 0.5 to blue at 1.
  return interpolateRdBu(0.5 - Math.sign(share) * (0.08 + 0.38 * Math.abs(share)));
}

// The baselines of the two lines of text above a panel, relative to its top.
const HEADING_BASELINE = -36;
const RANGE_BASELINE = -20;
/** A value below this share of the largest counts as 0. */
const ROUND_OFF = 1e-9;

export function headingOf(text: string): Markup {
  return label(0, HEADING_BASELINE, text);
}

/** The heading of a function's panel, and under it the range of some samples of the function. */
export function headingWithRange({ heading, isNodal }: PlottedFunction, values: readonly number[]): Markup[] {
  const roundOff = ROUND_OFF * largestMagnitude(values);
  const ends = [Math.min(0, ...values), Math.max(isNodal ? 1 : 0, ...values)];
  const range = ends.map((end) => briefNumber(Math.abs(end) > roundOff ? end : 0, 3)).join(' to ');
  return [headingOf(heading), label(0, RANGE_BASELINE, range, { 'font-size': 12, fill: '#444' })];
}
