/**
 * The product of one row of a sparse matrix with x: Σ values[k]·x[indices[k]] for k from `first` to below `end`. The
 * even and the odd terms are summed apart, so that the processor need not wait for one addition before it starts the
 * next.
 */
export function sparseRowTimesVector(
  values: Float64Array,
  indices: Int32Array,
  first: number,
  end: number,
  x: Float64Array,
): number {
  let even = 0;
  let odd = 0;
  let k = first;
  // The operation "| 0" keeps the indices integers, which spares the engine a check for overflow.
  for (const last = (end - 1) | 0; k < last; k = (k + 2) | 0) {
    even += values[k] * x[indices[k]];
    odd += values[(k + 1) | 0] * x[indices[(k + 1) | 0]];
  }
  return k < end ? even + odd + values[k] * x[indices[k]] : even + odd;
}
