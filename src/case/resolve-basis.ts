import { at } from '../base/errors.js';
import { matchName } from '../base/names.js';
import type { Basis } from '../basis/element.js';
import { buildBasis, registeredBases } from '../basis/registry.js';
import { parseSpec } from '../basis/spec.js';
import type { Scope } from '../expression/scope.js';

/** The basis that a SPEC names. Its values may use the parameters in `scope`. */
export function resolveBasis(spec: string, context: { scope?: Scope } = {}): Basis {
  const { name, options } = parseSpec(spec);
  const known = registeredBases();
  const names = known.map((definition) => definition.name);
  const definition = known[names.indexOf(matchName(name, names, 'basis'))];
  return at(name, () => buildBasis(definition, options, context.scope));
}
