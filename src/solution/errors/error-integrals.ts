// The integrals of the error e = u − u_h, for the exact solution u, over the cells of one element, with as much
// quadrature as each cell needs.
//
// For degree p, the error on a small cell is mostly a polynomial of degree p + 1, and p + 2 Gauss points each way
// integrate its square exactly. What that rule misses is estimated by our own rule of thumb. If the Legendre
// coefficients of the exact gradient fall by the ratio ρ for each degree, then a rule of n points misses about the
// fraction ρ^(2(n − p − 1)) of the squared error. Where that is too much, the cell gets a finer rule, and then
// bisection. The order of a rule is its n, and the uncertainty of an integral is its estimated absolute quadrature
// error.

import { areAllAffine, extraGaussPointsOn } from '../../backends/integration/distortion.js';
import { trianglesAtCorners } from '../../bases/functions/pieces.js';
import type { Block, Mesh } from '../../core/mesh/mesh.js';
import type { Box, Piece } from '../../core/quadrature.js';
import type { Formula } from '../../formula/formula.js';
import { integrateByBisection, type BisectionResult } from '../box-bisection.js';
import type { LocalSolution } from '../solution.js';
import { DECAY_RATIO, MAX_AT_NODES, MAX_AT_POINTS, RECORD_LENGTH, type BatchedErrors } from './batched-errors.js';
import { CellErrors } from './cell-errors.js';
import { H1_ERROR, H1_EXACT, INTEGRAL_COUNT, L2_ERROR, type ErrorFormulas } from './integrands.js';
import { singularCornerTest } from './singular-corners.js';
import { WorstCells } from './worst-cells.js';

/** The quadrature error that is allowed on a cell, as a fraction of its squared error. */
export const QUADRATURE_TOLERANCE = 1e-4;
/** Gauss points beyond the degree, in the first rule and in the finer one. */
const FIRST_EXTRA_POINTS = 2;
const FINER_EXTRA_POINTS = 4;
/** The largest error is sought again, with the finer rule, in this many of the cells where it is largest. */
const WORST_CELL_COUNT = 128;

/** One item for each of the squared errors, ∫e² dx and ∫‖∇e‖² dx. */
export interface ByNorm<T> {
  readonly l2: T;
  readonly h1: T;
}

export class ErrorIntegrals {
  /** The largest |u − u_h| so far, at the nodes and at the points of rules on whole cells. */
  private maxError = 0;
  private readonly worstCells = new WorstCells(WORST_CELL_COUNT);
  private readonly cellErrors: CellErrors;
  /** The further Gauss points that a distorted or curved cell needs. */
  private readonly pointsForMap: (cell: number) => number;
  private readonly hasSingularCorner: (cell: number, piece: Piece) => boolean;

  /**
   * `totals` holds the integrals of e², ‖∇e‖², u², ‖∇u‖² and 1 over the whole mesh. This element's cells are added to
   * it. `batched` can apply the first rule to many cells at once, and keeps a record of the results for each.
   */
  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
    exact: Formula,
    formulas: ErrorFormulas,
    private readonly totals: Float64Array,
    private readonly batched?: BatchedErrors,
  ) {
    this.cellErrors = new CellErrors(mesh, element, exact, formulas, element.degree + FINER_EXTRA_POINTS);
    this.pointsForMap = extraGaussPointsOn(mesh, element);
    this.hasSingularCorner = singularCornerTest(mesh, element.cell, formulas.exactGradient);
  }

  /** Has the batches, if there are any, apply the first rule to the element's blocks ahead of `addBlock`. */
  runBatches(blocks: readonly Block[]): void {
    // Affine cells all get the same order, so cell 0 stands for them.
    const hasOneOrder = areAllAffine(this.mesh, this.element.cell);
    const order = hasOneOrder ? this.firstOrderOn(0) : (cell: number): number => this.firstOrderOn(cell);
    this.batched?.computeRecords(this.element, blocks, order);
  }

  /**
   * Adds the integrals by the first rule to the totals. For each cell on which that rule may miss the tolerance, it
   * writes the estimated quadrature errors into `uncertainties`.
   */
  addBlock({ first, end }: Block, uncertainties: ByNorm<Float64Array>): void {
    const { cellErrors, batched, totals } = this;
    const { integrals } = cellErrors;
    for (let cell = first; cell < end; cell++) {
      const order = this.firstOrderOn(cell);
      if (batched?.isDone[cell]) {
        this.readRecord(cell, batched.records);
      } else {
        this.integrateCell(cell, order);
        this.sampleNodes(cell);
      }
      for (let k = 0; k < INTEGRAL_COUNT; k++) totals[k] += integrals[k];
      this.worstCells.offer(cell, cellErrors.maxError);
      const missedFraction = this.missedFraction(order);
      if (missedFraction <= QUADRATURE_TOLERANCE) continue;
      uncertainties.l2[cell] = missedFraction * integrals[L2_ERROR];
      uncertainties.h1[cell] = missedFraction * integrals[H1_ERROR];
    }
  }

  /**
   * Replaces a cell's part of the totals by better integrals. An absolute error of `minTolerances` is always allowed.
   * Gives the uncertainty that remains in the squared H1 error.
   */
  improveCell(cell: number, minTolerances: ByNorm<number>): number {
    const { cellErrors, totals } = this;
    // The first rule's integrals were not kept, so they are found again to be taken off.
    this.integrateCell(cell, this.firstOrderOn(cell));
    for (let k = 0; k < INTEGRAL_COUNT; k++) totals[k] -= cellErrors.integrals[k];

    const order = this.element.degree + FINER_EXTRA_POINTS + this.pointsForMap(cell);
    this.integrateCell(cell, order);
    const { integrals, uncertainty } =
      this.missedFraction(order) <= QUADRATURE_TOLERANCE
        ? { integrals: cellErrors.integrals, uncertainty: 0 }
        : this.bisectCell(cell, order, minTolerances);
    for (let k = 0; k < INTEGRAL_COUNT; k++) totals[k] += integrals[k];
    return uncertainty;
  }

  /** The largest |u − u_h| at the nodes and Gauss points of the cells that have been added. */
  findMaxError(): number {
    for (const cell of this.worstCells.cells()) this.integrateCell(cell, this.element.degree + FINER_EXTRA_POINTS);
    return this.maxError;
  }

  private firstOrderOn(cell: number): number {
    return this.element.degree + FIRST_EXTRA_POINTS + this.pointsForMap(cell);
  }

  private integrateCell(cell: number, order: number): void {
    this.cellErrors.integrateCell(cell, order);
    this.maxError = Math.max(this.maxError, this.cellErrors.maxError);
  }

  private sampleNodes(cell: number): void {
    this.maxError = Math.max(this.maxError, this.cellErrors.maxErrorAtNodes(cell));
  }

  /** Takes the results of the first rule from the batches, and puts them where `integrateCell` would. */
  private readRecord(cell: number, records: Float64Array): void {
    const { cellErrors } = this;
    const first = RECORD_LENGTH * cell;
    for (let k = 0; k < INTEGRAL_COUNT; k++) cellErrors.integrals[k] = records[first + k];
    cellErrors.decayRatio = records[first + DECAY_RATIO];
    cellErrors.maxError = records[first + MAX_AT_POINTS];
    if (cellErrors.maxError > this.maxError) this.maxError = cellErrors.maxError;
    // Round-off in a batch may put a node just off its side, where a formula can jump. So a nodal error that would be
    // the largest, or is NaN, is computed again.
    if (!(records[first + MAX_AT_NODES] <= this.maxError)) this.sampleNodes(cell);
  }

  /** ρ^(2(n − p − 1)) for a rule of n points each way, with the ρ of the cell that was integrated last. */
  private missedFraction(order: number): number {
    const { decayRatio } = this.cellErrors;
    let fraction = 1;
    for (let points = this.element.degree + 1; points < order; points++) fraction *= decayRatio * decayRatio;
    return fraction;
  }

  /** Integrates over the cell that was integrated last, by bisection. Its tolerances come from that last result. */
  private bisectCell(cell: number, order: number, minTolerances: ByNorm<number>): BisectionResult {
    const { cellErrors } = this;
    const tolerances = new Array<number>(INTEGRAL_COUNT).fill(Infinity);
    tolerances[L2_ERROR] = Math.max(minTolerances.l2, QUADRATURE_TOLERANCE * cellErrors.integrals[L2_ERROR]);
    tolerances[H1_ERROR] = Math.max(minTolerances.h1, QUADRATURE_TOLERANCE * cellErrors.integrals[H1_ERROR]);
    const integrate = (piece: Piece, box: Box): Float64Array => {
      cellErrors.integrateBox(cell, order, piece, box);
      return cellErrors.integrals.slice();
    };
    // A piece is a part of the cell on which u_h is smooth. Duffy's transformation turns a singular corner into a
    // singular side, along which bisection can extrapolate.
    const pieces = this.element.pieces.flatMap((piece) =>
      this.hasSingularCorner(cell, piece) ? trianglesAtCorners(piece) : [piece],
    );
    // ∇u_h is bounded, so ‖∇e‖² and ‖∇u‖² have the same leading singular term.
    return integrateByBisection({ integrate, tolerances, singularComponents: [H1_ERROR, H1_EXACT] }, pieces);
  }
}
