// Small helpers for arrays and maps that the standard library lacks.

/** The array `make(0)`, …, `make(count − 1)`. A fractional count is rounded down. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index + 1 <= count; index++) items.push(make(index));
  return items;
}

/** Σ term(item). With `Number` as the term, it is the plain sum of some numbers. */
export function sumOf<T>(items: Iterable<T>, term: (item: T) => number): number {
  let sum = 0;
  for (const item of items) sum += term(item);
  return sum;
}

/** Adds an amount to the total of a key, which starts at 0. */
export function addTo<K>(totals: Map<K, number>, key: K, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}

/** The inner product Σ aᵢ·bᵢ over the length of `a`. */
export function dot(a: Float64Array | Uint8Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The maximum norm, max |vᵢ|. It is 0 for no values, and NaN if any value is NaN. */
export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    // The comparison saves the slower `Math.max` on most entries. NaN fails it, and `Math.max` then keeps the NaN.
    if (!(size <= largest)) largest = Math.max(largest, size);
  }
  return largest;
}

/** Groups items by a key. The groups are in the order in which their keys first appear. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The nearest whole number if it is within a tolerance, and otherwise the value itself. */
export function roundIfNear(value: number, tolerance: number): number {
  const whole = Math.round(value);
  return Math.abs(value - whole) < tolerance ? whole : value;
}

/** How many entries of an ascending array are below a value, by binary search. */
export function countBelow(ascending: Int32Array, value: number): number {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
