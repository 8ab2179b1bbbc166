// The value that Dirichlet data tends to at a vertex, along one side. At the vertex itself the formula may have no
// value, or that of another side.

import { largestMagnitude, times } from '../../base/arrays.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { valuesOf } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Expression } from '../../formula/tree.js';
import { boxAround } from '../../meshing/queries/bounds.js';

export interface Limit {
  readonly least: number;
  readonly most: number;
}

/** Data is taken to be off its limit by this many times the change between one sample and another 4 times as far away. */
export const TO_THE_LIMIT = 20;
/** The factor for slow data. It covers rᵃ down to a = 1/1000, below which that cannot be told from a logarithm. */
const TO_A_SLOW_LIMIT = 1000;
/** The changes of rᵃ grow by 4ᵃ with each fourfold distance. It is slow below this ratio, which is that of a = 0.4. */
const SLOW_RATIO = 1.75;
/** A change below this share of the value is round-off. */
const SAME_VALUE = 1e-12;
/** The estimated error of an extrapolation is taken this many times over. */
const EXTRAPOLATION_CAUTION = 4;

/** Gives the point of a side at a multiple, from 0 to 64, of a small distance from its vertex. */
type Approach = (multiple: number) => Point;

const valuesAlong = (formula: Expression, pointAt: Approach): Float64Array =>
  valuesOf({ expression: formula }, packPoints([1, 4, 16, 64].map((multiple) => pointAt(multiple))));

/** A range that holds the limit of any data. */
export function limitAlong(formula: Expression, pointAt: Approach): Limit {
  const values = valuesAlong(formula, pointAt);
  const [near, far] = values;
  const noise = TO_THE_LIMIT * Math.abs(far - near) + SAME_VALUE * Math.abs(near);
  return slowLimit(formula, pointAt, values) ?? { least: near - noise, most: near + noise };
}

/**
 * The limit of data that approaches it slowly, as x^0.01 does, which is still 0.8 at 1e-10; undefined for other data.
 * A single power is extrapolated by Aitken's Δ² method. Anything else gets the range that interval arithmetic gives.
 */
export function slowLimit(
  formula: Expression,
  pointAt: Approach,
  values = valuesAlong(formula, pointAt),
): Limit | undefined {
  const changes = times(3, (k) => values[k + 1] - values[k]);
  const nearRatio = changes[1] / changes[0];
  const farRatio = changes[2] / changes[1];
  if (!(Math.abs(changes[0]) > SAME_VALUE * Math.abs(values[0]) && Math.abs(nearRatio) < SLOW_RATIO)) return undefined;

  const vertex = pointAt(0);
  const nearest = pointAt(1);
  const roundOff = Number.EPSILON * largestMagnitude(vertex);
  const growth = nearRatio - 1;
  const remaining = changes[0] / growth;
  const errorOfMixedPowers = Math.abs(farRatio - nearRatio) / growth ** 2;
  const errorOfCoordinates = roundOff / distanceBetween(vertex, nearest) / growth;
  const relativeError = EXTRAPOLATION_CAUTION * (errorOfMixedPowers + errorOfCoordinates);
  if (growth > 0 && relativeError < 1) {
    const error = relativeError * Math.abs(remaining) + (SAME_VALUE * Math.abs(values[0])) / growth ** 2;
    return { least: values[0] - remaining - error, most: values[0] - remaining + error };
  }
  const [range] = new Enclosure([formula]).over(boxAround([...vertex, ...nearest], 2 * roundOff));
  const reach = TO_A_SLOW_LIMIT * largestMagnitude(changes);
  return { least: Math.max(range.least, values[0] - reach), most: Math.min(range.most, values[0] + reach) };
}
