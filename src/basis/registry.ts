import { at, InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { resolveParameters } from '../expression/parameters.js';
import { checkParameterName, type Scope } from '../expression/scope.js';
import { buildElement } from './build.js';
import { CATALOGUE } from './catalogue/index.js';
import type { BasisDefinition } from './definition.js';
import type { Basis } from './element.js';
import type { Spec } from './spec.js';

const registry = new Map<string, BasisDefinition>();

/** Makes a basis available under its name wherever a SPEC is taken. */
export function registerBasis(definition: BasisDefinition): void {
  const name: unknown = definition?.name;
  if (typeof name !== 'string' || !/^[\p{L}\d][\p{L}\d_+-]*$/u.test(name)) {
    throw new InputError(`a basis needs a name of letters, digits, "-" and "_", not ${JSON.stringify(name)}.`);
  }
  if (registry.has(name)) throw new InputError(`a basis named "${name}" exists already; choose another name.`);
  registry.set(name, definition);
}

export function registeredBases(): BasisDefinition[] {
  return [...registry.values()];
}

/** Builds a basis with some of its parameters overridden. The overrides may use the parameters in `outer`. */
export function buildBasis(definition: BasisDefinition, options: Spec['options'] = [], outer?: Scope): Basis {
  const formulas = new Map(Object.entries(definition.parameters ?? {}));
  const names = [...formulas.keys()];
  at('parameters', () => names.forEach(checkParameterName));
  for (const [key, value] of options) formulas.set(matchName(key, names, 'parameter'), value);
  const scope = resolveParameters(formulas, { outer });
  const parameters = Object.fromEntries(scope);
  const definitions = 'elements' in definition ? definition.elements(parameters) : [definition];
  const elements = definitions.map((element) => buildElement(element, scope));
  return { name: definition.name, description: definition.description ?? '', parameters, elements };
}

CATALOGUE.forEach(registerBasis);
