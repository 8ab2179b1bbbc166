// The ways in which a program makes a case.

import { InputError } from '../base/errors.js';
import type { Case } from '../case/case.js';
import type { Files } from '../case/files/files.js';
import { parseRecordedCase } from '../case/files/snapshot.js';
import type { CaseData } from '../case/schema.js';
import { checkOptions, checkString, isCase, isPlainObject, wrongArgument } from './arguments.js';

/** The same type with every list and field read-only, so that values written `as const` fit it. */
type Frozen<T> = T extends object ? { readonly [K in keyof T]: Frozen<T[K]> } : T;

/** A case as an object. It has the keys of a case file. */
export type CaseDefinition = Frozen<CaseData>;

export interface CaseOptions {
  /** The name of the case in rows and messages. Files that the case names are found relative to it. */
  readonly path?: string;
  /** Supplies the mesh and basis files that the case names, when they are needed. */
  readonly files?: Files;
}

const CASE_OPTIONS = ['path', 'files'];

/** Reads and checks the text of a case file, YAML or JSON. */
export function parseCase(text: string, options?: CaseOptions): Case {
  checkString('parseCase: the text', text, 'YAML or JSON as a string, or pass an object to defineCase');
  return parseRecordedCase(text, checkOptions('parseCase', options, CASE_OPTIONS));
}

/** Checks a case that is given as an object. Its `text` is that object as JSON, to whose lines messages refer. */
export function defineCase(definition: CaseDefinition, options?: CaseOptions): Case {
  if (!isPlainObject(definition) || isCase(definition)) {
    throw wrongArgument(
      'defineCase: the definition',
      definition,
      'an object with the keys of a case file, or pass text to parseCase',
    );
  }
  const text = JSON.stringify(toPlainData(definition, [], []), null, 2);
  return parseRecordedCase(text, checkOptions('defineCase', options, CASE_OPTIONS));
}

/**
 * Copies a value of a definition, and refuses what JSON would drop or change in silence, such as a function or NaN.
 * `keys` lead to the value, through the objects in `enclosing`.
 */
function toPlainData(value: unknown, keys: readonly string[], enclosing: readonly unknown[]): unknown {
  const subject = `defineCase: ${keys.join('.')}`;
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw new InputError(`${subject} is ${value}; give a finite number.`);
  }
  if (value === null || ['number', 'string', 'boolean'].includes(typeof value)) return value;
  if (enclosing.includes(value)) throw new InputError(`${subject} contains itself; give plain data.`);

  const copy = (key: string, item: unknown): unknown => toPlainData(item, [...keys, key], [...enclosing, value]);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return Array.from(value as ArrayLike<unknown>, (item, index) => copy(String(index), item));
  }
  if (isPlainObject(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(entries.map(([key, item]) => [key, copy(key, item)]));
  }
  const remedy =
    typeof value === 'function'
      ? 'a formula as a string, such as "x*y"'
      : 'a number, a string, a list or a plain object';
  throw wrongArgument(subject, value, remedy);
}
