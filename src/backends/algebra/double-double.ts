// Vectors in double-double arithmetic (Dekker, 1971), which gives about 32 digits. They serve to orthonormalise the
// functions of a basis, which at a high degree are too nearly dependent for doubles.

/** A vector whose entry k is the unevaluated sum high[k] + low[k], where high[k] is that sum rounded to a double. */
export interface ExtendedVector {
  readonly high: Float64Array;
  readonly low: Float64Array;
}

/** Veltkamp's factor, which splits a double into two halves of 26 bits, whose products are exact. */
const SPLITTING_FACTOR = 2 ** 27 + 1;

export function extendedVectorOf(values: ArrayLike<number>): ExtendedVector {
  return { high: Float64Array.from(values), low: new Float64Array(values.length) };
}

export function extendedZeros(length: number): ExtendedVector {
  return { high: new Float64Array(length), low: new Float64Array(length) };
}

/** target += factor·source. Returns the target. */
export function addMultiple(target: ExtendedVector, factor: number, source: ExtendedVector): ExtendedVector {
  const { high, low } = source;
  for (let k = 0; k < high.length; k++) {
    addToEntry(target, k, factor * high[k], productError(factor, high[k]) + factor * low[k]);
  }
  return target;
}

/**
 * The product of two vectors entry by entry. The product of the two low parts is below the precision, and is dropped.
 */
export function extendedProduct(a: ExtendedVector, b: ExtendedVector): ExtendedVector {
  const product = extendedZeros(a.high.length);
  for (let k = 0; k < a.high.length; k++) {
    const crossTerms = a.high[k] * b.low[k] + a.low[k] * b.high[k];
    addToEntry(product, k, a.high[k] * b.high[k], productError(a.high[k], b.high[k]) + crossTerms);
  }
  return product;
}

/** The exact product a·b minus the rounded one, by Dekker's two-product. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTING_FACTOR * a - (SPLITTING_FACTOR * a - a);
  const bHigh = SPLITTING_FACTOR * b - (SPLITTING_FACTOR * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Adds addedHigh + addedLow to entry k. Knuth's two-sum recovers the rounding error of the sum of the high parts. */
function addToEntry({ high, low }: ExtendedVector, k: number, addedHigh: number, addedLow: number): void {
  const sum = high[k] + addedHigh;
  const absorbed = sum - high[k];
  const roundingError = high[k] - (sum - absorbed) + (addedHigh - absorbed);
  const correction = roundingError + low[k] + addedLow;
  high[k] = sum + correction;
  low[k] = correction - (high[k] - sum);
}
