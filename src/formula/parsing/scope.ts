import { InputError } from '../../base/errors.js';
import { findName, nearestName } from '../../base/names.js';
import { apply, constant, X, Y, type Expression } from '../tree.js';
import { functionNamed, RESERVED_FUNCTIONS } from './calls.js';

// What a name in a formula stands for: a coordinate, a constant, a parameter, or a name that only some formulas have.

/** The polar coordinates about the origin, for scopes whose x and y are physical. */
export const POLAR_COORDINATES: ReadonlyMap<string, Expression> = new Map([
  ['r', apply('hypot', X, Y)],
  ['theta', apply('atan2', Y, X)],
  ['θ', apply('atan2', Y, X)],
]);

/** The names that a formula may use besides x, y, pi and e. A plain `Map` of parameters to numbers is a scope. */
export interface Scope {
  /** The names of the parameters. */
  keys(): Iterable<string>;
  /** The value of a parameter. It is asked for only when a formula uses it, so it may be computed lazily. */
  get(name: string): number | undefined;
  /** Looks up a name before everything else, so that it hides a parameter. */
  overridingValue?(name: string): Expression | undefined;
  /**
   * Looks up a name of this context, such as the polar radius r. A parameter with exactly that spelling hides it. If a
   * parameter differs only in letter case, as R does, the scope chooses: by giving undefined it lets r stand for R.
   */
  contextValue?(name: string): Expression | undefined;
  /** The names to suggest for an unknown one, in place of the built-in names. */
  suggestedNames?(): string[];
}

export const NO_PARAMETERS: Scope = new Map();

const BUILT_IN = new Map([
  ['x', X],
  ['y', Y],
  ['pi', constant(Math.PI)],
  ['e', constant(Math.E)],
]);

/** The value that a name stands for, if any. Letter case matters only where it tells two names apart. */
export function valueNamed(name: string, scope: Scope): Expression | undefined {
  const { parameter, value } = lookUp(name, scope);
  return parameter === undefined ? value : constant(scope.get(parameter) ?? NaN);
}

/** The parameter that a name stands for, if any, in the spelling of its definition. */
export function parameterNamed(name: string, scope: Scope): string | undefined {
  return lookUp(name, scope).parameter;
}

/** Finds the parameter or else the value that a name stands for. The result is empty for an unknown name. */
function lookUp(name: string, scope: Scope): { parameter?: string; value?: Expression } {
  const overridingValue = scope.overridingValue?.(name);
  if (overridingValue) return { value: overridingValue };
  if (name === 'x' || name === 'y') return { value: scope.contextValue?.(name) ?? BUILT_IN.get(name) };

  // The lexer has put the name into Unicode's compatibility form, in which k₁ is k1.
  const parameters = new Map([...scope.keys()].map((key) => [key.normalize('NFKC'), key]));
  const contextValue = parameters.has(name) ? undefined : scope.contextValue?.(name);
  if (contextValue) return { value: contextValue };
  const match = findName(name, [...parameters.keys(), ...BUILT_IN.keys()]);
  if (match === undefined) return {};
  return parameters.has(match) ? { parameter: parameters.get(match) } : { value: BUILT_IN.get(match) };
}

/** What to write in place of words that come from other languages, or that belong in another kind of formula. */
const REMEDIES: [RegExp, string][] = [
  [/^(piecewise|if|else|which|select|cases)$/i, 'Write "condition ? a : b", as in x < 0 ? 0 : x < 1 ? x : 1.'],
  [/^(lambda|return|function)$/i, 'Give only the formula, in x and y.'],
  [/^(lt|le|gt|ge|eq|ne|logical_\w+)$/i, 'Write conditions with <, <=, ==, "and" and "or".'],
  [/^(x_?[01]|x_\d?|coords?)$/, 'The coordinates are x and y, with no index.'],
  [
    /^(r|theta)$/,
    'That is a coordinate, which only a formula of place can use; to name a number so, add it under "parameters".',
  ],
  [/^(L[1-3]|λ[1-3])$/, 'Barycentric coordinates are known only in a basis file with "cell: triangle".'],
  [/^d[1-4]$/, 'The distances from the sides of a cell are known only in a basis file with "mapping: affine".'],
  [/^n[xy]$/, 'The normal is known only in a boundary condition.'],
  [/^rational$/i, 'Write a fraction as (1/3).'],
  [/^(frac|cdot|times|left|right)$/, 'LaTeX is not read; write plain text, such as sin(pi*x)/2.'],
];

/** The message for a name that has no meaning in a scope, with the likeliest remedy. */
export function explainUnknownName(name: string, scope: Scope): string {
  for (const [pattern, remedy] of REMEDIES) {
    if (pattern.test(name)) return `unknown name "${name}". ${remedy}`;
  }
  const valueNames = [...(scope.suggestedNames?.() ?? BUILT_IN.keys()), ...scope.keys()];
  const guess = guessMeaning(name, valueNames);
  const suggestion = guess ? `Did you mean "${guess}"? ` : '';
  return `unknown name "${name}". ${suggestion}Use ${valueNames.join(', ')} or a function.`;
}

/** What an unknown name may have been meant as: x^2 for x2, pi*x for pix, or else a name that is spelled nearly so. */
function guessMeaning(name: string, valueNames: readonly string[]): string | undefined {
  if (/^[xy]\d$/.test(name)) return `${name[0]}^${name[1]}`;
  for (const head of valueNames) {
    const tail = name.slice(head.length);
    if (name.startsWith(head) && (valueNames.includes(tail) || functionNamed(tail))) return `${head}*${tail}`;
  }
  return nearestName(name, [...valueNames, ...RESERVED_FUNCTIONS]);
}

/**
 * Throws unless a parameter may have this name. Of the built-in names only e may be taken, since it often stands for an
 * eccentricity. The word "exact" is reserved too, since a source or a boundary value that is written so is derived from
 * the exact solution.
 */
export function checkParameterName(name: string): void {
  if (!/^[\p{L}_][\p{L}\d_₀-₉]*$/u.test(name) || name.includes('π')) {
    throw new InputError(`"${name}" cannot name a parameter; use letters, digits and _, starting with a letter.`);
  }
  if (['x', 'y', 'pi', 'exact'].includes(name) || /^(and|or|not)$/i.test(name) || RESERVED_FUNCTIONS.includes(name)) {
    throw new InputError(`"${name}" already has a meaning in formulas; give the parameter another name.`);
  }
}
