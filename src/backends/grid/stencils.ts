// Stores stencils in a workspace, and applies them along runs of rows with the kernel of kernels/simd/stencils.ts. This
// is how the multigrid on a structured grid does its products, grid transfers and sweeps without a matrix. A row is a
// position in the output vector y, and its anchor is the position in the input vector x from which the stencil's
// offsets count.

import { sumOf } from '../../base/arrays.js';
import { rangeBounds, rangesBetween } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/** One term, weight·x[anchor + offset], of a stencil. */
export interface StencilEntry {
  readonly offset: number;
  readonly weight: number;
}

/**
 * The rule y[row] = zWeight·z[row] + Σ weight·x[anchor + offset] + previousWeight·y[row − direction], where the
 * direction is 1 in a forward sweep and −1 in a backward one.
 */
export interface Stencil {
  readonly zWeight: number;
  /** The addresses in the workspace between which the entries of the sum are stored. */
  readonly entriesStart: number;
  readonly entriesEnd: number;
  /** The weight of the row that a Gauss–Seidel sweep has computed just before this one. It is 0 outside sweeps. */
  readonly previousWeight: number;
}

/** A stencil that is applied `count` times: the k-th time at row + k·rowStep, with anchor + k·anchorStep. */
export interface StencilRun {
  readonly stencil: Stencil;
  readonly count: number;
  readonly row: number;
  readonly rowStep: number;
  readonly anchor: number;
  readonly anchorStep: number;
}

/** Applies a list of runs. It leaves the other rows of y as they are. In a Gauss–Seidel sweep, y is x. */
export type StencilOperator = (y: Float64Array, z: Float64Array, x: Float64Array) => void;

/** The kernel reads this many doubles for each run, in the order in which `tabulate` writes them. */
const NUMBERS_IN_RUN = 9;
/** With about this many rows in a range of runs, the cost of handing it to a thread does not matter. */
const ROWS_IN_RANGE = 2 ** 15;

/** Makes stencils and their operators. The kernel exists only in WebAssembly, so all vectors must lie in its memory. */
export class Stencils {
  /** A sweep keeps the partial results of one run here. */
  private readonly scratch: Float64Array;

  constructor(
    readonly workspace: Workspace,
    maxRunLength: number,
  ) {
    this.scratch = this.vector(maxRunLength);
  }

  /** A vector of zeros on which the operators can act. */
  vector(size: number): Float64Array {
    const vector = this.workspace.floats(size);
    if (!this.workspace.holds(vector)) throw new RangeError('a lattice does not fit in its workspace.');
    return vector;
  }

  stencil(zWeight: number, entries: readonly StencilEntry[], previousWeight = 0): Stencil {
    // An entry takes 16 bytes: its weight as a double, its offset in bytes as a 32-bit integer, and padding.
    const asDoubles = this.vector(2 * entries.length);
    const asIntegers = new Int32Array(asDoubles.buffer, asDoubles.byteOffset, 4 * entries.length);
    entries.forEach(({ offset, weight }, k) => {
      asDoubles[2 * k] = weight;
      asIntegers[4 * k + 2] = Float64Array.BYTES_PER_ELEMENT * offset;
    });
    const entriesStart = asDoubles.byteOffset;
    return { zWeight, previousWeight, entriesStart, entriesEnd: entriesStart + asDoubles.byteLength };
  }

  /** The operator of runs that do not depend on one another, and so are shared among the threads. */
  operator(runs: readonly StencilRun[]): StencilOperator {
    const table = this.tabulate(runs);
    const bounds = boundsOfRuns(runs);
    const forward = 1;
    return (y, z, x) => {
      this.workspace.run('applyRuns', bounds, table, y, z, x, this.scratch, forward);
    };
  }

  /** The operator of a Gauss–Seidel sweep. It takes the runs in their order, and each forward (1) or backward (−1). */
  sweep(runs: readonly StencilRun[], direction: 1 | -1): StencilOperator {
    const table = this.tabulate(runs);
    const ranges = rangesBetween(boundsOfRuns(runs));
    return (y, z, x) => {
      for (const range of ranges) this.workspace.run('applyRuns', range, table, y, z, x, this.scratch, direction);
    };
  }

  private tabulate(runs: readonly StencilRun[]): Float64Array {
    const table = this.vector(NUMBERS_IN_RUN * runs.length);
    runs.forEach(({ stencil, count, row, rowStep, anchor, anchorStep }, k) => {
      const { zWeight, entriesStart, entriesEnd, previousWeight } = stencil;
      const numbers = [zWeight, entriesStart, entriesEnd, previousWeight, count, row, rowStep, anchor, anchorStep];
      table.set(numbers, NUMBERS_IN_RUN * k);
    });
    return table;
  }
}

/** Bounds that cut a list of runs into ranges of about `ROWS_IN_RANGE` rows. */
function boundsOfRuns(runs: readonly StencilRun[]): number[] {
  const totalRows = sumOf(runs, ({ count }) => count);
  const runsInRange = Math.ceil((ROWS_IN_RANGE * runs.length) / Math.max(1, totalRows));
  return rangeBounds(runs.length, Math.max(1, runsInRange));
}
