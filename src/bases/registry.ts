// The bases that a user can name: those of the catalogue, and those that plugins and library callers register.
// `buildBasis` is the way from any definition to the elements that a solve uses.

import { atPlace, InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { resolveParameters, type Scalar } from '../formula/parsing/parameters.js';
import { parseExpression } from '../formula/parsing/parse.js';
import { checkParameterName } from '../formula/parsing/scope.js';
import { withBubbles, withInteriorFunctions } from './building/bubbles.js';
import { buildElement, type BuildContext } from './building/build.js';
import { CATALOGUE } from './catalogue/index.js';
import type { BasisDefinition } from './definition.js';
import type { Basis } from './element.js';
import { omseFormOf } from './omse-forms.js';
import type { Spec } from './spec.js';

/** Every basis takes this option, the degree of the bubbles to add. */
const BUBBLES_OPTION = 'bubbles';
const VALID_NAME = /^[\p{L}\d][\p{L}\d_+-]*$/u;

// The list is global to the process, since a plugin may import another copy of the library than the command does.
const REGISTRY_KEY = Symbol.for('ritzlab.bases');
const globals = globalThis as Record<symbol, BasisDefinition[] | undefined>;
const userBases = globals[REGISTRY_KEY] ?? [];
globals[REGISTRY_KEY] = userBases;

/** Makes a basis available under its name wherever a SPEC, a text such as `name:key=value`, is taken. */
export function registerBasis(definition: BasisDefinition): void {
  // A caller in plain JavaScript may pass anything.
  const name: unknown = definition?.name;
  if (typeof name !== 'string' || !VALID_NAME.test(name)) {
    throw new InputError(
      `a basis needs a name of letters, digits, "+", "-" and "_" that starts with a letter or a digit, not ${JSON.stringify(name)}.`,
    );
  }
  if (registeredBases().some((basis) => basis.name === name) || omseFormOf(name)) {
    throw new InputError(`a basis named "${name}" exists already; choose another name.`);
  }
  userBases.push(definition);
}

export function registeredBases(): BasisDefinition[] {
  return [...CATALOGUE, ...userBases];
}

/** Builds a basis. The options override its parameters, and may use the parameters in the context's scope. */
export function buildBasis(definition: BasisDefinition, options: Spec['options'], context: BuildContext): Basis {
  const formulas = parameterFormulas(definition, options);
  const scope = resolveParameters(formulas, { outer: context.scope });
  const parameters = Object.fromEntries(scope);
  const elementDefinitions = 'elements' in definition ? definition.elements(parameters) : [definition];
  // A definition's `bubbles` is either a list of formulas for interior functions, or the default of the option.
  const listedBubbles = typeof definition.bubbles === 'object' ? definition.bubbles : [];
  const interiorFunctions = listedBubbles.map((text, k) =>
    atPlace(`bubbles[${k}]`, () => parseExpression(text, scope)),
  );
  const bubbleDegree = formulas.has(BUBBLES_OPTION) ? scope.get(BUBBLES_OPTION) : undefined;
  const elements = elementDefinitions
    .map((element) => withInteriorFunctions(buildElement(element, { ...context, scope }), interiorFunctions))
    .map((element) => (bubbleDegree === undefined ? element : withBubbles(element, bubbleDegree)));
  return { name: definition.name, description: definition.description ?? '', parameters, elements };
}

/** The formula of each parameter: that of the option which sets it, or else the definition's default. */
function parameterFormulas({ parameters, bubbles }: BasisDefinition, options: Spec['options']): Map<string, Scalar> {
  const formulas = new Map(Object.entries(parameters ?? {}));
  const names = [...formulas.keys()];
  atPlace('parameters', () => names.forEach(checkParameterName));
  if (bubbles !== undefined && typeof bubbles !== 'object') formulas.set(BUBBLES_OPTION, bubbles);
  const overrides = new Map<string, Scalar>();
  for (const [key, value] of options) overrides.set(matchName(key, [...names, BUBBLES_OPTION], 'parameter'), value);
  if (overrides.size < options.length) throw new InputError('a parameter is set twice; set it once.');
  return new Map([...formulas, ...overrides]);
}
