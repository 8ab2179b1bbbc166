import type { CellSystem } from '../backends/assembly/cell-system.js';
import { packedIndex } from '../core/local-assembly.js';
import { cellCount } from '../core/mesh/mesh.js';
import type { Ansatz } from './ansatz.js';
import { endOf, nodeAt } from './grid.js';

/** For each joint of a cell: the 4 × 4 block that couples its corners' functions there, and that to the next joint. */
export const PER_JOINT = 32;

/** The bilinear problem on the fine grid, less the lifting. */
export interface FineProblem {
  readonly system: CellSystem;
  /** For each cell, the load at its (r + 1)² fine points. A point that cells share has its load in one of them. */
  readonly loads: Float64Array;
}

/**
 * J as a quadratic form in the values amplitude·h at the joints along one axis, with the functions across it fixed.
 * It is kept cell by cell, where it is block tridiagonal.
 */
export class StepMatrix {
  readonly blocks: Float64Array;
  readonly load: Float64Array;
  /** The unknown of corner a at joint i of a cell is `index[4·(cell·(r + 1) + i) + a]`; `size` stands for none. */
  readonly index: Int32Array;
  /** The place in the ansatz's factors of each entry of `index`. */
  readonly source: Int32Array;
  readonly size: number;
  /** The unknowns of one grid line are numbered so that they couple no further than this. */
  readonly band: number;
  private readonly across: Float64Array;
  private readonly piece = new Float64Array(48);
  /** The places in a fine cell's packed matrix of the pairs (p, q), (p′, q′), with p along the axis and q across. */
  private readonly entries = new Int32Array(12);

  constructor(
    private readonly ansatz: Ansatz,
    private readonly fine: FineProblem,
    private readonly axis: number,
    symmetric: boolean,
  ) {
    const { grid, freeIndex } = ansatz;
    const r = ansatz.line.n;
    const perNode = symmetric ? r : 2 * r - 1;
    const perLine = perNode * grid.lines[axis].length;
    this.size = perLine * grid.lines[1 - axis].length;
    this.band = symmetric ? r + 2 : 3;
    this.index = new Int32Array(4 * (r + 1) * cellCount(grid.mesh));
    this.source = new Int32Array(this.index.length);
    for (let k = 0; k < this.index.length; k++) {
      const joint = (k >> 2) % (r + 1);
      const node = nodeAt(grid, Math.floor(k / (4 * (r + 1))), k & 3);
      const end = endOf(k & 3, axis);
      const distance = end ? r - joint : joint;
      const position = grid.lineOf[axis][node];
      // An even function meets its neighbour's in reverse, so every other node's unknowns run backward.
      const backward = position & 1 ? r - 1 - distance : distance;
      const within = symmetric ? backward : distance === 0 ? 0 : end ? 1 - 2 * distance : 2 * distance - 1;
      const unknown = grid.lineOf[1 - axis][node] * perLine + position * perNode + within;
      this.index[k] = freeIndex[node] < 0 || distance === r ? this.size : unknown;
      this.source[k] = ansatz.half(node, end) + joint;
    }
    this.blocks = new Float64Array((PER_JOINT * this.index.length) / 4);
    this.load = new Float64Array(this.size + 1);
    this.across = new Float64Array(4 * (r + 1));
    const local = (p: number, q: number): number => fineCorner(fine.system, axis ? q : p, axis ? p : q);
    this.entries = this.entries.map((_, k) => packedIndex(local(k >> 3, (k >> 1) & 1), local(k > 3 ? 1 : 0, k & 1)));
  }

  assemble(): void {
    const { ansatz, axis, blocks, piece, across, load, index } = this;
    const { offsetOf } = this.fine.system.matrices;
    const { loads } = this.fine;
    const factors = ansatz.factors[1 - axis];
    const r = ansatz.line.n;
    const [along, up] = axis ? [r, 1] : [1, r];
    const [pointAlong, pointUp] = axis ? [r + 1, 1] : [1, r + 1];
    load.fill(0);
    blocks.fill(0);
    for (let cell = 0, joint = 0, cells = cellCount(ansatz.grid.mesh); cell < cells; cell++) {
      for (let a = 0; a < 4; a++) {
        const first = ansatz.half(nodeAt(ansatz.grid, cell, a), endOf(a, 1 - axis));
        for (let j = 0; j <= r; j++) across[4 * j + a] = factors[first + j];
      }
      for (let i = 0; i <= r; i++, joint++) {
        for (let a = 0; a < 4; a++) {
          let sum = 0;
          for (let j = 0, k = cell * (r + 1) * (r + 1) + i * pointAlong; j <= r; j++, k += pointUp) {
            sum += loads[k] * across[4 * j + a];
          }
          load[index[4 * joint + a]] += sum;
        }
        if (i === r) continue;
        // With constant coefficients every strip of a cell has the same matrices.
        const first = cell * r * r + i * along;
        let same = i > 0;
        for (let j = 0, k = first; j < r && same; j++, k += up) same = offsetOf[k] === offsetOf[k - along];
        if (!same) this.integrateStrip(first, up);
        for (let k = 0; k < 48; k++) blocks[PER_JOINT * joint + k] += piece[k];
      }
    }
    load[this.size] = 0;
  }

  /** y = S·x, where x[size] is 0. */
  multiply(x: Float64Array, y: Float64Array): void {
    const { blocks: m, index } = this;
    const r = this.ansatz.line.n;
    y.fill(0);
    for (let k = 0, o = 0; k < index.length;) {
      let a = x[index[k]];
      let b = x[index[k + 1]];
      let c = x[index[k + 2]];
      let d = x[index[k + 3]];
      let ya = 0;
      let yb = 0;
      let yc = 0;
      let yd = 0;
      for (let i = 0; i <= r; i++, k += 4, o += PER_JOINT) {
        // The block past the last joint is zero, so what it multiplies does not matter.
        const next = i < r ? k + 4 : k;
        const e = x[index[next]];
        const f = x[index[next + 1]];
        const g = x[index[next + 2]];
        const h = x[index[next + 3]];
        // prettier-ignore
        {
          y[index[k]] += ya + m[o] * a + m[o + 1] * b + m[o + 2] * c + m[o + 3] * d + m[o + 16] * e + m[o + 17] * f + m[o + 18] * g + m[o + 19] * h;
          y[index[k + 1]] += yb + m[o + 4] * a + m[o + 5] * b + m[o + 6] * c + m[o + 7] * d + m[o + 20] * e + m[o + 21] * f + m[o + 22] * g + m[o + 23] * h;
          y[index[k + 2]] += yc + m[o + 8] * a + m[o + 9] * b + m[o + 10] * c + m[o + 11] * d + m[o + 24] * e + m[o + 25] * f + m[o + 26] * g + m[o + 27] * h;
          y[index[k + 3]] += yd + m[o + 12] * a + m[o + 13] * b + m[o + 14] * c + m[o + 15] * d + m[o + 28] * e + m[o + 29] * f + m[o + 30] * g + m[o + 31] * h;
        }
        ya = m[o + 16] * a + m[o + 20] * b + m[o + 24] * c + m[o + 28] * d;
        yb = m[o + 17] * a + m[o + 21] * b + m[o + 25] * c + m[o + 29] * d;
        yc = m[o + 18] * a + m[o + 22] * b + m[o + 26] * c + m[o + 30] * d;
        yd = m[o + 19] * a + m[o + 23] * b + m[o + 27] * c + m[o + 31] * d;
        a = e;
        b = f;
        c = g;
        d = h;
      }
    }
    y[this.size] = 0;
  }

  /** Sums the fine cells of one strip across the axis into the blocks (i, i), (i, i + 1) and (i + 1, i + 1). */
  private integrateStrip(first: number, up: number): void {
    const { piece, across, entries } = this;
    const { store, offsetOf } = this.fine.system.matrices;
    for (let k = 0; k < 48; k++) piece[k] = 0;
    for (let j = 0, cell = first; j < across.length - 4; j += 4, cell += up) {
      const offset = offsetOf[cell];
      for (let block = 0, k = 0; block < 12; block += 4) {
        for (let a = j; a < j + 4; a++) {
          const low = across[a] * store[offset + entries[block]] + across[a + 4] * store[offset + entries[block + 2]];
          const high =
            across[a] * store[offset + entries[block + 1]] + across[a + 4] * store[offset + entries[block + 3]];
          for (let b = j; b < j + 4; b++) piece[k++] += low * across[b] + high * across[b + 4];
        }
      }
    }
  }
}

/** Which of a fine cell's functions belongs to its corner at these ends in x and y. */
export function fineCorner({ space }: CellSystem, endX: number, endY: number): number {
  return space.blocks[0].element.nodes.findIndex(([x, y]) => x === 2 * endX - 1 && y === 2 * endY - 1);
}
