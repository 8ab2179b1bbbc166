import { times } from '../base/arrays.js';
import { add, apply, constant, divide, multiply, negate, ONE, subtract, type Expression } from '../expression/tree.js';
import { LANES } from '../kernels/portable/instructions.js';
import { Program, type Instructions } from '../kernels/program.js';
import { piecesOf, type PerThread, type Workspace } from '../kernels/workspace.js';
import { CORNERS, lattice, type CellKind } from '../mesh/cell.js';
import { latticeShapes } from '../mesh/mapping.js';
import { cellCount, isCurved, kindOf, ringAt, type Mesh } from '../mesh/mesh.js';

/** The map of a straight cell at some reference points, as values of a program. */
export interface Mapped {
  readonly x: Expression;
  readonly y: Expression;
  /** ∂ξ/∂x, ∂ξ/∂y, ∂η/∂x and ∂η/∂y. */
  readonly inverse: readonly Expression[];
  /** What a weight of the reference cell is multiplied by: det J, and on a body of revolution the ring too. */
  readonly measure: Expression;
}

/** The same work on many cells of one kind. Each cell has `width` numbers of its own, which start at `OWN`. */
export interface Pass {
  readonly kind: CellKind;
  readonly width: number;
  /** The order of the rule to try first on a cell, or 0 if the pass is not for it. */
  firstOrder(cell: number): number;
  /** The further points that are tried in turn. */
  readonly ladder: readonly number[];
  /** Writes what the program reads of a cell, whose numbers begin at `first`. */
  fill?(cell: number, numbers: Float64Array, first: number): void;
  /** Gives false if it has no program for this order. `at` maps reference points. */
  build(program: Program, order: number, at: (points: Float64Array) => Mapped): boolean;
  accepts(order: number, numbers: Float64Array, first: number): boolean;
}

/** Before it: x of corner 0 and of the others less that, the same in y, and the largest of −det J. */
export const OWN = 9;
const TANGLE = 8;

/** About what the second cache holds, and enough to be worth sharing out. */
const [BYTES_IN_BATCH, MOST_CELLS_IN_BATCH] = [2 ** 21, 8192];
const CELLS_IN_PART = 4 * LANES;
/** Building a program takes as long as this many cells take one by one. */
const LEAST_CELLS = 64;

interface Compiled extends Omit<Instructions, 'registers'> {
  readonly registers: PerThread<Float64Array>;
}

/**
 * Runs a pass on batches of cells, with SIMD and threads. It is a shortcut alone: a cell that is curved, or for which no rule
 * is accepted, is left to the caller's general way, which also raises every error.
 */
export class Batches {
  numbers: Float64Array = new Float64Array(0);
  private readonly stride: number;
  private readonly length: number;
  private first = 0;
  private end = 0;
  /** For each cell of the batch, its slot in `numbers`, or −1. */
  private readonly slotOf: Int32Array;
  /** For each slot: its cell, its first order and its step on the ladder, which is −1 once it is settled. */
  private readonly cells: Int32Array;
  private readonly orders: Int32Array;
  private readonly steps: Int32Array;
  private readonly slots: Int32Array;
  private readonly programs = new Map<number, Compiled | undefined>();

  constructor(
    private readonly workspace: Workspace,
    private readonly mesh: Mesh,
    private readonly pass: Pass,
  ) {
    this.stride = OWN + pass.width;
    this.length = Math.min(MOST_CELLS_IN_BATCH, Math.ceil(BYTES_IN_BATCH / 8 / this.stride));
    [this.slotOf, this.cells, this.orders, this.steps] = times(4, () => new Int32Array(this.length));
    this.slots = workspace.integers(this.length);
  }

  /** Where a cell's numbers begin, or −1. Cells should be asked for in order. */
  find(cell: number): number {
    if (cell < this.first || cell >= this.end) this.runFrom(cell);
    const slot = this.slotOf[cell - this.first];
    return slot < 0 ? -1 : slot * this.stride;
  }

  private runFrom(first: number): void {
    const { workspace, stride } = this;
    [this.first, this.end] = [first, Math.min(cellCount(this.mesh), first + this.length)];
    const count = this.listCells();
    if (this.numbers.length < count * stride) {
      workspace.release(this.numbers);
      this.numbers = workspace.reserve<Float64Array>(Float64Array, count * stride);
    }
    this.fill(count);
    for (let order; (order = this.lowestOrder(count)) < Infinity;) this.tryOrder(order, count);
  }

  private listCells(): number {
    const { mesh, pass, first, end, cells, orders, steps } = this;
    let count = 0;
    this.slotOf.fill(-1);
    for (let cell = first; cell < end; cell++) {
      orders[count] = kindOf(mesh, cell) === pass.kind && !isCurved(mesh, cell) ? pass.firstOrder(cell) : 0;
      if (orders[count] === 0) continue;
      steps[count] = 0;
      cells[count++] = cell;
    }
    return count;
  }

  private fill(count: number): void {
    const { pass, numbers, cells, stride } = this;
    const { points, corners } = this.mesh;
    const last = pass.kind === 'quad' ? 3 : 2;
    for (let slot = 0, first = 0; slot < count; slot++, first += stride) {
      const cell = cells[slot];
      const x = (numbers[first] = points[2 * corners[4 * cell]]);
      const y = (numbers[first + 4] = points[2 * corners[4 * cell] + 1]);
      for (let k = 1; k <= last; k++) {
        numbers[first + k] = points[2 * corners[4 * cell + k]] - x;
        numbers[first + 4 + k] = points[2 * corners[4 * cell + k] + 1] - y;
      }
      pass.fill?.(cell, numbers, first);
    }
  }

  private lowestOrder(count: number): number {
    const { orders, steps } = this;
    const { ladder } = this.pass;
    let lowest = Infinity;
    for (let slot = 0; slot < count; slot++)
      if (steps[slot] >= 0 && orders[slot] + ladder[steps[slot]] < lowest) lowest = orders[slot] + ladder[steps[slot]];
    return lowest;
  }

  private tryOrder(order: number, count: number): void {
    const { workspace, numbers, stride, orders, steps, slots } = this;
    const { ladder } = this.pass;
    let due = 0;
    for (let slot = 0; slot < count; slot++)
      if (steps[slot] >= 0 && orders[slot] + ladder[steps[slot]] === order) slots[due++] = slot;

    if (!this.programs.has(order) && due >= LEAST_CELLS) this.programs.set(order, this.compile(order));
    const compiled = this.programs.get(order);
    if (compiled && workspace.holds(numbers, slots)) {
      const { program, patterns, numbers: constants, registers } = compiled;
      const pieces = piecesOf(due, CELLS_IN_PART * Math.ceil(due / 32 / CELLS_IN_PART));
      workspace.run(
        'runProgram',
        pieces,
        program,
        program.length,
        patterns,
        constants,
        registers,
        slots,
        numbers,
        stride,
      );
      this.judge(order, due);
    } else for (let k = 0; k < due; k++) steps[slots[k]] = -1;
  }

  private judge(order: number, due: number): void {
    const { pass, numbers, stride, steps, slots, slotOf, cells } = this;
    for (let k = 0; k < due; k++) {
      const slot = slots[k];
      const isAccepted = numbers[slot * stride + TANGLE] < 0 && pass.accepts(order, numbers, slot * stride);
      if (isAccepted) slotOf[cells[slot] - this.first] = slot;
      if (isAccepted || ++steps[slot] === pass.ladder.length) steps[slot] = -1;
    }
  }

  private compile(order: number): Compiled | undefined {
    const { workspace, mesh, pass } = this;
    const built = new Program();
    if (!pass.build(built, order, (points) => mappedIn(built, mesh, pass.kind, points))) return undefined;
    const own = built.instructions();
    const [program, patterns, numbers] = [
      workspace.copy(own.program),
      workspace.copy(own.patterns),
      workspace.copy(own.numbers),
    ];
    const registers = workspace.perThread<Float64Array>(Float64Array, own.registers);
    return workspace.holds(program, patterns, numbers, registers.all)
      ? { program, patterns, numbers, registers }
      : undefined;
  }
}

/** As `CellMap` does. It also writes the number that shows a tangled cell. */
function mappedIn(program: Program, mesh: Mesh, kind: CellKind, points: Float64Array): Mapped {
  const [count, corners] = [points.length / 2, CORNERS[kind].length];
  const shapes = latticeShapes(kind, 1, points);
  const places = CORNERS[kind].map(([x, y]) => lattice(kind, 1).findIndex((node) => node[0] === x && node[1] === y));
  const isAffine = kind === 'triangle' || mesh.grid !== undefined;
  const [[x, a, b], [y, c, d]] = [0, 4].map((first) => {
    const sides = program.read(first + 1, corners - 1);
    const [along, ...slopes] = times(3, (part) =>
      program.product(
        part > 0 && isAffine ? 1 : count,
        corners - 1,
        (q, k) => shapes[3 * (q * corners + places[k + 1]) + part],
        sides,
      ),
    );
    return [add(program.read(first), along), ...slopes];
  });
  const determinant = subtract(multiply(a, d), multiply(b, c));
  program.write(TANGLE, 1, program.largest(negate(determinant)));
  const scale = divide(ONE, determinant);
  return {
    ...{ x, y },
    inverse: [d, negate(b), negate(c), a].map((entry) => multiply(entry, scale)),
    measure: mesh.isRevolved ? multiply(determinant, multiply(constant(ringAt(1)), apply('abs', x))) : determinant,
  };
}
