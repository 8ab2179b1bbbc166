import { sumOf, times } from '../base/arrays.js';
import {
  add,
  apply,
  constant,
  divide,
  multiply,
  negate,
  ONE,
  subtract,
  ZERO,
  type Expression,
} from '../expression/tree.js';
import { LANES } from '../kernels/portable/instructions.js';
import { ACCEPTED } from '../kernels/portable/ladder.js';
import { allOf, below, Program } from '../kernels/program.js';
import { piecesOf, runsOf, type Workspace } from '../kernels/workspace.js';
import { CORNERS, lattice, type CellKind } from '../mesh/cell.js';
import { latticeShapes } from '../mesh/mapping.js';
import { cellCount, isCurved, ringAt, type Block, type Mesh } from '../mesh/mesh.js';

/** The map of a straight cell at some reference points, as values of a program. */
export interface Mapped {
  readonly x: Expression;
  readonly y: Expression;
  /** ∂ξ/∂x, ∂ξ/∂y, ∂η/∂x and ∂η/∂y. */
  readonly inverse: readonly Expression[];
  /** What a weight of the reference cell is multiplied by: det J, and on a body of revolution the ring too. */
  readonly measure: Expression;
}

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
const LEAST_CELLS = 256;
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
    private readonly leastCells = LEAST_CELLS,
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
    const [built, tests] = [new Program(), [] as Expression[]];
    const holds = pass.build(built, order, (points) => this.mapIn(built, pass.kind, points, tests));
    if (!holds) return false;
    built.write({ array: this.verdicts, starts: 1 }, 0, allOf([holds, ...tests]));

    const own = built.instructions();
    const [program, patterns, numbers] = [
      workspace.copy(own.program),
      workspace.copy(own.patterns),
      workspace.copy(own.numbers),
    ];
    const registers = workspace.perThread<Float64Array>(Float64Array, own.registers);
    if (!workspace.holds(program, patterns, numbers, registers.all, cells, ...built.arrays)) return false;
    workspace.run(
      'runProgram',
      piecesOf(cells.length, CELLS_IN_PIECE),
      program,
      program.length,
      patterns,
      numbers,
      registers,
      cells,
    );
    return true;
  }

  /** As `CellMap` does. It adds a test that the cell is not tangled. */
  private mapIn(program: Program, kind: CellKind, points: Float64Array, tests: Expression[]): Mapped {
    const { mesh, coordinates } = this;
    const [count, corners] = [points.length / 2, CORNERS[kind].length];
    const shapes = latticeShapes(kind, 1, points);
    const places = CORNERS[kind].map(([x, y]) => lattice(kind, 1).findIndex((node) => node[0] === x && node[1] === y));
    const isAffine = kind === 'triangle' || mesh.grid !== undefined;
    const [[x, a, b], [y, c, d]] = [0, 1].map((axis) => {
      const own = program.gather(coordinates.subarray(axis), { array: this.corners, starts: 4 }, corners, 2);
      const origin = program.sum([1], own);
      const sides = subtract(own, origin);
      const [along, ...slopes] = times(3, (part) =>
        program.product(
          part > 0 && isAffine ? 1 : count,
          corners,
          (q, k) => k && shapes[3 * (q * corners + places[k]) + part],
          sides,
        ),
      );
      return [add(origin, along), ...slopes];
    });
    const determinant = subtract(multiply(a, d), multiply(b, c));
    tests.push(below(program.largest(negate(determinant)), ZERO));
    const scale = divide(ONE, determinant);
    return {
      ...{ x, y },
      inverse: [d, negate(b), negate(c), a].map((entry) => multiply(entry, scale)),
      measure: mesh.isRevolved ? multiply(determinant, multiply(constant(ringAt(1)), apply('abs', x))) : determinant,
    };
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
  for (let k = first; k < end; k++)
    orders[k] = isCurved(mesh, cells[k]) ? 0 : typeof firstOrder === 'number' ? firstOrder : firstOrder(cells[k]);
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
