import { InputError, type Warn } from '../../base/errors.js';
import { parseNumber } from './parse.js';
import { NO_PARAMETERS, type Scope } from './scope.js';

// Evaluates the named parameters of a case file or a basis, each of which is a number or a formula of the others.

/** Parameters are resolved by recursion, so a longer chain is refused before the stack overflows. */
const MAX_CHAIN_LENGTH = 50;

/** A number, or a formula that comes to one. */
export type Scalar = number | string;

interface ParameterOptions {
  /** Further parameters that the formulas may use. */
  readonly outer?: Scope;
  /** Where a parameter was defined, for messages. */
  readonly placeOf?: (name: string) => string;
  readonly warn?: Warn;
}

/**
 * The values of parameters that may refer to one another in any order, and to those of an outer scope. A parameter's
 * own name in its formula means the outer one, so that `p=p` passes a value on.
 */
export function resolveParameters(
  formulas: ReadonlyMap<string, Scalar>,
  { outer = NO_PARAMETERS, placeOf = (name) => `parameter ${name}`, warn }: ParameterOptions = {},
): Map<string, number> {
  const values = new Map<string, number>();
  /** The parameters whose formulas are being read. Each of them has asked for the next. */
  const chain: string[] = [];
  /** The error that has been given its place already, and is passing up through the chain. */
  let placedError: InputError | undefined;
  const scope: Scope = { keys: () => new Set([...formulas.keys(), ...outer.keys()]), get: valueOf };

  function valueOf(name: string): number | undefined {
    const formula = formulas.get(name);
    const isPassedOn = name === chain.at(-1) && outer.get(name) !== undefined;
    if (formula === undefined || isPassedOn) return outer.get(name);
    if (!values.has(name)) values.set(name, evaluate(name, formula));
    return values.get(name);
  }

  function evaluate(name: string, formula: Scalar): number {
    if (chain.includes(name)) {
      throw new InputError(`${[...chain, name].join(' → ')} is circular; give one of them a number.`);
    }
    if (chain.length > MAX_CHAIN_LENGTH) {
      throw new InputError(
        `parameters refer to one another over ${MAX_CHAIN_LENGTH} deep; define each before its use.`,
      );
    }
    chain.push(name);
    try {
      return parseNumber(formula, scope, warn && ((message) => warn(`${placeOf(name)}: ${message}`)));
    } catch (error) {
      // Only the innermost parameter is at fault, so the others add no place of their own.
      if (!(error instanceof InputError) || error === placedError) throw error;
      placedError = error.atPlace(placeOf(name));
      throw placedError;
    } finally {
      chain.pop();
    }
  }

  return new Map([...formulas.keys()].map((name) => [name, valueOf(name) as number]));
}
