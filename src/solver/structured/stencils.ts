import type { SimdKernels, Workspace } from '../../kernels/workspace.js';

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

/** Stencils in a workspace, and their runs through kernels/simd/stencils.ts. */
export class Stencils {
  private readonly line: number;

  constructor(
    readonly workspace: Workspace,
    private readonly kernels: SimdKernels,
    longestRun: number,
  ) {
    this.line = this.vector(longestRun).byteOffset;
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

  /** In a Gauss–Seidel sweep y is x, and each run goes in the given direction. */
  execute(runs: readonly Run[], y: Float64Array, z: Float64Array, x: Float64Array, direction: 1 | -1 = 1): void {
    const { kernels, line } = this;
    const [toY, toZ, toX] = [y.byteOffset, z.byteOffset, x.byteOffset];
    for (let k = 0; k < runs.length; k++) {
      const { stencil, count, row, rowStep, anchor, anchorStep } = runs[k];
      const target = stencil.previous === 0 ? toY + 8 * row : line;
      kernels.combine(
        target,
        toZ + 8 * row,
        8 * rowStep,
        stencil.own,
        toX + 8 * anchor,
        8 * anchorStep,
        stencil.first,
        stencil.last,
        count,
      );
      const start = direction > 0 ? 0 : 8 * (count - 1);
      if (target === line) kernels.recur(toY + 8 * row + start, line + start, 8 * direction, stencil.previous, count);
    }
  }
}
