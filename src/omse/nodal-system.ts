import { SparseCholesky } from '../backends/algebra/cholesky.js';
import { times } from '../base/arrays.js';
import { MatrixBuilder } from '../core/algebra/builder.js';

/** The products of neighbouring nodes can be dependent where nodal values vanish. */
const DAMPING = 1e-13;

/** A sparse system with one unknown for each free node, summed from dense blocks. */
export class NodalSystem {
  /** For each unknown, the blocks and rows in them that hold it, in pairs. */
  private readonly places: number[][];
  private readonly offsets: number[] = [0];

  /** Each block lists its unknowns, with −1 for a fixed node. */
  constructor(
    unknowns: number,
    private readonly blocks: readonly (readonly number[])[],
  ) {
    this.places = times(unknowns, () => []);
    blocks.forEach((block, b) => {
      block.forEach((unknown, row) => this.places[unknown]?.push(b, row));
      this.offsets.push(this.offsets[b] + block.length ** 2);
    });
  }

  /** `values` holds the blocks one after another, each by rows. */
  factor(values: Float64Array): SparseCholesky {
    const builder = new MatrixBuilder(this.places.length, this.places.length);
    this.places.forEach((places, unknown) => {
      for (let k = 0; k < places.length; k += 2) {
        const block = this.blocks[places[k]];
        const first = this.offsets[places[k]] + places[k + 1] * block.length;
        for (let j = 0; j < block.length; j++) {
          if (block[j] >= 0) builder.add(block[j], values[first + j] * (block[j] === unknown ? 1 + DAMPING : 1));
        }
      }
      builder.finishRow();
    });
    return new SparseCholesky(builder.build());
  }
}
