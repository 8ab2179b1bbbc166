import { times } from '../base/arrays.js';
import { withGradient } from '../expression/differentiate.js';
import { add, apply, multiply, ONE, substitute, subtract, type Expression } from '../expression/tree.js';
import { isProgrammable } from '../kernels/program.js';
import { packPoints } from '../mesh/cell.js';
import { OWN, type Pass } from '../quadrature/batches.js';
import { Decay, DECAY_NUMBERS } from '../quadrature/decay.js';
import { cellRule } from '../quadrature/rules.js';
import type { LocalSolution } from './solution.js';

/** The squared errors in L2 and H1, the squared norms of the exact solution, and the area. */
export const SUMS = 5;

/** After a cell's `SUMS`: its largest error at the points of the rule and at its nodes, and the decay of the exact gradient. */
export const AT_POINTS = OWN + SUMS;
export const AT_NODES = AT_POINTS + 1;
export const DECAY = AT_NODES + 1;
const FACTORS = DECAY + DECAY_NUMBERS;

/** The first integrals of `ErrorIntegrals`, for batches of cells. Undefined where a program cannot find them. */
export function errorPass(
  element: LocalSolution,
  exact: Expression,
  orderOf: (cell: number) => number,
): Pass | undefined {
  const { expansion, pieces } = element;
  const formulas = withGradient(exact);
  if (!expansion || pieces.length > 1 || !formulas.every(isProgrammable)) return undefined;
  const { size } = expansion;
  return {
    kind: element.cell,
    width: FACTORS + size + 2 - OWN,
    ladder: [0],
    firstOrder: orderOf,
    fill: (cell, numbers, first) => expansion.gather(cell, numbers, first + FACTORS),
    build(program, order, at) {
      const factors = program.read(FACTORS, size);
      const computedAt = (points: Float64Array, parts: number): Expression[] => {
        const table = expansion.tabulate(points);
        const [value, ...slopes] = times(parts, (part) =>
          program.product(points.length / 2, size, (q, i) => table[3 * (q * size + i) + part], factors),
        );
        return [add(program.read(FACTORS + size + 1), add(program.read(FACTORS + size), value)), ...slopes];
      };
      const nodes = packPoints(element.nodes);
      const onNodes = at(nodes);
      const atNodes = apply('abs', subtract(substitute(exact, onNodes.x, onNodes.y), computedAt(nodes, 1)[0]));
      // Their differences from themselves keep a NaN, which `largest` passes over.
      const anyNaN = program.product(1, element.nodes.length, () => 1, subtract(atNodes, atNodes));
      program.write(AT_NODES, 1, add(program.largest(atNodes), anyNaN));

      const { points, weights } = cellRule(pieces, order);
      const { x, y, inverse, measure } = at(points);
      const [u, ux, uy] = formulas.map((formula) => substitute(formula, x, y));
      const [value, alongXi, alongEta] = computedAt(points, 3);
      const [dx, dy] = [ux, uy].map((slope, k) =>
        subtract(slope, add(multiply(inverse[k], alongXi), multiply(inverse[2 + k], alongEta))),
      );
      const error = subtract(u, value);
      [[error], [dx, dy], [u], [ux, uy], [ONE]].forEach((terms, k) => {
        const squared = terms.map((term) => multiply(term, term)).reduce((a, b) => add(a, b));
        program.write(
          OWN + k,
          1,
          program.product(1, weights.length, (_, q) => weights[q], multiply(squared, measure)),
        );
      });
      program.write(AT_POINTS, 1, program.largest(apply('abs', error)));
      new Decay(order).writeIn(program, DECAY, [ux, uy]);
      return true;
    },
    accepts: (_, numbers, first) =>
      Number.isFinite(
        numbers[first + OWN] + numbers[first + OWN + 1] + numbers[first + OWN + 2] + numbers[first + OWN + 3],
      ),
  };
}
