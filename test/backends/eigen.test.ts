import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { hasAtMostNegative } from '../../src/backends/algebra/inertia.js';
import { DensePencil, projectedOnto } from '../../src/backends/eigen/dense-pencil.js';
import { MatrixBuilder } from '../../src/core/algebra/builder.js';
import { expectNear, expectRelative } from '../support/helpers.js';

const dense = (n, entry) => Float64Array.from({ length: n * n }, (_, k) => entry(Math.floor(k / n), k % n));

// The larger size runs as WebAssembly.
it.each([9, 203])('a dense pencil of size %i has the double eigenvalues of linear elements on a ring', (n) => {
  const onRing = (diagonal, beside) =>
    dense(n, (i, j) => (i === j ? diagonal : beside * [1, n - 1].includes(Math.abs(i - j))));
  const [stiffness, mass] = [onRing(2, -1), onRing(4, 1)];
  const pencil = new DensePencil(n, stiffness, mass, { shift: 0.1, minPivot: 0 });
  const truth = (k) => {
    const cosine = Math.cos((2 * Math.PI * ((k + 1) >> 1)) / n);
    return (1 - cosine) / (2 + cosine);
  };
  for (let k = 0; k < n; k++) expectNear(pencil.eigenvalue(k), truth(k), 1e-13);
  const vectors = pencil.eigenvectors(0, 7);
  projectedOnto(vectors, mass).forEach((entry, k) => expectNear(entry, Number(k % 8 === 0), 1e-13));
  projectedOnto(vectors, stiffness).forEach((entry, k) => expectNear(entry, k % 8 === 0 ? truth(k / 8) : 0, 1e-13));
});

it('a dense pencil leaves out a coordinate that depends on the others', () => {
  // These are diag(2, 6) and the identity, on the vectors (1, 0), (2, 0) and (1, 1).
  const stiffness = Float64Array.of(2, 4, 2, 4, 8, 4, 2, 4, 8);
  const mass = Float64Array.of(1, 2, 1, 2, 4, 2, 1, 2, 2);
  const pencil = new DensePencil(3, stiffness, mass, { shift: 1, minPivot: 1e-10 });
  expect(pencil.rank).toBe(2);
  expectRelative(pencil.eigenvalue(0), 2, 1e-14);
  expectRelative(pencil.eigenvalue(1), 6, 1e-14);
});

function sparse(n, entry) {
  const builder = new MatrixBuilder(n, n, n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) if (i === j || entry(i, j) !== 0) builder.add(j, entry(i, j));
    builder.finishRow();
  }
  return builder.build();
}

it.each([-1, 0, 0.5, 2])('the inertia of a matrix with the diagonal %f is that of its eigenvalues', (diagonal) => {
  const n = 30;
  const entry = (i, j) => (i === j ? diagonal : Math.sin(i * j + 1) * [1, 7].includes(Math.abs(i - j)));
  const { realEigenvalues } = new EigenvalueDecomposition(Matrix.from1DArray(n, n, dense(n, entry)));
  const negative = realEigenvalues.filter((value) => value < 0).length;
  expect(hasAtMostNegative(sparse(n, entry), negative - 1)).toBe(false);
  // A diagonal of zeros makes the factors grow without bound, so that nothing can be shown.
  if (diagonal !== 0) expect(hasAtMostNegative(sparse(n, entry), negative)).toBe(true);
});

it('an eigenvalue that round-off could make negative is counted', () => {
  const nearlySingular = sparse(2, (i, j) => (i === j ? 1 + 4e-16 : -1));
  expect(hasAtMostNegative(nearlySingular, 0)).toBe(false);
  expect(hasAtMostNegative(nearlySingular, 1)).toBe(true);
});
