// A weighted mean of nodal bases with the same nodes is again a nodal basis, if the weights add up to 1. Publications
// on serendipity elements blend two bases so, to steer a property such as the load at a corner.

import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { samePoint, type CellKind } from '../../core/mesh/reference-cell.js';
import { isNodal, nodeText, valueAtNode } from '../dofs.js';
import { isMapped, type Basis, type Element } from '../element.js';
import { combineFunctions, concatenateFunctions } from '../functions/functions.js';
import { withWrittenDofs } from './as-written.js';
import type { DualBasis } from './node-placement.js';

/** This lets through the round-off in weights such as 1/3. Any more would spoil the nodal property. */
const WEIGHT_SUM_TOLERANCE = 1e-9;

/** Each node's function is Σₖ weights[k]·(that node's function in basis k). The tolerance is the bases' largest. */
export function meanOfBases(
  bases: readonly Basis[],
  weights: readonly number[],
  declaredCell?: CellKind,
): DualBasis & { tolerance: number } {
  checkWeights(weights, bases.length);
  // A basis that has just one kind of cell decides for those that have both.
  const decidingBasis = bases.find(({ elements }) => elements.length === 1) ?? bases[0];
  const cell = declaredCell ?? decidingBasis.elements[0].cell;
  const elements = bases.map((basis) => nodalElementOf(basis, cell));
  const { nodes } = elements[0];
  elements.forEach((element, k) => {
    const unmatched = firstMissingFrom(element.nodes, nodes) ?? firstMissingFrom(nodes, element.nodes);
    if (!unmatched) return;
    throw new InputError(
      `only one of ${bases[0].name} and ${bases[k].name} has a node at ${nodeText(unmatched)}; ` +
        'take bases with the same nodes.',
    );
  });

  // Each row runs over the functions of all the elements, which may list their nodes in different orders.
  const rows = nodes.map((node) =>
    elements.flatMap((element, k) => element.nodes.map((candidate) => (samePoint(candidate, node) ? weights[k] : 0))),
  );
  return {
    functions: combineFunctions(concatenateFunctions(elements), rows),
    functionals: nodes.map((node) => valueAtNode(cell, node)),
    tolerance: Math.max(...elements.map(({ tolerance }) => tolerance)),
  };
}

function checkWeights(weights: readonly number[], basisCount: number): void {
  if (basisCount === 0 || weights.length !== basisCount) {
    throw new InputError(`there are ${basisCount} bases and ${weights.length} weights; give a weight for each basis.`);
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  if (Math.abs(total - 1) > WEIGHT_SUM_TOLERANCE) {
    throw new InputError(`the weights add up to ${briefNumber(total)}; make that 1.`);
  }
}

/** A basis's element for a kind of cell, with its nodes as written. Throws unless its dofs are all values at nodes. */
function nodalElementOf({ name, elements, enrichments }: Basis, cell: CellKind): Element {
  if (enrichments) throw new InputError(`${name} is enriched; enrich the mean instead.`);
  const forSolver = elements.find((candidate) => candidate.cell === cell);
  if (!forSolver) throw new InputError(`${name} has no element for a ${cell}; take bases for one kind of cell.`);
  const element = withWrittenDofs(forSolver);
  if (element.size > element.nodes.length) throw new InputError(`${name} has bubbles; add them to the mean instead.`);
  if (!isMapped(element) || !element.dofs.every(isNodal)) {
    throw new InputError(
      `${name} has dofs other than values, or functions that depend on the cell; take bases with nodal values.`,
    );
  }
  return element;
}

/** The first of the candidates that is not among some nodes. */
function firstMissingFrom(nodes: readonly Point[], candidates: readonly Point[]): Point | undefined {
  return candidates.find((candidate) => !nodes.some((node) => samePoint(candidate, node)));
}
