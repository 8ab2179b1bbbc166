// The bases that a user can name: those of the catalogue, and those that plugins and library callers register.
// `buildBasis` is the way from any definition to the elements that a solve uses.

import { atPlace, InputError } from '../base/errors.js';
import { findName, matchName } from '../base/names.js';
import { resolveParameters, type Scalar } from '../formula/parsing/parameters.js';
import { checkParameterName } from '../formula/parsing/scope.js';
import { withBubbles } from './building/bubbles.js';
import { buildElement, type BuildContext } from './building/build.js';
import { FIRST_CATALOGUE, LATER_CATALOGUE } from './catalogue/index.js';
import type { BasisDefinition, Notation } from './definition.js';
import type { Basis } from './element.js';
import { buildEnriched } from './enrichment/read-enrichment.js';
import { omseFormOf } from './omse-forms.js';
import type { Spec } from './spec.js';
import { buildSplines } from './splines/element.js';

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
  // A user's basis hides a built-in one that is younger than the first release, whose name programs may have taken.
  const isTaken = [...FIRST_CATALOGUE, ...userBases].some((basis) => basis.name === name);
  if (isTaken || omseFormOf(name)) {
    throw new InputError(`a basis named "${name}" exists already; choose another name.`);
  }
  userBases.push(definition);
}

export function registeredBases(): BasisDefinition[] {
  const isVisible = ({ name }: BasisDefinition): boolean => !userBases.some((basis) => basis.name === name);
  return [...FIRST_CATALOGUE, ...LATER_CATALOGUE.filter(isVisible), ...userBases];
}

/** Builds a basis. The options override its parameters, and may use the parameters in the context's scope. */
export function buildBasis(definition: BasisDefinition, options: Spec['options'], context: BuildContext): Basis {
  const { name, description = '' } = definition;
  const { choices, otherOptions } = readChoices(definition, options);
  const formulas = parameterFormulas(definition, otherOptions);
  const scope = resolveParameters(formulas, { outer: context.scope });
  const parameters = Object.fromEntries(scope);
  // A definition's `bubbles` is either a list of formulas for interior functions, or the default of the option.
  const bubbles = typeof definition.bubbles === 'object' ? definition.bubbles : [];

  let space: Pick<Basis, 'elements' | 'spline' | 'enrichments'>;
  if ('enrich' in definition) space = buildEnriched(definition, { ...context, scope });
  else if ('spline' in definition) space = buildSplines(definition, scope);
  else {
    const elementDefinitions = 'elements' in definition ? definition.elements(parameters, choices) : [definition];
    // The notation of a family holds for each of its elements.
    const { define, reference, mapping } = definition as Notation;
    const elements = elementDefinitions.map((element) =>
      buildElement({ define, reference, mapping, ...element }, { ...context, scope }, { name, bubbles }),
    );
    space = { elements };
  }

  const bubbleDegree = formulas.has(BUBBLES_OPTION) ? scope.get(BUBBLES_OPTION) : undefined;
  if (bubbleDegree === undefined) return { name, description, parameters, ...space };
  if (space.spline) throw new InputError('bubbles would spoil the continuity of splines; raise the degree instead.');
  const elements = space.elements.map((element) => withBubbles(element, bubbleDegree));
  return { name, description, parameters, ...space, elements };
}

/** The word of each option that takes words, and the options that are left. */
function readChoices(
  { choices: words = {} }: BasisDefinition,
  options: Spec['options'],
): { choices: Record<string, string>; otherOptions: Spec['options'] } {
  const names = Object.keys(words);
  const choices = names.map((name) => {
    const [, word = words[name][0]] = options.find(([key]) => findName(key, names) === name) ?? [];
    return [name, matchName(word, words[name], `value of ${name}`)];
  });
  return { choices: Object.fromEntries(choices), otherOptions: options.filter(([key]) => !findName(key, names)) };
}

/** The formula of each parameter: that of the option which sets it, or else the definition's default. */
function parameterFormulas(
  { parameters, bubbles, choices = {} }: BasisDefinition,
  options: Spec['options'],
): Map<string, Scalar> {
  const formulas = new Map(Object.entries(parameters ?? {}));
  const names = [...formulas.keys()];
  atPlace('parameters', () => names.forEach(checkParameterName));
  if (bubbles !== undefined && typeof bubbles !== 'object') formulas.set(BUBBLES_OPTION, bubbles);
  const overrides = new Map<string, Scalar>();
  const optionNames = [...names, ...Object.keys(choices), BUBBLES_OPTION];
  for (const [key, value] of options) overrides.set(matchName(key, optionNames, 'parameter'), value);
  if (overrides.size < options.length) throw new InputError('a parameter is set twice; set it once.');
  return new Map([...formulas, ...overrides]);
}
