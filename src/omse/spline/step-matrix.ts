import { packedIndex } from '../../core/local-assembly.js';
import { cellCount } from '../../core/mesh/mesh.js';
import type { Ansatz } from '../ansatz.js';
import { endOf, nodeAt } from '../grid.js';
import { localDofAt, type FineProblem } from './fine-problem.js';

/** A block couples the functions of a cell's four corners with each other. It is 4 × 4, and is stored by rows. */
export const BLOCK_SIZE = 16;
/** Each knot of a cell has two blocks. The first couples the knot with itself, and the second with the next knot. */
export const ENTRIES_PER_KNOT = 2 * BLOCK_SIZE;

/** The pairs of knots, counted from i, that the fine cells between the knots i and i + 1 couple. */
const STRIP_BLOCKS = [
  { rowKnot: 0, columnKnot: 0 },
  { rowKnot: 0, columnKnot: 1 },
  { rowKnot: 1, columnKnot: 1 },
];

/**
 * The linear system of one step of spline OMSE, the method with optimal basis functions. There u = lifting + Σ
 * amplitude·h(x)·H(y), where the lifting carries the Dirichlet data and the sum is over the other, free nodes. Each h
 * and H is piecewise linear with r + 1 knots across a cell. With the functions across an axis fixed, the energy is
 * quadratic in the values w of amplitude·function at the knots along it:
 *
 *     J = J(lifting) + wᵀ·S·w − 2·loadᵀ·w,    S = Pᵀ·A·P,
 *
 * where A is the bilinear matrix of the fine mesh, the grid refined r times, and P takes w to the values there. S is
 * kept cell by cell, where it is block tridiagonal. A *slot* is one corner's function at one knot of one cell:
 * 4·(cell·(r + 1) + knot) + corner.
 *
 * Vectors have `size` + 1 entries. The last is always 0, and serves the slots whose value is fixed at 0.
 */
export class StepMatrix {
  /** The blocks of each knot of each cell, `ENTRIES_PER_KNOT` at a time. */
  readonly blocks: Float64Array;
  readonly load: Float64Array;
  readonly unknownOfSlot: Int32Array;
  /** For each slot, its entry in the ansatz's `factors[axis]`. */
  readonly coefficientOfSlot: Int32Array;
  readonly size: number;
  /** The unknowns of the nodes on one grid line along the axis couple with each other within this bandwidth. */
  readonly bandwidth: number;
  /** In the cell being assembled, entry 4·j + corner is that corner's fixed function at knot j across the axis. */
  private readonly across: Float64Array;
  /** The `STRIP_BLOCKS` of the strip being assembled. */
  private readonly strip = new Float64Array(STRIP_BLOCKS.length * BLOCK_SIZE);
  /**
   * Where the entries of a fine cell's packed matrix are. For each of the `STRIP_BLOCKS` there are four, whose row and
   * column lie at these ends across the axis: (0, 0), (0, 1), (1, 0), (1, 1).
   */
  private readonly fineEntries: Int32Array;

  /** If `isSymmetric`, each function is even about its node, and so its two halves share their unknowns. */
  constructor(
    private readonly ansatz: Ansatz,
    private readonly fine: FineProblem,
    private readonly axis: number,
    isSymmetric: boolean,
  ) {
    const { grid } = ansatz;
    const r = ansatz.line.n;
    const cells = cellCount(grid.mesh);
    // Every crossing of grid lines gets unknowns, line by line. Those that no free node uses have empty rows.
    // A function is 0 at r knots from its node, which leaves r values if it is even, and otherwise 2r − 1.
    const perNode = isSymmetric ? r : 2 * r - 1;
    const perLine = perNode * grid.lines[axis].length;
    this.size = perLine * grid.lines[1 - axis].length;
    this.bandwidth = isSymmetric ? r + 2 : 3;
    this.unknownOfSlot = new Int32Array(4 * (r + 1) * cells);
    this.coefficientOfSlot = new Int32Array(this.unknownOfSlot.length);
    for (let cell = 0; cell < cells; cell++) {
      for (let corner = 0; corner < 4; corner++) {
        const node = nodeAt(grid, cell, corner);
        // The node is at the cell's lower end (0) or upper end (1) along the axis.
        const end = endOf(corner, axis);
        const position = grid.lineOf[axis][node];
        const firstUnknown = grid.lineOf[1 - axis][node] * perLine + position * perNode;
        for (let knot = 0; knot <= r; knot++) {
          const slot = 4 * (cell * (r + 1) + knot) + corner;
          const distance = end === 0 ? knot : r - knot;
          const shift = isSymmetric ? shiftInEvenFunction(distance, position, r) : shiftInFreeHalf(distance, end);
          this.unknownOfSlot[slot] = ansatz.isFree(node) && distance < r ? firstUnknown + shift : this.size;
          this.coefficientOfSlot[slot] = ansatz.startOfHalf(node, end) + knot;
        }
      }
    }
    this.blocks = new Float64Array(ENTRIES_PER_KNOT * (r + 1) * cells);
    this.load = new Float64Array(this.size + 1);
    this.across = new Float64Array(4 * (r + 1));
    this.fineEntries = fineEntriesFor(fine, axis);
  }

  /** Computes S and the load from the ansatz's present functions across the axis. */
  assemble(): void {
    const { ansatz, axis, across } = this;
    const fixedFactors = ansatz.factors[1 - axis];
    const r = ansatz.line.n;
    this.load.fill(0);
    this.blocks.fill(0);
    for (let cell = 0; cell < cellCount(ansatz.grid.mesh); cell++) {
      for (let corner = 0; corner < 4; corner++) {
        const start = ansatz.startOfHalf(nodeAt(ansatz.grid, cell, corner), endOf(corner, 1 - axis));
        for (let j = 0; j <= r; j++) across[4 * j + corner] = fixedFactors[start + j];
      }
      this.addCellLoad(cell);
      this.addCellBlocks(cell);
    }
    this.load[this.size] = 0;
  }

  /** y = S·x. This is the inner loop of the sweeps, so the products with 4 × 4 blocks are written out. */
  multiply(x: Float64Array, y: Float64Array): void {
    const { blocks: S, unknownOfSlot: unknowns } = this;
    const r = this.ansatz.line.n;
    y.fill(0);
    for (let firstSlot = 0; firstSlot < unknowns.length; firstSlot += 4 * (r + 1)) {
      // x0 to x3 are the values of the four corners at the knot, and y0 to y3 what the knot before adds to their rows.
      let x0 = x[unknowns[firstSlot]];
      let x1 = x[unknowns[firstSlot + 1]];
      let x2 = x[unknowns[firstSlot + 2]];
      let x3 = x[unknowns[firstSlot + 3]];
      let y0 = 0;
      let y1 = 0;
      let y2 = 0;
      let y3 = 0;
      // The knot's diagonal block starts at d, and its coupling to the next knot at c.
      let d = ENTRIES_PER_KNOT * (firstSlot >> 2);
      for (let knot = 0, slot = firstSlot; knot <= r; knot++, slot += 4, d += ENTRIES_PER_KNOT) {
        const c = d + BLOCK_SIZE;
        // The coupling block of the last knot is zero, so what it multiplies does not matter.
        const nextSlot = knot < r ? slot + 4 : slot;
        const next0 = x[unknowns[nextSlot]];
        const next1 = x[unknowns[nextSlot + 1]];
        const next2 = x[unknowns[nextSlot + 2]];
        const next3 = x[unknowns[nextSlot + 3]];
        y0 = y0 + S[d] * x0 + S[d + 1] * x1 + S[d + 2] * x2 + S[d + 3] * x3;
        y1 = y1 + S[d + 4] * x0 + S[d + 5] * x1 + S[d + 6] * x2 + S[d + 7] * x3;
        y2 = y2 + S[d + 8] * x0 + S[d + 9] * x1 + S[d + 10] * x2 + S[d + 11] * x3;
        y3 = y3 + S[d + 12] * x0 + S[d + 13] * x1 + S[d + 14] * x2 + S[d + 15] * x3;
        y[unknowns[slot]] += y0 + S[c] * next0 + S[c + 1] * next1 + S[c + 2] * next2 + S[c + 3] * next3;
        y[unknowns[slot + 1]] += y1 + S[c + 4] * next0 + S[c + 5] * next1 + S[c + 6] * next2 + S[c + 7] * next3;
        y[unknowns[slot + 2]] += y2 + S[c + 8] * next0 + S[c + 9] * next1 + S[c + 10] * next2 + S[c + 11] * next3;
        y[unknowns[slot + 3]] += y3 + S[c + 12] * next0 + S[c + 13] * next1 + S[c + 14] * next2 + S[c + 15] * next3;
        // The transpose of the coupling block belongs to the rows of the next knot.
        y0 = S[c] * x0 + S[c + 4] * x1 + S[c + 8] * x2 + S[c + 12] * x3;
        y1 = S[c + 1] * x0 + S[c + 5] * x1 + S[c + 9] * x2 + S[c + 13] * x3;
        y2 = S[c + 2] * x0 + S[c + 6] * x1 + S[c + 10] * x2 + S[c + 14] * x3;
        y3 = S[c + 3] * x0 + S[c + 7] * x1 + S[c + 11] * x2 + S[c + 15] * x3;
        x0 = next0;
        x1 = next1;
        x2 = next2;
        x3 = next3;
      }
    }
    y[this.size] = 0;
  }

  /** Sums the loads of a cell's fine points across the axis, weighted by each corner's fixed function. */
  private addCellLoad(cell: number): void {
    const { across, load, unknownOfSlot } = this;
    const { loads } = this.fine;
    const knots = this.ansatz.line.n + 1;
    const strideAlong = this.axis === 0 ? 1 : knots;
    const strideAcross = this.axis === 0 ? knots : 1;
    for (let knot = 0; knot < knots; knot++) {
      const firstPoint = cell * knots * knots + knot * strideAlong;
      for (let corner = 0; corner < 4; corner++) {
        let sum = 0;
        for (let j = 0; j < knots; j++) sum += loads[firstPoint + j * strideAcross] * across[4 * j + corner];
        load[unknownOfSlot[4 * (cell * knots + knot) + corner]] += sum;
      }
    }
  }

  /** Adds the r strips of a cell. A strip is the r fine cells that lie between two neighbouring knots. */
  private addCellBlocks(cell: number): void {
    const { blocks, strip } = this;
    const { offsetOf } = this.fine.system.matrices;
    const r = this.ansatz.line.n;
    const strideAlong = this.axis === 0 ? 1 : r;
    const strideAcross = this.axis === 0 ? r : 1;
    for (let knot = 0; knot < r; knot++) {
      const firstFineCell = cell * r * r + knot * strideAlong;
      // With constant coefficients the fine cells share their matrices, and one integration serves every strip.
      let repeatsLastStrip = knot > 0;
      for (let j = 0; j < r && repeatsLastStrip; j++) {
        const fineCell = firstFineCell + j * strideAcross;
        repeatsLastStrip = offsetOf[fineCell] === offsetOf[fineCell - strideAlong];
      }
      if (!repeatsLastStrip) this.integrateStrip(firstFineCell, strideAcross);
      // The strip's third block lands on the diagonal block of the next knot.
      const start = ENTRIES_PER_KNOT * (cell * (r + 1) + knot);
      for (let k = 0; k < 3 * BLOCK_SIZE; k++) blocks[start + k] += strip[k];
    }
  }

  /** Entry (a, b) of a block is Σ Hₐᵀ·A·H_b over the strip's fine cells. H is a fixed function at a cell's ends. */
  private integrateStrip(firstFineCell: number, strideAcross: number): void {
    const { strip, across, fineEntries } = this;
    const { store, offsetOf } = this.fine.system.matrices;
    const r = this.ansatz.line.n;
    for (let k = 0; k < 3 * BLOCK_SIZE; k++) strip[k] = 0;
    for (let j = 0; j < r; j++) {
      const offset = offsetOf[firstFineCell + j * strideAcross];
      const lower = 4 * j;
      const upper = lower + 4;
      let k = 0;
      for (let block = 0; block < 3; block++) {
        const A00 = store[offset + fineEntries[4 * block]];
        const A01 = store[offset + fineEntries[4 * block + 1]];
        const A10 = store[offset + fineEntries[4 * block + 2]];
        const A11 = store[offset + fineEntries[4 * block + 3]];
        for (let a = 0; a < 4; a++) {
          const toLower = across[lower + a] * A00 + across[upper + a] * A10;
          const toUpper = across[lower + a] * A01 + across[upper + a] * A11;
          for (let b = 0; b < 4; b++) strip[k++] += toLower * across[lower + b] + toUpper * across[upper + b];
        }
      }
    }
  }
}

/**
 * Numbers the r unknowns of an even function by their distance in knots from its node. Such a function meets its
 * neighbour's in reverse order, so at every other `position` on the line they run backward, which keeps the band
 * narrow.
 */
function shiftInEvenFunction(distance: number, position: number, r: number): number {
  const runsBackward = position % 2 === 1;
  return runsBackward ? r - 1 - distance : distance;
}

/**
 * Numbers the unknowns of independent halves outward from the node, in steps of two. They interleave with those of the
 * neighbouring node, so that the two functions that overlap at a knot have consecutive numbers there.
 */
function shiftInFreeHalf(distance: number, end: number): number {
  if (distance === 0) return 0;
  return end === 0 ? 2 * distance - 1 : 1 - 2 * distance;
}

function fineEntriesFor({ system }: FineProblem, axis: number): Int32Array {
  const localDof = (endAlong: number, endAcross: number): number =>
    axis === 0 ? localDofAt(system, endAlong, endAcross) : localDofAt(system, endAcross, endAlong);
  const entries: number[] = [];
  for (const { rowKnot, columnKnot } of STRIP_BLOCKS) {
    for (const rowEnd of [0, 1]) {
      for (const columnEnd of [0, 1]) {
        entries.push(packedIndex(localDof(rowKnot, rowEnd), localDof(columnKnot, columnEnd)));
      }
    }
  }
  return Int32Array.from(entries);
}
