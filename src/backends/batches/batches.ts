// Does the same quadrature on many cells at once, by compiling it to a `Program` that runs with SIMD and threads.
//
// This is only a shortcut. A cell that is curved, or on which no rule is accepted, is left to the caller's code for
// single cells, which also reports any bad data. The order of a rule is its number of Gauss points in each direction.

import { sumOf } from '../../base/arrays.js';
import { cellCount, isCurved, type Block, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { Expression } from '../../formula/tree.js';
import { LANES } from '../kernels/portable/instructions.js';
import { ACCEPTED } from '../kernels/portable/quadrature-orders.js';
import { allOf, Program } from '../kernels/program.js';
import { rangeBounds, splitIntoRanges } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { BatchedMap, type MappedPoints, type MeshArrays } from './batched-map.js';

/** A computation on cells of one kind, which is repeated with rules of rising order until its result is accepted. */
export interface BatchPass {
  readonly kind: CellKind;
  /** The order to try first, for all cells or for each. A cell with the order 0 is left out. */
  readonly firstOrder: number | ((cell: number) => number);
  /** What is added to the first order for each try, ascending from 0. */
  readonly orderIncrements: readonly number[];
  /**
   * Adds the computation for one order to a program, and returns the condition on which a cell's results are accepted.
   * It returns undefined if that order cannot be done in batches. `mapPoints` maps reference points to the cells.
   */
  build(program: Program, order: number, mapPoints: (points: Float64Array) => MappedPoints): Expression | undefined;
}

/** Building a program takes as long as this many cells take one by one. */
const MIN_CELLS = 256;
/** A thread takes at least this many cells at a time. */
const MIN_CELLS_IN_RANGE = 64 * LANES;
/** Ends the list of increments for the kernel that advances the orders. */
const END_OF_INCREMENTS = -1;

/**
 * Runs passes on one mesh. It takes arrays from the workspace, the memory in which kernels run, and the caller is to
 * release them.
 */
export class Batches {
  private readonly meshArrays: MeshArrays;
  /** For each cell of the mesh, 1 if the last program that ran on it accepted its results. */
  private readonly verdicts: Float64Array;

  /** An order that fewer than `minCells` cells are due to try is not run. */
  constructor(
    readonly workspace: Workspace,
    private readonly mesh: Mesh,
    private readonly minCells = MIN_CELLS,
  ) {
    this.meshArrays = { points: workspace.copy(mesh.points), corners: workspace.copy(mesh.corners) };
    this.verdicts = workspace.reserve<Float64Array>(Float64Array, cellCount(mesh));
  }

  /**
   * Runs a pass on some cells, which are listed in the workspace. It overwrites the start of that list with the cells
   * whose results were accepted, in their order, and returns that part. It accepts none if there is no pass, no
   * WebAssembly or too few cells.
   */
  run(pass: BatchPass | undefined, cells: Int32Array): Int32Array {
    const { workspace } = this;
    if (!pass || !workspace.compiled || cells.length < this.minCells) return cells.subarray(0, 0);
    const acceptedCount = workspace.scoped(() => this.runRisingOrders(pass, cells));
    return cells.subarray(0, acceptedCount);
  }

  /** Runs each order on the cells that are due to try it, lowest first. Lists the accepted cells, and counts them. */
  private runRisingOrders(pass: BatchPass, cells: Int32Array): number {
    const { workspace, verdicts } = this;
    const firstOrders = this.firstOrdersOf(pass, cells);
    // For each listed cell, the order to try next, until it is accepted or given up.
    const orders = workspace.reserve<Int32Array>(Int32Array, cells.length);
    orders.set(firstOrders);
    const dueCells = workspace.reserve<Int32Array>(Int32Array, cells.length);
    const increments = workspace.copy(Int32Array.of(...pass.orderIncrements, END_OF_INCREMENTS));
    const oneRange = [0, cells.length];
    const ranges = rangeBounds(cells.length);

    // The orders of finished cells are marks below 1, such as `ACCEPTED`, so the loop ends when no cell has a rule to
    // try.
    let order = workspace.run('lowestOrder', oneRange, orders);
    while (order > 0) {
      const dueCount = workspace.run('listCellsWithOrder', oneRange, orders, order, cells, dueCells);
      const due = dueCells.subarray(0, dueCount);
      const hasRun = dueCount >= this.minCells && workspace.scoped(() => this.runOrder(pass, order, due));
      workspace.run(
        'advanceQuadratureOrders',
        ranges,
        orders,
        order,
        cells,
        firstOrders,
        increments,
        verdicts,
        hasRun ? 1 : 0,
      );
      order = workspace.run('lowestOrder', oneRange, orders);
    }
    // The list `cells` is both the input and the output, and so is compacted in place.
    return workspace.run('listCellsWithOrder', oneRange, orders, ACCEPTED, cells, cells);
  }

  /** The first order of each listed cell, in the workspace. It is 0 for a curved cell. */
  private firstOrdersOf({ firstOrder }: BatchPass, cells: Int32Array): Int32Array {
    const { mesh, workspace } = this;
    const orders = workspace.reserve<Int32Array>(Int32Array, cells.length);
    if (typeof firstOrder === 'number' && !mesh.curves) return orders.fill(firstOrder);
    const orderOf = typeof firstOrder === 'number' ? (): number => firstOrder : firstOrder;
    const fillRange = (first: number, end: number): void => {
      for (let k = first; k < end; k++) orders[k] = isCurved(mesh, cells[k]) ? 0 : orderOf(cells[k]);
    };
    // Between two calls the JavaScript engine can switch to optimised code, which is quicker than one long loop.
    for (const [first, end] of splitIntoRanges(cells.length)) fillRange(first, end);
    return orders;
  }

  /**
   * Runs the program for one order, and sets the cells' verdicts. Returns false if there is none, or no room for it.
   */
  private runOrder(pass: BatchPass, order: number, cells: Int32Array): boolean {
    const { workspace } = this;
    const program = new Program();
    const map = new BatchedMap(program, this.mesh, pass.kind, this.meshArrays);
    const isAccepted = pass.build(program, order, (points) => map.at(points));
    if (!isAccepted) return false;
    // Each cell has one verdict. The map's conditions reject a tangled cell.
    program.write({ array: this.verdicts, starts: 1 }, 0, allOf([isAccepted, ...map.conditions]));

    const compiled = program.instructions();
    const code = workspace.copy(compiled.program);
    const patterns = workspace.copy(compiled.patterns);
    const numbers = workspace.copy(compiled.numbers);
    const registers = workspace.perThread<Float64Array>(Float64Array, compiled.registers);
    if (!workspace.holds(code, patterns, numbers, registers.allThreads, cells, ...program.arrays)) return false;
    const ranges = rangeBounds(cells.length, MIN_CELLS_IN_RANGE);
    workspace.run('runProgram', ranges, code, compiled.constants, code.length, patterns, numbers, registers, cells);
    return true;
  }
}

/** Lists the cells of some blocks in a workspace, as `Batches.run` takes them. */
export function cellsOfBlocks(workspace: Workspace, blocks: readonly Pick<Block, 'first' | 'end'>[]): Int32Array {
  const count = sumOf(blocks, ({ first, end }) => end - first);
  const cells = workspace.reserve<Int32Array>(Int32Array, count);
  let start = 0;
  for (const { first, end } of blocks) {
    const length = end - first;
    // The kernel sets cells[k] = k + offset.
    workspace.run('fillConsecutive', [start, start + length], cells, first - start);
    start += length;
  }
  return cells;
}
