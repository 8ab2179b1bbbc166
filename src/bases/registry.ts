import { at, InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { resolveParameters } from '../formula/parsing/parameters.js';
import { parseExpression } from '../formula/parsing/parse.js';
import { checkParameterName } from '../formula/parsing/scope.js';
import { withBubbles, withInterior } from './building/bubbles.js';
import { buildElement, type BuildContext } from './building/build.js';
import { CATALOGUE } from './catalogue/index.js';
import type { BasisDefinition } from './definition.js';
import type { Basis } from './element.js';
import { omseFormOf } from './omse-forms.js';
import type { Spec } from './spec.js';

const BUBBLES = 'bubbles';
/** Shared by every copy of the library in a process, since a plugin may import another than the command's own. */
const added = ((globalThis as Record<symbol, unknown>)[Symbol.for('ritzlab.bases')] ??= []) as BasisDefinition[];

/** Makes a basis available under its name wherever a SPEC is taken. */
export function registerBasis(definition: BasisDefinition): void {
  const name: unknown = definition?.name;
  if (typeof name !== 'string' || !/^[\p{L}\d][\p{L}\d_+-]*$/u.test(name)) {
    throw new InputError(`a basis needs a name of letters, digits, "-" and "_", not ${JSON.stringify(name)}.`);
  }
  if (registeredBases().some((other) => other.name === name) || omseFormOf(name)) {
    throw new InputError(`a basis named "${name}" exists already; choose another name.`);
  }
  added.push(definition);
}

export function registeredBases(): BasisDefinition[] {
  return [...CATALOGUE, ...added];
}

/** Builds a basis with some of its parameters overridden. The overrides may use the parameters in the context. */
export function buildBasis(definition: BasisDefinition, options: Spec['options'], context: BuildContext): Basis {
  const formulas = new Map(Object.entries(definition.parameters ?? {}));
  const names = [...formulas.keys()];
  at('parameters', () => names.forEach(checkParameterName));
  if (definition.bubbles !== undefined && typeof definition.bubbles !== 'object') {
    formulas.set(BUBBLES, definition.bubbles);
  }
  const given = options.map(([key, value]) => [matchName(key, [...names, BUBBLES], 'parameter'), value] as const);
  if (new Map(given).size < given.length) throw new InputError('a parameter is set twice; set it once.');
  for (const [name, value] of given) formulas.set(name, value);
  const scope = resolveParameters(formulas, { outer: context.scope });
  const parameters = Object.fromEntries(scope);
  const definitions = 'elements' in definition ? definition.elements(parameters) : [definition];
  const interior = (typeof definition.bubbles === 'object' ? definition.bubbles : []).map((formula, k) =>
    at(`bubbles[${k}]`, () => parseExpression(formula, scope)),
  );
  const bubbles = formulas.has(BUBBLES) ? scope.get(BUBBLES) : undefined;
  const elements = definitions
    .map((element) => withInterior(buildElement(element, { ...context, scope }), interior))
    .map((element) => (bubbles === undefined ? element : withBubbles(element, bubbles)));
  return { name: definition.name, description: definition.description ?? '', parameters, elements };
}
