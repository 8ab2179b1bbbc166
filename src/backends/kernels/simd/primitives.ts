// AssemblyScript versions of the functions of ../portable/primitives.ts, which they replace in the WebAssembly build,
// and two that only that build has. A `v128` holds two doubles or 16 bytes. The last argument of a load or a store is
// a constant offset in bytes.

import type { f64, i32 } from '../portable/types.js';

/** sum + factor·x, for two doubles at once. */
function plusTimes(sum: v128, factor: v128, x: v128): v128 {
  return f64x2.add(sum, f64x2.mul(factor, x));
}

function addressOfEntry(array: Float64Array, i: i32): usize {
  return changetype<usize>(array) + (i << 3);
}

/** Σ a[aFirst + i]·x[xFirst + i] over 0 ≤ i < count. It keeps four partial sums, so it rounds unlike a plain loop. */
function dotSlices(a: Float64Array, aFirst: i32, x: Float64Array, xFirst: i32, count: i32): f64 {
  let aAt = addressOfEntry(a, aFirst);
  let xAt = addressOfEntry(x, xFirst);
  let evenSums = f64x2.splat(0);
  let oddSums = evenSums;
  for (; count >= 4; count -= 4, aAt += 32, xAt += 32) {
    evenSums = plusTimes(evenSums, v128.load(aAt), v128.load(xAt));
    oddSums = plusTimes(oddSums, v128.load(aAt, 16), v128.load(xAt, 16));
  }
  let sum = sumOfLanes(f64x2.add(evenSums, oddSums));
  for (; count > 0; count--, aAt += 8, xAt += 8) sum += load<f64>(aAt) * load<f64>(xAt);
  return sum;
}

/** y[yFirst + i] += factor·a[aFirst + i] for 0 ≤ i < count. */
function axpy(y: Float64Array, yFirst: i32, factor: f64, a: Float64Array, aFirst: i32, count: i32): void {
  let yAt = addressOfEntry(y, yFirst);
  let aAt = addressOfEntry(a, aFirst);
  const factors = f64x2.splat(factor);
  for (; count >= 4; count -= 4, yAt += 32, aAt += 32) {
    v128.store(yAt, plusTimes(v128.load(yAt), factors, v128.load(aAt)));
    v128.store(yAt, plusTimes(v128.load(yAt, 16), factors, v128.load(aAt, 16)), 16);
  }
  for (; count > 0; count--, yAt += 8, aAt += 8) store<f64>(yAt, load<f64>(yAt) + factor * load<f64>(aAt));
}

/** Adds to four consecutive sums the inner products of a slice of x with four slices of `a`, `stride` entries apart. */
// prettier-ignore
function addFourDots(
  sums: Float64Array, sumsFirst: i32, a: Float64Array, aFirst: i32, stride: i32, x: Float64Array, xFirst: i32, count: i32,
): void {
  const step: usize = stride << 3;
  let aAt = addressOfEntry(a, aFirst);
  let xAt = addressOfEntry(x, xFirst);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (; count >= 4; count -= 4, aAt += 32, xAt += 32) {
    const low = v128.load(xAt);
    const high = v128.load(xAt, 16);
    sum0 = f64x2.add(sum0, productsOfFour(aAt, low, high));
    sum1 = f64x2.add(sum1, productsOfFour(aAt + step, low, high));
    sum2 = f64x2.add(sum2, productsOfFour(aAt + 2 * step, low, high));
    sum3 = f64x2.add(sum3, productsOfFour(aAt + 3 * step, low, high));
  }
  sums[sumsFirst] += sumOfLanes(sum0);
  sums[sumsFirst + 1] += sumOfLanes(sum1);
  sums[sumsFirst + 2] += sumOfLanes(sum2);
  sums[sumsFirst + 3] += sumOfLanes(sum3);
  for (; count > 0; count--, aAt += 8, xAt += 8) {
    for (let k = 0; k < 4; k++) sums[sumsFirst + k] += load<f64>(aAt + k * step) * load<f64>(xAt);
  }
}

/** The four doubles at an address times those of `low` and `high`, added up in two lanes. */
function productsOfFour(address: usize, low: v128, high: v128): v128 {
  return plusTimes(f64x2.mul(v128.load(address), low), v128.load(address, 16), high);
}

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Adds to a slice of y four slices of `a`, `stride` entries apart, times four consecutive factors. */
// prettier-ignore
function addFourScaled(
  y: Float64Array, yFirst: i32, factors: Float64Array, factorsFirst: i32,
  a: Float64Array, aFirst: i32, stride: i32, count: i32,
): void {
  const step: usize = stride << 3;
  let yAt = addressOfEntry(y, yFirst);
  let aAt = addressOfEntry(a, aFirst);
  const factor0 = f64x2.splat(factors[factorsFirst]);
  const factor1 = f64x2.splat(factors[factorsFirst + 1]);
  const factor2 = f64x2.splat(factors[factorsFirst + 2]);
  const factor3 = f64x2.splat(factors[factorsFirst + 3]);
  for (; count >= 2; count -= 2, yAt += 16, aAt += 16) {
    const firstHalf = plusTimes(plusTimes(v128.load(yAt), factor0, v128.load(aAt)), factor1, v128.load(aAt + step));
    const secondHalf = plusTimes(f64x2.mul(factor2, v128.load(aAt + 2 * step)), factor3, v128.load(aAt + 3 * step));
    v128.store(yAt, f64x2.add(firstHalf, secondHalf));
  }
  if (count === 0) return;
  for (let k = 0; k < 4; k++) store<f64>(yAt, load<f64>(yAt) + factors[factorsFirst + k] * load<f64>(aAt + k * step));
}

/**
 * Sets entry `row` of up to four vectors of y to rowSum·b + Σ values[k]·(x − b·unity)[indices[k]] over the entries
 * first ≤ k < end, where b = unity[row]·x[row]. The vectors start at `start`, start + stride and so on, up to `last`.
 */
// prettier-ignore
function applyRowToFour(
  row: i32, first: i32, end: i32, indices: Int32Array, values: Float64Array, unity: Float64Array, rowSum: f64,
  x: Float64Array, y: Float64Array, start: i32, stride: i32, last: i32,
): void {
  // Of fewer than four vectors, the last is taken several times.
  const second = min(start + stride, last);
  const third = min(second + stride, last);
  const x0 = addressOfEntry(x, start);
  const x1 = addressOfEntry(x, second);
  const x2 = addressOfEntry(x, third);
  const x3 = addressOfEntry(x, last);
  const lowBases = f64x2.mul(f64x2.splat(unity[row]), pairAt(x0, x1, row));
  const highBases = f64x2.mul(f64x2.splat(unity[row]), pairAt(x2, x3, row));
  let lowSums = f64x2.mul(f64x2.splat(rowSum), lowBases);
  let highSums = f64x2.mul(f64x2.splat(rowSum), highBases);
  for (let k = first; k < end; k++) {
    const column = indices[k];
    const value = v128.load64_splat(addressOfEntry(values, k));
    const one = v128.load64_splat(addressOfEntry(unity, column));
    lowSums = plusTimes(lowSums, value, f64x2.sub(pairAt(x0, x1, column), f64x2.mul(one, lowBases)));
    highSums = plusTimes(highSums, value, f64x2.sub(pairAt(x2, x3, column), f64x2.mul(one, highBases)));
  }
  y[start + row] = f64x2.extract_lane(lowSums, 0);
  y[second + row] = f64x2.extract_lane(lowSums, 1);
  y[third + row] = f64x2.extract_lane(highSums, 0);
  y[last + row] = f64x2.extract_lane(highSums, 1);
}

/** Entry i of the arrays at two addresses. */
function pairAt(low: usize, high: usize, i: i32): v128 {
  return v128.load64_lane(high + (i << 3), v128.load64_zero(low + (i << 3)), 1);
}

/** y[first + i] −= a[aFirst + i]·(x[first + i + shift] − x[first + i]) for 0 ≤ i < count. */
// prettier-ignore
function subtractDifferences(
  y: Float64Array, first: i32, a: Float64Array, aFirst: i32, x: Float64Array, shift: i32, count: i32,
): void {
  let yAt = addressOfEntry(y, first);
  let aAt = addressOfEntry(a, aFirst);
  let xAt = addressOfEntry(x, first);
  let shiftedAt = addressOfEntry(x, first + shift);
  for (; count >= 2; count -= 2, yAt += 16, aAt += 16, xAt += 16, shiftedAt += 16) {
    v128.store(yAt, plusTimes(v128.load(yAt), v128.load(aAt), f64x2.sub(v128.load(xAt), v128.load(shiftedAt))));
  }
  if (count > 0) store<f64>(yAt, load<f64>(yAt) + load<f64>(aAt) * (load<f64>(xAt) - load<f64>(shiftedAt)));
}

/** Counts those of `count` bytes from `first` on that exceed the threshold while the byte before them does not. */
function countRisesAbove(bytes: Uint8Array, first: i32, count: i32, threshold: i32): i32 {
  const thresholds = i8x16.splat(i8(threshold));
  let rises = 0;
  for (; count >= 16; count -= 16, first += 16) {
    const at = changetype<usize>(bytes) + first;
    const isAbove = i8x16.gt_u(v128.load(at), thresholds);
    const wasNotAbove = i8x16.le_u(v128.load(at - 1), thresholds);
    rises += popcnt(i8x16.bitmask(v128.and(isAbove, wasNotAbove)));
  }
  for (; count > 0; count--, first++) {
    if (bytes[first] > threshold && bytes[first - 1] <= threshold) rises++;
  }
  return rises;
}

/** The lowest 31 bits of the integer part of a number. */
function lowBits(value: f64): i32 {
  return i32(i64(value)) & 0x7fffffff;
}

/** b < a ? b : a, without a branch. */
function fastMin(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

/** b > a ? b : a, without a branch. */
function fastMax(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

/**
 * A kernel that zeroes the 64-byte cache lines first ≤ line < end of an array. JavaScript's own `fill` is slow on
 * shared memory.
 */
export function clearCacheLines(first: i32, end: i32, array: usize): void {
  memory.fill(array + 64 * first, 0, 64 * (end - first));
}
