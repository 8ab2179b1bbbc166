// The dense symmetric eigenproblem A·x = λ·M·x, where A is positive semi-definite and M positive definite.
//
// With a shift σ > 0 and the Cholesky factorisation A + σ·M = L·Lᵀ, the matrix L⁻¹·M·L⁻ᵀ has the eigenvalues 1/(λ + σ).
// Householder reflections make it tridiagonal. Unlike a reduction by the factor of M, this keeps the digits of the low
// eigenvalues however large the high ones are: the relative error of λ is about ε·max(σ/λ, λ/(λ₁ + σ)).
//
// ml-matrix has no solver for a pencil, and always finds all eigenvectors, which takes minutes for a whole spectrum.

import { dot } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { axpy, dotSlices } from '../kernels/portable/primitives.js';
import { splitIntoRanges } from '../kernels/ranges.js';
import { workspaceFor } from '../kernels/workspace.js';
import { Tridiagonal } from './tridiagonal.js';

/** A kernel is called for this many rows at a time, which is few enough that its optimised code takes over early. */
const ROWS_PER_CALL = 16;
/** So many entries of a dense matrix are about as much work as one dof of a solve, by which `workspaceFor` goes. */
const ENTRIES_PER_DOF = 10;
const SPARE_BYTES = 2 ** 20;

export interface PencilOptions {
  /** σ */
  readonly shift: number;
  /**
   * A coordinate is left out if no more than this share of its diagonal entry of A + σ·M is independent of the
   * coordinates before it.
   */
  readonly minPivot: number;
}

export class DensePencil {
  /** The number of coordinates that were not left out, and so of the eigenvalues. */
  readonly rank: number;
  private readonly shift: number;
  /** L below its diagonal, and the reciprocals of that diagonal. */
  private readonly lower: Float64Array;
  private readonly inversePivots: Float64Array;
  /** Row k starts with the vector of the reflection of the first k coordinates. */
  private readonly reflections: Float64Array;
  private readonly tridiagonal: Tridiagonal;
  /** 1/(λ + σ) by index. */
  private readonly reciprocal = memoize((index: number) => this.tridiagonal.eigenvalue(index));

  /** The matrices are n × n, stored by rows with both triangles. They are not changed. */
  constructor(
    private readonly n: number,
    stiffness: Float64Array,
    mass: Float64Array,
    { shift, minPivot }: PencilOptions,
  ) {
    const workspace = workspaceFor((n * n) / ENTRIES_PER_DOF, 2 * stiffness.byteLength + SPARE_BYTES);
    const lower = workspace.copy(stiffness);
    axpy(lower, 0, shift, mass, 0, n * n);
    const inversePivots = workspace.floats(n);
    const ranges = splitIntoRanges(n, ROWS_PER_CALL);
    this.rank = n;
    for (const range of ranges) this.rank -= workspace.run('factorDenseRows', range, n, lower, inversePivots, minPivot);

    const reduced = workspace.copy(mass);
    for (const range of ranges) workspace.run('divideDenseRows', range, n, lower, inversePivots, reduced, 0);
    transposeInPlace(n, reduced);
    for (const range of ranges) workspace.run('divideDenseRows', range, n, lower, inversePivots, reduced, 1);

    const offDiagonal = workspace.floats(n);
    const work = workspace.floats(n);
    for (const range of ranges) workspace.run('reflectDenseRows', range, n, reduced, offDiagonal, work);
    const diagonal = offDiagonal.map((_, i) => reduced[i * n + i]);
    this.tridiagonal = new Tridiagonal(diagonal, offDiagonal);
    this.shift = shift;
    this.lower = lower;
    this.inversePivots = inversePivots;
    this.reflections = reduced;
  }

  /** The eigenvalue with this index, counted from 0 in rising order. */
  eigenvalue(index: number): number {
    return 1 / this.reciprocal(index) - this.shift;
  }

  /** Eigenvectors for the indices from `first` to below `end`, which are orthonormal in the inner product of M. */
  eigenvectors(first: number, end: number): Float64Array[] {
    const reducedVectors: Float64Array[] = [];
    for (let index = first; index < end; index++) {
      reducedVectors.push(this.tridiagonal.eigenvector(this.reciprocal(index), reducedVectors));
    }
    return reducedVectors.map((vector, k) => this.inCoordinates(vector, 1 / Math.sqrt(this.reciprocal(first + k))));
  }

  /** Undoes the reflections and the factor Lᵀ. */
  private inCoordinates(reducedVector: Float64Array, scale: number): Float64Array {
    const { n, reflections, lower, inversePivots } = this;
    const x = reducedVector.map((entry) => scale * entry);
    for (let k = 1; k < n; k++) axpy(x, 0, -dotSlices(reflections, k * n, x, 0, k), reflections, k * n, k);
    for (let i = n - 1; i >= 0; i--) {
      x[i] *= inversePivots[i];
      axpy(x, 0, -x[i], lower, i * n, i);
    }
    return x;
  }
}

function transposeInPlace(n: number, matrix: Float64Array): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const entry = matrix[i * n + j];
      matrix[i * n + j] = matrix[j * n + i];
      matrix[j * n + i] = entry;
    }
  }
}

/** The matrix with the entries xᵢᵀ·G·xⱼ, for some vectors and a symmetric G. Both matrices are stored by rows. */
export function projectedOnto(vectors: readonly Float64Array[], G: Float64Array): Float64Array {
  const count = vectors.length;
  const projected = new Float64Array(count * count);
  vectors.forEach((x, j) => {
    const product = x.map((_, row) => dotSlices(G, row * x.length, x, 0, x.length));
    for (let i = 0; i <= j; i++) {
      projected[i * count + j] = dot(vectors[i], product);
      projected[j * count + i] = projected[i * count + j];
    }
  });
  return projected;
}
