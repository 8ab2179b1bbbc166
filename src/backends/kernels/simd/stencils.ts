// The inner loops, in AssemblyScript, of the matrix-free multigrid on a structured grid. Products, grid transfers and
// Gauss–Seidel sweeps are all done by applying a constant stencil along a run of evenly spaced rows.
// ../../grid/stencils.ts prepares the data. Vectors are given by their addresses, and steps are in bytes.

/** An entry of a stencil is a double, its weight, followed by a 32-bit integer, its offset in bytes, and padding. */
const STENCIL_ENTRY_BYTES = 16;
/** A run is described by this many doubles, which `applyRuns` names. */
const NUMBERS_IN_RUN = 9;

/**
 * Applies the runs first ≤ run < end of a table. For each row of a run it computes
 *
 *     y[row] = zWeight·z[row] + Σ weight·x[anchor + offset] + previousWeight·y[row − direction].
 *
 * The sum is over the entries of the run's stencil. The anchor is the index in x that corresponds to the row, and moves
 * along the run by a step of its own. The last term occurs only in a Gauss–Seidel sweep, where y is x and `direction`
 * is 1 or −1. It makes each row wait for the one before, so the other terms are first computed for the whole run in
 * `scratch`, with vector instructions.
 */
// prettier-ignore
export function applyRuns(
  first: i32, end: i32, table: Float64Array, y: usize, z: usize, x: usize, scratch: usize, direction: i32,
): void {
  for (let run = first; run < end; run++) {
    const at = NUMBERS_IN_RUN * run;
    const zWeight = table[at];
    const entriesStart = usize(table[at + 1]);
    const entriesEnd = usize(table[at + 2]);
    const previousWeight = table[at + 3];
    const count = i32(table[at + 4]);
    const row = 8 * i32(table[at + 5]);
    const rowStep = 8 * i32(table[at + 6]);
    const anchor = 8 * i32(table[at + 7]);
    const anchorStep = 8 * i32(table[at + 8]);

    const target = previousWeight === 0 ? y + row : scratch;
    applyStencil(target, z + row, rowStep, zWeight, x + anchor, anchorStep, entriesStart, entriesEnd, count);
    if (previousWeight !== 0) {
      const sweepStart = direction > 0 ? 0 : 8 * (count - 1);
      solveRecurrence(y + row + sweepStart, scratch + sweepStart, 8 * direction, previousWeight, count);
    }
  }
}

/**
 * y[i·yStep] = zWeight·z[i·yStep] + Σ weight·x[i·xStep + offset] for 0 ≤ i < count, summed over a stencil's entries.
 */
// prettier-ignore
function applyStencil(
  y: usize, z: usize, yStep: i32, zWeight: f64, x: usize, xStep: i32, entriesStart: usize, entriesEnd: usize,
  count: i32,
): void {
  // Contiguous rows go eight at a time, with vector instructions.
  for (; yStep === 8 && xStep === 8 && count >= 8; count -= 8, x += 64, y += 64, z += 64) {
    const zWeights = f64x2.splat(zWeight);
    let sum0 = f64x2.mul(zWeights, v128.load(z));
    let sum1 = f64x2.mul(zWeights, v128.load(z, 16));
    let sum2 = f64x2.mul(zWeights, v128.load(z, 32));
    let sum3 = f64x2.mul(zWeights, v128.load(z, 48));
    for (let entry = entriesStart; entry < entriesEnd; entry += STENCIL_ENTRY_BYTES) {
      const neighbour = x + load<i32>(entry, 8);
      const weights = v128.load64_splat(entry);
      sum0 = plusTimes(sum0, weights, v128.load(neighbour));
      sum1 = plusTimes(sum1, weights, v128.load(neighbour, 16));
      sum2 = plusTimes(sum2, weights, v128.load(neighbour, 32));
      sum3 = plusTimes(sum3, weights, v128.load(neighbour, 48));
    }
    v128.store(y, sum0);
    v128.store(y, sum1, 16);
    v128.store(y, sum2, 32);
    v128.store(y, sum3, 48);
  }
  // A transfer between grids skips every other number of x or of y. Such rows go four at a time, as scalars.
  for (; count >= 4; count -= 4, x += 4 * xStep, y += 4 * yStep, z += 4 * yStep) {
    let sum0 = zWeight * load<f64>(z);
    let sum1 = zWeight * load<f64>(z + yStep);
    let sum2 = zWeight * load<f64>(z + 2 * yStep);
    let sum3 = zWeight * load<f64>(z + 3 * yStep);
    for (let entry = entriesStart; entry < entriesEnd; entry += STENCIL_ENTRY_BYTES) {
      const neighbour = x + load<i32>(entry, 8);
      const weight = load<f64>(entry);
      sum0 += weight * load<f64>(neighbour);
      sum1 += weight * load<f64>(neighbour + xStep);
      sum2 += weight * load<f64>(neighbour + 2 * xStep);
      sum3 += weight * load<f64>(neighbour + 3 * xStep);
    }
    store<f64>(y, sum0);
    store<f64>(y + yStep, sum1);
    store<f64>(y + 2 * yStep, sum2);
    store<f64>(y + 3 * yStep, sum3);
  }
  // The last few rows go one at a time.
  for (; count > 0; count--, x += xStep, y += yStep, z += yStep) {
    let sum = zWeight * load<f64>(z);
    for (let entry = entriesStart; entry < entriesEnd; entry += STENCIL_ENTRY_BYTES) {
      sum += load<f64>(entry) * load<f64>(x + load<i32>(entry, 8));
    }
    store<f64>(y, sum);
  }
}

/**
 * Solves yᵢ = zᵢ + weight·yᵢ₋₁ for 0 ≤ i < count, where consecutive entries lie `step` bytes apart. Both yᵢ and
 * yᵢ₊₁ = zᵢ₊₁ + weight·zᵢ + weight²·yᵢ₋₁ are computed from yᵢ₋₁, which halves the chain of dependent operations.
 */
function solveRecurrence(y: usize, z: usize, step: i32, weight: f64, count: i32): void {
  const weightSquared = weight * weight;
  let previous = load<f64>(y - step);
  for (; count > 0; count -= 2, y += 2 * step, z += 2 * step) {
    const zi = load<f64>(z);
    store<f64>(y, zi + weight * previous);
    if (count === 1) return;
    previous = load<f64>(z + step) + weight * zi + weightSquared * previous;
    store<f64>(y + step, previous);
  }
}
