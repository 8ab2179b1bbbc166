// Reads the definition of an enriched basis: a base, and functions in physical coordinates that are added to its space.

import { atPlace, InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { parseExpression, parseNumber } from '../../formula/parsing/parse.js';
import { POLAR_COORDINATES, type Scope } from '../../formula/parsing/scope.js';
import { add, apply, multiply, X, Y } from '../../formula/tree.js';
import { conformityOf } from '../analysis/conformity.js';
import type { BuildContext } from '../building/build.js';
import { scopeWithDefinitions } from '../building/element-scope.js';
import type { BasisDefinition, EnrichedDefinition } from '../definition.js';
import type { Basis, Enrichment } from '../element.js';

/** The polar coordinates of a case file. The function is evaluated very often, so r avoids the slower hypot. */
const COORDINATES = new Map(POLAR_COORDINATES).set('r', apply('sqrt', add(multiply(X, X), multiply(Y, Y))));

/** Each may add a function for every corner of a cell, which must stay within the functions that a cell can have. */
const MAX_ENRICHMENTS = 16;

/** Throws an `InputError`, with the key at fault, for a definition that can give no conforming space. */
export function buildEnriched(
  { base: spec, enrich, define, bubbles }: EnrichedDefinition & Pick<BasisDefinition, 'bubbles'>,
  { scope: parameters, resolve }: BuildContext,
): Pick<Basis, 'elements' | 'spline' | 'enrichments'> {
  if (typeof spec !== 'string') throw new InputError('the key "base" is missing; add it, as in "base: P1".');
  if (typeof bubbles === 'object') throw new InputError('bubbles: list these in the base instead.');
  const { name, elements, spline, enrichments: earlier = [] } = atPlace('base', () => resolve(spec, parameters));
  const { conforming, worstJump } = conformityOf(elements);
  if (conforming === 'never') {
    throw new InputError(
      `base: ${name} is not conforming, since ${worstJump?.reason}; enrich one that is, such as P1.`,
    );
  }
  if (!Array.isArray(enrich) || enrich.length === 0 || earlier.length + enrich.length > MAX_ENRICHMENTS) {
    throw new InputError(`enrich: give a list of 1 to ${MAX_ENRICHMENTS} functions.`);
  }
  const scope = scopeWithDefinitions(parameters, COORDINATES, define);
  const enrichments = enrich.map((entry, k) => readEnrichment(entry, `enrich[${k}]`, scope));
  return { elements, spline, enrichments: [...earlier, ...enrichments] };
}

function readEnrichment(entry: EnrichedDefinition['enrich'][number], place: string, scope: Scope): Enrichment {
  const { function: written, at, radius: writtenRadius } = entry;
  if (written === undefined) throw new InputError('the key "function" is missing; add it.').atPlace(place);
  const formula = { place, expression: atPlace(`${place}.function`, () => parseExpression(written, scope)) };
  const text = String(written);
  const centre = at && atPlace(`${place}.at`, (): Point => [parseNumber(at[0], scope), parseNumber(at[1], scope)]);
  if (writtenRadius === undefined) return { formula, text };
  if (!centre) throw new InputError('a radius needs a centre; add "at: [x, y]".').atPlace(place);
  const radius = atPlace(`${place}.radius`, () => parseNumber(writtenRadius, scope));
  if (radius >= 0) return { formula, text, disc: { centre, radius } };
  throw new InputError(`it is ${briefNumber(radius)}; give 0 or more.`).atPlace(`${place}.radius`);
}
