// Reads the functionals that a definition lists under `dofs` or `vanish`, and lays them out on the reference cell.
// An author writes those of one vertex and of one edge, and they are repeated on all the others.

import { memoize } from '../../base/cache.js';
import { atPlace, InputError } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import {
  CENTRE,
  CORNERS,
  depthInside,
  pointOnSide,
  SAME_POINT,
  type CellKind,
} from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { numberText } from '../../formula/print.js';
import { X } from '../../formula/tree.js';
import type { FunctionalsDefinition, Node } from '../definition.js';
import {
  DERIVATIVES,
  nodeText,
  type Derivative,
  type FunctionalDof,
  type Moment,
  type WrittenWeight,
} from '../dofs.js';
import type { Region } from '../functions/sampling.js';
import { readPoint, type ElementScope } from './element-scope.js';
import { asymmetricEdgeError, checkWeight, orthogonalMoments } from './moments.js';

type Entity = keyof FunctionalsDefinition;

/** The names of the functionals that each entity can have. */
const FUNCTIONAL_NAMES: Record<Entity, readonly string[]> = {
  vertex: DERIVATIVES,
  edge: ['value', 'normal', 'moment', 'normal_moment'],
  interior: [...DERIVATIVES, 'moment'],
};

/** A functional as it is written. Only a moment has a weight. */
interface Entry {
  readonly derivative: Derivative;
  readonly weight?: WrittenWeight;
}

/** `t` is the share of the edge's length at which the functional lies. A moment is placed in the middle. */
type EdgeEntry = Entry & { readonly t: number };
type InteriorEntry = Entry & { readonly point: Point };

/**
 * The functionals of each vertex, of each edge, and of the cell. `pieces` are the sub-cells on which the functions are
 * smooth.
 */
export function readFunctionals(
  written: FunctionalsDefinition,
  cell: CellKind,
  pieces: readonly Piece[],
  scope: ElementScope,
): FunctionalDof[] {
  for (const key of Object.keys(written)) matchName(key, Object.keys(FUNCTIONAL_NAMES), 'key');
  return [
    ...vertexFunctionals(written, cell),
    ...edgeFunctionals(written, cell, scope),
    ...interiorFunctionals(written, cell, pieces, scope),
  ];
}

/** Reads each entry under an entity. An entry is the name of a functional, or a map from one name to its argument. */
function readEntries<T>(
  written: FunctionalsDefinition,
  entity: Entity,
  read: (name: string, argument: Scalar | Node) => T,
): T[] {
  const names = FUNCTIONAL_NAMES[entity];
  return (written[entity] ?? []).map((entry, k) =>
    atPlace(`${entity}[${k}]`, () => {
      const pairs = typeof entry === 'string' ? [[entry, '']] : Object.entries(entry);
      if (pairs.length !== 1) throw new InputError(`give one functional in each entry: one of ${names.join(', ')}.`);
      const [name, argument] = pairs[0];
      return read(matchName(name, names, 'functional'), argument);
    }),
  );
}

function vertexFunctionals(written: FunctionalsDefinition, cell: CellKind): FunctionalDof[] {
  const names = readEntries(written, 'vertex', (name) => name);
  if (new Set(names).size < names.length) throw new InputError('vertex: a functional is listed twice; list it once.');
  const derivatives = DERIVATIVES.filter((derivative) => names.includes(derivative));
  return CORNERS[cell].flatMap((point, side) =>
    derivatives.map((derivative): FunctionalDof => ({ entity: 'vertex', derivative, point, side, t: 0 })),
  );
}

function edgeFunctionals(written: FunctionalsDefinition, cell: CellKind, scope: ElementScope): FunctionalDof[] {
  const entries = readEntries(written, 'edge', (name, argument) => readEdgeEntry(name, argument as Scalar, scope));
  atPlace('edge', () => checkPointsAreSymmetric(entries));
  const ofOneEdge = atPlace('edge', () => withMoments(entries, 'edge'));
  return CORNERS[cell].flatMap((_, side) =>
    ofOneEdge.map((entry): FunctionalDof => ({
      ...entry,
      entity: 'edge',
      side,
      point: pointOnSide(cell, side, entry.t),
    })),
  );
}

function readEdgeEntry(name: string, argument: Scalar, scope: ElementScope): EdgeEntry {
  const derivative = name.startsWith('normal') ? 'normal' : 'value';
  if (name.endsWith('moment')) {
    const weight = { formula: parseExpression(argument, scopeOnEdge(scope)), text: String(argument) };
    checkWeight(weight, 'edge');
    return { derivative, t: 1 / 2, weight };
  }
  const t = parseNumber(argument, scope);
  if (t > SAME_POINT && t < 1 - SAME_POINT) return { derivative, t };
  throw new InputError(
    `${briefNumber(t)} is not inside the edge; give a share of its length between 0 and 1, ` +
      'and list its ends under "vertex".',
  );
}

/** The scope for the weight of an edge. Its author's variable t becomes x, and x and y themselves are refused. */
function scopeOnEdge(scope: Scope): Scope {
  return {
    keys: () => scope.keys(),
    get: (name) => scope.get(name),
    contextValue(name) {
      if (/^[xy]$/i.test(name)) {
        throw new InputError('the weight on an edge is a formula in t, which runs from 0 to 1.');
      }
      if (name === 't') return X;
      // Of the other names, only the constants under `define` have a meaning on an edge.
      const value = scope.contextValue?.(name);
      return value?.kind === 'number' ? value : undefined;
    },
  };
}

/** A neighbour runs along the edge the other way, so each functional at t needs one of the same kind at 1 − t. */
function checkPointsAreSymmetric(entries: readonly EdgeEntry[]): void {
  const atPoints = entries.filter(({ weight }) => !weight);
  for (const { derivative, t } of atPoints) {
    const isMirrorImage = (entry: EdgeEntry): boolean =>
      entry.derivative === derivative && Math.abs(entry.t + t - 1) < SAME_POINT;
    if (atPoints.some(isMirrorImage)) continue;
    throw asymmetricEdgeError(
      `has no ${derivative} at ${numberText(t)}`,
      `add one at ${numberText(1 - t)}, or use the middle`,
    );
  }
}

function interiorFunctionals(
  written: FunctionalsDefinition,
  cell: CellKind,
  pieces: readonly Piece[],
  scope: ElementScope,
): FunctionalDof[] {
  const entries = readEntries(written, 'interior', (name, argument): InteriorEntry => {
    if (name === 'moment') {
      const weight = { formula: parseExpression(argument as Scalar, scope), text: String(argument) };
      checkWeight(weight, cell, pieces);
      return { derivative: 'value', point: CENTRE[cell], weight };
    }
    if (typeof argument !== 'object') throw new InputError(`give the point, as in { ${name}: [1/3, 1/3] }.`);
    const point = readPoint(argument, scope);
    if (depthInside(cell, point) < -SAME_POINT) {
      throw new InputError(`${nodeText(point)} is outside the reference cell; move it inside.`);
    }
    return { derivative: name as Derivative, point };
  });
  return withMoments(entries, cell, pieces).map((entry) => ({ ...entry, entity: 'cell' }));
}

/**
 * Replaces each written weight by a `Moment`, the mean of weight·u or weight·∂u/∂n. The weights of u form one family,
 * and those of ∂u/∂n another, and each family is orthogonalised.
 */
function withMoments<T extends Entry>(
  entries: readonly T[],
  region: Region,
  pieces?: readonly Piece[],
): (Omit<T, 'weight'> & { moment?: Moment })[] {
  const familyOf = memoize((derivative: Derivative) => {
    const weights = entries.filter((entry) => entry.derivative === derivative).flatMap(({ weight }) => weight ?? []);
    return orthogonalMoments(weights, region, pieces);
  });
  return entries.map(({ weight, ...entry }) => {
    if (!weight) return entry;
    return { ...entry, moment: familyOf(entry.derivative).find(({ written }) => written === weight) };
  });
}
