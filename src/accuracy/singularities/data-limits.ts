// Encloses the limit of Dirichlet data at a vertex, as it is approached along one side. Evaluating the formula at the
// vertex would not do, since there it may have no value, or the value of another side. Two such limits that differ show
// a jump in the data.

import { largestMagnitude, times } from '../../base/arrays.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { valuesOf } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { Expression } from '../../formula/tree.js';
import { boxCornersAround } from '../../meshing/queries/bounds.js';

/** An interval that should hold the limit. It rests on samples and safety factors, and is no proof. */
export interface Limit {
  readonly min: number;
  readonly max: number;
}

/** The data is sampled at these multiples of a small distance from the vertex. */
const SAMPLE_MULTIPLES = [1, 4, 16, 64];
/**
 * The limit is taken to differ from the nearest sample by at most this many times as much as the next sample does. A
 * power rᵃ needs 1/(4ᵃ − 1), so this covers a down to about 0.035, with a wide margin for data that is not slow.
 */
export const LIMIT_SAFETY_FACTOR = 20;
/** The same factor for slow data. It covers rᵃ down to a = 1/1000, below which rᵃ cannot be told from a logarithm. */
const SLOW_LIMIT_SAFETY_FACTOR = 1000;
/** The differences of rᵃ grow by 4ᵃ from sample to sample. Data is slow below this ratio, which is that of a = 0.4. */
const MAX_SLOW_RATIO = 1.75;
/** A difference below this share of the value is round-off. */
const VALUE_NOISE = 1e-12;
/** The estimated error of an extrapolation is multiplied by this. */
const EXTRAPOLATION_SAFETY_FACTOR = 4;

/** Gives the point of a side at a multiple, from 0 to 64, of a small distance from the vertex. */
type PathToVertex = (multiple: number) => Point;

function sampleAlong(formula: Expression, pointAt: PathToVertex): Float64Array {
  return valuesOf({ expression: formula }, packPoints(SAMPLE_MULTIPLES.map((multiple) => pointAt(multiple))));
}

/** Encloses the limit of any data, whether it converges quickly or slowly. */
export function limitAlong(formula: Expression, pointAt: PathToVertex): Limit {
  const samples = sampleAlong(formula, pointAt);
  const [nearest, next] = samples;
  const error = LIMIT_SAFETY_FACTOR * Math.abs(next - nearest) + VALUE_NOISE * Math.abs(nearest);
  return slowLimit(formula, pointAt, samples) ?? { min: nearest - error, max: nearest + error };
}

/**
 * Encloses the limit of data that converges slowly, as x^0.01 does, which is still 0.8 at x = 1e-10. It is undefined
 * for other data.
 *
 * A single power, g = g(0) + C·rᵃ, is extrapolated by Aitken's Δ² method: its differences d₀, d₁, d₂ between samples
 * have the constant ratio ρ = 4ᵃ, and g(0) is the nearest sample less d₀/(ρ − 1). Where that is not reliable, interval
 * arithmetic gives the range of the formula between the vertex and the nearest sample.
 */
export function slowLimit(
  formula: Expression,
  pointAt: PathToVertex,
  samples = sampleAlong(formula, pointAt),
): Limit | undefined {
  const nearestValue = samples[0];
  const differences = times(samples.length - 1, (k) => samples[k + 1] - samples[k]);
  const ratio = differences[1] / differences[0];
  const isSlow = Math.abs(differences[0]) > VALUE_NOISE * Math.abs(nearestValue) && Math.abs(ratio) < MAX_SLOW_RATIO;
  if (!isSlow) return undefined;

  const vertex = pointAt(0);
  const nearestPoint = pointAt(1);
  const coordinateRoundOff = Number.EPSILON * largestMagnitude(vertex);
  const growth = ratio - 1;
  // Both are relative errors of d₀/(ρ − 1): from a ρ that is not constant, and from round-off in the distances.
  // A change in ρ counts 1/(ρ − 1) times, and a drift in ρ builds up over about as many steps toward the vertex.
  const errorOfMixedPowers = Math.abs(differences[2] / differences[1] - ratio) / growth ** 2;
  const errorOfCoordinates = coordinateRoundOff / distanceBetween(vertex, nearestPoint) / growth;
  const relativeError = EXTRAPOLATION_SAFETY_FACTOR * (errorOfMixedPowers + errorOfCoordinates);
  // The differences have a finite sum only if ρ > 1. Data such as 1/log r or sin(log r) can show such a ρ too, and is
  // told from a power by its drift.
  if (growth > 0 && relativeError < 1) {
    const correction = differences[0] / growth;
    const limit = nearestValue - correction;
    const error = relativeError * Math.abs(correction) + (VALUE_NOISE * Math.abs(nearestValue)) / growth ** 2;
    return { min: limit - error, max: limit + error };
  }

  const [range] = new Enclosure([formula]).over(boxCornersAround([...vertex, ...nearestPoint], 2 * coordinateRoundOff));
  const maxChange = SLOW_LIMIT_SAFETY_FACTOR * largestMagnitude(differences);
  return {
    min: Math.max(range.min, nearestValue - maxChange),
    max: Math.min(range.max, nearestValue + maxChange),
  };
}
