import { flags, integers } from '../../base/memory.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import type { Entries } from './stencils.js';

export const ABSENT = 0;
export const FIXED = 1;
export const FREE = 2;

/** Points past the last of a line or a column. A coarse point that sticks out of the domain reaches that far. */
const MARGIN = 2;

/** The unknown of a field at the lattice point that is (di, dj) from a square's lower left corner. */
export interface Local {
  readonly field: number;
  readonly di: number;
  readonly dj: number;
}

/** A run of free unknowns of one field along a line, whose rows are alike. */
export interface Segment {
  readonly i: number;
  readonly j: number;
  readonly field: number;
  readonly count: number;
  /** The row's entries by ascending offset from its diagonal. Segments with equal rows share the list. */
  readonly entries: Entries;
}

/**
 * A symmetric matrix that is summed over nx × ny squares, most of which have the same small matrix. Each point of
 * the lattice has an unknown for each field. Vectors hold 0 wherever an unknown is not free, and in a margin.
 */
export class Lattice {
  readonly size: number;
  readonly state: Uint8Array;
  /** For each square, row by row, its place in `matrices`; 0 for one that is absent. */
  readonly squares: Int32Array;
  /** Dense, over `locals`. */
  readonly matrices: Float64Array[] = [new Float64Array(0)];

  constructor(
    readonly nx: number,
    readonly ny: number,
    readonly fields: number,
    readonly locals: readonly Local[],
  ) {
    this.size = this.index(0, ny + 1 + MARGIN, 0) + 1;
    this.state = flags(this.size);
    this.squares = integers(nx * ny);
  }

  index(i: number, j: number, field: number): number {
    return ((j + 1) * this.fields + field) * (this.nx + 1 + MARGIN) + i + 1;
  }

  /** The inverse of `index`. */
  pointAt(index: number): Local {
    const line = Math.floor(index / (this.nx + 1 + MARGIN));
    return {
      field: line % this.fields,
      di: (index % (this.nx + 1 + MARGIN)) - 1,
      dj: Math.floor(line / this.fields) - 1,
    };
  }

  /** In the order of their rows. */
  segments(): Segment[] {
    const { nx, ny, fields, state } = this;
    const known = new Map<string, Entries>();
    const found: Segment[] = [];
    let below: number[] = [];
    for (let j = 0; j <= ny; j++) {
      const above = this.changesIn(j);
      const changes = [...below, ...above].sort((a, b) => a - b);
      below = above;
      for (let field = 0; field < fields; field++) {
        const line = state.subarray(this.index(0, j, field), this.index(nx + 2, j, field));
        for (let i = line.indexOf(FREE), next = 0; i >= 0;) {
          while (changes[next] <= i) next++;
          const end = endOfFree(line, i, changes[next] ?? nx + 1);
          const around = [
            this.squareAt(i, j),
            this.squareAt(i - 1, j),
            this.squareAt(i, j - 1),
            this.squareAt(i - 1, j - 1),
          ];
          const key = `${field} ${around[0]} ${around[1]} ${around[2]} ${around[3]}`;
          if (!known.has(key)) known.set(key, this.rowOf(field, around));
          found.push({ i, j, field, count: end - i, entries: known.get(key) as Entries });
          i = line.indexOf(FREE, end);
        }
      }
    }
    return found;
  }

  /** The same matrix in general form. An unknown that is not free gets a row of the identity. */
  asSparse(): SparseMatrix {
    const { size, state } = this;
    const builder = new MatrixBuilder(size, size, this.locals.length ** 2 * size);
    let row = 0;
    const addRow = (entries: Entries): void => {
      for (let k = 0; k < entries.length; k++) {
        const offset = entries[k][0];
        if (offset === 0 || state[row + offset] === FREE) builder.add(row + offset, entries[k][1]);
      }
      builder.finishRow();
      row++;
    };
    const identity = [[0, 1]] as const;
    for (const { i, j, field, count, entries } of this.segments()) {
      while (row < this.index(i, j, field)) addRow(identity);
      for (let k = 0; k < count; k++) addRow(entries);
    }
    while (row < size) addRow(identity);
    return builder.build();
  }

  squareAt(i: number, j: number): number {
    return i < 0 || j < 0 || i >= this.nx || j >= this.ny ? 0 : this.squares[j * this.nx + i];
  }

  /** The points on both sides of each square of a row that differs from the one before, the absent one past its end included. */
  private changesIn(j: number): number[] {
    const row = this.squares.subarray(j * this.nx, (j + 1) * this.nx);
    const changes: number[] = [];
    for (let i = 0; i < row.length; i = endOfRepeats(row, i, 1)) changes.push(i, i + 1);
    return row.length > 0 ? [...changes, row.length, row.length + 1] : [];
  }

  private rowOf(field: number, around: number[]): Entries {
    const { locals } = this;
    const sums = new Map<number, number>();
    locals.forEach((own, a) => {
      const square = around[own.di + 2 * own.dj];
      if (own.field !== field || square === 0) return;
      locals.forEach((other, b) => {
        const offset = this.index(other.di, other.dj, other.field) - this.index(own.di, own.dj, field);
        sums.set(offset, (sums.get(offset) ?? 0) + this.matrices[square][a * locals.length + b]);
      });
    });
    return [...sums].filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);
  }
}

/** In a list of groups of `period` entries: the first group after `start` that differs from it, or is not whole. */
export function endOfRepeats(entries: Int32Array, start: number, period: number): number {
  let k = period * (start + 1);
  while (k < entries.length && entries[k] === entries[k - period]) k++;
  return Math.floor(k / period);
}

function endOfFree(line: Uint8Array, start: number, limit: number): number {
  const own = line.subarray(start, limit);
  const fixed = own.indexOf(FIXED);
  const absent = own.indexOf(ABSENT);
  return Math.min(fixed < 0 ? limit : start + fixed, absent < 0 ? limit : start + absent);
}
