import { groupBy, times } from '../base/arrays.js';
import type { Element } from '../element/element.js';
import { add, apply, constant, multiply, negate, subtract, type Expression } from '../expression/tree.js';
import { isFiniteValue, type Program } from '../kernels/program.js';
import { CENTRE } from '../mesh/cell.js';
import { cellCount, type Block } from '../mesh/mesh.js';
import { packPoints } from '../mesh/point.js';
import type { Mapped } from '../quadrature/batches.js';
import { areAllAffine } from '../quadrature/distortion.js';
import type { SolutionBatches } from './batched-field.js';
import { heightsOf, slopeTable } from './cell-bounds.js';
import { mapElements, type Solution } from './solution.js';

/** The same solution, with the bounds of cell-bounds.ts found beforehand for its affine cells. It lasts as long as `batches`. */
export function withBounds(solution: Solution, batches: SolutionBatches): Solution {
  const { mesh, blocks } = solution;
  const { workspace } = batches;
  const byCell = times(3, () => workspace.reserve<Float64Array>(Float64Array, cellCount(mesh)));
  const [targets, isDone] = [byCell.map((array) => ({ array, starts: 1 })), workspace.flags(cellCount(mesh))];
  const largest = (which: number, { first, end }: Block): number =>
    workspace.run('largestNumber', [first, end], byCell[which]);
  const blocksFor = groupBy(blocks, ({ element }) => element);

  return mapElements(mesh, blocks, (local) => {
    const own = blocksFor.get(local) ?? [];
    if (!areAllAffine(mesh, local.cell) || local.expansion?.element.unity.includes(0)) return local;
    batches.run(local, own, 1, isDone, ({ differences, valueOf }, element, program, _, at) => {
      const [above, below] = [differences, negate(differences)].map((each) => program.largest(each));
      const reach = multiply(constant(heightsOf(element).overshoot), add(above, below));
      program.write(targets[0], 0, subtract(reach, valueOf(negate(below))));
      program.write(targets[1], 0, add(reach, valueOf(above)));
      const slope = slopeBound(program, element, differences, at(packPoints([CENTRE[element.cell]])));
      program.write(targets[2], 0, slope);
      return isFiniteValue(slope);
    });
    if (own.some(({ first, end }) => isDone.subarray(first, end).includes(0))) return local;
    return { ...local, bounds: { byCell, largest } };
  });
}

function slopeBound(
  program: Program,
  element: Element,
  differences: Expression,
  { inverse: [a, b, c, d] }: Mapped,
): Expression {
  const [{ size }, table] = [element, slopeTable(element)];
  const fit = program.product(3, size, (k, i) => table[7 * i + k], differences);
  const rest = subtract(
    differences,
    program.product(size, 3, (i, k) => table[7 * i + 3 + k], fit),
  );
  const radius = program.sum(
    times(size, (i) => table[7 * i + 6]),
    apply('abs', rest),
  );
  const [xi, eta] = [program.sum([0, 1], fit), program.sum([0, 0, 1], fit)];
  const linear = apply('hypot', add(multiply(a, xi), multiply(c, eta)), add(multiply(b, xi), multiply(d, eta)));
  // Twice the larger singular value of J⁻¹.
  const stretch = add(apply('hypot', add(a, d), subtract(b, c)), apply('hypot', subtract(a, d), add(b, c)));
  return add(linear, multiply(radius, multiply(constant(1 / 2), stretch)));
}
