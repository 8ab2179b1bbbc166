// Eigenvalues of a symmetric tridiagonal matrix by bisection, and its eigenvectors by inverse iteration, as Wilkinson
// describes them in "The Algebraic Eigenvalue Problem" (1965). Both are right to round-off in the largest eigenvalue.

import { largestMagnitude } from '../../base/arrays.js';
import { euclideanNorm, orthogonalise } from '../algebra/dense.js';
import { fillAtRandom } from '../algebra/vectors.js';

/** Each step of inverse iteration gains nearly all digits, and the later ones mend what orthogonalising has undone. */
const INVERSE_ITERATIONS = 3;
/** The shift lies so many round-offs off its eigenvalue, so that equal eigenvalues are all amplified about alike. */
const SHIFT_ROUND_OFFS = 10;
/** Bisection of the whole range ends after this many steps, even for an eigenvalue that is 0. */
const BISECTIONS = 80;

export class Tridiagonal {
  /** A bound on the size of the eigenvalues, by which the entries have been divided. */
  private readonly scale: number;
  private readonly diagonal: Float64Array;
  private readonly offDiagonal: Float64Array;

  /** `offDiagonal[i]` couples the rows i − 1 and i, and its first entry is 0. */
  constructor(diagonal: Float64Array, offDiagonal: Float64Array) {
    this.scale = largestMagnitude(diagonal) + 2 * largestMagnitude(offDiagonal);
    this.diagonal = diagonal.map((entry) => entry / this.scale);
    this.offDiagonal = offDiagonal.map((entry) => entry / this.scale);
  }

  /** The eigenvalue with this index, counted from 0 in falling order. */
  eigenvalue(index: number): number {
    let lower = -1;
    let upper = 1;
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (lower + upper) / 2;
      if (middle === lower || middle === upper) break;
      if (this.countAbove(middle) > index) lower = middle;
      else upper = middle;
    }
    return this.scale * upper;
  }

  /**
   * A unit eigenvector for an eigenvalue. It is orthogonal to some `others`, which tells repeated eigenvalues apart.
   */
  eigenvector(eigenvalue: number, others: readonly Float64Array[]): Float64Array {
    const shift = eigenvalue / this.scale + SHIFT_ROUND_OFFS * Number.EPSILON;
    const vector = new Float64Array(this.diagonal.length);
    fillAtRandom(vector, others.length);
    for (let step = 0; step < INVERSE_ITERATIONS; step++) {
      this.solveShifted(shift, vector);
      orthogonalise(vector, others);
      const length = euclideanNorm(vector);
      for (let i = 0; i < vector.length; i++) vector[i] /= length;
    }
    return vector;
  }

  /** By Sylvester's law of inertia, this is the number of positive pivots of T − shift·I. */
  private countAbove(shift: number): number {
    const { diagonal, offDiagonal } = this;
    let count = 0;
    let pivot = 1;
    for (let i = 0; i < diagonal.length; i++) {
      pivot = diagonal[i] - shift - (offDiagonal[i] * offDiagonal[i]) / pivot || -(Number.EPSILON ** 2);
      if (pivot > 0) count++;
    }
    return count;
  }

  /** Overwrites b with (T − shift·I)⁻¹·b, by Givens rotations that leave a triangle with three diagonals. */
  private solveShifted(shift: number, b: Float64Array): void {
    const { diagonal, offDiagonal } = this;
    const n = b.length;
    // Row i of the triangle has its entries in the columns i, i + 1 and i + 2 at 3i and on.
    const triangle = new Float64Array(3 * n);
    let pivot = diagonal[0] - shift;
    let beside = offDiagonal[1] ?? 0;
    for (let i = 0; i + 1 < n; i++) {
      const below = offDiagonal[i + 1];
      const nextDiagonal = diagonal[i + 1] - shift;
      const nextBeside = i + 2 < n ? offDiagonal[i + 2] : 0;
      const length = Math.hypot(pivot, below);
      const cosine = length > 0 ? pivot / length : 1;
      const sine = length > 0 ? below / length : 0;
      triangle[3 * i] = length;
      triangle[3 * i + 1] = cosine * beside + sine * nextDiagonal;
      triangle[3 * i + 2] = sine * nextBeside;
      pivot = cosine * nextDiagonal - sine * beside;
      beside = cosine * nextBeside;
      const upper = b[i];
      b[i] = cosine * upper + sine * b[i + 1];
      b[i + 1] = cosine * b[i + 1] - sine * upper;
    }
    triangle[3 * (n - 1)] = pivot;
    let next = 0;
    let afterNext = 0;
    for (let i = n - 1; i >= 0; i--) {
      // A pivot that is 0 but for round-off is the very purpose of the shift, and any tiny number serves for it.
      const divisor = Math.abs(triangle[3 * i]) < Number.EPSILON ? Number.EPSILON : triangle[3 * i];
      b[i] = (b[i] - triangle[3 * i + 1] * next - triangle[3 * i + 2] * afterNext) / divisor;
      afterNext = next;
      next = b[i];
    }
  }
}
