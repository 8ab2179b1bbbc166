// The thin strips, such as cracks and slivers, that lie between curves of a drawing, as warnings describe them.

import { sumOf } from '../../base/arrays.js';
import { briefNumber, pointText } from '../../base/text.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { handOf, nearestOn, pointAt, type Curve, type Hand } from './curve.js';
import type { Stretch } from './stretches.js';

/** The thin strip between two curves that run beside each other. */
export interface Strip {
  /** For the first curve and for the second, whether the strip lies on its left or on its right. */
  readonly hands: readonly [Hand, Hand];
  readonly maxWidth: number;
  /** The point of the first curve at which the strip is widest. */
  readonly widestPoint: Point;
  readonly length: number;
  /** The two points of the first curve at which the strip ends. */
  readonly ends: readonly Point[];
}

/** The strip between a stretch of the first curve and the second curve. */
export function stripAlong(first: Curve, second: Curve, stretch: Stretch): Strip {
  const middle = middleOf(first, stretch);
  const opposite = pointAt(second, nearestOn(second, middle).t);
  return {
    hands: [handOf(first, opposite), handOf(second, middle)],
    maxWidth: stretch.maxWidth,
    widestPoint: pointAt(first, stretch.widestAt),
    length: stretch.length,
    ends: stretch.span.map((t) => pointAt(first, t)),
  };
}

export const middleOf = (curve: Curve, { span }: Stretch): Point => pointAt(curve, (span[0] + span[1]) / 2);

export const totalLength = (strips: readonly Strip[]): number => sumOf(strips, ({ length }) => length);

export const widestOf = (strips: readonly Strip[]): Strip =>
  strips.reduce((widest, strip) => (strip.maxWidth > widest.maxWidth ? strip : widest));

/** Describes strips, as in "a crack 3 long and up to 0.1 wide, at (1, 2)". Those that join end to end count as one. */
export function describeStrips(strips: readonly Strip[], singular: string, plural: string, widthWord = 'wide'): string {
  const { maxWidth, widestPoint } = widestOf(strips);
  // The ends of two strips that join may lie on opposite curves, about a width apart. Twice that leaves a margin.
  const isApartFrom = (strip: Strip, point: Point): boolean =>
    strip.ends.every((end) => distanceBetween(point, end) > 2 * maxWidth);
  const freeEnds = strips.flatMap((strip) =>
    strip.ends.filter((end) => strips.every((neighbour) => neighbour === strip || isApartFrom(neighbour, end))),
  );
  // A single chain of strips has at most two ends that join no other strip.
  const length = briefNumber(totalLength(strips), 3);
  const subject = freeEnds.length > 2 ? `${plural} ${length} long in all` : `${singular} ${length} long`;
  return `${subject} and up to ${briefNumber(maxWidth, 2)} ${widthWord}, at ${pointText(...widestPoint)}`;
}
