import { InputError } from '../base/errors.js';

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
