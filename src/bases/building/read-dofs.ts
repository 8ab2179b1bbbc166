import { cached } from '../../base/cache.js';
import { at, InputError } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { brief } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, depthInside, facetPoint, SAME_POINT, type CellKind } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { numberText } from '../../formula/print.js';
import { X, type Expression } from '../../formula/tree.js';
import type { FunctionalsDefinition, Node } from '../definition.js';
import {
  DERIVATIVES,
  nodeText,
  type Derivative,
  type FunctionalDof,
  type Moment,
  type WrittenWeight,
} from '../dofs.js';
import type { Region } from '../functions/orthogonal-polynomials.js';
import { checkedWeight, momentsFor, unsharedEdge } from './moments.js';

type Entity = keyof FunctionalsDefinition;

const KINDS: Record<Entity, readonly string[]> = {
  vertex: DERIVATIVES,
  edge: ['value', 'normal', 'moment', 'normal_moment'],
  interior: [...DERIVATIVES, 'moment'],
};

/** The functionals of a definition, for every vertex and edge in turn. `pieces` are where the functions are smooth. */
export function readFunctionals(
  written: FunctionalsDefinition,
  cell: CellKind,
  pieces: readonly Piece[],
  scope: Scope,
): FunctionalDof[] {
  for (const key of Object.keys(written)) matchName(key, Object.keys(KINDS), 'key');
  const entriesOf = <T>(entity: Entity, read: (kind: string, value: Scalar | Node) => T): T[] =>
    (written[entity] ?? []).map((entry, k) =>
      at(`${entity}[${k}]`, () => {
        const pairs = typeof entry === 'string' ? [[entry, '']] : Object.entries(entry);
        if (pairs.length !== 1) {
          throw new InputError(`give one functional in each entry: one of ${KINDS[entity].join(', ')}.`);
        }
        return read(matchName(pairs[0][0], KINDS[entity], 'functional'), pairs[0][1]);
      }),
    );

  const given = entriesOf('vertex', (kind) => kind);
  if (new Set(given).size < given.length) throw new InputError('vertex: a functional is listed twice; list it once.');
  const atVertices = CORNERS[cell].flatMap((point, facet) =>
    DERIVATIVES.filter((derivative) => given.includes(derivative)).map((derivative): FunctionalDof => ({
      entity: 'vertex',
      derivative,
      point,
      facet,
      t: 0,
    })),
  );
  const along = entriesOf('edge', (kind, value) => edgeFunctional(kind, value as Scalar, scope));
  const onOneEdge = at('edge', () => withMoments(checkSymmetry(along), 'edge'));
  const onEdges = CORNERS[cell].flatMap((_, facet) =>
    onOneEdge.map((entry): FunctionalDof => ({
      ...entry,
      entity: 'edge',
      facet,
      point: facetPoint(cell, facet, entry.t),
    })),
  );
  const inside = entriesOf('interior', (kind, value): Entry & { point: Point } => {
    if (kind === 'moment') {
      const weight = { formula: parseExpression(value as Scalar, scope), text: String(value) };
      return { derivative: 'value', point: CENTRE[cell], weight: checkedWeight(weight, cell, pieces) };
    }
    if (typeof value !== 'object') throw new InputError(`give the point, as in { ${kind}: [1/3, 1/3] }.`);
    const point = pointOf(value, scope);
    if (depthInside(cell, point) < -SAME_POINT) {
      throw new InputError(`${nodeText(point)} is outside the reference cell; move it inside.`);
    }
    return { derivative: kind as Derivative, point };
  });
  const inCell = withMoments(inside, cell, pieces).map((entry): FunctionalDof => ({ ...entry, entity: 'cell' }));
  return [...atVertices, ...onEdges, ...inCell];
}

export function pointOf([x, y]: Node, scope: Scope): Point {
  return [parseNumber(x, scope) + 0, parseNumber(y, scope) + 0];
}

/** A functional as it is written. Only a moment has a weight. */
interface Entry {
  readonly derivative: Derivative;
  readonly weight?: WrittenWeight;
}

type EdgeEntry = Entry & { readonly t: number };

function edgeFunctional(kind: string, written: Scalar, scope: Scope): EdgeEntry {
  const derivative = kind.startsWith('normal') ? 'normal' : 'value';
  if (kind.endsWith('moment')) {
    const further = (name: string): Expression | undefined => {
      if (/^[xy]$/i.test(name)) {
        throw new InputError('the weight on an edge is a formula in t, which runs from 0 to 1.');
      }
      return name === 't' ? X : undefined;
    };
    const edgeScope = { keys: () => scope.keys(), get: (name: string) => scope.get(name), further };
    const weight = { formula: parseExpression(written, edgeScope), text: String(written) };
    return { derivative, t: 1 / 2, weight: checkedWeight(weight, 'edge') };
  }
  const t = parseNumber(written, scope);
  if (t > SAME_POINT && t < 1 - SAME_POINT) return { derivative, t };
  throw new InputError(
    `${brief(t)} is not inside the edge; give a share of its length between 0 and 1, and list its ends under "vertex".`,
  );
}

/** Refuses points that are others from the edge's other end. */
function checkSymmetry(entries: EdgeEntry[]): EdgeEntry[] {
  const atPoints = entries.filter(({ weight }) => !weight);
  for (const { derivative, t } of atPoints) {
    if (atPoints.some((other) => other.derivative === derivative && Math.abs(other.t + t - 1) < SAME_POINT)) continue;
    throw unsharedEdge(
      `has no ${derivative} at ${numberText(t)}`,
      `add one at ${numberText(1 - t)}, or use the middle`,
    );
  }
  return entries;
}

/** Turns the weights of each derivative into a family of moments. */
function withMoments<T extends Entry>(
  entries: readonly T[],
  region: Region,
  pieces?: readonly Piece[],
): (Omit<T, 'weight'> & { moment?: Moment })[] {
  const weightsOf = (derivative: Derivative): WrittenWeight[] =>
    entries.flatMap((entry) => (entry.derivative === derivative && entry.weight) || []);
  const familyOf = cached((derivative: Derivative) => momentsFor(weightsOf(derivative), region, pieces));
  return entries.map(({ weight, ...entry }) =>
    weight ? { ...entry, moment: familyOf(entry.derivative).find(({ written }) => written === weight) } : entry,
  );
}
