// The first pass of the error norms, on batches of cells with SIMD and threads. For each cell it computes what
// `CellErrors` does with one Gauss rule, from the same formulas. It is only a shortcut: a cell that is curved, or has
// a value that is not finite, is left to `CellErrors`.
//
// u is the exact solution and u_h the computed one. The work is written as formulas, which a `Program` compiles. A
// value of a program is a column, with a row for each point of the cell.

import type { BatchPass } from '../../backends/batches/batches.js';
import { LegendreDecay } from '../../backends/integration/decay.js';
import { lessThan, isFiniteValue, isProgrammable, type Program } from '../../backends/kernels/program.js';
import { cellCount, type Block } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { cellRule } from '../../core/quadrature.js';
import { add, apply, constant, multiply, subtract, type Expression } from '../../formula/tree.js';
import type { BatchValues, SolutionBatches } from '../solution-batches.js';
import type { LocalSolution } from '../solution.js';
import { INTEGRAL_COUNT, POLYNOMIAL_TOLERANCE, type ErrorFormulas } from './integrands.js';

// The record of a cell holds the five integrals of integrands.ts, and then these three numbers.
/** The largest |u − u_h| at the Gauss points. */
export const MAX_AT_POINTS = INTEGRAL_COUNT;
/** The largest |u − u_h| at the nodes. It is NaN if the error at any node is not finite. */
export const MAX_AT_NODES = INTEGRAL_COUNT + 1;
/** The factor by which the Legendre coefficients of the exact gradient fall for each degree; 0 for a polynomial. */
export const DECAY_RATIO = INTEGRAL_COUNT + 2;
export const RECORD_LENGTH = INTEGRAL_COUNT + 3;

/** The records of all cells. Its arrays come from the workspace of the batches, and the caller must release them. */
export class BatchedErrors {
  /** The record of each cell, one after another. A record is valid only where `isDone` is set. */
  readonly records: Float64Array;
  readonly isDone: Uint8Array;

  constructor(
    private readonly batches: SolutionBatches,
    private readonly formulas: ErrorFormulas,
  ) {
    const { workspace, mesh } = batches;
    this.records = workspace.reserve<Float64Array>(Float64Array, RECORD_LENGTH * cellCount(mesh));
    this.isDone = workspace.flags(cellCount(mesh));
  }

  /**
   * Computes the records on the blocks of one element, with `order` Gauss points each way on each cell. It does none if
   * the element is piecewise, or if a program cannot compute some formula.
   */
  computeRecords(element: LocalSolution, blocks: readonly Block[], order: BatchPass['firstOrder']): void {
    const { integrands, error, exactGradient } = this.formulas;
    if (element.pieces.length > 1 || !integrands.every(isProgrammable)) return;
    // The record of a cell starts at `RECORD_LENGTH` times its number.
    const records = { array: this.records, starts: RECORD_LENGTH };
    const errorSize = apply('abs', error);

    this.batches.run(element, blocks, order, this.isDone, (program, ruleOrder, sampleAt) => {
      const atNodes = sampleAt(packPoints(element.nodes));
      program.write(records, MAX_AT_NODES, maxOrNaN(program, atNodes.evaluate(errorSize), element.nodes.length));

      const { points, weights } = cellRule(element.pieces, ruleOrder);
      const atPoints = sampleAt(points);
      const integrals = integrands.map((integrand) => integralOf(program, integrand, atPoints, weights));
      integrals.forEach((integral, k) => program.write(records, k, integral));
      program.write(records, MAX_AT_POINTS, program.maxOverRows(atPoints.evaluate(errorSize)));
      const gradient = exactGradient.map((derivative) => atPoints.evaluate(derivative));
      program.write(records, DECAY_RATIO, decayRatioOf(program, gradient, ruleOrder));
      // This is the condition on which a cell is marked as done.
      return isFiniteValue(integrals.reduce((a, b) => add(a, b)));
    });
  }
}

/**
 * Σ weights·integrand·measure, where the measure turns a reference weight into dx. A measure that is constant on the
 * cell is taken out of the sum.
 */
function integralOf(program: Program, integrand: Expression, values: BatchValues, weights: Float64Array): Expression {
  const column = values.evaluate(integrand);
  if (program.hasSingleRow(values.measure)) return multiply(program.sum(weights, column), values.measure);
  return program.sum(weights, multiply(column, values.measure));
}

/** The largest entry of a column, or NaN if any entry is not finite. */
function maxOrNaN(program: Program, column: Expression, rows: number): Expression {
  // A program's own maximum passes over NaN, but Σ(a − a) is NaN unless every a is finite.
  const zeroOrNaN = program.sum(new Float64Array(rows).fill(1), subtract(column, column));
  return add(program.maxOverRows(column), zeroOrNaN);
}

/** The `DECAY_RATIO`, from the exact gradient at the points of a rule. */
function decayRatioOf(program: Program, gradient: readonly Expression[], order: number): Expression {
  const minScale = 0;
  const { scale, ratio, lastCoefficient } = new LegendreDecay(order).measureInProgram(program, gradient, minScale);
  // The comparison gives 1 or 0.
  const isNoPolynomial = lessThan(multiply(constant(POLYNOMIAL_TOLERANCE), scale), lastCoefficient);
  return multiply(isNoPolynomial, ratio);
}
