// The steps of assembly/residual.ts, for cells of one element, of whose `size` dofs `kept` are left in the system. `local`
// is scratch for 2·size numbers. `remainders` counts only if it `hasRemainders`. `cellDofs` starts at the cell `origin`.
import { packedSize, substituteBack } from './packed.js';
import type { f64, i32 } from './types.js';

/** Sets or `adds` the first `count` coefficients of a cell, less those of the constant that its first one gives. Gives that constant. */
// prettier-ignore
function addDifferences(
  dofs: Int32Array, first: i32, count: i32, unity: Float64Array, coefficients: Float64Array, local: Float64Array,
  adds: boolean,
): f64 {
  const base = unity[0] * coefficients[dofs[first]];
  for (let i = 0; i < count; i++) {
    const difference = coefficients[dofs[first + i]] - unity[i] * base;
    local[i] = adds ? local[i] + difference : difference;
  }
  return base;
}

/** target −= A·u. Adds uᵀ·A·u to `sums[0]`, and the same from the diagonals to `sums[1]`. */
// prettier-ignore
export function subtractCellProducts(
  first: i32, end: i32, origin: i32, cellDofs: Int32Array, offsetOf: Int32Array, store: Float64Array,
  hasSink: Uint8Array, size: i32, kept: i32, unity: Float64Array,
  coefficients: Float64Array, remainders: Float64Array, hasRemainders: i32, local: Float64Array,
  target: Float64Array, sums: Float64Array,
): void {
  let total = sums[0];
  let gross = sums[1];
  for (let cell = first; cell < end; cell++) {
    const start = size * (cell - origin);
    const offset = offsetOf[cell];
    let base = addDifferences(cellDofs, start, kept, unity, coefficients, local, false);
    if (hasRemainders) base += addDifferences(cellDofs, start, kept, unity, remainders, local, true);
    const sinks = hasSink[cell] ? kept : 0;
    const rowSums = offset + packedSize(size);
    // What the sinks take in all, and their strength.
    let taken: f64 = 0;
    let strength: f64 = 0;
    for (let i = 0; i < sinks; i++) {
      taken += store[rowSums + i] * (local[i] + unity[i] * base);
      strength += unity[i] * store[rowSums + i];
    }
    // The rest of what leaves the other dofs enters the first, so round-off in a thin cell makes no heat. Round-off in a
    // strong sink is better left where it arises, since the sink takes it in. The first difference is then 0.
    const skipped = unity[0] === 1 && strength < store[offset] ? 1 : 0;
    // The forces follow the differences in `local`.
    let diagonal: f64 = 0;
    for (let i = skipped, k = offset + 2 * skipped; i < kept; i++, k += 1 + skipped) {
      const own = local[i];
      let sum: f64 = sinks ? base * store[rowSums + i] : 0;
      for (let j = skipped; j < i; j++, k++) {
        sum += store[k] * local[j];
        local[kept + j] += store[k] * own;
      }
      local[kept + i] = sum + store[k] * own;
      diagonal += store[k] * own * own;
    }
    let energy = base * taken;
    for (let i = skipped; i < kept; i++) {
      const force = local[kept + i];
      energy += force * local[i];
      taken -= unity[i] * force;
      target[cellDofs[start + i]] -= force;
    }
    total += energy;
    if (!skipped) continue;
    target[cellDofs[start]] -= taken;
    gross += diagonal;
  }
  sums[0] = total;
  sums[1] = gross;
}

/** Finds the coefficients that were eliminated, from the others and from their start in `load`. */
// prettier-ignore
export function recoverCells(
  first: i32, end: i32, origin: i32, cellDofs: Int32Array, offsetOf: Int32Array, store: Float64Array,
  hasSink: Uint8Array, size: i32, kept: i32, unity: Float64Array,
  coefficients: Float64Array, remainders: Float64Array, hasRemainders: i32, local: Float64Array, load: Float64Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const start = size * (cell - origin);
    let base = addDifferences(cellDofs, start, kept, unity, coefficients, local, false);
    if (hasRemainders) base += addDifferences(cellDofs, start, kept, unity, remainders, local, true);
    for (let i = kept, k = offsetOf[cell] + packedSize(size) + kept; i < size; i++, k++)
      {local[i] = load[cellDofs[start + i]] - (hasSink[cell] ? base * store[k] : 0);}
    substituteBack(store, offsetOf[cell], size, kept, local);
    for (let i = kept; i < size; i++) {
      const dof = cellDofs[start + i];
      const whole = unity[i] * coefficients[cellDofs[start]];
      const rest = local[i] + (hasRemainders ? unity[i] * remainders[cellDofs[start]] : 0);
      coefficients[dof] = whole + rest;
      if (hasRemainders) remainders[dof] = rest - (coefficients[dof] - whole);
    }
  }
}
