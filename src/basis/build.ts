import { times } from '../base/arrays.js';
import { at, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { brief, pointText } from '../base/text.js';
import { parseExpression, parseNumber } from '../expression/parse.js';
import type { Scope } from '../expression/scope.js';
import { CELL_KINDS, depthInside, type CellKind, type Point } from '../mesh/cell.js';
import type { ElementDefinition, Node } from './definition.js';
import { DEFAULT_TOLERANCE, tabulate, type Element, type ShapeFunctions } from './element.js';
import { codeFunctions, combinations, formulaFunctions } from './functions.js';
import { rimPlace, SAME_POINT, samePoint } from './layout.js';
import { nodalFunctions } from './span.js';
import { withSymmetricImages } from './symmetry.js';

/** Turns a definition into an element, and refuses one whose functions do not belong to its nodes. */
export function buildElement(definition: ElementDefinition, scope: Scope): Element {
  if (!CELL_KINDS.includes(definition.cell)) throw new InputError('cell must be "quad" or "triangle".');
  const tolerance = at('tolerance', () => parseNumber(definition.tolerance ?? DEFAULT_TOLERANCE, scope));
  if (!(tolerance > 0 && tolerance < 0.1)) throw new InputError('tolerance must lie between 0 and 0.1.');
  const element = { ...nodesAndFunctions(definition, scope), tolerance };
  checkNodalProperty(element);
  return rimFirst(element);
}

function nodesAndFunctions(definition: ElementDefinition, scope: Scope): ShapeFunctions & { nodes: Point[] } {
  const { cell } = definition;
  const point = ([x, y]: Node): Point => [parseNumber(x, scope), parseNumber(y, scope)];
  if ('functions' in definition) {
    const given = definition.functions.map(({ node, formula }, i) =>
      at(`functions[${i}]`, () => ({ node: point(node), formula: parseExpression(formula, scope) })),
    );
    checkNodes(
      cell,
      given.map(({ node }) => node),
    );
    const all = definition.symmetric ? withSymmetricImages(cell, given) : given;
    const nodes = checkNodes(
      cell,
      all.map(({ node }) => node),
    );
    return {
      ...formulaFunctions(
        cell,
        all.map(({ formula }) => formula),
      ),
      nodes,
    };
  }
  if (!('span' in definition || 'evaluate' in definition) || !definition.nodes) {
    throw new InputError('a basis needs "functions", or "nodes" with a "span".');
  }
  const nodes = definition.nodes.map((node, i) => at(`nodes[${i}]`, () => point(node)));
  checkNodes(cell, nodes);
  if ('evaluate' in definition) return { ...codeFunctions(definition), nodes };
  const span = definition.span.map((term, i) => at(`span[${i}]`, () => parseExpression(term, scope)));
  return { ...nodalFunctions(cell, nodes, span), nodes };
}

function checkNodes(cell: CellKind, nodes: Point[]): Point[] {
  if (nodes.length === 0 || nodes.length > LIMITS.basisFunctions) {
    throw new InputError(`the basis has ${nodes.length} functions; it needs from 1 to ${LIMITS.basisFunctions}.`);
  }
  nodes.forEach((node, i) => {
    if (depthInside(cell, node) < -SAME_POINT) {
      const reference = cell === 'quad' ? 'square [−1, 1]²' : 'triangle (0,0), (1,0), (0,1)';
      throw new InputError(`the node ${pointText(...node)} is outside the reference ${reference}; move it inside.`);
    }
    if (nodes.findIndex((other) => samePoint(node, other)) < i) {
      throw new InputError(`the node ${pointText(...node)} is listed twice; list it once.`);
    }
  });
  return nodes;
}

function checkNodalProperty(element: Element): void {
  const { nodes, size, tolerance } = element;
  const table = tabulate(element, nodes);
  const check = (i: number, q: number): void => {
    const [value, wanted] = [table[3 * (q * size + i)], Number(i === q)];
    if (Math.abs(value - wanted) <= tolerance) return;
    const where = i === q ? 'its node' : `the node ${pointText(...nodes[q])}`;
    const remedy =
      Math.abs(value - wanted) < 0.01 ? 'give exact fractions, or declare a tolerance' : 'check its formula';
    throw new InputError(
      `the function of node ${pointText(...nodes[i])} is ${brief(value, 10)} at ${where}, not ${wanted}; ${remedy}.`,
    );
  };
  nodes.forEach((_, i) => check(i, i));
  nodes.forEach((_, i) => nodes.forEach((_, q) => check(i, q)));
}

function rimFirst(element: Element): Element {
  const { cell, nodes, size } = element;
  const inner = (i: number): number => Number(!rimPlace(cell, nodes[i]));
  const order = times(size, (i) => i).sort((a, b) => inner(a) - inner(b));
  if (order.every((from, to) => from === to)) return element;
  const selection = order.map((from) => times(size, (j) => Number(j === from)));
  return { ...element, ...combinations(element, selection), nodes: order.map((from) => nodes[from]) };
}
