import { MatrixBuilder } from './builder.js';
import { chooseCoarsePoints, strengthThresholds } from './coarsening.js';
import { longestRow } from './product.js';
import type { SparseMatrix } from './sparse.js';

const NOT_COARSE = -(2 ** 31);

/**
 * The prolongation of classical algebraic multigrid. A fine point takes its value from the coarse points that it
 * depends on strongly; its coupling to another fine point is spread over the coarse points that the two share.
 */
export function classicalProlongation(matrix: SparseMatrix): SparseMatrix {
  const { rows, stencilOf, start, offsets, values } = matrix;
  const thresholds = strengthThresholds(matrix);
  const { coarseOf, count } = chooseCoarsePoints(matrix, thresholds);
  const builder = new MatrixBuilder(rows, count);
  const longest = longestRow(matrix);
  const key = new Int32Array(longest + 2);
  const weights = new Float64Array(longest);
  // One more than the place, in the current row, of each coarse point that it interpolates from.
  const placeOf = new Int32Array(rows);

  /** Spreads a coupling to fine point j over `weights`; false if j shares no coarse point with the row. */
  const spread = (j: number, entry: number): boolean => {
    const first = start[stencilOf[j]];
    const end = start[stencilOf[j] + 1];
    let total = 0;
    for (let m = first; m < end; m++) if (values[m] < 0 && placeOf[j + offsets[m]] > 0) total += values[m];
    for (let m = first; m < end && total < 0; m++) {
      const place = placeOf[j + offsets[m]];
      if (values[m] < 0 && place > 0) weights[place - 1] += (values[entry] * values[m]) / total;
    }
    return total < 0;
  };

  const addFineRow = (i: number): void => {
    const first = start[stencilOf[i]];
    const end = start[stencilOf[i] + 1];
    const threshold = thresholds[stencilOf[i]];
    for (let k = first; k < end; k++) {
      weights[k - first] = values[k];
      if (values[k] < threshold && coarseOf[i + offsets[k]] >= 0) placeOf[i + offsets[k]] = k - first + 1;
    }
    let diagonal = 0;
    for (let k = first; k < end; k++) {
      const j = i + offsets[k];
      if (placeOf[j] === 0 && !(values[k] < threshold && spread(j, k))) diagonal += values[k];
    }
    for (let k = first; k < end; k++) {
      const j = i + offsets[k];
      if (placeOf[j] > 0 && diagonal > 0) builder.add(coarseOf[j], -weights[k - first] / diagonal);
      placeOf[j] = 0;
    }
  };

  let anchor = 0;
  for (let i = 0; i < rows; i++) {
    const stencil = stencilOf[i];
    const isCoarse = coarseOf[i] >= 0;
    let length = 0;
    if (isCoarse) anchor = coarseOf[i];
    else if (builder.sharing) {
      // The row follows from its stencil, those of its fine neighbours and the numbers of its coarse ones.
      let firstCoarse = NOT_COARSE;
      key[length++] = stencil;
      for (let k = start[stencil], end = start[stencil + 1]; k < end; k++) {
        const j = i + offsets[k];
        if (coarseOf[j] >= 0 && firstCoarse === NOT_COARSE) firstCoarse = anchor = coarseOf[j];
        key[length++] = coarseOf[j] >= 0 ? coarseOf[j] - anchor : -1 - stencilOf[j];
      }
    }
    if (builder.sharing && builder.repeat(anchor, key, length)) continue;
    if (isCoarse) builder.add(anchor, 1);
    else addFineRow(i);
    builder.finishRow(anchor);
  }
  return builder.build();
}
