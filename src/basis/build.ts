import { times } from '../base/arrays.js';
import { at, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { brief } from '../base/text.js';
import { parseExpression, parseNumber } from '../expression/parse.js';
import type { Scope } from '../expression/scope.js';
import { CELL_KINDS, depthInside, type CellKind, type Point } from '../mesh/cell.js';
import { elementFromCurves, functionFromCurves } from './curves.js';
import type { ElementDefinition, FormulaElement, Node } from './definition.js';
import { DEFAULT_TOLERANCE, tabulate, type Basis, type Element, type ShapeFunctions } from './element.js';
import { codeFunctions, combinations, formulaFunctions } from './functions.js';
import { nodeText, rimPlace, SAME_POINT, samePoint } from './layout.js';
import { meanElement } from './mean.js';
import { nodalFunctions } from './span.js';
import { withSymmetricImages, type NodalFormula } from './symmetry.js';

export interface BuildContext {
  readonly scope: Scope;
  /** The basis that a SPEC in a definition names. */
  resolve(spec: string, scope: Scope): Basis;
}

type Nodal = ShapeFunctions & { nodes: readonly Point[]; tolerance?: number };

/** Turns a definition into an element, and refuses one whose functions do not belong to its nodes. */
export function buildElement(definition: ElementDefinition, context: BuildContext): Element {
  const nodal = nodesAndFunctions(definition, context);
  const declared = definition.tolerance ?? nodal.tolerance ?? DEFAULT_TOLERANCE;
  const tolerance = at('tolerance', () => parseNumber(declared, context.scope));
  if (!(tolerance > 0 && tolerance < 0.1)) throw new InputError('tolerance: it must lie between 0 and 0.1.');
  const element = { ...nodal, tolerance: Math.max(tolerance, DEFAULT_TOLERANCE) };
  checkNodalProperty(element);
  return rimFirst(element);
}

function nodesAndFunctions(definition: ElementDefinition, { scope, resolve }: BuildContext): Nodal {
  const ways = ['functions', 'span', 'curves', 'mean', 'evaluate'].filter((key) => key in definition);
  if (ways.length !== 1) {
    const found = ways.length > 1 ? `"${ways[0]}" and "${ways[1]}" are both given` : 'no functions are given';
    throw new InputError(`${found}; give one of "functions", "nodes" with a "span", "curves" or "mean".`);
  }
  if ('mean' in definition) {
    const bases = definition.mean.map((spec, i) => at(`mean[${i}]`, () => resolve(spec, scope)));
    const written = definition.weights ?? bases.map(() => 1 / bases.length);
    const weights = written.map((weight, i) => at(`weights[${i}]`, () => parseNumber(weight, scope)));
    return at('mean', () => meanElement(bases, weights, definition.cell));
  }
  if ('curves' in definition) {
    if ((definition.cell ?? 'quad') !== 'quad') {
      throw new InputError('curves: these define a twelve-node quad; for a triangle, give each function its curves.');
    }
    return fromFormulas(
      at('curves', () => elementFromCurves(definition.curves, scope)),
      scope,
    );
  }
  const { cell } = definition;
  if (!CELL_KINDS.includes(cell))
    throw new InputError('the kind of cell is missing; add "cell: quad" or "cell: triangle".');
  if ('functions' in definition) return fromFormulas(definition, scope);
  if (!Array.isArray(definition.nodes)) throw new InputError('the key "nodes" is missing; add it.');
  const nodes = definition.nodes.map((node, i) => at(`nodes[${i}]`, () => pointOf(node, scope)));
  at('nodes', () => checkNodes(cell, nodes));
  if ('evaluate' in definition) return checkGradients({ ...codeFunctions(definition), nodes });
  const span = definition.span.map((term, i) => at(`span[${i}]`, () => parseExpression(term, scope)));
  return { ...at('span', () => nodalFunctions(cell, nodes, span)), nodes };
}

function fromFormulas({ cell, functions, symmetric }: FormulaElement, scope: Scope): Nodal {
  const given = functions.map(({ node: written, formula, curves }, i): NodalFormula => {
    const node = at(`functions[${i}].node`, () => pointOf(written, scope));
    if (formula !== undefined && !curves) {
      return { node, formula: at(`functions[${i}].formula`, () => parseExpression(formula, scope)) };
    }
    return at(`functions[${i}]`, () => {
      if (!curves || formula !== undefined) throw new InputError('give either a "formula" or "curves".');
      return { node, formula: functionFromCurves(cell, node, curves, scope) };
    });
  });
  const nodesOf = (list: NodalFormula[]): Point[] =>
    at('functions', () =>
      checkNodes(
        cell,
        list.map(({ node }) => node),
      ),
    );
  nodesOf(given);
  const all = symmetric ? withSymmetricImages(cell, given) : given;
  const formulas = all.map(({ formula }) => formula);
  return { nodes: nodesOf(all), ...formulaFunctions(cell, formulas) };
}

function pointOf([x, y]: Node, scope: Scope): Point {
  return [parseNumber(x, scope) + 0, parseNumber(y, scope) + 0];
}

function checkNodes(cell: CellKind, nodes: Point[]): Point[] {
  if (nodes.length === 0 || nodes.length > LIMITS.basisFunctions) {
    throw new InputError(`the basis has ${nodes.length} functions; it needs from 1 to ${LIMITS.basisFunctions}.`);
  }
  nodes.forEach((node, i) => {
    if (depthInside(cell, node) < -SAME_POINT) {
      const reference = cell === 'quad' ? 'square [−1, 1]²' : 'triangle (0,0), (1,0), (0,1)';
      throw new InputError(`the node ${nodeText(node)} is outside the reference ${reference}; move it inside.`);
    }
    if (nodes.findIndex((other) => samePoint(node, other)) < i) {
      throw new InputError(`the node ${nodeText(node)} is listed twice; list it once.`);
    }
  });
  if (
    cell === 'quad' &&
    nodes.length > 3 &&
    nodes.flat().every((value) => value >= 0) &&
    nodes.some((node) => samePoint(node, [0, 0]))
  ) {
    throw new InputError(
      'the nodes lie in [0, 1]², but the reference square is [−1, 1]²; put (x + 1)/2 for x, and so for y.',
    );
  }
  if (nodes.some((node) => rimPlace(cell, node))) return nodes;
  throw new InputError("no node is on the cell's rim, so nothing would join the cells; put nodes on its sides.");
}

function checkNodalProperty(element: Element): void {
  const { nodes, size, tolerance } = element;
  const table = tabulate(element, nodes);
  const check = (i: number, q: number): void => {
    const [value, wanted] = [table[3 * (q * size + i)], Number(i === q)];
    if (Math.abs(value - wanted) <= tolerance) return;
    const where = i === q ? 'its node' : `the node ${nodeText(nodes[q])}`;
    const remedy =
      Math.abs(value - wanted) < 0.01 ? 'give exact fractions, or declare a tolerance' : 'check its formula';
    throw new InputError(
      `the function of node ${nodeText(nodes[i])} is ${brief(value, 10)} at ${where}, not ${wanted}; ${remedy}.`,
    );
  };
  nodes.forEach((_, i) => check(i, i));
  nodes.forEach((_, i) => nodes.forEach((_, q) => check(i, q)));
}

/** Derivatives that are written by hand can be wrong, and nothing later would show it. */
function checkGradients(coded: Nodal): Nodal {
  const [x, y, h] = [0.2341, 0.3719, 1e-6];
  const given = tabulate(coded, [[x, y]]);
  ['x', 'y'].forEach((variable, axis) => {
    const [before, after] = [-h, h].map((step) => tabulate(coded, [axis ? [x, y + step] : [x + step, y]]));
    coded.nodes.forEach((node, i) => {
      const [claimed, slope] = [given[3 * i + 1 + axis], (after[3 * i] - before[3 * i]) / (2 * h)];
      if (Math.abs(claimed - slope) <= 1e-5 * (1 + Math.abs(slope))) return;
      throw new InputError(
        `∂/∂${variable} of the function of node ${nodeText(node)} is given as ${brief(claimed)} at (${x}, ${y}), ` +
          `but its values make it ${brief(slope, 5)}; correct "evaluate".`,
      );
    });
  });
  return coded;
}

function rimFirst(element: Element): Element {
  const { cell, nodes, size } = element;
  const inner = (i: number): number => Number(!rimPlace(cell, nodes[i]));
  const order = times(size, (i) => i).sort((a, b) => inner(a) - inner(b));
  if (order.every((from, to) => from === to)) return element;
  const selection = order.map((from) => times(size, (j) => Number(j === from)));
  return { ...element, ...combinations(element, selection), nodes: order.map((from) => nodes[from]) };
}
