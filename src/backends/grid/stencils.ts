import { sumOf } from '../../base/arrays.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';

export type Entries = readonly (readonly [offset: number, value: number])[];

/** y[row] = own·z[row] + Σ value·x[anchor + offset], with the entries at these addresses. */
export interface Stencil {
  readonly own: number;
  readonly first: number;
  readonly last: number;
  /** In a sweep: the factor of the row that was found just before, which the entries leave out. */
  readonly previous: number;
}

/** One stencil at `count` evenly spaced rows. */
export interface Run {
  readonly stencil: Stencil;
  readonly count: number;
  readonly row: number;
  readonly rowStep: number;
  readonly anchor: number;
  readonly anchorStep: number;
}

/** Applies some runs. In a Gauss–Seidel sweep y is x. */
export type Plan = (y: Float64Array, z: Float64Array, x: Float64Array) => void;

/** Enough for the hand-over between threads not to count. */
const ROWS_IN_PART = 2 ** 15;

/** Stencils in a workspace, and their runs through kernels/simd/stencils.ts. */
export class Stencils {
  private readonly line: Float64Array;

  constructor(
    readonly workspace: Workspace,
    longestRun: number,
  ) {
    this.line = this.vector(longestRun);
  }

  vector(size: number): Float64Array {
    const vector = this.workspace.floats(size);
    if (!this.workspace.holds(vector)) throw new RangeError('a lattice does not fit in its workspace.');
    return vector;
  }

  stencil(own: number, entries: Entries, previous = 0): Stencil {
    const values = this.vector(2 * entries.length);
    const offsets = new Int32Array(values.buffer, values.byteOffset, 4 * entries.length);
    entries.forEach(([offset, value], k) => {
      values[2 * k] = value;
      offsets[4 * k + 2] = 8 * offset;
    });
    return { own, previous, first: values.byteOffset, last: values.byteOffset + values.byteLength };
  }

  /** The runs of a sweep go in turn, each in its direction. Others are shared among the threads. */
  plan(runs: readonly Run[], sweep?: 1 | -1): Plan {
    const table = this.vector(9 * runs.length);
    runs.forEach(({ stencil: { own, first, last, previous }, count, row, rowStep, anchor, anchorStep }, k) =>
      table.set([own, first, last, previous, count, row, rowStep, anchor, anchorStep], 9 * k),
    );
    const bounds = piecesOf(
      runs.length,
      Math.ceil((ROWS_IN_PART * runs.length) / (sumOf(runs, ({ count }) => count) || 1)) || 1,
    );
    const jobs = sweep ? bounds.slice(1).map((end, k) => [bounds[k], end]) : [bounds];
    return (y, z, x) =>
      jobs.forEach((job) => this.workspace.run('applyRuns', job, table, y, z, x, this.line, sweep ?? 1));
  }
}
