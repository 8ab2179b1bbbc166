import { Matrix } from 'ml-matrix';
import { describe, expect, it, vi } from 'vitest';
import { KernelCholesky } from '../../src/backends/algebra/cholesky.js';
import { galerkinProduct } from '../../src/backends/algebra/galerkin.js';
import { iterationOf } from '../../src/backends/algebra/half-matrix.js';
import { directIteration, LinearSolver } from '../../src/backends/algebra/linear-solver.js';
import { toSparseMatrix, toRowMatrix } from '../../src/backends/algebra/rows.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { algebraicMultigrid, classicalProlongation } from '../../src/backends/multigrid/algebraic-multigrid.js';
import { largestMagnitude } from '../../src/base/arrays.js';
import { MatrixBuilder, matrixOfRows } from '../../src/core/algebra/builder.js';
import { forEachInRow, multiplyVector } from '../../src/core/algebra/sparse.js';

/** The five-point Laplacian on `copies` separate n × n grids. */
function laplacian(n, { copies = 1, shift = 0 } = {}) {
  const builder = new MatrixBuilder(copies * n * n, copies * n * n);
  for (let row = 0; row < copies * n * n; row++) {
    const [i, j] = [row % n, Math.floor(row / n) % n];
    const offsets = Int32Array.from([j > 0 && -n, i > 0 && -1, i < n - 1 && 1, j < n - 1 && n].filter(Boolean));
    builder.add(row, 4 + shift);
    for (const offset of offsets) builder.add(row + offset, -1);
    builder.finishRow();
  }
  return builder.build();
}

function dense(matrix) {
  const result = Matrix.zeros(matrix.rows, matrix.columns);
  for (let i = 0; i < matrix.rows; i++) forEachInRow(matrix, i, (j, value) => result.set(i, j, value));
  return result;
}

function solverFor(matrix, options, onSetUp = () => {}) {
  const multigrid = () => {
    onSetUp();
    const workspace = new Workspace(2 ** 25);
    const cycle = algebraicMultigrid(workspace, toRowMatrix(workspace, matrix));
    return cycle.matrix ? iterationOf(cycle.matrix, cycle.preconditioner) : directIteration(matrix);
  };
  return new LinearSolver({ size: matrix.rows, matrix: () => matrix, multigrid }, options);
}

function recover(matrix, options) {
  const wanted = Float64Array.from({ length: matrix.rows }, (_, i) => 1 + Math.sin(i * i));
  const x = new Float64Array(matrix.rows);
  multiplyVector(matrix, wanted, x);
  const solver = solverFor(matrix, options);
  solver.solve(x, 1e-12);
  const { iterations } = solver;
  return { iterations, error: x.reduce((worst, value, i) => Math.max(worst, Math.abs(value - wanted[i])), 0) };
}

describe('sparse matrices', () => {
  it('give the dense Galerkin product', () => {
    let matrix = laplacian(14);
    for (let level = 0; level < 2; level++) {
      const workspace = new Workspace();
      const p = toSparseMatrix(classicalProlongation(workspace, toRowMatrix(workspace, matrix)));
      const wanted = dense(p).transpose().mmul(dense(matrix)).mmul(dense(p));
      matrix = galerkinProduct(matrix, p);
      expect(dense(matrix).sub(wanted).norm()).toBeLessThan(1e-12);
    }
  });
});

describe('solvers', () => {
  it.each(['direct', 'multigrid'])('%s recovers a known solution, also in separate parts', (method) => {
    expect(recover(laplacian(40, { copies: 3 }), { method }).error).toBeLessThan(1e-10);
  });

  it('is set up once for many right-hand sides', () => {
    const [matrix, onSetUp] = [laplacian(50), vi.fn()];
    const solver = solverFor(matrix, {}, onSetUp);
    for (const wave of [1, 2, 3]) {
      const wanted = Float64Array.from({ length: matrix.rows }, (_, i) => Math.sin(wave * i));
      const x = new Float64Array(matrix.rows);
      multiplyVector(matrix, wanted, x);
      solver.solve(x, 1e-12);
      expect(largestMagnitude(x.map((value, i) => value - wanted[i]))).toBeLessThan(1e-10);
    }
    expect(onSetUp).toHaveBeenCalledOnce();
  });

  it('orders for less fill than a band', () => {
    expect(new KernelCholesky(laplacian(128)).entries).toBeLessThan(128 ** 3 / 4);
  });

  it('needs no more iterations on a finer grid', () => {
    expect(recover(laplacian(400)).iterations).toBeLessThanOrEqual(recover(laplacian(50)).iterations + 2);
  });

  it('reports no convergence, never an answer', () => {
    expect(() => recover(laplacian(50), { maxIterations: 2 })).toThrow(/did not converge.*relative error at/);
    expect(() => recover(laplacian(50, { shift: -1 }))).toThrow(/singular/);
  });

  it('says so when only a value that the energy ignores is unsettled', () => {
    const diagonal = (entries) => (x, y) => y.set(x.map((value, i) => entries[i] * value));
    const preconditioner = { apply: diagonal([1, 0.5e30]) };
    const multigrid = () => ({ size: 2, workspace: new Workspace(), multiply: diagonal([1, 1e-30]), preconditioner });
    const solver = new LinearSolver({ size: 2, multigrid }, { method: 'multigrid', maxIterations: 1 });
    expect(() => solver.solve(Float64Array.of(1, 1e-30), 1e-10)).toThrow(/some values still change/);
  });
});

it('a direct solve that ends near its tolerance gives its solution, and not the right-hand side', () => {
  // The factors are those of the identity, while the product is that of a diagonal matrix. So the steps run out.
  const size = 400;
  const diagonal = Float64Array.from({ length: size }, (_, i) => 1 + i / 4);
  const identity = matrixOfRows(
    Array.from({ length: size }, (_, i) => [[i, 1]]),
    size,
  );
  const multiply = (x, y) => y.set(x.map((value, i) => diagonal[i] * value));
  const outcomes = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8].flatMap((tolerance) => {
    const b = new Float64Array(size).fill(1);
    try {
      new LinearSolver({ size, matrix: () => identity }, { method: 'direct' }).solve(b, tolerance, multiply);
    } catch {
      return [];
    }
    return [Math.max(...b.map((value, i) => Math.abs(diagonal[i] * value - 1)))];
  });
  // Some tolerance is within a factor of 10 of what the steps reach, since the last is out of reach.
  expect(outcomes.length).toBeGreaterThan(0);
  expect(outcomes.length).toBeLessThan(5);
  for (const residual of outcomes) expect(residual).toBeLessThan(1e-2);
});
