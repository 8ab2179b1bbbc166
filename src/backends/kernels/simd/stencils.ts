// The inner loops of the solver on a grid. Addresses and steps are in bytes.

/**
 * y[i·yStep] = own·z[i·yStep] + Σ value·x[i·xStep + offset] for i < count. The entries from `first` to `last` take 16 bytes
 * each: a value, and an offset.
 */
// prettier-ignore
function combine(
  y: usize, z: usize, yStep: i32, own: f64, x: usize, xStep: i32, first: usize, last: usize, count: i32,
): void {
  for (; yStep === 8 && xStep === 8 && count >= 8; count -= 8, x += 64, y += 64, z += 64) {
    let factor = f64x2.splat(own);
    let a = f64x2.mul(factor, v128.load(z));
    let b = f64x2.mul(factor, v128.load(z, 16));
    let c = f64x2.mul(factor, v128.load(z, 32));
    let d = f64x2.mul(factor, v128.load(z, 48));
    for (let entry = first; entry < last; entry += 16) {
      const at = x + load<i32>(entry, 8);
      factor = v128.load64_splat(entry);
      a = plusTimes(a, factor, v128.load(at));
      b = plusTimes(b, factor, v128.load(at, 16));
      c = plusTimes(c, factor, v128.load(at, 32));
      d = plusTimes(d, factor, v128.load(at, 48));
    }
    v128.store(y, a);
    v128.store(y, b, 16);
    v128.store(y, c, 32);
    v128.store(y, d, 48);
  }
  // Between grids, one of the two steps over a number.
  for (; count >= 4; count -= 4, x += 4 * xStep, y += 4 * yStep, z += 4 * yStep) {
    let a = own * load<f64>(z);
    let b = own * load<f64>(z + yStep);
    let c = own * load<f64>(z + 2 * yStep);
    let d = own * load<f64>(z + 3 * yStep);
    for (let entry = first; entry < last; entry += 16) {
      const at = x + load<i32>(entry, 8);
      const factor = load<f64>(entry);
      a += factor * load<f64>(at);
      b += factor * load<f64>(at + xStep);
      c += factor * load<f64>(at + 2 * xStep);
      d += factor * load<f64>(at + 3 * xStep);
    }
    store<f64>(y, a);
    store<f64>(y + yStep, b);
    store<f64>(y + 2 * yStep, c);
    store<f64>(y + 3 * yStep, d);
  }
  for (; count > 0; count--, x += xStep, y += yStep, z += yStep) {
    let sum = own * load<f64>(z);
    for (let entry = first; entry < last; entry += 16) sum += load<f64>(entry) * load<f64>(x + load<i32>(entry, 8));
    store<f64>(y, sum);
  }
}

/**
 * y[i·step] = z[i·step] + factor·y[(i − 1)·step] for i < count: the part of a sweep that must go in turn. Two rows are found
 * from one predecessor, which halves the wait for it.
 */
function recur(y: usize, z: usize, step: i32, factor: f64, count: i32): void {
  const squared = factor * factor;
  for (let previous = load<f64>(y - step); count > 0; count -= 2, y += 2 * step, z += 2 * step) {
    const own = load<f64>(z);
    store<f64>(y, own + factor * previous);
    if (count === 1) return;
    previous = load<f64>(z + step) + factor * own + squared * previous;
    store<f64>(y + step, previous);
  }
}

/** Each run is the nine numbers of `Stencils.plan`. In a sweep y is x, and `line` is scratch for one run. */
// prettier-ignore
export function applyRuns(
  first: i32, end: i32, runs: Float64Array, y: usize, z: usize, x: usize, line: usize, direction: i32,
): void {
  for (let k = 9 * first; k < 9 * end; k += 9) {
    const previous = runs[k + 3];
    const count = i32(runs[k + 4]);
    const row = 8 * i32(runs[k + 5]);
    const anchor = x + 8 * i32(runs[k + 7]);
    const target = previous === 0 ? y + row : line;
    combine(target, z + row, 8 * i32(runs[k + 6]), runs[k], anchor, 8 * i32(runs[k + 8]), usize(runs[k + 1]), usize(runs[k + 2]), count);
    const start = direction > 0 ? 0 : 8 * (count - 1);
    if (previous !== 0) recur(y + row + start, line + start, 8 * direction, previous, count);
  }
}
