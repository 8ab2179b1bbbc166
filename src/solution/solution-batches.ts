// Samples a solution on many cells at once, with SIMD and threads. `SolutionValues` gives numbers for one cell. Here
// the same quantities are values of a `Program`, which the back end then runs on batches of cells. Such a value is a
// formula that stands for a column of numbers on each cell. The order of a Gauss rule is its number of points each way.

import { Batches, cellsOfBlocks, type BatchPass } from '../backends/batches/batches.js';
import type { MappedPoints } from '../backends/batches/batched-map.js';
import type { Program } from '../backends/kernels/program.js';
import { rangeBounds } from '../backends/kernels/ranges.js';
import type { Workspace } from '../backends/kernels/workspace.js';
import { memoize } from '../base/cache.js';
import type { NumberArray } from '../base/memory.js';
import type { Element } from '../bases/element.js';
import { tabulate } from '../core/element.js';
import type { Block, Mesh } from '../core/mesh/mesh.js';
import { add, constant, multiply, replaceVariables, ZERO, type Expression } from '../formula/tree.js';
import type { Expansion, LocalSolution } from './solution.js';

/** A solution at fixed reference points, as values of a program. Each value is a column with a row for each point. */
export interface BatchValues {
  /** The value of a formula in x, y, u, u_x and u_y. */
  evaluate(formula: Expression): Expression;
  /** What turns a reference weight into dx. It has a single row where it is the same at all points. */
  readonly measure: Expression;
}

/**
 * Writes the steps of a program for a Gauss rule of some order, and gives a test of whether a cell's results are valid.
 * `sampleAt` takes the reference points ξ₀, η₀, ξ₁, η₁, ….
 */
export type ProgramWriter = (
  program: Program,
  order: number,
  sampleAt: (points: Float64Array) => BatchValues,
) => Expression;

/**
 * u on a cell as offset + base + Σ differencesᵢ·Nᵢ + shift. The offset is a constant of the whole field, the base is
 * the cell's first coefficient, and the shift is a constant that was added to the cell after the solve. The gradient
 * then loses no digits to the size of u.
 */
interface GatheredCoefficients {
  readonly offset: Expression;
  readonly base: Expression;
  readonly differences: Expression;
  readonly shift: Expression;
}

/** Runs programs on the cells of a solution. It takes arrays from the workspace, which the caller must release. */
export class SolutionBatches {
  private readonly batches: Batches;
  private readonly inWorkspace = memoize((array: NumberArray) => this.workspace.copy(array)) as <T>(array: T) => T;

  constructor(
    readonly workspace: Workspace,
    readonly mesh: Mesh,
  ) {
    this.batches = new Batches(workspace, mesh);
  }

  /**
   * Runs a program on some blocks of one element, with a rule of the given order on each cell. It sets `isDone[cell]`
   * where the results are valid. Any other cell, such as a curved one, is left to the caller.
   */
  run(
    { cell: kind, expansion }: LocalSolution,
    blocks: readonly Block[],
    order: BatchPass['firstOrder'],
    isDone: Uint8Array,
    writeProgram: ProgramWriter,
  ): void {
    // A program can read u only from a field whose shape functions are the same on every cell.
    if (!expansion) return;
    const { workspace } = this;
    const gatherIn = this.gathererOf(expansion);
    const build: BatchPass['build'] = (program, ruleOrder, mapAt) => {
      const coefficients = gatherIn(program);
      return writeProgram(program, ruleOrder, (points) =>
        batchValues(program, expansion.element, coefficients, points, mapAt(points)),
      );
    };
    workspace.scoped(() => {
      // Only the given order is tried, with no further points.
      const pass = { kind, orderIncrements: [0], firstOrder: order, build };
      const doneCells = this.batches.run(pass, cellsOfBlocks(workspace, blocks));
      workspace.run('markCells', rangeBounds(doneCells.length), doneCells, isDone);
    });
  }

  /** Copies a field into the workspace, and gives a function that has a program read each cell's coefficients. */
  private gathererOf({ field, element, shifts }: Expansion): (program: Program) => GatheredCoefficients {
    const { size, unity } = element;
    const dofs = { array: this.inWorkspace(field.space.cellDofs), starts: this.inWorkspace(field.space.cellStart) };
    // A coefficient is the sum of its entries in these arrays. The remainders are what rounding has taken off.
    const summands = [this.inWorkspace(field.coefficients)];
    if (field.remainders) summands.push(this.inWorkspace(field.remainders));
    // `starts: 1` means one number for each cell.
    const shiftByCell = shifts && { array: this.inWorkspace(shifts), starts: 1 };

    // The base is the first coefficient, if the element holds the constants. `unity` holds the coefficients of the
    // function 1, so differenceᵢ = uᵢ − unityᵢ·base, which this matrix computes.
    const differenceMatrix = (i: number, j: number): number => {
      const identity = i === j ? 1 : 0;
      return j === 0 ? identity - unity[0] * unity[i] : identity;
    };
    return (program) => {
      let base = ZERO;
      let differences = ZERO;
      for (const summand of summands) {
        const column = program.gather(summand, dofs, size);
        base = add(base, program.sum([unity[0]], column));
        differences = add(differences, program.product(size, size, differenceMatrix, column));
      }
      const shift = shiftByCell ? program.read(shiftByCell) : ZERO;
      return { offset: constant(field.offset), base, differences, shift };
    };
  }
}

/** The solution at some reference points, whose images in the cell are `mapped`. */
function batchValues(
  program: Program,
  element: Element,
  { offset, base, differences, shift }: GatheredCoefficients,
  points: Float64Array,
  mapped: MappedPoints,
): BatchValues {
  const { size } = element;
  const table = tabulate(element, points);
  /** Σ differencesᵢ·Nᵢ for part 0, and its derivatives by ξ and η for parts 1 and 2. */
  const sumOfShapes = (part: number): Expression =>
    program.product(points.length / 2, size, (q, i) => table[3 * (q * size + i) + part], differences);
  const u = add(add(offset, add(base, sumOfShapes(0))), shift);
  const dXi = sumOfShapes(1);
  const dEta = sumOfShapes(2);
  const [dXiDx, dXiDy, dEtaDx, dEtaDy] = mapped.inverse;
  const variables = {
    x: mapped.x,
    y: mapped.y,
    u,
    u_x: add(multiply(dXiDx, dXi), multiply(dEtaDx, dEta)),
    u_y: add(multiply(dXiDy, dXi), multiply(dEtaDy, dEta)),
  };
  return { evaluate: (formula) => replaceVariables(formula, variables), measure: mapped.measure };
}
