// Reads and checks a list of modal functions, such as hierarchical or Bernstein ones. Each belongs to a vertex, an edge
// or the cell, and is 0 on every vertex and edge that does not touch that entity. It need not be 1 or 0 at any node.

import { extendOrthonormal } from '../../backends/algebra/dense.js';
import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { briefNumber, countWithNoun } from '../../base/text.js';
import { centreOf, type Point } from '../../core/mesh/point.js';
import {
  CENTRE,
  CORNERS,
  placeOnSide,
  pointOnSide,
  samePoint,
  sideEnds,
  type CellKind,
} from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule } from '../../core/quadrature.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import { constant, divide } from '../../formula/tree.js';
import type { ElementScope } from '../building/element-scope.js';
import { NEEDS_ONE_PLACE, readListedFunction } from '../building/nodal.js';
import { imagesOfFunction, type NodalFormula } from '../building/symmetry.js';
import type { FormulaElement } from '../definition.js';
import { nodeText } from '../dofs.js';
import { formulaFunctions } from '../functions/functions.js';
import { pointsOfRule, pointsOnSide, valuesByFunction } from '../functions/sampling.js';

/** The functions of an element by their entities. */
export interface Modes {
  /** One for each vertex, scaled to be 1 there. */
  readonly ofVertices: readonly Mode[];
  /** As many for each side. */
  readonly ofSides: readonly (readonly Mode[])[];
  readonly interior: readonly Mode[];
  /** The interior functions that are not 0 on the sides, as Wilson's are not. */
  readonly incompatible: readonly Mode[];
}

/**
 * A function, and the entity that it belongs to. That is given by its `node`: a vertex, or a middle of a side or cell.
 */
export type Mode = NodalFormula;

/**
 * Functions are judged at so many Gauss points each way. That tells apart those of any degree that a basis can have.
 */
const SAMPLE_POINTS = 24;

/** Whether a definition has a function that belongs to an entity, and not to a node. */
export function hasModes({ functions }: FormulaElement): boolean {
  return functions.some(({ vertex, edge, interior }) => vertex !== undefined || edge !== undefined || interior);
}

/** `tolerance` is the share of a function's size below which it counts as 0. */
export function readModes(definition: FormulaElement, scope: ElementScope, tolerance: number): Modes {
  const { cell, functions, symmetric } = definition;
  if (functions.length > LIMITS.basisFunctions) {
    throw new InputError(`functions: there are ${functions.length}; give at most ${LIMITS.basisFunctions}.`);
  }
  const listed = functions.map((_, index) => readMode(definition, index, scope));
  const modes = independentModes(cell, listed, symmetric ? listed.flatMap((mode) => imagesOfFunction(cell, mode)) : []);
  const modesAt = (node: Point): Mode[] => modes.filter((mode) => samePoint(mode.node, node));
  const ofVertices = CORNERS[cell].map((corner, vertex) => vertexMode(cell, modesAt(corner), vertex));
  const ofSides = CORNERS[cell].map((_, side) => modesAt(pointOnSide(cell, side, 1 / 2)));
  const unequalSide = ofSides.findIndex(({ length }) => length !== ofSides[0].length);
  if (unequalSide >= 0) {
    throw new InputError(
      `functions: edge 1 has ${countWithNoun(ofSides[0].length, 'function')} and edge ${unequalSide + 1} has ` +
        `${ofSides[unequalSide].length}, so neighbours could not share them; give each edge as many, or add ` +
        '"symmetric: true".',
    );
  }
  for (const mode of [...ofVertices, ...ofSides.flat()]) {
    const side = strayingSide(cell, mode, tolerance);
    if (side === undefined) continue;
    throw new InputError(
      `this function of ${entityText(cell, mode)} is not 0 on edge ${side + 1}, which runs from ` +
        `${sideEnds(cell, side).map(nodeText).join(' to ')}; check its formula, its number and "reference". ` +
        'An element that is meant to jump needs a "span" with "dofs".',
    ).atPlace(keyOf(mode));
  }
  const isCompatible = (mode: Mode): boolean => strayingSide(cell, mode, tolerance) === undefined;
  const ofCell = modesAt(CENTRE[cell]);
  return {
    ofVertices,
    ofSides,
    interior: ofCell.filter(isCompatible),
    incompatible: ofCell.filter((mode) => !isCompatible(mode)),
  };
}

/** The key of a function in its definition. */
export const keyOf = ({ listedAt }: Mode): string => `functions[${listedAt}]`;

/** Entry [k][q] is function k at point q. */
export function modeValues(cell: CellKind, modes: readonly Mode[], points: readonly Point[]): Float64Array[] {
  const formulas = modes.map(({ formula }) => formula);
  return valuesByFunction(formulaFunctions(cell, formulas), points);
}

/** An entry that has a node belongs to the entity on which that lies. */
export function readMode(definition: FormulaElement, index: number, scope: ElementScope): Mode {
  const { cell } = definition;
  const { node, vertex, edge, interior, formula, curves } = definition.functions[index];
  const key = `functions[${index}]`;
  if ([node, vertex, edge, interior || undefined].filter((place) => place !== undefined).length !== 1) {
    throw new InputError(NEEDS_ONE_PLACE).atPlace(key);
  }
  if (node) {
    const nodal = readListedFunction(definition, index, scope);
    const place = placeOnSide(cell, nodal.node);
    return { ...nodal, node: place ? pointOnSide(cell, place.side, place.t === 0 ? 0 : 1 / 2) : CENTRE[cell] };
  }
  if (formula === undefined || curves) {
    throw new InputError('give a "formula", since "curves" need a "node".').atPlace(key);
  }
  let middle = CENTRE[cell];
  if (vertex !== undefined) middle = CORNERS[cell][atPlace(`${key}.vertex`, () => readNumber(vertex, cell, scope))];
  if (edge !== undefined) {
    const side = atPlace(`${key}.edge`, () => readNumber(edge, cell, scope));
    middle = pointOnSide(cell, side, 1 / 2);
  }
  return { node: middle, listedAt: index, formula: atPlace(`${key}.formula`, () => parseExpression(formula, scope)) };
}

/** The index from 0 of a vertex or an edge, which authors count from 1. */
function readNumber(written: Scalar, cell: CellKind, scope: ElementScope): number {
  const number = parseNumber(written, scope);
  const count = CORNERS[cell].length;
  if (Number.isInteger(number) && number >= 1 && number <= count) return number - 1;
  throw new InputError(`it is ${briefNumber(number)}; count from 1 to ${count}, anticlockwise from the lower left.`);
}

/**
 * The listed functions, and those of their images that add something on their own entity. Throws for a listed function
 * that adds nothing there.
 */
function independentModes(cell: CellKind, listed: readonly Mode[], images: readonly Mode[]): Mode[] {
  const orthonormalOn = memoize<string, Float64Array[]>(() => []);
  const addsSomething = (mode: Mode): boolean => {
    const [values] = modeValues(cell, [mode], samplesOnEntity(cell, mode));
    if (!values.every(Number.isFinite)) {
      throw new InputError(`it is not finite on ${entityText(cell, mode)}; check its formula.`).atPlace(keyOf(mode));
    }
    return extendOrthonormal(orthonormalOn(entityText(cell, mode)), values);
  };
  const idle = listed.find((mode) => !addsSomething(mode));
  if (!idle) return [...listed, ...images.filter(addsSomething)];
  const isOfVertex = placeOnSide(cell, idle.node)?.t === 0;
  const fault = isOfVertex
    ? `it is 0 at ${entityText(cell, idle)}, which is ${nodeText(idle.node)}, or that has a function already; ` +
      'give each vertex one that is not 0 there. Derivatives at a vertex need a "span" with "dofs".'
    : `on ${entityText(cell, idle)} it is 0, or follows from the functions before it; check its formula ` +
      'and its number. Edge k runs from vertex k to the next.';
  throw new InputError(fault).atPlace(keyOf(idle));
}

function samplesOnEntity(cell: CellKind, { node }: Mode): Point[] {
  const place = placeOnSide(cell, node);
  if (!place) return pointsOfRule(cellRule([CORNERS[cell]], SAMPLE_POINTS));
  return place.t === 0 ? [node] : pointsOnSide(cell, place.side, lineRule(SAMPLE_POINTS));
}

function entityText(cell: CellKind, { node }: Mode): string {
  const place = placeOnSide(cell, node);
  if (!place) return 'the interior';
  return `${place.t === 0 ? 'vertex' : 'edge'} ${place.side + 1}`;
}

function vertexMode(cell: CellKind, [mode]: readonly Mode[], vertex: number): Mode {
  if (!mode) {
    throw new InputError(`functions: vertex ${vertex + 1} has none; give it one, or add "symmetric: true".`);
  }
  const [[height]] = modeValues(cell, [mode], [mode.node]);
  return { ...mode, formula: divide(mode.formula, constant(height)) };
}

/** A side that does not touch a function's entity, and on which the function is not 0, if there is any. */
function strayingSide(cell: CellKind, mode: Mode, tolerance: number): number | undefined {
  const sides = [...CORNERS[cell].keys()];
  const [onEntity] = modeValues(cell, [mode], samplesOnEntity(cell, mode));
  const maxValue = tolerance * largestMagnitude(onEntity);
  return sides.find((side) => {
    const ends = sideEnds(cell, side);
    if ([...ends, centreOf(ends)].some((point) => samePoint(point, mode.node))) return false;
    const [values] = modeValues(cell, [mode], pointsOnSide(cell, side, lineRule(SAMPLE_POINTS)));
    return !(largestMagnitude(values) <= maxValue);
  });
}
