// A symmetric matrix on a structured grid, described by a few small matrices of squares in place of its rows. The
// matrix-free multigrid of levels.ts turns it into stencils.

import { flags, integers } from '../../base/memory.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import type { StencilEntry } from './stencils.js';

// The states of an unknown of a lattice.
/** It lies outside the domain. */
export const ABSENT = 0;
/** Its value is prescribed by a Dirichlet condition, so it is not solved for. */
export const FIXED = 1;
/** It is solved for. */
export const FREE = 2;

/** The entry in `Lattice.squares` of a square outside the domain. */
export const NO_SQUARE = 0;

/**
 * Vectors have this many unused points past the end of each line, and this many unused lines at the top, so that no
 * stencil reads out of bounds. The restriction to a coarse point that lies beyond the last fine one reaches that far.
 */
const MARGIN = 2;

/** The unknown of one field at the lattice point (di, dj), which is counted from the lower left corner of a square. */
export interface LocalUnknown {
  readonly field: number;
  readonly di: number;
  readonly dj: number;
}

/** The `count` free unknowns of one field from the point (i, j) rightward, whose rows are shifts of one another. */
export interface Segment {
  readonly i: number;
  readonly j: number;
  readonly field: number;
  readonly count: number;
  /**
   * The non-zero entries of each row, by ascending offset from the diagonal. Segments with equal rows share this list.
   */
  readonly entries: readonly StencilEntry[];
}

/**
 * A matrix that is the sum of small matrices over nx × ny squares, most of which are the same. The points of the
 * lattice are the corners (i, j) of the squares, and each has one unknown for each field. Field 0 is the value at the
 * point itself, and the other fields are the dofs on the edges and diagonals that belong to it.
 *
 * A vector holds one horizontal line of points after another, and within a line one field after another. It is 0 in the
 * margins, and wherever an unknown is not free.
 */
export class Lattice {
  /** The length of a vector. */
  readonly size: number;
  /** `ABSENT`, `FIXED` or `FREE`, for each entry of a vector. */
  readonly state: Uint8Array;
  /** For each square, row by row from the bottom, the index of its matrix in `matrices`, or `NO_SQUARE`. */
  readonly squares: Int32Array;
  /**
   * The distinct matrices of squares, each dense over `locals` and stored by rows. The first stands for `NO_SQUARE`.
   */
  readonly matrices: Float64Array[] = [new Float64Array(0)];
  /**
   * The number of entries that one field takes in one line. The last point of its right margin shares an entry with the
   * left margin of what follows.
   */
  private readonly lineLength: number;

  /** The caller then fills `state`, `squares` and `matrices`. `locals` lists the unknowns that a square couples. */
  constructor(
    readonly nx: number,
    readonly ny: number,
    readonly fields: number,
    readonly locals: readonly LocalUnknown[],
  ) {
    this.lineLength = nx + 1 + MARGIN;
    // The vector ends with the right margin of the top line, and one spare entry.
    this.size = this.index(0, ny + 1 + MARGIN, 0) + 1;
    this.state = flags(this.size);
    this.squares = integers(nx * ny);
  }

  /** The position of an unknown in a vector. There is also a margin of one point on the left, and one line below. */
  index(i: number, j: number, field: number): number {
    return ((j + 1) * this.fields + field) * this.lineLength + i + 1;
  }

  /** How far the unknown of a field at (i + di, j + dj) is, in a vector, from that of field 0 at (i, j). */
  offsetTo(di: number, dj: number, field: number): number {
    return this.index(di, dj, field) - this.index(0, 0, 0);
  }

  /** The inverse of `index`. It gives i and j as `di` and `dj`, counted from the lower left corner of the lattice. */
  pointAt(index: number): LocalUnknown {
    const line = Math.floor(index / this.lineLength);
    return { field: line % this.fields, di: (index % this.lineLength) - 1, dj: Math.floor(line / this.fields) - 1 };
  }

  /** The index in `matrices` of the square whose lower left corner is (i, j), which may lie outside the lattice. */
  squareAt(i: number, j: number): number {
    const isInside = i >= 0 && j >= 0 && i < this.nx && j < this.ny;
    return isInside ? this.squares[j * this.nx + i] : NO_SQUARE;
  }

  /** The entries of `squares` for row j. It is empty above the lattice. */
  rowOfSquares(j: number): Int32Array {
    return this.squares.subarray(j * this.nx, (j + 1) * this.nx);
  }

  /** Adds to `matrices`, and returns the new index. */
  addMatrix(matrix: Float64Array): number {
    this.matrices.push(matrix);
    return this.matrices.length - 1;
  }

  /** The rows of all free unknowns, as segments in ascending order. */
  segments(): Segment[] {
    const { nx, ny, fields, state } = this;
    const rowsByKey = new Map<string, StencilEntry[]>();
    const segments: Segment[] = [];
    let breaksBelow: number[] = [];
    for (let j = 0; j <= ny; j++) {
      // The points of line j lie between two rows of squares, and a change in either starts a new segment.
      const breaksAbove = this.breaksInRow(j);
      const breaks = [...breaksBelow, ...breaksAbove].sort((a, b) => a - b);
      breaksBelow = breaksAbove;
      for (let field = 0; field < fields; field++) {
        // These are the states of the points 0 to nx, and of one point of the margin, which is never free.
        const states = state.subarray(this.index(0, j, field), this.index(nx + 2, j, field));
        let nextBreak = 0;
        let i = states.indexOf(FREE);
        while (i >= 0) {
          while (breaks[nextBreak] <= i) nextBreak++;
          const end = endOfFree(states, i, breaks[nextBreak] ?? nx + 1);
          const around = this.squaresAround(i, j);
          const key = `${field} ${around[0]} ${around[1]} ${around[2]} ${around[3]}`;
          const entries = rowsByKey.get(key) ?? this.assembleRow(field, around);
          rowsByKey.set(key, entries);
          segments.push({ i, j, field, count: end - i, entries });
          i = states.indexOf(FREE, end);
        }
      }
    }
    return segments;
  }

  /** The same matrix in compressed rows. Each entry of a vector that is not free gets a row of the identity. */
  toSparse(): SparseMatrix {
    const { size, state } = this;
    const builder = new MatrixBuilder(size, size, this.locals.length ** 2 * size);
    let row = 0;
    const addRow = (entries: readonly StencilEntry[]): void => {
      for (const { offset, weight } of entries) {
        // Columns of unknowns that are not free are dropped, but for the diagonal of a row of the identity.
        if (offset === 0 || state[row + offset] === FREE) builder.add(row + offset, weight);
      }
      builder.finishRow();
      row++;
    };
    const identityRow = [{ offset: 0, weight: 1 }];
    for (const { i, j, field, count, entries } of this.segments()) {
      while (row < this.index(i, j, field)) addRow(identityRow);
      for (let k = 0; k < count; k++) addRow(entries);
    }
    while (row < size) addRow(identityRow);
    return builder.build();
  }

  /**
   * The points i at which a segment must start because of the squares of row j. Where square i differs from square
   * i − 1, as it does at both ends of the row, the point i between them is unlike both its neighbours.
   */
  private breaksInRow(j: number): number[] {
    const row = this.rowOfSquares(j);
    if (row.length === 0) return [];
    const breaks: number[] = [];
    for (let i = 0; i < row.length; i = endOfRepeats(row, i, 1)) breaks.push(i, i + 1);
    breaks.push(row.length, row.length + 1);
    return breaks;
  }

  /** The four squares that touch a point. Entry di + 2·dj is the one that has the point as its corner (di, dj). */
  private squaresAround(i: number, j: number): number[] {
    return [this.squareAt(i, j), this.squareAt(i - 1, j), this.squareAt(i, j - 1), this.squareAt(i - 1, j - 1)];
  }

  /** Sums the row of a field at a point from the matrices of the squares around it. */
  private assembleRow(field: number, squaresAround: readonly number[]): StencilEntry[] {
    const { locals, matrices } = this;
    const weightAt = new Map<number, number>();
    locals.forEach((row, a) => {
      const square = squaresAround[row.di + 2 * row.dj];
      if (row.field !== field || square === NO_SQUARE) return;
      locals.forEach((column, b) => {
        const offset = this.index(column.di, column.dj, column.field) - this.index(row.di, row.dj, field);
        weightAt.set(offset, (weightAt.get(offset) ?? 0) + matrices[square][a * locals.length + b]);
      });
    });
    const entries = Array.from(weightAt, ([offset, weight]) => ({ offset, weight }));
    return entries.filter(({ weight }) => weight !== 0).sort((a, b) => a.offset - b.offset);
  }
}

/**
 * Reads a list as groups of `period` entries, and returns the number of the first group after group `start` that
 * differs from it or is incomplete.
 */
export function endOfRepeats(entries: Int32Array, start: number, period: number): number {
  let k = period * (start + 1);
  while (k < entries.length && entries[k] === entries[k - period]) k++;
  return Math.floor(k / period);
}

/** The first point from `start` on that is not free, or `limit` if that comes first. */
function endOfFree(states: Uint8Array, start: number, limit: number): number {
  // Two native searches are faster than one loop in JavaScript.
  const stretch = states.subarray(start, limit);
  const firstFixed = stretch.indexOf(FIXED);
  const firstAbsent = stretch.indexOf(ABSENT);
  return Math.min(firstFixed < 0 ? limit : start + firstFixed, firstAbsent < 0 ? limit : start + firstAbsent);
}
