import { times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { tabulate } from '../element/functions.js';
import { withGradient } from '../expression/differentiate.js';
import {
  add,
  apply,
  constant,
  multiply,
  ONE,
  substitute,
  subtract,
  ZERO,
  type Expression,
} from '../expression/tree.js';
import { below, isFiniteValue, isProgrammable, type Program } from '../kernels/program.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';
import { packPoints } from '../mesh/cell.js';
import { cellCount, type Block, type Mesh } from '../mesh/mesh.js';
import { Batches, cellsOfBlocks, type Pass } from '../quadrature/batches.js';
import { Decay } from '../quadrature/decay.js';
import { cellRule } from '../quadrature/rules.js';
import type { LocalSolution } from './solution.js';

/** The squared errors in L2 and H1, the squared norms of the exact solution, and the area. */
export const SUMS = 5;

/** After a cell's `SUMS`: its largest error at the points of the rule, that at its nodes, and its `slowness`. */
export const [AT_POINTS, AT_NODES, SLOWNESS, FOUND] = times(4, (k) => SUMS + k);

/** Coefficients of the exact gradient below this share of it are round-off: it is a polynomial. */
const POLYNOMIAL = 1e-11;

/** The factor by which the exact gradient's coefficients fall; 0 for a polynomial. */
export function slownessOf(decay: Decay): number {
  const ratio = decay.ratio(decay.size);
  return decay.last(ratio) <= POLYNOMIAL * decay.size ? 0 : ratio < 1 ? ratio : 1;
}

/** The first integrals of `ErrorIntegrals`, found in batches. Its arrays are for the caller to release. */
export class BatchedErrors {
  /** `FOUND` numbers for each cell that is done. */
  readonly numbers: Float64Array;
  readonly isDone: Uint8Array;
  private readonly batches: Batches;
  private readonly copyOf = cached((array: Float64Array | Int32Array) => this.workspace.copy(array)) as <T>(
    array: T,
  ) => T;

  constructor(
    private readonly workspace: Workspace,
    mesh: Mesh,
    private readonly exact: Expression,
  ) {
    this.batches = new Batches(workspace, mesh);
    this.numbers = workspace.reserve<Float64Array>(Float64Array, FOUND * cellCount(mesh));
    this.isDone = workspace.flags(cellCount(mesh));
  }

  add(element: LocalSolution, blocks: readonly Block[], firstOrder: (cell: number) => number): void {
    const { workspace } = this;
    const formulas = withGradient(this.exact);
    const { expansion, pieces, cell: kind } = element;
    if (!expansion || pieces.length > 1 || !formulas.every(isProgrammable)) return;
    const computedIn = this.evaluatorOf(expansion);
    const target = { array: this.numbers, starts: FOUND };

    const build: Pass['build'] = (program, order, at) => {
      const computedAt = computedIn(program);
      const nodes = packPoints(element.nodes);
      const onNodes = at(nodes);
      const atNodes = apply('abs', subtract(substitute(this.exact, onNodes.x, onNodes.y), computedAt(nodes, 1)[0]));
      // Their differences from themselves keep a NaN, which `largest` passes over.
      program.write(
        target,
        AT_NODES,
        add(
          program.largest(atNodes),
          program.sum(
            element.nodes.map(() => 1),
            subtract(atNodes, atNodes),
          ),
        ),
      );

      const { points, weights } = cellRule(pieces, order);
      const { x, y, inverse, measure } = at(points);
      const [u, ux, uy] = formulas.map((formula) => substitute(formula, x, y));
      const [value, alongXi, alongEta] = computedAt(points, 3);
      const [dx, dy] = [ux, uy].map((slope, k) =>
        subtract(slope, add(multiply(inverse[k], alongXi), multiply(inverse[2 + k], alongEta))),
      );
      const error = subtract(u, value);
      const sums = [[error], [dx, dy], [u], [ux, uy], [ONE]].map((terms) =>
        program.sum(
          weights,
          multiply(
            terms.map((term) => multiply(term, term)).reduce((a, b) => add(a, b)),
            measure,
          ),
        ),
      );
      sums.forEach((sum, k) => program.write(target, k, sum));
      program.write(target, AT_POINTS, program.largest(apply('abs', error)));
      const { scale, ratio, last } = new Decay(order).judgedIn(program, [ux, uy], 0);
      program.write(target, SLOWNESS, multiply(below(multiply(constant(POLYNOMIAL), scale), last), ratio));
      return isFiniteValue(sums.reduce((a, b) => add(a, b)));
    };
    const cells = this.batches.run({ kind, ladder: [0], firstOrder, build }, cellsOfBlocks(workspace, blocks));
    workspace.run('markCells', piecesOf(cells.length), cells, this.isDone, 1);
  }

  /** Gives u, and for three `parts` ∂u/∂ξ and ∂u/∂η too, from the differences of the coefficients as `solutionOf` does. */
  private evaluatorOf({
    field,
    element,
    shifts,
  }: NonNullable<LocalSolution['expansion']>): (
    program: Program,
  ) => (points: Float64Array, parts: number) => Expression[] {
    const { size, unity } = element;
    const dofs = { array: this.copyOf(field.space.cellDofs), starts: this.copyOf(field.space.cellStart) };
    const arrays = [field.coefficients, field.remainders].flatMap((array) => (array ? [this.copyOf(array)] : []));
    const raise = shifts && { array: this.copyOf(shifts), starts: 1 };
    return (program) => {
      const gathered = arrays.map((array) => program.gather(array, dofs, size));
      const total = (part: (own: Expression) => Expression): Expression =>
        gathered.map(part).reduce((a, b) => add(a, b));
      const base = total((own) => program.sum([unity[0]], own));
      const rest = total((own) =>
        program.product(size, size, (i, j) => Number(i === j) - (j === 0 ? unity[0] * unity[i] : 0), own),
      );
      return (points, parts) => {
        const table = tabulate(element, points);
        const [value, ...slopes] = times(parts, (part) =>
          program.product(points.length / 2, size, (q, i) => table[3 * (q * size + i) + part], rest),
        );
        return [add(add(constant(field.level), add(base, value)), raise ? program.read(raise, 1) : ZERO), ...slopes];
      };
    };
  }
}
