// What the names and the points in the definition of an element mean. Papers write ξ and η, barycentric coordinates, or
// formulas on [0, 1]². All of these are read as formulas in the coordinates X and Y of our own reference cell.

import { sumOf } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import { findName, matchName } from '../../base/names.js';
import { integerText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { CORNERS, type CellKind } from '../../core/mesh/reference-cell.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import { checkParameterName, type Scope } from '../../formula/parsing/scope.js';
import { add, constant, createFold, divide, ONE, subtract, X, Y, type Expression } from '../../formula/tree.js';
import type { Node, Notation } from '../definition.js';

/** The names of an element's formulas, and the coordinates of its points. */
export interface ElementScope extends Scope {
  /** The reference coordinate for one that the definition writes. */
  toReference(coordinate: number): number;
}

/** The corners of a cell in its affine coordinates, and the physical distance from the line of each side. */
export interface CellGeometry {
  readonly corners: readonly (readonly [x: Expression, y: Expression])[];
  readonly distances: readonly Expression[];
}

const MAPPINGS = ['isoparametric', 'affine'];
/** Named formulas can double in size with each line. Beyond this many operations, printing one would never end. */
const MAX_EXPANDED_SIZE = 100_000;

/** Whether the formulas of a definition are in the affine coordinates of each physical cell. */
export function isUnmapped({ mapping = MAPPINGS[0] }: { readonly mapping?: string }): boolean {
  return atPlace('mapping', () => matchName(String(mapping), MAPPINGS, 'mapping')) === 'affine';
}

/** The scope of a definition. An unmapped one sees the `geometry` of a cell, by default that of the reference cell. */
export function elementScope(
  notation: Notation,
  cell: CellKind,
  parameters: Scope,
  geometry = referenceGeometry(cell),
): ElementScope {
  const isUnitSquare = cell === 'quad' && notation.reference === 'unit';
  const asWritten = (coordinate: Expression): Expression =>
    isUnitSquare ? divide(add(coordinate, ONE), constant(2)) : coordinate;
  const names = new Map<string, Expression>();
  for (const name of ['xi', 'ξ']) names.set(name, asWritten(X));
  for (const name of ['eta', 'η']) names.set(name, asWritten(Y));
  if (cell === 'triangle') {
    const barycentric = [subtract(subtract(ONE, X), Y), X, Y];
    barycentric.forEach((coordinate, k) => names.set(`L${k + 1}`, coordinate).set(`λ${k + 1}`, coordinate));
  }
  if (isUnmapped(notation)) {
    geometry.distances.forEach((distance, k) => names.set(`d${k + 1}`, distance));
    geometry.corners.forEach(([x, y], k) => names.set(`x${k + 1}`, asWritten(x)).set(`y${k + 1}`, asWritten(y)));
  }
  // A formula may write a parameter in any letter case, so one that is called XI hides xi.
  for (const name of names.keys()) if (findName(name, [...parameters.keys()]) !== undefined) names.delete(name);
  for (const name of ['x', 'X']) names.set(name, asWritten(X));
  for (const name of ['y', 'Y']) names.set(name, asWritten(Y));
  return {
    ...scopeWithDefinitions(parameters, names, notation.define),
    toReference: (coordinate) => (isUnitSquare ? 2 * coordinate - 1 : coordinate),
  };
}

/**
 * A scope with parameters, built-in `names`, and the formulas under `define`. The author's names hide built-in ones.
 */
export function scopeWithDefinitions(
  parameters: Scope,
  names: ReadonlyMap<string, Expression>,
  define: Notation['define'] = {},
): Scope {
  const defined = new Map<string, Expression>();
  const parameterNames = [...parameters.keys()];
  const scope: Scope = {
    keys: () => parameterNames,
    get: (name) => parameters.get(name),
    contextValue: (name) => defined.get(name) ?? names.get(name),
    suggestedNames: () => [
      'x',
      'y',
      'pi',
      'e',
      ...[...names.keys()].filter((name) => !/^[xy]$/i.test(name)),
      ...defined.keys(),
    ],
  };
  const expandedSize = createFold<number>((_, sizes) => sumOf(sizes, Number) + 1);
  for (const [name, written] of Object.entries(define)) {
    atPlace(`define.${name}`, () => {
      checkParameterName(name);
      if (parameterNames.includes(name)) throw new InputError(`"${name}" is a parameter too; rename one of them.`);
      const formula = parseExpression(written, scope);
      if (expandedSize(formula) > MAX_EXPANDED_SIZE) {
        throw new InputError(`written out, it has over ${integerText(MAX_EXPANDED_SIZE)} operations; simplify it.`);
      }
      defined.set(name.normalize('NFKC'), formula);
    });
  }
  return scope;
}

/** A point of a definition, on the reference cell. */
export function readPoint([x, y]: Node, scope: ElementScope): Point {
  // Adding 0 turns −0 into 0.
  return [scope.toReference(parseNumber(x, scope)) + 0, scope.toReference(parseNumber(y, scope)) + 0];
}

function referenceGeometry(cell: CellKind): CellGeometry {
  const distances = {
    quad: [add(ONE, Y), subtract(ONE, X), subtract(ONE, Y), add(ONE, X)],
    triangle: [Y, divide(subtract(subtract(ONE, X), Y), constant(Math.SQRT2)), X],
  };
  return { corners: CORNERS[cell].map(([x, y]) => [constant(x), constant(y)]), distances: distances[cell] };
}
