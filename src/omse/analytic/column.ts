import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot, times } from '../../base/arrays.js';
import { endOf, nodeAt, widthOf } from '../grid.js';
import type { SpectralProblem } from './spectral-cells.js';

/** An eigenvalue of the scaled B below this share of the largest counts as 0. */
const RANK_TOLERANCE = 1e-9;

/** The cells between two neighbouring grid lines. */
export interface Column {
  readonly cells: readonly number[];
  /**
   * A node without Dirichlet data has a function with a half on each side of it. These are the halves that lie in the
   * column. Each node is on the column's lower grid line (end 0) or its upper one (end 1).
   */
  readonly halves: readonly { readonly node: number; readonly end: number }[];
}

/** A column's system for the changes of its nodal values, with a row for each half. */
export interface CondensedColumn {
  readonly matrix: Matrix;
  readonly load: number[];
  /** Adds these changes, and those of the inner coefficients that follow from them, to the column's `products`. */
  substituteBack(nodalChanges: number[]): void;
}

/**
 * One column of cells in a step of analytic OMSE, the method with optimal basis functions. There u = lifting + Σ
 * amplitude·h(x)·H(y) minimises J = a(u, u) − 2·l(u), and the fixed lifting carries the Dirichlet data. Take the step
 * along x, with every H fixed. The vector w of the column's products amplitude·h then obeys the Kantorovich equations
 *
 *     −B·w″ + A·w = F,    B = kx·∫H·Hᵀ dy,    A = ∫(ky·H′·H′ᵀ + reaction·H·Hᵀ) dy,    F = ∫f·H dy.
 *
 * Here x is scaled to [0, 1], and each entry of w is expanded in the spectral line basis, with stiffness matrix S and
 * mass matrix M. That basis has the linear hats φ₀ and φₙ, and inner functions that are 0 at both ends. The
 * coefficients form a matrix W with a row for each half, and the equations become B·W·S + A·W·M = F. The step along y
 * is the same with the axes exchanged.
 */
export class ColumnSystem {
  /** W. */
  readonly products: Matrix;
  private readonly B: Matrix;
  private readonly A: Matrix;
  private readonly F: Matrix;

  /** Entry (j, i) of a cell's matrix in `loads` is l(v) − a(lifting, v) for v = φᵢ(x)·φⱼ(y). */
  constructor(
    private readonly problem: SpectralProblem,
    loads: readonly Matrix[],
    private readonly column: Column,
    private readonly axis: number,
  ) {
    const { ansatz, line } = problem;
    const { cells, halves } = column;
    this.products = new Matrix(
      halves.map(({ node, end }) => ansatz.half(axis, node, end).map((value) => value * ansatz.amplitudes[node])),
    );
    this.B = new Matrix(halves.length, halves.length);
    this.A = new Matrix(halves.length, halves.length);
    this.F = new Matrix(halves.length, line.n + 1);
    const rowOfNode = new Map(halves.map(({ node }, row) => [node, row]));
    for (const cell of cells) this.addCell(cell, loads[cell], rowOfNode);
  }

  /** What this column adds to J: W:(B·W·S + A·W·M − 2·F), which is −W:(residual + F). */
  energy(): number {
    return -this.products.dot(this.residual().add(this.F));
  }

  /**
   * Static condensation by fast diagonalisation. The change of W is E + C·Z. E holds the change of each half at its
   * node, the columns of C are the modes A·c = λ²·B·c, and Z holds the inner coefficients of each mode. S and M are
   * diagonal among the inner functions, and S does not couple those with the hats. So, with R the residual,
   *
   *     Z[m, j] = (Cᵀ·R − (A·C)ᵀ·E·M)[m, j] / (S[j, j] + λₘ²·M[j, j]).
   *
   * Putting that into the equations of the hats leaves a system for E. Unless `changesShapes`, Z is kept at 0.
   */
  condense({ changesShapes }: { changesShapes: boolean }): CondensedColumn {
    const { n, mass, stiffness } = this.problem.line;
    const residual = this.residual();
    const { modes, eigenvalues } = this.eigenpairs();
    // The reciprocal of the denominator above, and 0 in the columns of the hats.
    const compliance = matrixOf(eigenvalues.length, n + 1, (mode, j) => {
      const isUnknown = changesShapes && j > 0 && j < n;
      return isUnknown ? 1 / (stiffness.get(j, j) + Math.max(0, eigenvalues[mode]) * mass.get(j, j)) : 0;
    });
    const coupling = this.A.mmul(modes);
    // The column of W that holds each half's value at its node.
    const hatOf = this.column.halves.map(({ end }) => end * n);

    const zWithEndsFixed = modes.transpose().mmul(residual).mul(compliance);
    const loadTakenByZ = coupling.mmul(zWithEndsFixed).mmul(mass);
    return {
      matrix: this.schurComplement(compliance, coupling),
      load: hatOf.map((hat, row) => residual.get(row, hat) - loadTakenByZ.get(row, hat)),
      substituteBack: (nodalChanges) => {
        const E = matrixOf(hatOf.length, n + 1, (row, j) => (j === hatOf[row] ? nodalChanges[row] : 0));
        const Z = Matrix.sub(zWithEndsFixed, coupling.transpose().mmul(E).mmul(mass).mul(compliance));
        this.products.add(E).add(modes.mmul(Z));
      },
    };
  }

  /** The matrix of the system for E. `coupling` is A·C. */
  private schurComplement(compliance: Matrix, coupling: Matrix): Matrix {
    const { n, mass, stiffness } = this.problem.line;
    const { halves } = this.column;
    // For each mode, Σⱼ M[p, j]·compliance[mode, j]·M[j, q]: how its inner part links the hats p and q.
    const linkBetween = (p: number, q: number): number[] =>
      compliance.mmul(matrixOf(n + 1, 1, (j) => mass.get(p, j) * mass.get(q, j))).getColumn(0);
    const linkAcross = linkBetween(n, 0);
    const linksByEnds = [
      [linkBetween(0, 0), linkAcross],
      [linkAcross, linkBetween(n, n)],
    ];
    const couplingRows = coupling.to2DArray();
    return matrixOf(halves.length, halves.length, (i, j) => {
      const p = halves[i].end * n;
      const q = halves[j].end * n;
      const link = linksByEnds[halves[i].end][halves[j].end];
      let entry = this.B.get(i, j) * stiffness.get(p, q) + this.A.get(i, j) * mass.get(p, q);
      for (let mode = 0; mode < link.length; mode++) {
        entry -= couplingRows[i][mode] * link[mode] * couplingRows[j][mode];
      }
      return entry;
    });
  }

  /** Adds one cell's part of the integrals B, A and F. */
  private addCell(cell: number, cellLoad: Matrix, rowOfNode: ReadonlyMap<number, number>): void {
    const { axis } = this;
    const { ansatz, line } = this.problem;
    const { diffusion, reaction } = this.problem.coefficients;
    const width = widthOf(ansatz.grid, cell, axis);
    const height = widthOf(ansatz.grid, cell, 1 - axis);
    const nodes = times(4, (corner) => nodeAt(ansatz.grid, cell, corner));
    const fixedHalves = nodes.map((node, corner) => ansatz.half(1 - axis, node, endOf(corner, 1 - axis)));
    const H = new Matrix(fixedHalves);
    const massTimesH = H.mmul(line.mass);
    const stiffnessTimesH = H.mmul(line.stiffness);
    const loadTimesH = H.mmul(axis === 0 ? cellLoad : cellLoad.transpose());
    for (let a = 0; a < 4; a++) {
      const row = rowOfNode.get(nodes[a]);
      if (row === undefined) continue;
      for (let i = 0; i <= line.n; i++) addToEntry(this.F, row, i, loadTimesH.get(a, i));
      const massRow = Float64Array.from(massTimesH.getRow(a));
      const stiffnessRow = Float64Array.from(stiffnessTimesH.getRow(a));
      for (let b = 0; b < 4; b++) {
        const column = rowOfNode.get(nodes[b]);
        if (column === undefined) continue;
        const mass = height * dot(fixedHalves[b], massRow);
        const stiffness = dot(fixedHalves[b], stiffnessRow) / height;
        addToEntry(this.B, row, column, (diffusion[axis] * mass) / width);
        addToEntry(this.A, row, column, (diffusion[1 - axis] * stiffness + reaction * mass) * width);
      }
    }
  }

  /** F − B·W·S − A·W·M. */
  private residual(): Matrix {
    const { A, B, F, products } = this;
    const { stiffness, mass } = this.problem.line;
    return Matrix.sub(F, B.mmul(products).mmul(stiffness)).sub(A.mmul(products).mmul(mass));
  }

  /**
   * The modes with A·c = λ²·B·c and cᵀ·B·c = 1, as columns, and their λ². B is singular where neighbouring nodes have
   * equal H. Its null space does not change u, so the modes are sought in its range (canonical orthogonalisation).
   */
  private eigenpairs(): { modes: Matrix; eigenvalues: number[] } {
    const scales = this.B.diag().map((entry) => 1 / Math.sqrt(entry));
    const scaledB = this.B.clone().mulRowVector(scales).mulColumnVector(scales);
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scaledB, { assumeSymmetric: true });
    const minEigenvalue = RANK_TOLERANCE * Math.max(...realEigenvalues);
    const kept = [...realEigenvalues.keys()].filter((k) => realEigenvalues[k] > minEigenvalue);
    const rangeBasis = eigenvectorMatrix
      .subMatrixColumn(kept)
      .mulColumnVector(scales)
      .divRowVector(kept.map((k) => Math.sqrt(realEigenvalues[k])));
    const reducedA = rangeBasis.transpose().mmul(this.A).mmul(rangeBasis);
    const reduced = new EigenvalueDecomposition(reducedA, { assumeSymmetric: true });
    return { modes: rangeBasis.mmul(reduced.eigenvectorMatrix), eigenvalues: reduced.realEigenvalues };
  }
}

function matrixOf(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  return new Matrix(times(rows, (i) => times(columns, (j) => entry(i, j))));
}

function addToEntry(matrix: Matrix, i: number, j: number, amount: number): void {
  matrix.set(i, j, matrix.get(i, j) + amount);
}
