/** Numbers with about 32 digits: entry k is the unevaluated sum high[k] + low[k] (Dekker's double-double arithmetic). */
export interface ExtendedVector {
  readonly high: Float64Array;
  readonly low: Float64Array;
}

/** Veltkamp's factor, which splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

export function extended(values: ArrayLike<number>): ExtendedVector {
  return { high: Float64Array.from(values), low: new Float64Array(values.length) };
}

export function extendedZeros(length: number): ExtendedVector {
  return extended(new Float64Array(length));
}

/** target += factor·source. Gives the target. */
export function addMultiple(target: ExtendedVector, factor: number, source: ExtendedVector): ExtendedVector {
  const { high, low } = source;
  for (let k = 0; k < high.length; k++) {
    accumulate(target, k, factor * high[k], productError(factor, high[k]) + factor * low[k]);
  }
  return target;
}

/** The product, entry by entry. */
export function extendedProduct(a: ExtendedVector, b: ExtendedVector): ExtendedVector {
  const product = extendedZeros(a.high.length);
  for (let k = 0; k < a.high.length; k++) {
    const crossTerms = a.high[k] * b.low[k] + a.low[k] * b.high[k];
    accumulate(product, k, a.high[k] * b.high[k], productError(a.high[k], b.high[k]) + crossTerms);
  }
  return product;
}

/** What rounding takes off a·b, exactly. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Adds leading + trailing to entry k, by Knuth's two-sum. */
function accumulate({ high, low }: ExtendedVector, k: number, leading: number, trailing: number): void {
  const sum = high[k] + leading;
  const taken = sum - high[k];
  const error = high[k] - (sum - taken) + (leading - taken) + low[k] + trailing;
  high[k] = sum + error;
  low[k] = error - (high[k] - sum);
}
