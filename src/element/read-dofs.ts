import { Matrix, solve } from 'ml-matrix';
import { sumOf } from '../base/arrays.js';
import { at, InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { brief } from '../base/text.js';
import type { Scalar } from '../expression/parameters.js';
import { parseExpression, parseNumber } from '../expression/parse.js';
import { numberText } from '../expression/print.js';
import type { Scope } from '../expression/scope.js';
import { constant, divide, valueAt, X, type Expression } from '../expression/tree.js';
import { CENTRE, CORNERS, depthInside, facetPoint, REFERENCE_AREA, SAME_POINT, type CellKind } from '../mesh/cell.js';
import type { Point } from '../mesh/point.js';
import { cellRule, lineRule, type Piece } from '../quadrature/rules.js';
import type { FunctionalsDefinition, Node } from './definition.js';
import { DERIVATIVES, nodeText, type Derivative, type Functional, type FunctionalDof, type Moment } from './dofs.js';
import { MOMENT_POINTS } from './functionals.js';

/** A weight whose mean, or whose distance from a span, is below this share of its size has none but for round-off. */
const NEGLIGIBLE = 1e-10;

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
        if (pairs.length !== 1)
          throw new InputError(`give one functional in each entry: one of ${KINDS[entity].join(', ')}.`);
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
  const onOneEdge = at('edge', () => withMirrors(along));
  const onEdges = CORNERS[cell].flatMap((_, facet) =>
    onOneEdge.map((own): FunctionalDof => ({ ...own, entity: 'edge', facet, point: facetPoint(cell, facet, own.t) })),
  );
  const inside = entriesOf('interior', (kind, value): FunctionalDof => {
    if (kind === 'moment') {
      const { points, weights } = cellRule(pieces, MOMENT_POINTS);
      const moment = momentOf(
        value as Scalar,
        scope,
        Array.from(weights, (weight, q) => [points[2 * q], points[2 * q + 1], weight / REFERENCE_AREA[cell]]),
      );
      return { entity: 'cell', derivative: 'value', point: CENTRE[cell], moment };
    }
    if (typeof value !== 'object') throw new InputError(`give the point, as in { ${kind}: [1/3, 1/3] }.`);
    const point = pointOf(value, scope);
    if (depthInside(cell, point) < -SAME_POINT)
      throw new InputError(`${nodeText(point)} is outside the reference cell; move it inside.`);
    return { entity: 'cell', derivative: kind as Derivative, point };
  });
  return [...atVertices, ...onEdges, ...inside];
}

export function pointOf([x, y]: Node, scope: Scope): Point {
  return [parseNumber(x, scope) + 0, parseNumber(y, scope) + 0];
}

type EdgeFunctional = Omit<Functional, 'point'> & { readonly t: number };

function edgeFunctional(kind: string, written: Scalar, scope: Scope): EdgeFunctional {
  const derivative = kind.startsWith('normal') ? 'normal' : 'value';
  if (kind.endsWith('moment')) {
    const further = (name: string): Expression | undefined => {
      if (/^[xy]$/i.test(name))
        throw new InputError('the weight on an edge is a formula in t, which runs from 0 to 1.');
      return name === 't' ? X : undefined;
    };
    const { points, weights } = lineRule(MOMENT_POINTS);
    const own = { keys: () => scope.keys(), get: (name: string) => scope.get(name), further };
    return {
      derivative,
      t: 1 / 2,
      moment: momentOf(
        written,
        own,
        Array.from(points, (t, q) => [t, 0, weights[q]]),
      ),
    };
  }
  const t = parseNumber(written, scope);
  if (t > SAME_POINT && t < 1 - SAME_POINT) return { derivative, t };
  throw new InputError(
    `${brief(t)} is not inside the edge; give a share of its length between 0 and 1, and list its ends under "vertex".`,
  );
}

/** `rule` has x, y and the weight of each point. */
function momentOf(written: Scalar, scope: Scope, rule: readonly number[][]): Moment {
  const formula = parseExpression(written, scope);
  const values = rule.map(([x, y, weight]) => weight * valueAt(formula, x, y));
  const [mean, size] = [sumOf(values, Number), sumOf(values, Math.abs)];
  if (!(size > 0 && size < Infinity))
    throw new InputError(`the weight ${written} is ${size === 0 ? 0 : 'not finite'}; give another.`);
  const hasMean = Math.abs(mean) > NEGLIGIBLE * size;
  const scale = hasMean ? mean : size;
  return { weight: divide(formula, constant(scale)), hasMean, scale, text: String(written), rank: 0, mirror: [] };
}

/** Refuses functionals that are others from the edge's other end, and finds how the moments mix when it is reversed. */
function withMirrors(functionals: readonly EdgeFunctional[]): EdgeFunctional[] {
  const differ = (what: string, remedy: string): never => {
    throw new InputError(
      `a neighbour runs along the edge the other way, and ${what}, so the two could not share it; ${remedy}.`,
    );
  };
  const { points } = lineRule(2 * MOMENT_POINTS);
  return functionals.map((own) => {
    const alike = functionals.filter(
      ({ derivative, moment }) => derivative === own.derivative && !moment === !own.moment,
    );
    if (!own.moment) {
      const hasTwin = alike.some(({ t }) => Math.abs(t + own.t - 1) < SAME_POINT);
      return hasTwin
        ? own
        : differ(
            `has no ${own.derivative} at ${numberText(own.t)}`,
            `add one at ${numberText(1 - own.t)}, or use the middle`,
          );
    }
    const columnOf = ({ moment }: EdgeFunctional, isReversed: boolean): number[] =>
      Array.from(points, (t) => valueAt((moment as Moment).weight, isReversed ? 1 - t : t, 0));
    const [weights, reversed] = [
      new Matrix(alike.map((each) => columnOf(each, false))).transpose(),
      Matrix.columnVector(columnOf(own, true)),
    ];
    const mix = solve(weights, reversed, true);
    if (weights.mmul(mix).sub(reversed).norm() > NEGLIGIBLE * reversed.norm() * alike.length ** 2)
      differ(
        `from there the weight ${own.moment.text} is no mix of those given`,
        'add the same weight with 1 - t for t, or use weights such as 1 and 2t - 1',
      );
    const mirror = mix
      .getColumn(0)
      .map((share) => (Math.abs(share - Math.round(share)) < NEGLIGIBLE ? Math.round(share) : share));
    return { ...own, moment: { ...own.moment, rank: alike.indexOf(own), mirror } };
  });
}
