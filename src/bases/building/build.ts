import { cached } from '../../base/cache.js';
import { at, InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { brief } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import {
  CELL_KINDS,
  CORNERS,
  depthInside,
  placeOnOutline,
  SAME_POINT,
  samePoint,
  type CellKind,
} from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS, type Scope } from '../../formula/parsing/scope.js';
import type {
  CodeElement,
  DofsElement,
  ElementDefinition,
  FormulaElement,
  HarmonicElement,
  SpanElement,
} from '../definition.js';
import { nodeText, valueAtNode, type Dof, type FunctionalDof } from '../dofs.js';
import { createElement, DEFAULT_TOLERANCE, elementFor, type Basis, type Element } from '../element.js';
import { applyFunctionals, checkLimits } from '../functions/functionals.js';
import { codeFunctions, formulaFunctions, type ShapeFunctions } from '../functions/functions.js';
import { checkedPieces, cutAtKinks } from '../functions/pieces.js';
import { elementFromCurves, functionFromCurves } from './curves.js';
import { harmonicElement } from './harmonic.js';
import { meanElement } from './mean.js';
import { withWellPlacedNodes } from './node-placement.js';
import { withPhysicalDofs } from './physical-dofs.js';
import { pointOf, readFunctionals } from './read-dofs.js';
import { dualFunctions, readSpan } from './span.js';
import { withSymmetricImages, type NodalFormula } from './symmetry.js';

export interface BuildContext {
  readonly scope: Scope;
  /** The basis that a SPEC in a definition names. */
  resolve(spec: string, scope: Scope): Basis;
}

/** Functions, each with the functional that it belongs to. */
type Nodal = ShapeFunctions & { functionals: readonly FunctionalDof[]; vanishing?: readonly Dof[]; tolerance?: number };

/** A function that is further than this from its nodal values is wrong, not rounded. */
const MAX_TOLERANCE = 0.1;
/** A nodal value that misses by less suggests rounded coefficients, rather than a wrong formula. */
const ROUNDING_MISS = 0.01;
/** Near the step at which a central difference's truncation error and round-off balance. */
const DIFFERENCE_STEP = 1e-6;
/** Far above the error of that difference, and far below that of a wrong derivative. */
const GRADIENT_TOLERANCE = 1e-5;

/** Turns a definition into an element, and refuses one whose functions do not belong to its nodes. */
export function buildElement(definition: ElementDefinition, context: BuildContext): Element {
  const { scope } = context;
  if ('harmonic' in definition) {
    const lagrange = cached((degree: number) =>
      elementFor(context.resolve(`lagrange:degree=${degree}`, NO_PARAMETERS), definition.cell),
    );
    return harmonicElement(definition.cell, parseNumber(definition.harmonic, scope), lagrange);
  }
  const polygons = definition.pieces?.map((corners, k) =>
    at(`pieces[${k}]`, () => corners.map((corner) => pointOf(corner, scope))),
  );
  const piecesOf = (cell: CellKind): Piece[] | undefined =>
    polygons && at('pieces', () => checkedPieces(cell, polygons));
  const nodal = nodesAndFunctions(definition, context, piecesOf);
  const declared = at('tolerance', () =>
    parseNumber(definition.tolerance ?? nodal.tolerance ?? DEFAULT_TOLERANCE, scope),
  );
  if (!(declared > 0 && declared < MAX_TOLERANCE)) {
    throw new InputError(`tolerance: it must lie between 0 and ${MAX_TOLERANCE}.`);
  }
  const tolerance = Math.max(declared, DEFAULT_TOLERANCE);
  if (!('dofs' in definition)) checkNodalProperty(nodal, tolerance, 'functions' in definition);
  // Functionals that vanish decide the space, and rounded functions are not quite dual to their nodes.
  const isMovable = !nodal.vanishing?.length && ('span' in definition || tolerance === DEFAULT_TOLERANCE);
  const written = { functions: nodal, functionals: nodal.functionals };
  const { functions, functionals } = isMovable ? withWellPlacedNodes(written) : written;
  return withPhysicalDofs(
    createElement(functions, functionals, { tolerance, pieces: piecesOf(nodal.cell) }),
    nodal.vanishing,
  );
}

function nodesAndFunctions(
  definition: Exclude<ElementDefinition, HarmonicElement>,
  { scope, resolve }: BuildContext,
  piecesOf: (cell: CellKind) => Piece[] | undefined,
): Nodal {
  const ways = ['functions', 'span', 'curves', 'mean', 'evaluate'].filter((key) => key in definition);
  if (ways.length !== 1) {
    const found = ways.length > 1 ? `"${ways[0]}" and "${ways[1]}" are both given` : 'no functions are given';
    throw new InputError(`${found}; give one of "functions", a "span" with "nodes" or "dofs", "curves" or "mean".`);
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
  if (!CELL_KINDS.includes(cell)) {
    throw new InputError('the kind of cell is missing; add "cell: quad" or "cell: triangle".');
  }
  if ('functions' in definition) return fromFormulas(definition, scope);
  if ('evaluate' in definition) {
    return checkGradients({ ...codeFunctions(definition), functionals: fromNodes(definition, scope) });
  }
  const span = readSpan(definition.span, scope);
  const pieces = cutAtKinks(piecesOf(cell) ?? [CORNERS[cell]], span);
  const own =
    'dofs' in definition ? fromDofs(definition, pieces, scope) : { functionals: fromNodes(definition, scope) };
  return { ...at('span', () => dualFunctions(cell, own.functionals, span, pieces)), ...own };
}

function fromNodes({ cell, nodes }: SpanElement | CodeElement, scope: Scope): FunctionalDof[] {
  if (!Array.isArray(nodes)) throw new InputError('the key "nodes" is missing; add it, or "dofs".');
  const points = nodes.map((node, i) => at(`nodes[${i}]`, () => pointOf(node, scope)));
  return at('nodes', () => checkNodes(cell, points)).map((point) => valueAtNode(cell, point));
}

function fromDofs(
  definition: DofsElement,
  pieces: readonly Piece[],
  scope: Scope,
): Pick<Nodal, 'functionals' | 'vanishing'> {
  if ('nodes' in definition) throw new InputError('"nodes" and "dofs" are both given; keep one.');
  const [dofs, vanishing] = (['dofs', 'vanish'] as const).map((key) =>
    at(key, () => readFunctionals(definition[key] ?? {}, definition.cell, pieces, scope)),
  );
  if (dofs.every(({ entity }) => entity === 'cell')) {
    throw new InputError('dofs: none belongs to a vertex or an edge, so nothing would join the cells; add some there.');
  }
  return { functionals: [...dofs, ...vanishing], vanishing };
}

function fromFormulas({ cell, functions, symmetric }: FormulaElement, scope: Scope): Nodal {
  const given = functions.map(({ node: written, formula, curves }, i): NodalFormula => {
    const node = at(`functions[${i}].node`, () => pointOf(written, scope));
    if (formula !== undefined && !curves) {
      return { node, listedAt: i, formula: at(`functions[${i}].formula`, () => parseExpression(formula, scope)) };
    }
    return at(`functions[${i}]`, () => {
      if (!curves || formula !== undefined) throw new InputError('give either a "formula" or "curves".');
      return { node, listedAt: i, formula: functionFromCurves(cell, node, curves, scope) };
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
  const functionals = nodesOf(all).map((point, i) => ({ ...valueAtNode(cell, point), listedAt: all[i].listedAt }));
  return { functionals, ...formulaFunctions(cell, formulas) };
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
      throw new InputError(
        `the node ${nodeText(node)} is listed twice; list it once or, for derivatives there, give a "span" with "dofs".`,
      );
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
  if (nodes.some((node) => placeOnOutline(cell, node))) return nodes;
  throw new InputError("no node is on the cell's boundary, so nothing would join the cells; put nodes on its sides.");
}

/** `isListed` says whether the definition has a list of `functions`, in which an error then gives its place. */
function checkNodalProperty(nodal: Nodal, tolerance: number, isListed: boolean): void {
  const nodes = nodal.functionals.map(({ point }) => point);
  checkLimits(nodal.functionals, nodal, (i) => `the function of node ${nodeText(nodes[i])}`);
  const table = applyFunctionals(nodal.functionals, nodal, []);
  const check = (i: number, q: number): void => {
    const value = table[q][i];
    const wanted = Number(i === q);
    if (Math.abs(value - wanted) <= tolerance) return;
    const where = i === q ? 'its node' : `the node ${nodeText(nodes[q])}`;
    const remedy =
      Math.abs(value - wanted) < ROUNDING_MISS ? 'give exact fractions, or declare a tolerance' : 'check its formula';
    const error = new InputError(
      `the function of node ${nodeText(nodes[i])} is ${brief(value, 10)} at ${where}, not ${wanted}; ${remedy}.`,
    );
    throw isListed ? error.at(`functions[${nodal.functionals[i].listedAt}]`) : error;
  };
  nodes.forEach((_, i) => check(i, i));
  nodes.forEach((_, i) => nodes.forEach((_, q) => check(i, q)));
}

/** Derivatives that are written by hand can be wrong, and nothing later would show it. */
function checkGradients(coded: Nodal): Nodal {
  const x = 0.2341;
  const y = 0.3719;
  const h = DIFFERENCE_STEP;
  const given = tabulate(coded, [[x, y]]);
  ['x', 'y'].forEach((variable, axis) => {
    const [before, after] = [-h, h].map((step) => tabulate(coded, [axis ? [x, y + step] : [x + step, y]]));
    coded.functionals.forEach(({ point: node }, i) => {
      const claimed = given[3 * i + 1 + axis];
      const slope = (after[3 * i] - before[3 * i]) / (2 * h);
      if (Math.abs(claimed - slope) <= GRADIENT_TOLERANCE * (1 + Math.abs(slope))) return;
      throw new InputError(
        `∂/∂${variable} of the function of node ${nodeText(node)} is given as ${brief(claimed)} at (${x}, ${y}), ` +
          `but its values make it ${brief(slope, 5)}; correct "evaluate".`,
      );
    });
  });
  return coded;
}
