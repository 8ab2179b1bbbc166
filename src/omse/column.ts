import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot, times } from '../base/arrays.js';
import type { Ansatz } from './ansatz.js';
import { endOf, nodeAt, widthOf } from './grid.js';
import type { SpectralLine } from './line.js';
import type { Constants } from './spectral-cells.js';

/** B is singular where neighbours have equal H. Directions below this share of its largest eigenvalue stay as they are. */
const RANK_TOLERANCE = 1e-9;

export interface ColumnProblem extends Constants {
  readonly ansatz: Ansatz;
  readonly line: SpectralLine;
  /** For each cell, its load less what the lifting brings about. */
  readonly loads: readonly Matrix[];
}

/** The cells between two neighbouring grid lines, and the halves of free nodes' functions that lie in them. */
export interface Column {
  readonly cells: readonly number[];
  readonly halves: readonly { readonly node: number; readonly end: number }[];
}

/**
 * The system k·B·w″ − A·w = −F of one column, for w = amplitude·h with the functions across the axis fixed.
 * Row a of each matrix here belongs to half a.
 */
export class ColumnSystem {
  readonly products: Matrix;
  /** k·B and A, each with the power of the column's width that belongs to it. */
  private readonly b: Matrix;
  private readonly a: Matrix;
  private readonly load: Matrix;

  constructor(
    private readonly problem: ColumnProblem,
    private readonly column: Column,
    axis: number,
  ) {
    const { ansatz, line, diffusion, reaction } = problem;
    const { grid } = ansatz;
    const { cells, halves } = column;
    const rowOf = new Map(halves.map(({ node }, row) => [node, row]));
    const functionOf = (direction: number, node: number, end: number): Float64Array =>
      ansatz.factors[direction].subarray(ansatz.half(node, end), ansatz.half(node, end + 1));
    this.b = new Matrix(halves.length, halves.length);
    this.a = new Matrix(halves.length, halves.length);
    const load = (this.load = new Matrix(halves.length, line.n + 1));
    for (const cell of cells) {
      const width = widthOf(grid, cell, axis);
      const height = widthOf(grid, cell, 1 - axis);
      const across = times(4, (corner) => functionOf(1 - axis, nodeAt(grid, cell, corner), endOf(corner, 1 - axis)));
      const rows = times(4, (corner) => rowOf.get(nodeAt(grid, cell, corner)));
      const stacked = new Matrix(across);
      const [masses, stiffnesses] = [line.mass, line.stiffness].map(
        (matrix) => new Float64Array(stacked.mmul(matrix).to1DArray()),
      );
      const loads = stacked.mmul(axis ? problem.loads[cell].transpose() : problem.loads[cell]);
      rows.forEach((row, corner) => {
        if (row === undefined) return;
        for (let i = 0; i <= line.n; i++) load.set(row, i, load.get(row, i) + loads.get(corner, i));
        rows.forEach((other, k) => {
          if (other === undefined) return;
          const mass = height * dot(across[k], masses.subarray(corner * (line.n + 1)));
          const stiffness = dot(across[k], stiffnesses.subarray(corner * (line.n + 1))) / height;
          this.b.set(row, other, this.b.get(row, other) + (diffusion[axis] * mass) / width);
          this.a.set(row, other, this.a.get(row, other) + (diffusion[1 - axis] * stiffness + reaction * mass) * width);
        });
      });
    }
    this.products = new Matrix(
      halves.map(({ node, end }) => functionOf(axis, node, end).map((value) => value * ansatz.amplitudes[node])),
    );
  }

  /** What this column adds to J. */
  functional(): number {
    return -this.products.dot(this.residual().add(this.load));
  }

  /**
   * Solves for the change inside the column in terms of the changes at its ends. With A·c = λ²·B·c each mode obeys
   * −z″ + λ²·z = g, which is diagonal in the line's inner functions. Gives the system that remains for the ends.
   * Without `inner`, the functions change only by hats.
   */
  condense(inner: boolean): { matrix: Matrix; load: number[]; complete(ends: number[]): void } {
    const { a, b } = this;
    const residual = this.residual();
    const { n, mass, stiffness } = this.problem.line;
    const ends = this.column.halves.map(({ end }) => end * n);
    const entrywise = (rows: number, columns: number, entry: (i: number, j: number) => number): Matrix =>
      new Matrix(times(rows, (i) => times(columns, (j) => entry(i, j))));
    const { modes, eigenvalues } = this.eigenpairs();
    const compliance = entrywise(eigenvalues.length, n + 1, (mode, j) =>
      inner && j % n !== 0 ? 1 / (stiffness.get(j, j) + Math.max(0, eigenvalues[mode]) * mass.get(j, j)) : 0,
    );
    const forced = modes.transpose().mmul(residual).mul(compliance);
    const coupling = a.mmul(modes);
    // How a mode answers a unit change at one end, as felt at another: 0 for the left end twice, 1 for both, 2 the right.
    const answers = [0, 1, 2].map((pair) =>
      compliance
        .mmul(entrywise(n + 1, 1, (j) => mass.get(pair > 0 ? n : 0, j) * mass.get(pair > 1 ? n : 0, j)))
        .getColumn(0),
    );
    const rows = coupling.to2DArray();
    const matrix = entrywise(ends.length, ends.length, (i, j) => {
      const answer = answers[(ends[i] + ends[j]) / n];
      let sum = b.get(i, j) * stiffness.get(ends[i], ends[j]) + a.get(i, j) * mass.get(ends[i], ends[j]);
      for (let mode = 0; mode < answer.length; mode++) sum -= rows[i][mode] * answer[mode] * rows[j][mode];
      return sum;
    });
    const felt = coupling.mmul(forced).mmul(mass);
    return {
      matrix,
      load: ends.map((end, i) => residual.get(i, end) - felt.get(i, end)),
      complete: (changes) => {
        const hats = entrywise(ends.length, n + 1, (i, j) => (j === ends[i] ? changes[i] : 0));
        const amplitudes = Matrix.sub(forced, coupling.transpose().mmul(hats).mmul(mass).mul(compliance));
        this.products.add(hats).add(modes.mmul(amplitudes));
      },
    };
  }

  private residual(): Matrix {
    const { a, b, products } = this;
    const { stiffness, mass } = this.problem.line;
    return Matrix.sub(this.load, b.mmul(products).mmul(stiffness)).sub(a.mmul(products).mmul(mass));
  }

  /** The modes c with cᵀ·B·c = 1 and A·c = λ²·B·c, in the range of B. */
  private eigenpairs(): { modes: Matrix; eigenvalues: number[] } {
    const scales = this.b.diag().map((entry) => 1 / Math.sqrt(entry));
    const gram = new EigenvalueDecomposition(this.b.clone().mulRowVector(scales).mulColumnVector(scales), {
      assumeSymmetric: true,
    });
    const least = RANK_TOLERANCE * Math.max(...gram.realEigenvalues);
    const kept = gram.realEigenvalues.flatMap((value, k) => (value > least ? k : []));
    const range = gram.eigenvectorMatrix
      .subMatrixColumn(kept)
      .mulColumnVector(scales)
      .divRowVector(kept.map((k) => Math.sqrt(gram.realEigenvalues[k])));
    const reduced = new EigenvalueDecomposition(range.transpose().mmul(this.a).mmul(range), { assumeSymmetric: true });
    return { modes: range.mmul(reduced.eigenvectorMatrix), eigenvalues: reduced.realEigenvalues };
  }
}
