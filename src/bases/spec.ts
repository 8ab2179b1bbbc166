// A SPEC is the text by which a user names a basis, in a case file or after --basis: `name`, or
// `name:key=value,key=value`. This file reads and writes that text. It does not look the name up.

import { splitAtCommas } from '../base/brackets.js';
import { InputError } from '../base/errors.js';
import { briefNumber } from '../base/text.js';
import { parseNumber } from '../formula/parsing/parse.js';

export interface Spec {
  /** The name of a basis, or the path of a basis file. */
  readonly name: string;
  /** In the order written. Each value is the text of a formula. */
  readonly options: readonly (readonly [key: string, value: string])[];
}

/** The path of a basis file may hold colons, so its options start after its extension. */
const FILE_AND_OPTIONS = /^(.*\.(?:ya?ml|json))\s*(?::(.*))?$/is;
/** Any other name ends at its first colon, unless that follows a Windows drive letter. */
const NAME_AND_OPTIONS = /^((?:[a-z]:[\\/])?[^:]*)(?::(.*))?$/is;
const KEY_AND_VALUE = /^\s*([^=\s]+)\s*=\s*(\S.*?)\s*$/s;
const STARTS_WITH_OPTION = /^[\p{L}\d_-]+\s*=/u;
const IDENTIFIERS = /[\p{L}_][\p{L}\d_]*/gu;

export function parseSpec(text: string): Spec {
  const [, name = '', optionsText = ''] = FILE_AND_OPTIONS.exec(text) ?? NAME_AND_OPTIONS.exec(text) ?? [];
  const options = splitAtCommas(optionsText).map((option): [string, string] => {
    const [, key, value] = KEY_AND_VALUE.exec(option) ?? [];
    if (value !== undefined) return [key, value];
    const followsDecimalComma = /^\s*\d/.test(option) && optionsText.includes('=');
    const remedy = followsDecimalComma ? 'use a point for decimals' : 'as in lagrange:degree=3';
    throw new InputError(`in "${text}", "${option}" is not of the form key=value; ${remedy}.`);
  });
  const keys = options.map(([key]) => key);
  const repeatedKey = keys.find((key, i) => keys.indexOf(key) < i);
  if (repeatedKey) throw new InputError(`"${text}" sets ${repeatedKey} twice; set it once.`);
  return { name: name.trim(), options };
}

export function specText({ name, options }: Spec): string {
  return options.length === 0 ? name : `${name}:${options.map((option) => option.join('=')).join(',')}`;
}

/**
 * YAML reads the list [name:a=1,b=2] as two items, split at the comma. This joins such items again, and gives each SPEC
 * with the index of its first item.
 */
export function rejoinSpecs(items: readonly string[]): { spec: string; index: number }[] {
  const specs: { spec: string; index: number }[] = [];
  items.forEach((item, index) => {
    const previous = specs.at(-1);
    if (previous && STARTS_WITH_OPTION.test(item)) previous.spec += `,${item}`;
    else specs.push({ spec: item, index });
  });
  return specs;
}

/**
 * A SPEC for display, in which each option that depends only on the case's parameters is evaluated. With p = 2,
 * `lagrange:degree=p+1` becomes `lagrange:degree=3`.
 */
export function specWithValues(text: string, parameters: ReadonlyMap<string, number>): string {
  const { name, options } = parseSpec(text);
  const keys = options.map(([key]) => key);
  const evaluated = options.map(([key, value]): [string, string] => {
    // A word that is the key of another option means that option, and not the case's parameter of that name.
    const isCaseParameter = (word: string): boolean => parameters.has(word) && (word === key || !keys.includes(word));
    const words = value.match(IDENTIFIERS);
    return [key, words?.every(isCaseParameter) ? briefNumber(parseNumber(value, parameters)) : value];
  });
  return specText({ name, options: evaluated });
}
