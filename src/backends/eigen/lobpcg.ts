// The lowest eigenvalues of A·x = λ·M·x by Knyazev's (2001) locally optimal block preconditioned conjugate gradient
// method, LOBPCG. Each iteration takes the best approximations X, by the Rayleigh–Ritz method, from the span of
//
//     X,      the last steps P,      and W = B·(A·X − M·X·Λ), the residuals times a preconditioner B ≈ (A + σ·M)⁻¹.
//
// The block starts at random and has more vectors than are wanted. So it finds every copy of a repeated eigenvalue,
// and converges at a rate that the gap to the first eigenvalue beyond the block decides. A vector that has converged
// is "locked": it stays in X, but has no part in P or W.

import { dot } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { diagonalOfRows } from '../algebra/rows.js';
import { fillAtRandom, maxNorm } from '../algebra/vectors.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { Block, type BlockOperator } from './block.js';
import { DensePencil, projectedOnto } from './dense-pencil.js';

export interface Pencil {
  readonly workspace: Workspace;
  readonly stiffness: BlockOperator;
  readonly mass: BlockOperator;
  /** The dimension of the null space of the stiffness matrix. */
  readonly zeroCount: number;
}

/** A preconditioner for A + σ·M, with its σ. */
export interface ShiftedInverse extends Preconditioner {
  readonly shift: number;
}

/** The vectors that the method holds for each one of its block: in X, P and W, and a product with a matrix. */
export const VECTORS_PER_COLUMN = 4;
/** A vector of the span is left out if less than this share of its squared norm is independent of those before it. */
const MIN_INDEPENDENT_SHARE = 1e-10;
/** The matrices on X and P are integrated anew once their relative round-off may have grown to this. */
const MAX_DRIFT = 1e-12;
/** The shift of the Rayleigh–Ritz problem, as a share of its highest wanted eigenvalue. */
const RITZ_SHIFT_SHARE = 1e-3;

/** The number of vectors with which to iterate for so many eigenvalues. */
export const blockSizeFor = (count: number): number => count + 3 + Math.floor(count / 5);

export class Lobpcg {
  iterations = 0;
  /** The Ritz value of each vector of X, in rising order. */
  readonly values: Float64Array;
  /** The estimated relative error of each, when it was last examined. */
  private readonly errors: Float64Array;
  /** X, then P, then W. */
  private readonly span: Block;
  private readonly products: Block;
  private stepCount = 0;
  /** The vectors of X from this index on are not locked. */
  private firstActive = 0;
  /** The matrices of A and M on the span of X and P, which follow from the last Rayleigh–Ritz problem. */
  private projections: Float64Array[] = [];
  /** Their relative round-off, which grows wherever terms cancel in a combination. */
  private drift = Number.EPSILON;

  /** Starts the search for the lowest `count` eigenvalues, with a block of `size` vectors. */
  constructor(
    private readonly pencil: Pencil,
    private readonly count: number,
    readonly size: number,
    preconditioner: ShiftedInverse,
  ) {
    const { workspace, stiffness, mass } = pencil;
    const length = mass.matrix.rows;
    this.values = new Float64Array(size);
    this.errors = new Float64Array(size).fill(Infinity);
    this.span = Block.reserve(workspace, length, (VECTORS_PER_COLUMN - 1) * size);
    this.products = Block.reserve(workspace, length, size);

    // Random vectors with the same energy in each unknown are independent at any contrast. A step of inverse iteration
    // makes smooth ones of them, which take the place of W.
    const { span, products } = this;
    const scales = diagonalOfRows(stiffness.matrix).map((entry) => 1 / Math.sqrt(entry));
    for (let j = 0; j < size; j++) {
      const x = span.vector(j);
      fillAtRandom(x, j);
      for (let i = 0; i < length; i++) x[i] *= scales[i];
    }
    this.extendProjections(0, size);
    for (let j = 0; j < size; j++) {
      // The last products were those with M.
      const smooth = span.vector(size + j);
      preconditioner.apply(products.vector(j), smooth);
      workspace.run('copyScaled', rangeBounds(length), smooth, scales[0] / maxNorm(workspace, smooth), smooth);
    }
    this.extendProjections(size, size);
    this.takeRitzVectors(0, Math.max(0, preconditioner.shift));
  }

  /** Frees the vectors. */
  release(): void {
    this.span.release();
    this.products.release();
  }

  /** The largest estimated relative error of a wanted eigenvalue. */
  get error(): number {
    return Math.max(...this.errors.subarray(0, this.count));
  }

  /** The approximate eigenvector with an index. It is a view of the block. */
  vector(index: number): Float64Array {
    return this.span.vector(index);
  }

  /** Iterates until the `error` is within a tolerance, but no more than so many times. Returns whether it is. */
  iterate(preconditioner: ShiftedInverse, tolerance: number, maxIterations: number): boolean {
    const { size, count, values, errors } = this;
    const firstUnconverged = (): number => {
      this.findDirections(preconditioner);
      return errors.findIndex((error, j) => j >= count || !(error <= tolerance));
    };
    for (let step = 0; ; step++) {
      let unconverged = firstUnconverged();
      if (unconverged >= count && this.firstActive > 0) {
        // An eigenvalue that was found late may have pushed in among the locked ones, so those are examined again.
        this.firstActive = 0;
        unconverged = firstUnconverged();
      }
      if (unconverged >= count) return true;
      if (step === maxIterations) return false;
      this.iterations++;
      if (this.drift > MAX_DRIFT) {
        this.extendProjections(0, size);
        this.extendProjections(size, this.stepCount);
        this.drift = Number.EPSILON;
      }
      this.extendProjections(size + this.stepCount, size - this.firstActive);
      this.firstActive = unconverged;
      this.takeRitzVectors(size - unconverged, RITZ_SHIFT_SHARE * values[size - 1]);
    }
  }

  /** Writes W for the vectors that are not locked, and brings their values and errors up to date. */
  private findDirections(preconditioner: ShiftedInverse): void {
    const { pencil, span, products, values, errors, size, firstActive } = this;
    const { workspace, stiffness, mass, zeroCount } = pencil;
    const bounds = rangeBounds(span.length);
    const active = span.from(firstActive);
    const directions = span.from(size + this.stepCount);
    active.multiply(stiffness, size - firstActive, products);
    active.multiply(mass, size - firstActive, directions);
    const { shift } = preconditioner;
    const highest = values[size - 1];
    const innerProduct = (x: Float64Array, y: Float64Array): number => workspace.run('dotProduct', bounds, x, y);
    for (let j = firstActive; j < size; j++) {
      // These hold A·x and M·x at first.
      const residual = products.vector(j - firstActive);
      const direction = directions.vector(j - firstActive);
      const value = innerProduct(span.vector(j), residual) / innerProduct(span.vector(j), direction);
      workspace.run('addScaled', bounds, residual, -value, direction);
      preconditioner.apply(residual, direction);
      values[j] = value;

      // The residual bounds the error by itself, and by its square over the gap to the eigenvalues beyond the block
      // (Kato and Temple). An eigenvalue 0 has no size of its own to measure that against.
      const energy = Math.abs(innerProduct(residual, direction));
      const relativeGap = Math.max(0, (highest - value) / (highest + shift));
      const error = energy === 0 ? 0 : Math.min(Math.sqrt(energy * Math.abs(value + shift)), energy / relativeGap);
      errors[j] = error / Math.abs(j < zeroCount ? highest : value);
    }
  }

  /** Extends the matrices of A and M from the first `known` vectors of the span to so many further ones. */
  private extendProjections(known: number, further: number): void {
    const { pencil, span, products } = this;
    const total = known + further;
    this.projections = [pencil.stiffness, pencil.mass].map((operator, k) => {
      const projection = new Float64Array(total * total);
      for (let i = 0; i < known; i++) {
        projection.set(this.projections[k].subarray(i * known, (i + 1) * known), i * total);
      }
      span.from(known).multiply(operator, further, products);
      projection.set(span.innerProducts(total, products, further), known * total);
      for (let i = known; i < total; i++) {
        for (let j = 0; j < i; j++) projection[j * total + i] = projection[i * total + j];
      }
      return projection;
    });
  }

  /**
   * Solves the Rayleigh–Ritz problem on the span. X becomes its lowest eigenvectors, and P the parts of the last
   * `stepCount` of these that do not come from the old X. `shift` is that of the `DensePencil`.
   */
  private takeRitzVectors(stepCount: number, shift: number): void {
    const { size, values, projections } = this;
    const [stiffness, mass] = projections;
    const ritz = new DensePencil(orderOf(mass), stiffness, mass, { shift, minPivot: MIN_INDEPENDENT_SHARE });
    if (ritz.rank < size) {
      throw new SolveError(
        'the eigenvalues lie too far apart for double precision; ask for fewer, or use a milder contrast.',
      );
    }
    const vectors = ritz.eigenvectors(0, size);
    const steps = vectors.slice(size - stepCount).map((vector) => vector.slice().fill(0, 0, size));
    const combinations = [...vectors, ...steps];
    this.span.combine(combinations);
    this.stepCount = stepCount;
    const oldEnergies = this.shiftedEnergies(shift);
    this.projections = projections.map((projection) => projectedOnto(combinations, projection));
    values.set(this.rayleighQuotients());

    // The round-off in the energy of a combination is a share of what that energy would be if nothing cancelled.
    const growths = this.shiftedEnergies(shift).map((energy, j) => {
      const withoutCancelling = dot(
        combinations[j].map((factor) => factor * factor),
        oldEnergies,
      );
      return withoutCancelling / Math.abs(energy) || 1;
    });
    this.drift *= Math.max(1, ...growths);
  }

  /** xᵀ·(A + shift·M)·x for each vector on which the matrices are known. */
  private shiftedEnergies(shift: number): Float64Array {
    const [stiffness, mass] = this.projections.map(denseDiagonalOf);
    return stiffness.map((energy, j) => energy + shift * mass[j]);
  }

  /** xᵀ·A·x / xᵀ·M·x for each vector of X. */
  private rayleighQuotients(): Float64Array {
    const [stiffness, mass] = this.projections.map(denseDiagonalOf);
    return stiffness.subarray(0, this.size).map((energy, j) => energy / mass[j]);
  }
}

/** The number of rows of a square matrix. */
const orderOf = (matrix: Float64Array): number => Math.sqrt(matrix.length);

function denseDiagonalOf(matrix: Float64Array): Float64Array {
  const order = orderOf(matrix);
  return Float64Array.from({ length: order }, (_, j) => matrix[j * order + j]);
}
