import { InputError } from '../base/errors.js';
import { brief } from '../base/text.js';
import { parseNumber } from '../formula/parsing/parse.js';

/** `name`, or `name:key=value,key=value`. The name may be the path of a basis file. */
export interface Spec {
  readonly name: string;
  readonly options: readonly (readonly [key: string, value: string])[];
}

export function parseSpec(text: string): Spec {
  // A path may hold colons of its own, so the options start after its extension.
  const match =
    /^(.*\.(?:ya?ml|json))\s*(?::(.*))?$/is.exec(text) ?? /^((?:[a-z]:[\\/])?[^:]*)(?::(.*))?$/is.exec(text);
  const [, name = '', rest = ''] = match ?? [];
  const options = splitAtCommas(rest).map((option): [string, string] => {
    const [, key, value] = /^\s*([^=\s]+)\s*=\s*(\S.*?)\s*$/s.exec(option) ?? [];
    if (value !== undefined) return [key, value];
    const remedy = /^\s*\d/.test(option) && rest.includes('=') ? 'use a point for decimals' : 'as in lagrange:degree=3';
    throw new InputError(`in "${text}", "${option}" is not of the form key=value; ${remedy}.`);
  });
  const repeated = options.find(([key], i) => options.findIndex(([other]) => other === key) < i);
  if (repeated) throw new InputError(`"${text}" sets ${repeated[0]} twice; set it once.`);
  return { name: name.trim(), options };
}

export function specText({ name, options }: Spec): string {
  return options.length === 0 ? name : `${name}:${options.map((option) => option.join('=')).join(',')}`;
}

/** In [name:a=1,b=2] YAML splits a SPEC at its comma. Gives each whole, with the index of its first piece. */
export function rejoinSpecs(pieces: readonly string[]): { spec: string; index: number }[] {
  const specs: { spec: string; index: number }[] = [];
  pieces.forEach((piece, index) => {
    const previous = /^[\p{L}\d_-]+\s*=/u.test(piece) ? specs.at(-1) : undefined;
    if (previous) previous.spec += `,${piece}`;
    else specs.push({ spec: piece, index });
  });
  return specs;
}

/** Splits at the commas outside brackets. */
export function splitAtCommas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('([{'.includes(character)) - Number(')]}'.includes(character));
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.filter((part) => part.trim() !== '');
}

/** With numbers in place of the parameters that its options name. */
export function specWithValues(text: string, parameters: ReadonlyMap<string, number>): string {
  const { name, options } = parseSpec(text);
  const valued = options.map(([key, value]) => {
    const words = value.match(/[\p{L}_][\p{L}\d_]*/gu) ?? [];
    // Any other word may be one that only the basis knows.
    const isClosed =
      words.length > 0 &&
      words.every((word) => parameters.has(word) && (word === key || !options.some(([other]) => other === word)));
    return [key, isClosed ? brief(parseNumber(value, parameters)) : value] as const;
  });
  return specText({ name, options: valued });
}
