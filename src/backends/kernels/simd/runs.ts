// As portable/runs.ts, two numbers at a time.

function addressOf(array: Float64Array, i: i32): usize {
  return changetype<usize>(array) + (i << 3);
}

function runTimes(a: Float64Array, aFirst: i32, x: Float64Array, xFirst: i32, count: i32): f64 {
  let p = addressOf(a, aFirst);
  let q = addressOf(x, xFirst);
  let even = f64x2.splat(0);
  let odd = even;
  for (; count >= 4; count -= 4, p += 32, q += 32) {
    even = plusTimes(even, v128.load(p), v128.load(q));
    odd = plusTimes(odd, v128.load(p, 16), v128.load(q, 16));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (; count > 0; count--, p += 8, q += 8) sum += load<f64>(p) * load<f64>(q);
  return sum;
}

function addRun(y: Float64Array, yFirst: i32, factor: f64, a: Float64Array, aFirst: i32, count: i32): void {
  let p = addressOf(y, yFirst);
  let q = addressOf(a, aFirst);
  for (const twice = f64x2.splat(factor); count >= 4; count -= 4, p += 32, q += 32) {
    v128.store(p, plusTimes(v128.load(p), twice, v128.load(q)));
    v128.store(p, plusTimes(v128.load(p, 16), twice, v128.load(q, 16)), 16);
  }
  for (; count > 0; count--, p += 8, q += 8) store<f64>(p, load<f64>(p) + factor * load<f64>(q));
}

function risesAbove(bytes: Uint8Array, first: i32, count: i32, level: i32): i32 {
  let rises = 0;
  for (const levels = i8x16.splat(i8(level)); count >= 16; count -= 16, first += 16) {
    const at = changetype<usize>(bytes) + first;
    rises += popcnt(i8x16.bitmask(v128.and(i8x16.gt_u(v128.load(at), levels), i8x16.le_u(v128.load(at - 1), levels))));
  }
  for (; count > 0; count--, first++) if (bytes[first] > level && bytes[first - 1] <= level) rises++;
  return rises;
}

function lowBits(value: f64): i32 {
  return i32(i64(value)) & 0x7fffffff;
}

/** In units of 64 bytes. The engine is slow to fill an array in shared memory. */
export function clearLines(first: i32, end: i32, start: usize): void {
  memory.fill(start + 64 * first, 0, 64 * (end - first));
}

function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}
