import { Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { BandedMatrix } from '../../src/backends/algebra/banded.js';
import { denseOf, denseProduct, extendOrthonormal } from '../../src/backends/algebra/dense.js';
import { addMultiple, extendedVectorOf, extendedProduct } from '../../src/backends/algebra/double-double.js';
import { roundCouplings } from '../../src/backends/algebra/packed.js';
import { enforceZeroRowSums, eliminateTrailing, packedSize } from '../../src/backends/kernels/portable/packed.js';
import { eliminateResident, substituteResident } from '../../src/backends/kernels/resident.js';
import { times } from '../../src/base/arrays.js';
import { packedIndex } from '../../src/core/local-assembly.js';

function maxDifference(a, b) {
  return Math.max(...Array.from(a, (value, k) => Math.abs(value - b[k])));
}

function packedMatrix(n, entry) {
  const packed = new Float64Array(packedSize(n));
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) packed[packedIndex(i, j)] = entry(i, j);
  return packed;
}

describe('static condensation', () => {
  it('turns a chain of n unit springs into one of stiffness 1/n', () => {
    // The ends of the chain are the unknowns 0 and 1, and the joints between them are 2, 3 and 4.
    const chain = [0, 2, 3, 4, 1];
    const matrix = new Float64Array(packedSize(5));
    for (let k = 0; k < 4; k++) {
      matrix[packedIndex(chain[k], chain[k])] += 1;
      matrix[packedIndex(chain[k + 1], chain[k + 1])] += 1;
      matrix[packedIndex(chain[k], chain[k + 1])] -= 1;
    }
    expect(eliminateTrailing(matrix, 0, 5, 2)).toBe(true);
    expect(maxDifference(matrix.subarray(0, 3), [1 / 4, -1 / 4, 1 / 4])).toBeLessThan(1e-15);
  });

  it('refuses a pivot that is not positive', () => {
    expect(eliminateTrailing(Float64Array.of(1, 2, 1), 0, 2, 0)).toBe(false);
  });

  // The smaller matrix is solved in JavaScript, and the larger in WebAssembly.
  it.each([6, 40])('solves a system of %d unknowns as a dense solver does', (n) => {
    const entry = (i, j) => (i === j ? n : Math.cos(i * j));
    const b = times(n, (i) => Math.sin(i + 1));
    const factors = packedMatrix(n, entry);
    const x = Float64Array.from(b);
    eliminateTrailing(factors, 0, n, 0);
    eliminateResident(factors, n, 0, x);
    substituteResident(factors, n, 0, x);
    const matrix = new Matrix(times(n, (i) => times(n, (j) => entry(i, j))));
    expect(maxDifference(x, solve(matrix, Matrix.columnVector(b)).to1DArray())).toBeLessThan(1e-15);
  });

  it('makes the rows of nodal functions sum to zero, and leaves the others', () => {
    const matrix = Float64Array.of(9, -1, 9, 5, 6, 7, -2, -3, 8, 9);
    enforceZeroRowSums(matrix, 0, 4, Float64Array.of(1, 1, 0, 1));
    expect([...matrix]).toEqual([3, -1, 4, 5, 6, 7, -2, -3, 8, 5]);
  });
});

it('rounding makes a coupling of the size of round-off a true zero', () => {
  const matrix = Float64Array.of(1, 1e-16, 0.5);
  roundCouplings(matrix, 2);
  expect([...matrix]).toEqual([1, 0, 0.5]);
});

it('a band matrix solves −u″ = 2 exactly by differences, and gives 0 for an empty row', () => {
  const n = 9;
  const band = 2;
  const matrix = new BandedMatrix(n + 1, band);
  for (let i = 0; i < n; i++) {
    matrix.entries[band * (i + 1) + i] = 2;
    if (i > 0) matrix.entries[band * (i + 1) + i - 1] = -1;
  }
  matrix.factor(0);
  const x = new Float64Array(n + 1).fill(2);
  matrix.solve(x, x);
  expect(maxDifference(x, [...times(n, (i) => (i + 1) * (n - i)), 0])).toBeLessThan(1e-13);
});

it.each([3, 30])('a dense product with %d inner terms is the sum of their products', (n) => {
  // Σₖ (i + 1)·k·j over 0 ≤ k < n is (i + 1)·j·n(n − 1)/2.
  const left = denseOf(2, n, (i) => i + 1);
  const right = denseOf(n, n + 1, (k, j) => k * j);
  const expected = denseOf(2, n + 1, (i, j) => ((i + 1) * j * n * (n - 1)) / 2);
  expect(denseProduct(left, right)).toEqual(expected);
});

it('an orthonormal list grows only by independent vectors', () => {
  const list = [];
  expect(extendOrthonormal(list, Float64Array.of(3, 4, 0))).toBe(true);
  expect(extendOrthonormal(list, Float64Array.of(6, 8, 1e-9))).toBe(false);
  expect(extendOrthonormal(list, Float64Array.of(1, 0, 0))).toBe(true);
  expect(maxDifference(list[1], [0.8, -0.6, 0])).toBeLessThan(1e-15);
});

it('double-double arithmetic keeps the integers that doubles round', () => {
  const exactValue = ({ high, low }) => BigInt(high[0]) + BigInt(low[0]);
  const a = 2 ** 50 + 12345;
  const b = 2 ** 49 + 6789;
  const product = extendedProduct(extendedVectorOf([a]), extendedVectorOf([b]));
  expect(exactValue(product)).toBe(BigInt(a) * BigInt(b));
  expect(exactValue(addMultiple(product, 1 - a, extendedVectorOf([b])))).toBe(BigInt(b));
});
