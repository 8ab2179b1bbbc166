import type { Pass } from '../../backends/batches/batches.js';
import { Decay } from '../../backends/integration/decay.js';
import { below, isFiniteValue, isProgrammable } from '../../backends/kernels/program.js';
import { times } from '../../base/arrays.js';
import { tabulate } from '../../core/element.js';
import { cellCount, type Block } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { cellRule } from '../../core/quadrature.js';
import { withGradient } from '../../formula/differentiate.js';
import { add, apply, constant, multiply, ONE, substitute, subtract, type Expression } from '../../formula/tree.js';
import type { SolutionBatches } from '../batched-field.js';
import type { LocalSolution } from '../solution.js';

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

  constructor(
    private readonly batches: SolutionBatches,
    private readonly exact: Expression,
  ) {
    const { workspace } = batches;
    const cells = cellCount(batches.mesh);
    this.numbers = workspace.reserve<Float64Array>(Float64Array, FOUND * cells);
    this.isDone = workspace.flags(cells);
  }

  add(local: LocalSolution, blocks: readonly Block[], firstOrder: Pass['firstOrder']): void {
    const formulas = withGradient(this.exact);
    if (local.pieces.length > 1 || !formulas.every(isProgrammable)) return;
    const target = { array: this.numbers, starts: FOUND };

    this.batches.run(
      local,
      blocks,
      firstOrder,
      this.isDone,
      ({ differences, valueOf }, element, program, order, at) => {
        const { size, pieces } = element;
        /** The first `parts` of u, ∂u/∂ξ and ∂u/∂η. */
        const computedAt = (points: Float64Array, parts: number): Expression[] => {
          const table = tabulate(element, points);
          const [value, ...slopes] = times(parts, (part) =>
            program.product(points.length / 2, size, (q, i) => table[3 * (q * size + i) + part], differences),
          );
          return [valueOf(value), ...slopes];
        };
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
        const integral = (column: Expression): Expression =>
          program.isSingle(measure)
            ? multiply(program.sum(weights, column), measure)
            : program.sum(weights, multiply(column, measure));
        const sums = [[error], [dx, dy], [u], [ux, uy], [ONE]].map((terms) =>
          integral(terms.map((term) => multiply(term, term)).reduce((a, b) => add(a, b))),
        );
        sums.forEach((sum, k) => program.write(target, k, sum));
        program.write(target, AT_POINTS, program.largest(apply('abs', error)));
        const { scale, ratio, last } = new Decay(order).judgedIn(program, [ux, uy], 0);
        program.write(target, SLOWNESS, multiply(below(multiply(constant(POLYNOMIAL), scale), last), ratio));
        return isFiniteValue(sums.reduce((a, b) => add(a, b)));
      },
    );
  }
}
