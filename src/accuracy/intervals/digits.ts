// How the digits of a figure are counted. A figure has d digits if the half-width of its interval is at most 10^−d of
// its reference size. That is |value| as a rule, but a figure near zero has no relative digits and needs another size.
// A figure is a reported quantity, and its "scale" is the size that it would have if none of its terms cancelled.

import { largestMagnitude } from '../../base/arrays.js';
import { OUTPUT } from '../../poisson/figures/catalogue.js';
import { definitionOf, isMemberOf } from '../../poisson/figures/names.js';
import { containsZero, type FigureInterval } from './figure-interval.js';

/** A figure counts as near zero if it is below this share of the largest figure of the same dimension. */
const NEAR_ZERO_SHARE = 1e-3;
/** The allowances for round-off come to about this share of a figure's scale, so no refinement aims lower. */
export const MIN_RELATIVE_HALF_WIDTH = 2e-13;
/** A value below this share of its figure's scale is 0 but for round-off. */
export const ZERO_TOLERANCE = 100 * MIN_RELATIVE_HALF_WIDTH;

/** All fluxes share one dimension, and so do all values of u. Any other figure is comparable only with itself. */
const dimensionOf = (name: string): string => definitionOf(name)?.dimension ?? name;

/**
 * Whether a figure cannot be told from 0. Round-off in the data can leave a tiny value whose interval excludes 0, and
 * that counts as 0 too. An output, which is a user's formula of figures, may truly be so small, and is exempt.
 */
export function mayBeZero(figure: FigureInterval): boolean {
  if (containsZero(figure)) return true;
  return !isMemberOf(OUTPUT, figure.name) && Math.abs(figure.value) <= ZERO_TOLERANCE * figure.scale;
}

/**
 * The size against which the half-width of one of the `figures` is measured. It is
 *
 * - the figure's scale, which is the size of the terms that cancel in it, if all figures of its dimension may be 0;
 * - the size of the largest figure of its dimension, if it is near zero beside that one;
 * - its own size otherwise.
 *
 * `meanMagnitude` is the mean of |u| over the domain.
 */
export function referenceSize(figure: FigureInterval, figures: readonly FigureInterval[], meanMagnitude = 0): number {
  const dimension = dimensionOf(figure.name);
  const nonZero = figures.filter((peer) => dimensionOf(peer.name) === dimension && !mayBeZero(peer));
  if (nonZero.length === 0) return figure.scale;
  const largest = largestMagnitude(nonZero.map(({ value }) => value));
  // A probe beside a point source has a huge value, which must not set the size for the other values of u.
  const typicalSize = dimension === 'u' ? Math.min(largest, Math.max(figure.scale, meanMagnitude)) : largest;
  const size = Math.abs(figure.value);
  return size < NEAR_ZERO_SHARE * typicalSize ? typicalSize : size;
}
