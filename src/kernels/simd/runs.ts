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
