import { BandedMatrix } from '../backends/algebra/banded.js';
import type { SparseCholesky } from '../backends/algebra/cholesky.js';
import { dot, times } from '../base/arrays.js';
import { cellCount } from '../core/mesh/mesh.js';
import type { Ansatz } from './ansatz.js';
import { nodeAt } from './grid.js';
import { NodalSystem } from './nodal-system.js';
import { PER_JOINT, StepMatrix, type FineProblem } from './step-matrix.js';

/** Where neighbours have equal functions across the axis, the step's matrix is singular, though consistent. */
const DAMPING = 1e-9;
/** Of the solution's energy: a residual with less could not change J in its last digit. */
const NEGLIGIBLE_ENERGY = 1e-20;
/** Iteration stops when it adds less than this share to what the step has gained. */
const ENOUGH = 2e-3;
/** Bounds the cost of a step; one that is cut short still lowers J. */
const MAX_ITERATIONS = 200;

/** Minimises J over the nodal values and the functions along one axis. */
export class SplineStep {
  readonly matrix: StepMatrix;
  /** amplitude·function at each unknown. */
  readonly products: Float64Array;
  /** The load less S·products. */
  readonly residual: Float64Array;
  /** The function's value at each unknown, and the free node that it belongs to. */
  readonly shape: Float64Array;
  private readonly owner: Int32Array;
  private readonly nodal: NodalSystem;
  private readonly nodalBlocks: Float64Array;
  private readonly lines: BandedMatrix;
  private readonly work: Record<'direction' | 'image' | 'nodal' | 'factors', Float64Array>;

  constructor(
    private readonly ansatz: Ansatz,
    fine: FineProblem,
    private readonly axis: number,
    symmetric: boolean,
  ) {
    const { grid, freeIndex, freeCount } = ansatz;
    this.matrix = new StepMatrix(ansatz, fine, axis, symmetric);
    const { size, band, index, source } = this.matrix;
    const vector = (): Float64Array => new Float64Array(size + 1);
    [this.products, this.residual, this.shape] = [vector(), vector(), vector()];
    this.owner = new Int32Array(size + 1).fill(freeCount);
    index.forEach((unknown, k) => (this.owner[unknown] = freeIndex[Math.floor(source[k] / ansatz.half(1, 0))]));
    this.owner[size] = freeCount;
    const cells = times(cellCount(grid.mesh), (cell) => times(4, (a) => freeIndex[nodeAt(grid, cell, a)]));
    this.nodal = new NodalSystem(freeCount, cells);
    this.nodalBlocks = new Float64Array(16 * cells.length);
    this.lines = new BandedMatrix(size, band);
    const [nodal, factors] = [freeCount + 1, ansatz.factors[axis].length].map((length) => new Float64Array(length));
    this.work = { direction: vector(), image: vector(), nodal, factors };
  }

  /** Sets the step up for the ansatz as it stands, and gives its J less that of the lifting. */
  prepare(): number {
    const { matrix, products, residual, shape } = this;
    const { index, source, size, load } = matrix;
    const { amplitudes } = this.ansatz;
    const factors = this.ansatz.factors[this.axis];
    const perNode = this.ansatz.half(1, 0);
    matrix.assemble();
    for (let k = 0; k < index.length; k++) {
      shape[index[k]] = factors[source[k]];
      products[index[k]] = factors[source[k]] * amplitudes[(source[k] / perNode) | 0];
    }
    shape[size] = products[size] = 0;
    matrix.multiply(products, residual);
    for (let k = 0; k < size; k++) residual[k] = load[k] - residual[k];
    return this.functional();
  }

  /** The step in the nodal values alone, after `prepare`. */
  solveAmplitudes(): number {
    const { amplitudes, freeIndex } = this.ansatz;
    const { direction, nodal } = this.work;
    this.addNodalCorrection(this.factorNodal(), direction.fill(0));
    const { step } = this.advance();
    freeIndex.forEach((free, node) => (amplitudes[node] += free < 0 ? 0 : step * nodal[free]));
    return this.functional();
  }

  /** The whole step, after `prepare`: conjugate gradients, preconditioned along grid lines and in the nodal values. */
  solve(): number {
    const { residual, products, matrix } = this;
    const { direction, image, factors } = this.work;
    const nodal = this.factorNodal();
    const negligible = NEGLIGIBLE_ENERGY * Math.abs(dot(products, matrix.load));
    this.factorLines();
    for (let iteration = 0, previous = Infinity, gained = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.lines.solve(residual, image);
      this.addNodalCorrection(nodal, image);
      const energy = dot(residual, image);
      if (!(energy > negligible)) break;
      for (let k = 0, beta = energy / previous; k < image.length; k++) direction[k] = image[k] + beta * direction[k];
      const { gain } = this.advance();
      previous = energy;
      if (gain <= ENOUGH * (gained += gain)) break;
    }
    for (let k = 0; k < matrix.index.length; k++) factors[matrix.source[k]] = products[matrix.index[k]];
    this.ansatz.update(this.axis, factors);
    return this.functional();
  }

  private functional(): number {
    return -dot(this.products, this.matrix.load) - dot(this.products, this.residual);
  }

  /** Moves along the direction as far as lowers J most. */
  private advance(): { step: number; gain: number } {
    const { products, residual } = this;
    const { direction, image } = this.work;
    this.matrix.multiply(direction, image);
    const slope = dot(direction, residual);
    const curvature = dot(direction, image);
    const step = curvature > 0 ? slope / curvature : 0;
    for (let k = 0; k < products.length; k++) {
      products[k] += step * direction[k];
      residual[k] -= step * image[k];
    }
    return { step, gain: step * slope };
  }

  private addNodalCorrection(solver: SparseCholesky, correction: Float64Array): void {
    const { owner, shape, residual } = this;
    const { nodal } = this.work;
    nodal.fill(0);
    for (let k = 0; k < owner.length; k++) nodal[owner[k]] += shape[k] * residual[k];
    solver.apply(nodal, nodal);
    for (let k = 0; k < owner.length; k++) correction[k] += shape[k] * nodal[owner[k]];
  }

  private factorNodal(): SparseCholesky {
    const { blocks, index } = this.matrix;
    const { shape, nodalBlocks } = this;
    const r = this.ansatz.line.n;
    for (let first = 0, target = 0; first < index.length; first += 4 * (r + 1), target += 16) {
      for (let a = 0; a < 4; a++) {
        for (let b = 0; b <= a; b++) {
          let sum = 0;
          for (let i = 0, k = first; i <= r; i++, k += 4) {
            const o = (PER_JOINT >> 2) * k;
            sum += shape[index[k + a]] * blocks[o + 4 * a + b] * shape[index[k + b]];
            if (i === r) break;
            sum += shape[index[k + a]] * blocks[o + 16 + 4 * a + b] * shape[index[k + 4 + b]];
            sum += shape[index[k + b]] * blocks[o + 16 + 4 * b + a] * shape[index[k + 4 + a]];
          }
          nodalBlocks[target + 4 * a + b] = nodalBlocks[target + 4 * b + a] = sum;
        }
      }
    }
    return this.nodal.factor(nodalBlocks);
  }

  /** Keeps the couplings between nodes of one grid line. */
  private factorLines(): void {
    const { blocks, index, size, band } = this.matrix;
    const { entries } = this.lines;
    const neighbour = 1 << this.axis;
    const joints = this.ansatz.line.n + 1;
    entries.fill(0);
    for (let k = 0; k < index.length; k++) {
      const row = index[k];
      const a = k & 3;
      const isLast = ((k >> 2) + 1) % joints === 0;
      for (let pair = 0; pair < (isLast ? 2 : 4) && row < size; pair++) {
        const b = pair & 1 ? a ^ neighbour : a;
        const column = index[k - a + b + 4 * (pair >> 1)];
        if (column === size || (pair === 1 && column > row)) continue;
        const value = blocks[PER_JOINT * (k >> 2) + 16 * (pair >> 1) + 4 * a + b];
        entries[row > column ? band * (row + 1) + column : band * (column + 1) + row] += value;
      }
    }
    this.lines.factor(DAMPING);
  }
}
