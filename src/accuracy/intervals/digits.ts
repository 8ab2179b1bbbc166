// What it means for a figure to have its digits.

import { largestMagnitude } from '../../base/arrays.js';
import { OUTPUT } from '../../poisson/figures/catalogue.js';
import { definitionOf, isMemberOf } from '../../poisson/figures/names.js';
import { holdsZero, type Figure } from './figure.js';

/** A value below this share of the largest of its kind is near zero, and has no relative digits. */
const NEAR_ZERO = 1e-3;
/** The allowances for round-off come to about this share of a figure's scale, so no step aims lower. */
export const FLOOR = 2e-13;
/** A value below this share of its scale is 0 but for round-off. */
export const ZERO = 100 * FLOOR;

/** Figures are compared only with those of their own dimension. */
const kindOf = (name: string): string => definitionOf(name)?.dimension ?? name;

/** Whether a figure cannot be told from 0. Round-off in the data may leave a trace of any figure but an output. */
export function isZero(figure: Figure): boolean {
  return holdsZero(figure) || (!isMemberOf(OUTPUT, figure.name) && Math.abs(figure.value) <= ZERO * figure.scale);
}

/**
 * The size from which the digits of a figure are counted. That is its own, unless it is near zero: then it is that of
 * the largest of its kind or, if none of those can be told from 0, that of the terms that cancel in it. `meanMagnitude`
 * is the mean of |u|, which keeps a probe beside a point source from setting the size for the others.
 */
export function referenceSize(figure: Figure, figures: readonly Figure[], meanMagnitude: number): number {
  const kind = kindOf(figure.name);
  const clear = figures.filter((other) => kindOf(other.name) === kind && !isZero(other));
  if (clear.length === 0) return figure.scale;
  const largest = largestMagnitude(clear.map(({ value }) => value));
  const usual = kind === 'u' ? Math.min(largest, Math.max(figure.scale, meanMagnitude)) : largest;
  return Math.abs(figure.value) < NEAR_ZERO * usual ? usual : Math.abs(figure.value);
}
