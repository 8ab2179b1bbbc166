import { BandedMatrix } from '../../backends/algebra/banded.js';
import type { KernelCholesky } from '../../backends/algebra/cholesky.js';
import { dot, times } from '../../base/arrays.js';
import { cellCount } from '../../core/mesh/mesh.js';
import type { Ansatz } from '../ansatz.js';
import { nodeAt } from '../grid.js';
import { NodalSystem } from '../nodal-system.js';
import type { FineProblem } from './fine-problem.js';
import { BLOCK_SIZE, ENTRIES_PER_KNOT, StepMatrix } from './step-matrix.js';

/** The diagonal of the line solves is raised by this share of itself, since their matrices may be singular. */
const DIAGONAL_SHIFT = 1e-9;
/** A residual with less than this share of the solution's energy could not change J in its last digit. */
const NEGLIGIBLE_ENERGY = 1e-20;
/** The iteration stops when it adds less than this share to the decrease of J that the step has made so far. */
const MIN_SHARE_OF_DECREASE = 2e-3;
/** This bounds the cost of a step. One that is cut short still lowers J. */
const MAX_ITERATIONS = 200;

/**
 * One step of the alternating minimisation in spline OMSE, the method with optimal basis functions. The ansatz is
 * u = lifting + Σ amplitude·h(x)·H(y), where the lifting carries the Dirichlet data, the sum is over the other, free
 * nodes, and h and H are linear between r + 1 knots to a cell. The step minimises J = a(u, u) − 2·l(u) over the
 * amplitudes and the functions along one axis, with those across it fixed. That is the linear system S·w = load of
 * `StepMatrix`, for the values w of amplitude·function at the knots. S is singular where neighbouring nodes have equal
 * functions across the axis, as at the start, but the system is consistent.
 *
 * It is solved roughly, by conjugate gradients from the present w. The preconditioner is additive, with two levels:
 * banded solves along each grid line, and a coarse solve for the amplitudes alone.
 *
 * Every energy that a method returns is J less that of the lifting. A slot, 4·(cell·(r + 1) + knot) + corner, is one
 * corner's function at one knot of one cell. The slots that are fixed at 0 share a spare last unknown, `size`.
 */
export class SplineStep {
  readonly matrix: StepMatrix;
  /** load − S·w. */
  readonly residual: Float64Array;
  /** w. */
  private readonly products: Float64Array;
  /** The function's value at each unknown, without the amplitude. */
  private readonly functionValues: Float64Array;
  /** The number of the free node that each unknown belongs to. Unused ones have the ansatz's `freeCount`. */
  private readonly freeNodeOf: Int32Array;
  private readonly coarseSystem: NodalSystem;
  /** The 4 × 4 block of each cell in the coarse system. */
  private readonly coarseBlocks: Float64Array;
  /** The change of each free node's amplitude that the last coarse solve gave. */
  private readonly coarseCorrection: Float64Array;
  private readonly lineSolver: BandedMatrix;
  private readonly direction: Float64Array;
  /** Holds the preconditioned residual and S·direction in turn. */
  private readonly scratch: Float64Array;
  /** w in the layout of the ansatz's factors. */
  private readonly productsByNode: Float64Array;

  constructor(
    private readonly ansatz: Ansatz,
    fine: FineProblem,
    private readonly axis: number,
    isSymmetric: boolean,
  ) {
    const { grid, freeIndex, freeCount } = ansatz;
    this.matrix = new StepMatrix(ansatz, fine, axis, isSymmetric);
    const { size, bandwidth, unknownOfSlot, coefficientOfSlot } = this.matrix;
    this.residual = new Float64Array(size + 1);
    this.products = new Float64Array(size + 1);
    this.functionValues = new Float64Array(size + 1);
    this.direction = new Float64Array(size + 1);
    this.scratch = new Float64Array(size + 1);
    this.productsByNode = new Float64Array(ansatz.factors[axis].length);
    this.lineSolver = new BandedMatrix(size, bandwidth);

    this.freeNodeOf = new Int32Array(size + 1).fill(freeCount);
    unknownOfSlot.forEach((unknown, slot) => {
      if (unknown < size) this.freeNodeOf[unknown] = freeIndex[ansatz.nodeOfCoefficient(coefficientOfSlot[slot])];
    });
    const cells = cellCount(grid.mesh);
    const freeNodesOfCells = times(cells, (cell) => times(4, (corner) => freeIndex[nodeAt(grid, cell, corner)]));
    this.coarseSystem = new NodalSystem(freeCount, freeNodesOfCells);
    this.coarseBlocks = new Float64Array(BLOCK_SIZE * cells);
    this.coarseCorrection = new Float64Array(freeCount + 1);
  }

  /** Sets the step up for the ansatz as it stands, and gives its energy. A call of this must precede each solve. */
  prepare(): number {
    const { ansatz, matrix, products, residual, functionValues } = this;
    const { unknownOfSlot, coefficientOfSlot, size, load } = matrix;
    const factors = ansatz.factors[this.axis];
    matrix.assemble();
    for (let slot = 0; slot < unknownOfSlot.length; slot++) {
      const coefficient = coefficientOfSlot[slot];
      functionValues[unknownOfSlot[slot]] = factors[coefficient];
      products[unknownOfSlot[slot]] = factors[coefficient] * ansatz.amplitudes[ansatz.nodeOfCoefficient(coefficient)];
    }
    functionValues[size] = 0;
    products[size] = 0;
    matrix.multiply(products, residual);
    for (let k = 0; k < size; k++) residual[k] = load[k] - residual[k];
    return this.energy();
  }

  /** Minimises over the amplitudes alone. Updates the ansatz, and gives the new energy. */
  solveAmplitudes(): number {
    const { amplitudes, freeIndex } = this.ansatz;
    this.direction.fill(0);
    this.addCoarseCorrection(this.factorCoarseSystem(), this.direction);
    const { stepLength } = this.searchLine();
    freeIndex.forEach((free, node) => {
      if (free >= 0) amplitudes[node] += stepLength * this.coarseCorrection[free];
    });
    return this.energy();
  }

  /** Minimises over the amplitudes and the functions along the axis. Updates the ansatz, and gives the new energy. */
  solve(): number {
    const { residual, products, direction, scratch: preconditioned, productsByNode } = this;
    const { load, unknownOfSlot, coefficientOfSlot } = this.matrix;
    const coarseSolver = this.factorCoarseSystem();
    this.factorLines();
    const negligibleEnergy = NEGLIGIBLE_ENERGY * Math.abs(dot(products, load));
    // The infinite start makes the first beta 0.
    let previousEnergy = Infinity;
    let totalDecrease = 0;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.lineSolver.solve(residual, preconditioned);
      this.addCoarseCorrection(coarseSolver, preconditioned);
      const residualEnergy = dot(residual, preconditioned);
      if (!(residualEnergy > negligibleEnergy)) break;
      const beta = residualEnergy / previousEnergy;
      for (let k = 0; k < direction.length; k++) direction[k] = preconditioned[k] + beta * direction[k];
      previousEnergy = residualEnergy;
      const { decrease } = this.searchLine();
      totalDecrease += decrease;
      if (decrease <= MIN_SHARE_OF_DECREASE * totalDecrease) break;
    }
    for (let slot = 0; slot < unknownOfSlot.length; slot++) {
      productsByNode[coefficientOfSlot[slot]] = products[unknownOfSlot[slot]];
    }
    this.ansatz.setProducts(this.axis, productsByNode);
    return this.energy();
  }

  /** wᵀ·S·w − 2·loadᵀ·w. */
  private energy(): number {
    return -dot(this.products, this.matrix.load) - dot(this.products, this.residual);
  }

  /** An exact line search: moves w along `direction` to the minimum of J, and updates the residual. */
  private searchLine(): { stepLength: number; decrease: number } {
    const { products, residual, direction, scratch: image } = this;
    this.matrix.multiply(direction, image);
    const descent = dot(direction, residual);
    const curvature = dot(direction, image);
    const stepLength = curvature > 0 ? descent / curvature : 0;
    for (let k = 0; k < products.length; k++) {
      products[k] += stepLength * direction[k];
      residual[k] -= stepLength * image[k];
    }
    return { stepLength, decrease: stepLength * descent };
  }

  /** Adds Q·(Qᵀ·S·Q)⁻¹·Qᵀ·residual to `out`. Q has a column for each free node, with its function's values. */
  private addCoarseCorrection(coarseSolver: KernelCholesky, out: Float64Array): void {
    const { freeNodeOf, functionValues, residual, coarseCorrection } = this;
    coarseCorrection.fill(0);
    for (let k = 0; k < freeNodeOf.length; k++) coarseCorrection[freeNodeOf[k]] += functionValues[k] * residual[k];
    coarseSolver.apply(coarseCorrection, coarseCorrection);
    for (let k = 0; k < freeNodeOf.length; k++) out[k] += functionValues[k] * coarseCorrection[freeNodeOf[k]];
  }

  /** Factors Qᵀ·S·Q, the Galerkin matrix of the present products h·H of the free nodes. */
  private factorCoarseSystem(): KernelCholesky {
    const { blocks, unknownOfSlot } = this.matrix;
    const { functionValues, coarseBlocks } = this;
    const r = this.ansatz.line.n;
    for (let cell = 0; cell < cellCount(this.ansatz.grid.mesh); cell++) {
      for (let a = 0; a < 4; a++) {
        for (let b = 0; b <= a; b++) {
          let sum = 0;
          for (let knot = 0; knot <= r; knot++) {
            const slot = 4 * (cell * (r + 1) + knot);
            const diagonal = ENTRIES_PER_KNOT * (cell * (r + 1) + knot);
            const valueA = functionValues[unknownOfSlot[slot + a]];
            const valueB = functionValues[unknownOfSlot[slot + b]];
            sum += valueA * blocks[diagonal + 4 * a + b] * valueB;
            if (knot === r) break;
            const coupling = diagonal + BLOCK_SIZE;
            sum += valueA * blocks[coupling + 4 * a + b] * functionValues[unknownOfSlot[slot + 4 + b]];
            sum += valueB * blocks[coupling + 4 * b + a] * functionValues[unknownOfSlot[slot + 4 + a]];
          }
          coarseBlocks[BLOCK_SIZE * cell + 4 * a + b] = sum;
          coarseBlocks[BLOCK_SIZE * cell + 4 * b + a] = sum;
        }
      }
    }
    return this.coarseSystem.factor(coarseBlocks);
  }

  /** Factors the part of S that couples nodes on the same grid line along the axis, which is banded. */
  private factorLines(): void {
    const { blocks, unknownOfSlot, size, bandwidth } = this.matrix;
    const { entries } = this.lineSolver;
    const knots = this.ansatz.line.n + 1;
    const addToBand = (row: number, column: number, value: number): void => {
      if (column === size) return;
      // This is where `BandedMatrix` keeps an entry of its lower triangle.
      entries[bandwidth * (Math.max(row, column) + 1) + Math.min(row, column)] += value;
    };
    entries.fill(0);
    for (let knot = 0; 4 * knot < unknownOfSlot.length; knot++) {
      const slot = 4 * knot;
      const isLastOfCell = (knot + 1) % knots === 0;
      for (let a = 0; a < 4; a++) {
        const row = unknownOfSlot[slot + a];
        if (row === size) continue;
        // Corner b is at the other end of the cell along the axis, and so on the same grid line as corner a.
        const b = a ^ (1 << this.axis);
        const diagonalRow = ENTRIES_PER_KNOT * knot + 4 * a;
        addToBand(row, row, blocks[diagonalRow + a]);
        // The diagonal block holds each pair twice.
        if (unknownOfSlot[slot + b] <= row) addToBand(row, unknownOfSlot[slot + b], blocks[diagonalRow + b]);
        if (isLastOfCell) continue;
        addToBand(row, unknownOfSlot[slot + 4 + a], blocks[diagonalRow + BLOCK_SIZE + a]);
        addToBand(row, unknownOfSlot[slot + 4 + b], blocks[diagonalRow + BLOCK_SIZE + b]);
      }
    }
    this.lineSolver.factor(DIAGONAL_SHIFT);
  }
}
