import { describe, expect, it } from 'vitest';
import { KernelCholesky } from '../../src/backends/algebra/cholesky.js';
import { conjugateGradients } from '../../src/backends/algebra/conjugate-gradients.js';
import { halfMatrixOf } from '../../src/backends/algebra/half-matrix.js';
import { minimumDegree } from '../../src/backends/algebra/minimum-degree.js';
import { toRowMatrix } from '../../src/backends/algebra/rows.js';
import { BILINEAR_TRANSFER, coarsenLattice, SQUARE_VERTICES } from '../../src/backends/grid/coarsening.js';
import { FIXED, FREE, Lattice } from '../../src/backends/grid/lattice.js';
import { latticeIteration } from '../../src/backends/grid/levels.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { multiplicativeSchwarz } from '../../src/backends/multigrid/schwarz.js';
import { largestMagnitude, times } from '../../src/base/arrays.js';
import { matrixOfRows } from '../../src/core/algebra/builder.js';
import { multiplyVector } from '../../src/core/algebra/sparse.js';

/** The graph Laplacian of some edges, plus the identity. */
function matrixOfGraph(size, edges) {
  const rows = times(size, (i) => [[i, 1]]);
  for (const [i, j] of edges) {
    rows[i].push([j, -1]);
    rows[j].push([i, -1]);
    rows[i][0][1]++;
    rows[j][0][1]++;
  }
  return matrixOfRows(rows, size);
}

const chain = (size) =>
  matrixOfGraph(
    size,
    times(size - 1, (i) => [i, i + 1]),
  );

function residualOf(matrix, b, x) {
  const product = new Float64Array(b.length);
  multiplyVector(matrix, x, product);
  return b.map((value, i) => value - product[i]);
}

it('minimum degree factors a tree without fill', () => {
  const size = 127;
  const tree = matrixOfGraph(
    size,
    times(size - 1, (k) => [k + 1, k >> 1]),
  );
  const order = minimumDegree(tree);
  expect([...order.toSorted()]).toEqual(times(size, (k) => k));
  expect(new KernelCholesky(tree, order).entries).toBe(size - 1);
});

describe('Gauss–Seidel', () => {
  it('returns the true residual when the rows are split into parts', () => {
    const size = 20_000;
    const matrix = chain(size);
    const workspace = new Workspace(2 ** 24);
    const half = halfMatrixOf(workspace, toRowMatrix(workspace, matrix));
    // One row of the second part is coupled to the first, and so forms the border.
    expect(half.layout.partBounds).toEqual([0, size / 2, size - 1]);

    const b = workspace.floats(size).fill(1);
    const x = workspace.floats(size);
    const residual = workspace.floats(size);
    half.sweepForward(b, x, residual);
    const inRowOrder = (vector) => Float64Array.from(half.layout.placeOf, (position) => vector[position]);
    const expected = residualOf(matrix, b, inRowOrder(x));
    expect(largestMagnitude(inRowOrder(residual).map((value, i) => value - expected[i]))).toBeLessThan(1e-14);
  });

  it('solves a matrix that is one line in one sweep', () => {
    const size = 30;
    const matrix = chain(size);
    // A partner is stored as 1 + its row. The rows at the ends have only one.
    const partners = Int32Array.from(times(size, (i) => (i === 0 ? [2, 0] : [i, i + 1 < size ? i + 2 : 0])).flat());
    const workspace = new Workspace();
    const half = halfMatrixOf(workspace, toRowMatrix(workspace, matrix), partners);
    const b = Float64Array.from(half.layout.rowAt, (row) => Math.sin(row));
    const x = new Float64Array(size);
    half.sweepForward(b, x, new Float64Array(size));
    const inRowOrder = (vector) => Float64Array.from(half.layout.placeOf, (position) => vector[position]);
    expect(largestMagnitude(residualOf(matrix, inRowOrder(b), inRowOrder(x)))).toBeLessThan(1e-14);
  });
});

it('multiplicative Schwarz leaves no residual on its subdomain, and is symmetric', () => {
  const size = 12;
  const matrix = chain(size);
  const workspace = new Workspace();
  const jacobi = { apply: (r, z) => z.set(r.map((value) => value / 3)) };
  const subdomain = Int32Array.of(3, 4, 5, 9);
  const schwarz = multiplicativeSchwarz(jacobi, halfMatrixOf(workspace, toRowMatrix(workspace, matrix)), subdomain);
  const columns = times(size, (j) => {
    const unit = new Float64Array(size).with(j, 1);
    const correction = new Float64Array(size);
    schwarz.apply(unit, correction);
    const residual = residualOf(matrix, unit, correction);
    for (const row of subdomain) expect(Math.abs(residual[row])).toBeLessThan(1e-15);
    return correction;
  });
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) expect(columns[i][j]).toBeCloseTo(columns[j][i], 14);
});

describe('a lattice of bilinear squares', () => {
  /** The stiffness matrix of the Laplacian on a square of any size. */
  const STIFFNESS = [4, -1, -1, -2, -1, 4, -2, -1, -1, -2, 4, -1, -2, -1, -1, 4].map((entry) => entry / 6);

  /** Its left and right sides are fixed. */
  function bilinearLattice(nx, ny) {
    const lattice = new Lattice(nx, ny, 1, SQUARE_VERTICES);
    lattice.squares.fill(lattice.addMatrix(Float64Array.from(STIFFNESS)));
    for (let j = 0; j <= ny; j++) {
      for (let i = 0; i <= nx; i++) lattice.state[lattice.index(i, j, 0)] = i === 0 || i === nx ? FIXED : FREE;
    }
    return lattice;
  }

  it('has the same matrix on its coarse squares, since the spaces are nested', () => {
    const coarse = coarsenLattice(bilinearLattice(8, 8), BILINEAR_TRANSFER);
    const matrix = coarse.matrices[coarse.squareAt(1, 1)];
    STIFFNESS.forEach((entry, k) => expect(matrix[k]).toBeCloseTo(entry, 14));
  });

  it.each([
    [32, 32],
    [45, 27],
  ])('of %d × %d solves −Δu = 2 exactly at its points, in a few iterations', (nx, ny) => {
    const lattice = bilinearLattice(nx, ny);
    const x = new Float64Array(lattice.size);
    const exact = new Float64Array(lattice.size);
    for (let j = 0; j <= ny; j++) {
      for (let i = 1; i < nx; i++) {
        x[lattice.index(i, j, 0)] = j === 0 || j === ny ? 1 : 2;
        exact[lattice.index(i, j, 0)] = i * (nx - i);
      }
    }
    const iteration = latticeIteration(new Workspace(), lattice, [], true);
    const { converged } = conjugateGradients(iteration, x, { tolerance: 1e-12, maxIterations: 20 });
    expect(converged).toBe(true);
    expect(largestMagnitude(x.map((value, k) => value - exact[k]))).toBeLessThan(1e-8);
  });
});
