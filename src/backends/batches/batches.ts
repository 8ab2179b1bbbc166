import { sumOf, times } from '../../base/arrays.js';
import { cellCount, isCurved, type Block, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { Expression } from '../../formula/tree.js';
import { LANES } from '../kernels/portable/instructions.js';
import { ACCEPTED } from '../kernels/portable/ladder.js';
import { allOf, Program } from '../kernels/program.js';
import { piecesOf, runsOf } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { mapperIn, type Mapped } from './batched-map.js';

/** The same work on many cells of one kind. */
export interface Pass {
  readonly kind: CellKind;
  /** The order of the rule to try first, on all cells or on each, for which 0 leaves it out. */
  readonly firstOrder: number | ((cell: number) => number);
  /** The further points that are tried in turn. */
  readonly ladder: readonly number[];
  /**
   * Has a program do the work, and gives a test of whether a cell's results hold; or nothing, if it has no program for this
   * order. `at` maps reference points.
   */
  build(program: Program, order: number, at: (points: Float64Array) => Mapped): Expression | undefined;
}

/** Building a program takes as long as this many cells take one by one. */
const MIN_CELLS = 256;
const CELLS_IN_PIECE = 64 * LANES;

/**
 * Runs passes on batches of cells, with SIMD and threads. It is a shortcut alone: a cell that is curved, or on which no rule
 * is accepted, is left to the caller's general way, which also raises every error. Its arrays are for the caller to release.
 */
export class Batches {
  private readonly coordinates: Float64Array;
  private readonly corners: Int32Array;
  /** For each cell. */
  private readonly verdicts: Float64Array;

  constructor(
    readonly workspace: Workspace,
    private readonly mesh: Mesh,
    private readonly leastCells = MIN_CELLS,
  ) {
    [this.coordinates, this.corners] = [workspace.copy(mesh.points), workspace.copy(mesh.corners)];
    this.verdicts = workspace.reserve<Float64Array>(Float64Array, cellCount(mesh));
  }

  /** Gives those of some cells, in their order, for which the pass has been done. They take the place of the others. */
  run(pass: Pass | undefined, cells: Int32Array): Int32Array {
    if (!pass || !this.workspace.compiled || cells.length < this.leastCells) return cells.subarray(0, 0);
    const { workspace, mesh, verdicts } = this;
    return workspace.scoped(() => {
      const [firstOrders, orders, due] = times(3, () => workspace.reserve<Int32Array>(Int32Array, cells.length));
      if (typeof pass.firstOrder === 'number' && !mesh.curves) firstOrders.fill(pass.firstOrder);
      else for (const [first, end] of runsOf(cells.length)) startOrders(mesh, pass, cells, first, end, firstOrders);
      orders.set(firstOrders);
      const ladder = workspace.copy(Int32Array.of(...pass.ladder, -1));
      for (let order; (order = workspace.run('lowestOrder', [0, cells.length], orders)) > 0;) {
        const count = workspace.run('listDue', [0, cells.length], orders, order, cells, due);
        const hasRun =
          count >= this.leastCells && workspace.scoped(() => this.runOrder(pass, order, due.subarray(0, count)));
        workspace.run(
          'climbLadder',
          piecesOf(cells.length),
          orders,
          order,
          cells,
          firstOrders,
          ladder,
          verdicts,
          Number(hasRun),
        );
      }
      return cells.subarray(0, workspace.run('listDue', [0, cells.length], orders, ACCEPTED, cells, cells));
    });
  }

  private runOrder(pass: Pass, order: number, cells: Int32Array): boolean {
    const { workspace } = this;
    const built = new Program();
    const { at, tests } = mapperIn(built, this.mesh, pass.kind, this.coordinates, this.corners);
    const holds = pass.build(built, order, at);
    if (!holds) return false;
    built.write({ array: this.verdicts, starts: 1 }, 0, allOf([holds, ...tests]));
    const own = built.instructions();
    const program = workspace.copy(own.program);
    const patterns = workspace.copy(own.patterns);
    const numbers = workspace.copy(own.numbers);
    const registers = workspace.perThread<Float64Array>(Float64Array, own.registers);
    if (!workspace.holds(program, patterns, numbers, registers.all, cells, ...built.arrays)) return false;
    workspace.run(
      'runProgram',
      piecesOf(cells.length, CELLS_IN_PIECE),
      program,
      own.constants,
      program.length,
      patterns,
      numbers,
      registers,
      cells,
    );
    return true;
  }
}

function startOrders(
  mesh: Mesh,
  { firstOrder }: Pass,
  cells: Int32Array,
  first: number,
  end: number,
  orders: Int32Array,
): void {
  for (let k = first; k < end; k++) {
    orders[k] = isCurved(mesh, cells[k]) ? 0 : typeof firstOrder === 'number' ? firstOrder : firstOrder(cells[k]);
  }
}

/** The cells of some blocks, in a workspace. */
export function cellsOfBlocks(workspace: Workspace, blocks: readonly Pick<Block, 'first' | 'end'>[]): Int32Array {
  const cells = workspace.reserve<Int32Array>(
    Int32Array,
    sumOf(blocks, ({ first, end }) => end - first),
  );
  let count = 0;
  for (const { first, end } of blocks) workspace.run('countUp', [count, (count += end - first)], cells, end - count);
  return cells;
}
