import { MatrixBuilder } from './builder.js';
import type { SparseMatrix } from './sparse.js';
import type { Entries } from './workspace.js';

export const [ABSENT, FIXED, FREE] = [0, 1, 2];

/** The unknown of a field at the lattice point that is (di, dj) from a square's lower left corner. */
export interface Local {
  readonly field: number;
  readonly di: number;
  readonly dj: number;
}

/** A stretch of free unknowns of one field along a line, whose rows are alike. */
export interface Stretch {
  readonly i: number;
  readonly j: number;
  readonly field: number;
  readonly count: number;
  /** The row's entries by ascending offset from its diagonal. Stretches with equal rows share the list. */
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
    this.size = this.index(0, ny + 2, 0) + 1;
    this.state = new Uint8Array(this.size);
    this.squares = new Int32Array(nx * ny);
  }

  index(i: number, j: number, field: number): number {
    return ((j + 1) * this.fields + field) * (this.nx + 2) + i + 1;
  }

  /** In the order of their rows. */
  stretches(): Stretch[] {
    const { nx, ny, fields, state } = this;
    const known = new Map<string, Entries>();
    const found: Stretch[] = [];
    for (let j = 0; j <= ny; j++) {
      const changes = [0, ...new Set([...this.changesIn(j - 1), ...this.changesIn(j)].flatMap((i) => [i, i + 1]))].sort(
        (a, b) => a - b,
      );
      for (let field = 0; field < fields; field++) {
        const line = state.subarray(this.index(0, j, field), this.index(nx + 2, j, field));
        for (let i = line.indexOf(FREE), next = 0; i >= 0;) {
          while (changes[next] <= i) next++;
          const end = endOfRun(line, i, changes[next] ?? nx + 1);
          const around = [
            this.squareAt(i, j),
            this.squareAt(i - 1, j),
            this.squareAt(i, j - 1),
            this.squareAt(i - 1, j - 1),
          ];
          const entries = known.get(`${field} ${around}`) ?? this.rowOf(field, around);
          known.set(`${field} ${around}`, entries);
          found.push({ i, j, field, count: end - i, entries });
          i = line.indexOf(FREE, end);
        }
      }
    }
    return found;
  }

  /** The same matrix in general form. An unknown that is not free gets a row of the identity. */
  asSparse(): SparseMatrix {
    const { size, state } = this;
    const builder = new MatrixBuilder(size, size);
    const ids = new Map<Entries, number>();
    const key = new Int32Array(2);
    let row = 0;
    const addRow = (entries: Entries, id: number): void => {
      key[0] = id;
      key[1] = 0;
      for (let k = 0; k < entries.length; k++) if (state[row + entries[k][0]] === FREE) key[1] |= 1 << k;
      if (!(builder.sharing && builder.repeat(row, key, 2))) {
        for (const [offset, value] of entries)
          if (offset === 0 || state[row + offset] === FREE) builder.add(row + offset, value);
        builder.finishRow(row);
      }
      row++;
    };
    const identity = [[0, 1]] as const;
    for (const { i, j, field, count, entries } of this.stretches()) {
      const id = ids.get(entries) ?? ids.size;
      ids.set(entries, id);
      while (row < this.index(i, j, field)) addRow(identity, -1);
      for (let k = 0; k < count; k++) addRow(entries, id);
    }
    while (row < size) addRow(identity, -1);
    return builder.build();
  }

  private squareAt(i: number, j: number): number {
    return i < 0 || j < 0 || i >= this.nx || j >= this.ny ? 0 : this.squares[j * this.nx + i];
  }

  /** The squares of a row that differ from the one before them, the absent one past its end included. */
  private changesIn(j: number): number[] {
    const { nx, ny, squares } = this;
    if (j < 0 || j >= ny) return [];
    const changes = [0, nx];
    for (let k = j * nx + 1, end = (j + 1) * nx; k < end; k++)
      if (squares[k] !== squares[k - 1]) changes.push(k - j * nx);
    return changes;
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

function endOfRun(line: Uint8Array, start: number, limit: number): number {
  let end = start + 1;
  while (end < limit && line[end] === FREE) end++;
  return end;
}
