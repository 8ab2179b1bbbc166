import { Batches, cellsOfBlocks, type Pass } from '../backends/batches/batches.js';
import type { Program } from '../backends/kernels/program.js';
import { piecesOf } from '../backends/kernels/ranges.js';
import type { Workspace } from '../backends/kernels/workspace.js';
import { cached } from '../base/cache.js';
import type { NumberArray } from '../base/memory.js';
import type { Element } from '../bases/element.js';
import type { Block, Mesh } from '../core/mesh/mesh.js';
import { add, constant, ZERO, type Expression } from '../formula/tree.js';
import type { LocalSolution } from './solution.js';

type Expansion = NonNullable<LocalSolution['expansion']>;

/** A cell's coefficients as values of a program. */
export interface Gathered {
  /** From the constant that its first one gives. */
  readonly differences: Expression;
  /** u, from what the differences give. */
  valueOf(part: Expression): Expression;
}

/** Passes over the cells of a solution, in batches. Its arrays are for the caller to release. */
export class SolutionBatches {
  private readonly batches: Batches;
  private readonly copyOf = cached((array: NumberArray) => this.workspace.copy(array)) as <T>(array: T) => T;

  constructor(
    readonly workspace: Workspace,
    readonly mesh: Mesh,
  ) {
    this.batches = new Batches(workspace, mesh);
  }

  /** Runs one rule on the cells of some blocks of an element, and marks those for which that is done. */
  run(
    { cell: kind, expansion }: LocalSolution,
    blocks: readonly Block[],
    firstOrder: Pass['firstOrder'],
    isDone: Uint8Array,
    work: (gathered: Gathered, element: Element, ...given: Parameters<Pass['build']>) => Expression,
  ): void {
    if (!expansion) return;
    const { workspace } = this;
    const gatherIn = this.gathererOf(expansion);
    const build: Pass['build'] = (program, order, at) => work(gatherIn(program), expansion.element, program, order, at);
    workspace.scoped(() => {
      const cells = this.batches.run({ kind, ladder: [0], firstOrder, build }, cellsOfBlocks(workspace, blocks));
      workspace.run('markCells', piecesOf(cells.length), cells, isDone);
    });
  }

  /** As `solutionOf` does. */
  private gathererOf({ field, element: { size, unity }, shifts }: Expansion): (program: Program) => Gathered {
    const dofs = { array: this.copyOf(field.space.cellDofs), starts: this.copyOf(field.space.cellStart) };
    const arrays = [field.coefficients, field.remainders].flatMap((array) => (array ? [this.copyOf(array)] : []));
    const raise = shifts && { array: this.copyOf(shifts), starts: 1 };
    return (program) => {
      const gathered = arrays.map((array) => program.gather(array, dofs, size));
      const total = (part: (own: Expression) => Expression): Expression =>
        gathered.map(part).reduce((a, b) => add(a, b));
      const base = total((own) => program.sum([unity[0]], own));
      const shift = raise ? program.read(raise) : ZERO;
      return {
        differences: total((own) =>
          program.product(size, size, (i, j) => Number(i === j) - (j === 0 ? unity[0] * unity[i] : 0), own),
        ),
        valueOf: (part) => add(add(constant(field.level), add(base, part)), shift),
      };
    };
  }
}
