// Reads and checks the definitions of nodal elements, whose dofs are the values at nodes: their nodes, and their
// functions where the author gives those as formulas or as code.

import { atPlace, InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { briefNumber } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import { addScaledVector, type Point } from '../../core/mesh/point.js';
import { depthInside, placeOnSide, SAME_POINT, samePoint, type CellKind } from '../../core/mesh/reference-cell.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import type { CodeElement, FormulaElement, SpanElement } from '../definition.js';
import { nodeText, valueAtNode, type FunctionalDof } from '../dofs.js';
import { applyFunctionals, checkLimits } from '../functions/functionals.js';
import { codeFunctions, formulaFunctions } from '../functions/functions.js';
import { functionFromCurves } from './curves.js';
import { readPoint, type ElementScope } from './element-scope.js';
import type { DualBasis } from './node-placement.js';
import { withSymmetricImages, type NodalFormula } from './symmetry.js';

/** A nodal value that is off by less suggests rounded coefficients, rather than a wrong formula. */
const MAX_ROUNDING_ERROR = 0.01;
/** Derivatives in code are checked at this point, which is inside both reference cells and special to no element. */
const GRADIENT_PROBE: Point = [0.2341, 0.3719];
/** This is near the step at which a central difference's truncation error and round-off balance. */
const DIFFERENCE_STEP = 1e-6;
/** This is far above the error of such a difference, and far below that of a wrong derivative. */
const GRADIENT_TOLERANCE = 1e-5;

export const NEEDS_ONE_PLACE = 'give exactly one of "node", "vertex", "edge" and "interior: true".';

const AXES: readonly { variable: string; direction: Point }[] = [
  { variable: 'x', direction: [1, 0] },
  { variable: 'y', direction: [0, 1] },
];

/** The dofs of a definition that lists its `nodes`. */
export function readNodes({ cell, nodes }: SpanElement | CodeElement, scope: ElementScope): FunctionalDof[] {
  if (!Array.isArray(nodes)) throw new InputError('the key "nodes" is missing; add it, or "dofs".');
  const points = nodes.map((node, i) => atPlace(`nodes[${i}]`, () => readPoint(node, scope)));
  atPlace('nodes', () => checkNodes(cell, points));
  return points.map((point) => valueAtNode(cell, point));
}

/** The functions that a definition lists, and their images under the cell's symmetries if it is `symmetric`. */
export function readListedFunctions(definition: FormulaElement, scope: ElementScope): DualBasis {
  const { cell } = definition;
  const checkNodesOf = (list: readonly NodalFormula[]): void => {
    const nodes = list.map(({ node }) => node);
    atPlace('functions', () => checkNodes(cell, nodes));
  };
  const listed = definition.functions.map((_, i) => readListedFunction(definition, i, scope));
  checkNodesOf(listed);
  const complete = definition.symmetric ? withSymmetricImages(cell, listed) : listed;
  checkNodesOf(complete);
  const formulas = complete.map(({ formula }) => formula);
  return {
    functions: formulaFunctions(cell, formulas),
    functionals: complete.map(({ node, listedAt }) => ({ ...valueAtNode(cell, node), listedAt })),
  };
}

/** The entry of `functions` with this index, which has a node. */
export function readListedFunction(
  { cell, functions }: FormulaElement,
  index: number,
  scope: ElementScope,
): NodalFormula {
  const { node: writtenNode, formula, curves } = functions[index];
  const key = `functions[${index}]`;
  if (!writtenNode) throw new InputError(NEEDS_ONE_PLACE).atPlace(key);
  const node = atPlace(`${key}.node`, () => readPoint(writtenNode, scope));
  if (formula !== undefined && !curves) {
    return { node, listedAt: index, formula: atPlace(`${key}.formula`, () => parseExpression(formula, scope)) };
  }
  if (formula === undefined && curves) {
    return { node, listedAt: index, formula: atPlace(key, () => functionFromCurves(cell, node, curves, scope)) };
  }
  throw new InputError('give either a "formula" or "curves".').atPlace(key);
}

/** The functions of a definition that gives them as code, under `evaluate`. */
export function readCodedFunctions(definition: CodeElement, scope: ElementScope): DualBasis {
  const isOnUnitSquare = scope.toReference(0) !== 0;
  const functions = codeFunctions(isOnUnitSquare ? fromUnitSquare(definition) : definition);
  const basis = { functions, functionals: readNodes(definition, scope) };
  checkGradients(basis);
  return basis;
}

/** The same functions on [−1, 1]², for code that evaluates them on [0, 1]². */
function fromUnitSquare(definition: CodeElement): CodeElement {
  return {
    ...definition,
    evaluate(x, y, values, dx, dy) {
      definition.evaluate((x + 1) / 2, (y + 1) / 2, values, dx, dy);
      for (let i = 0; i < values.length; i++) {
        dx[i] /= 2;
        dy[i] /= 2;
      }
    },
  };
}

/** Compares the derivatives that code gives with central differences. Nothing later would show a wrong one. */
function checkGradients({ functions, functionals }: DualBasis): void {
  // A table has three entries for each function: its value, ∂/∂x and ∂/∂y.
  const atProbe = tabulate(functions, [GRADIENT_PROBE]);
  AXES.forEach(({ variable, direction }, axis) => {
    const before = tabulate(functions, [addScaledVector(GRADIENT_PROBE, direction, -DIFFERENCE_STEP)]);
    const after = tabulate(functions, [addScaledVector(GRADIENT_PROBE, direction, DIFFERENCE_STEP)]);
    functionals.forEach(({ point: node }, i) => {
      const claimed = atProbe[3 * i + 1 + axis];
      const difference = (after[3 * i] - before[3 * i]) / (2 * DIFFERENCE_STEP);
      if (Math.abs(claimed - difference) <= GRADIENT_TOLERANCE * (1 + Math.abs(difference))) return;
      throw new InputError(
        `∂/∂${variable} of the function of node ${nodeText(node)} is given as ${briefNumber(claimed)} at ` +
          `(${GRADIENT_PROBE.join(', ')}), but its values make it ${briefNumber(difference, 5)}; correct "evaluate".`,
      );
    });
  });
}

function checkNodes(cell: CellKind, nodes: readonly Point[]): void {
  if (nodes.length === 0 || nodes.length > LIMITS.basisFunctions) {
    throw new InputError(`the basis has ${nodes.length} functions; it needs from 1 to ${LIMITS.basisFunctions}.`);
  }
  nodes.forEach((node, i) => {
    if (depthInside(cell, node) < -SAME_POINT) {
      const reference = cell === 'quad' ? 'square [−1, 1]²' : 'triangle (0,0), (1,0), (0,1)';
      throw new InputError(`the node ${nodeText(node)} is outside the reference ${reference}; move it inside.`);
    }
    if (nodes.slice(0, i).some((earlier) => samePoint(node, earlier))) {
      throw new InputError(
        `the node ${nodeText(node)} is listed twice; list it once or, for derivatives there, ` +
          'give a "span" with "dofs".',
      );
    }
  });
  if (cell === 'quad' && seemMeantForUnitSquare(nodes)) {
    throw new InputError('the nodes lie in [0, 1]², but the reference square is [−1, 1]²; add "reference: unit".');
  }
  if (!nodes.some((node) => placeOnSide(cell, node))) {
    throw new InputError("no node is on the cell's boundary, so nothing would join the cells; put nodes on its sides.");
  }
}

function seemMeantForUnitSquare(nodes: readonly Point[]): boolean {
  const hasOrigin = nodes.some((node) => samePoint(node, [0, 0]));
  return nodes.length >= 4 && hasOrigin && nodes.every(([x, y]) => x >= 0 && y >= 0);
}

/**
 * Throws unless each function is 1 at its node and 0 at the others, to a tolerance. If the definition lists its
 * `functions`, the error points at the entry that is wrong.
 */
export function checkNodalProperty(
  { functions, functionals }: DualBasis,
  tolerance: number,
  { isListed }: { isListed: boolean },
): void {
  const nameOf = (i: number): string => `the function of node ${nodeText(functionals[i].point)}`;
  checkLimits(functionals, functions, nameOf);
  // Only moments are integrated over pieces of the cell, and these functionals are all values.
  const valuesAtNodes = applyFunctionals(functionals, functions, []);
  const checkValue = (i: number, node: number): void => {
    const value = valuesAtNodes[node][i];
    const expected = i === node ? 1 : 0;
    const miss = Math.abs(value - expected);
    if (miss <= tolerance) return;
    const where = i === node ? 'its node' : `the node ${nodeText(functionals[node].point)}`;
    const remedy = miss < MAX_ROUNDING_ERROR ? 'give exact fractions, or declare a tolerance' : 'check its formula';
    const error = new InputError(`${nameOf(i)} is ${briefNumber(value, 10)} at ${where}, not ${expected}; ${remedy}.`);
    throw isListed ? error.atPlace(`functions[${functionals[i].listedAt}]`) : error;
  };
  // A wrong value at a function's own node is the plainest fault, so those are reported first.
  for (const i of functionals.keys()) checkValue(i, i);
  for (const i of functionals.keys()) {
    for (const node of functionals.keys()) checkValue(i, node);
  }
}
