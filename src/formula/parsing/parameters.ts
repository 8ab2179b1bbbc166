import { InputError, type Warn } from '../../base/errors.js';
import { parseNumber } from './parse.js';
import { NO_PARAMETERS, type Scope } from './scope.js';

/** Parameters are resolved by recursion, so a longer chain is refused before the stack overflows. */
const MAX_DEPTH = 50;

/** A number, or a formula that comes to one. */
export type Scalar = number | string;

/**
 * Evaluates parameters that may refer to one another in any order, and to those of an `outer` scope.
 * A parameter's own name in its formula means the outer one, so that `p=p` passes a value on.
 */
export function resolveParameters(
  formulas: ReadonlyMap<string, Scalar>,
  options: { outer?: Scope; placeOf?: (name: string) => string; warn?: Warn } = {},
): Map<string, number> {
  const { outer = NO_PARAMETERS, placeOf = (name) => `parameter ${name}`, warn } = options;
  const values = new Map<string, number>();
  const open: string[] = [];
  let located: unknown;
  const scope: Scope = {
    keys: () => new Set([...formulas.keys(), ...outer.keys()]),
    get(name) {
      const formula = formulas.get(name);
      if (formula === undefined || (name === open.at(-1) && outer.get(name) !== undefined)) return outer.get(name);
      if (values.has(name)) return values.get(name);
      if (open.includes(name)) {
        throw new InputError(`${[...open, name].join(' → ')} is circular; give one of them a number.`);
      }
      if (open.length > MAX_DEPTH) {
        throw new InputError(`parameters refer to one another over ${MAX_DEPTH} deep; define each before its use.`);
      }
      open.push(name);
      try {
        values.set(name, parseNumber(formula, scope, warn && ((message) => warn(`${placeOf(name)}: ${message}`))));
      } catch (error) {
        // Only the innermost parameter is at fault.
        if (error instanceof InputError && error !== located) located = error.at(placeOf(name));
        throw error instanceof InputError ? located : error;
      }
      open.pop();
      return values.get(name);
    },
  };
  return new Map([...formulas.keys()].map((name) => [name, scope.get(name) as number]));
}
