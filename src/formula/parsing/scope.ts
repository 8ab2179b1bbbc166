import { InputError } from '../../base/errors.js';
import { findName, nearestName } from '../../base/names.js';
import { constant, X, Y, type Expression } from '../tree.js';
import { functionNamed, RESERVED_FUNCTIONS } from './calls.js';

/** The parameters that a formula may use. Values are asked for only when used, so they may be computed lazily. */
export interface Scope {
  keys(): Iterable<string>;
  get(name: string): number | undefined;
  /** What a name stands for here, even if it is a parameter's. */
  overriding?(name: string): Expression | undefined;
  /** What a name stands for here, if no parameter is spelled just so. */
  further?(name: string): Expression | undefined;
  /** Those to suggest for an unknown one. */
  furtherNames?(): string[];
}

export const NO_PARAMETERS: Scope = new Map();

const BUILT_IN = new Map([
  ['x', X],
  ['y', Y],
  ['pi', constant(Math.PI)],
  ['e', constant(Math.E)],
]);

export function valueNamed(name: string, scope: Scope): Expression | undefined {
  const meaning = resolve(name, scope);
  return typeof meaning === 'string' ? constant(scope.get(meaning) ?? NaN) : meaning;
}

/** The parameter that a name stands for, as that is spelled where it is defined. */
export function parameterNamed(name: string, scope: Scope): string | undefined {
  const meaning = resolve(name, scope);
  return typeof meaning === 'string' ? meaning : undefined;
}

/** The name of a parameter, or else any other value. */
function resolve(name: string, scope: Scope): string | Expression | undefined {
  const overriding = scope.overriding?.(name);
  if (overriding) return overriding;
  if (name === 'x' || name === 'y') return scope.further?.(name) ?? BUILT_IN.get(name);
  const parameters = new Map([...scope.keys()].map((key) => [key.normalize('NFKC'), key]));
  const further = parameters.has(name) ? undefined : scope.further?.(name);
  if (further) return further;
  const match = findName(name, [...parameters.keys(), ...BUILT_IN.keys()]);
  return match === undefined ? undefined : (parameters.get(match) ?? BUILT_IN.get(match));
}

/** What to write for the words of other languages. */
const REMEDIES: [RegExp, string][] = [
  [/^(piecewise|if|else|which|select|cases)$/i, 'Write "condition ? a : b", as in x < 0 ? 0 : x < 1 ? x : 1.'],
  [/^(lambda|return|function)$/i, 'Give only the formula, in x and y.'],
  [/^(lt|le|gt|ge|eq|ne|logical_\w+)$/i, 'Write conditions with <, <=, ==, "and" and "or".'],
  [/^(x_?[01]|x_\d?|coords?)$/, 'The coordinates are x and y, with no index.'],
  [
    /^(r|theta)$/,
    'That is a coordinate, which only a formula of place can use; to name a number so, add it under "parameters".',
  ],
  [/^n[xy]$/, 'The normal is known only in a boundary condition.'],
  [/^rational$/i, 'Write a fraction as (1/3).'],
  [/^(frac|cdot|times|left|right)$/, 'LaTeX is not read; write plain text, such as sin(pi*x)/2.'],
];

export function explainUnknownName(name: string, scope: Scope): string {
  const [, remedy] = REMEDIES.find(([pattern]) => pattern.test(name)) ?? [];
  if (remedy) return `unknown name "${name}". ${remedy}`;
  const values = [...(scope.furtherNames?.() ?? BUILT_IN.keys()), ...scope.keys()];
  const head = values.find((value) => {
    const tail = name.slice(value.length);
    return name.startsWith(value) && (values.includes(tail) || functionNamed(tail));
  });
  const power = /^[xy]\d$/.test(name) && `${name[0]}^${name[1]}`;
  const guess = power
    ? power
    : head
      ? `${head}*${name.slice(head.length)}`
      : nearestName(name, [...values, ...RESERVED_FUNCTIONS]);
  return `unknown name "${name}". ${guess ? `Did you mean "${guess}"? ` : ''}Use ${values.join(', ')} or a function.`;
}

/** `e` may be redefined, as an eccentricity often is; the other built-in names may not. */
export function checkParameterName(name: string): void {
  if (!/^[\p{L}_][\p{L}\d_₀-₉]*$/u.test(name) || name.includes('π')) {
    throw new InputError(`"${name}" cannot name a parameter; use letters, digits and _, starting with a letter.`);
  }
  if (['x', 'y', 'pi', 'exact'].includes(name) || /^(and|or|not)$/i.test(name) || RESERVED_FUNCTIONS.includes(name)) {
    throw new InputError(`"${name}" already has a meaning in formulas; give the parameter another name.`);
  }
}
