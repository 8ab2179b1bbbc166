import { MatrixBuilder } from './builder.js';
import { chooseCoarsePoints, strengthThresholds } from './coarsening.js';
import type { SparseMatrix } from './sparse.js';

/**
 * The prolongation of classical algebraic multigrid. A fine point takes its value from the coarse points that it
 * depends on strongly; its coupling to another fine point is spread over the coarse points that the two share.
 */
export function classicalProlongation(matrix: SparseMatrix): SparseMatrix {
  const { rows, start, indices, values } = matrix;
  const thresholds = strengthThresholds(matrix);
  const { coarseOf, count } = chooseCoarsePoints(matrix, thresholds);
  const builder = new MatrixBuilder(rows, count);
  const weights = new Float64Array(rows);
  // One more than the place, in the current row, of each coarse point that it interpolates from.
  const placeOf = new Int32Array(rows);

  /** Spreads a coupling to fine point j over `weights`; false if j shares no coarse point with the row. */
  const spread = (j: number, entry: number): boolean => {
    const first = start[j];
    const end = start[j + 1];
    let total = 0;
    for (let m = first; m < end; m++) if (values[m] < 0 && placeOf[indices[m]] > 0) total += values[m];
    for (let m = first; m < end && total < 0; m++) {
      const place = placeOf[indices[m]];
      if (values[m] < 0 && place > 0) weights[place - 1] += (values[entry] * values[m]) / total;
    }
    return total < 0;
  };

  const addFineRow = (i: number): void => {
    const first = start[i];
    const end = start[i + 1];
    for (let k = first; k < end; k++) {
      weights[k - first] = values[k];
      if (values[k] < thresholds[i] && coarseOf[indices[k]] >= 0) placeOf[indices[k]] = k - first + 1;
    }
    let diagonal = 0;
    for (let k = first; k < end; k++) {
      if (placeOf[indices[k]] === 0 && !(values[k] < thresholds[i] && spread(indices[k], k))) diagonal += values[k];
    }
    for (let k = first; k < end; k++) {
      if (placeOf[indices[k]] > 0 && diagonal > 0) builder.add(coarseOf[indices[k]], -weights[k - first] / diagonal);
      placeOf[indices[k]] = 0;
    }
  };

  for (let i = 0; i < rows; i++) {
    if (coarseOf[i] >= 0) builder.add(coarseOf[i], 1);
    else addFineRow(i);
    builder.finishRow();
  }
  return builder.build();
}
