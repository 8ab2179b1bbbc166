import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { brief } from '../../base/text.js';
import { samePoint } from '../../core/mesh/reference-cell.js';
import { isNodal, nodeText, valueAtNode, type FunctionalDof } from '../dofs.js';
import type { Basis } from '../element.js';
import { combinations, joined, type ShapeFunctions } from '../functions/functions.js';
import { withWrittenDofs } from './written.js';

/** Lets through the round-off in weights such as 1/3; any more would spoil the nodal property. */
const SUM_TOLERANCE = 1e-9;

/** The element whose function at each node is the weighted mean of those that the bases have there. */
export function meanElement(
  bases: readonly Basis[],
  weights: readonly number[],
  cell?: string,
): ShapeFunctions & { functionals: FunctionalDof[]; tolerance: number } {
  if (bases.length === 0 || weights.length !== bases.length) {
    throw new InputError(
      `there are ${bases.length} bases and ${weights.length} weights; give a weight for each basis.`,
    );
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  if (Math.abs(total - 1) > SUM_TOLERANCE) throw new InputError(`the weights add up to ${brief(total)}; make that 1.`);
  const kind = cell ?? (bases.find(({ elements }) => elements.length === 1) ?? bases[0]).elements[0].cell;
  const parts = bases.map(({ name, elements }) => {
    const found = elements.find((candidate) => candidate.cell === kind);
    if (!found) throw new InputError(`${name} has no element for a ${kind}; take bases for one kind of cell.`);
    const element = withWrittenDofs(found);
    if (element.size > element.nodes.length) throw new InputError(`${name} has bubbles; add them to the mean instead.`);
    if (element.fitting || !element.dofs.every(isNodal)) {
      throw new InputError(
        `${name} has dofs other than values, or functions that depend on the cell; take bases with nodal values.`,
      );
    }
    return element;
  });
  const { nodes, size } = parts[0];
  parts.forEach((part, k) => {
    const has = (list: typeof nodes) => (node: (typeof nodes)[0]) => list.some((other) => samePoint(node, other));
    const odd = [...nodes, ...part.nodes].find((node) => !has(nodes)(node) || !has(part.nodes)(node));
    if (!odd) return;
    throw new InputError(
      `only one of ${bases[0].name} and ${bases[k].name} has a node at ${nodeText(odd)}; take bases with the same nodes.`,
    );
  });
  const rows = nodes.map((node) =>
    parts.flatMap((part, k) => times(size, (j) => (samePoint(part.nodes[j], node) ? weights[k] : 0))),
  );
  const tolerance = Math.max(...parts.map((part) => part.tolerance));
  return {
    ...combinations(joined(parts), rows),
    functionals: nodes.map((node) => valueAtNode(parts[0].cell, node)),
    tolerance,
  };
}
