import type { z } from 'zod';
import { findName, nearestName, unknownNameMessage } from '../../base/names.js';
import { truthOfWord } from '../../base/text.js';
import { describeForms, describeValue, formFor, formsOf, type Form, type Unquoted } from './schema-forms.js';

// Turns the value of a YAML file into data that meets a zod schema. People write keys and choices in any letter case,
// and yes for true, so the value is first put into the schema's own spelling, and then zod validates it. Whatever
// cannot be respelled is reported on the way, in the order of the file and with a remedy.

/** A key of a mapping, or an index into a list. */
export type Key = string | number;
/** The way from the top of a file to a value. Its keys are spelled as in the schema. */
export type Path = readonly Key[];

/** What kind of fault was found, which decides where the message points and what further advice it may give. */
export interface FaultDetails {
  /** Whether the fault is in the last key of the path, and not in its value. */
  readonly atKey?: boolean;
  /** Whether the mapping cannot have that key. */
  readonly isUnknownKey?: boolean;
  /** Whether the mapping can have a key that is spelled nearly so. */
  readonly isMistyped?: boolean;
  readonly isDuplicate?: boolean;
}

/** Receives what `conform` finds. */
export interface Observer {
  /**
   * Is called on entering a mapping. `writtenKeys` then fills with its keys, in the file's order, each with its
   * spelling in the file. `hasUserNames` says that the user chooses the keys, as under "boundary" and "parameters".
   */
  enterMapping(path: Path, writtenKeys: ReadonlyMap<Key, string>, hasUserNames: boolean): void;
  fail(path: Path, cause: string, details?: FaultDetails): never;
}

type MappingForm = Extract<Form, { type: 'object' | 'record' }>;

const KEY_NUMBER = /_[1-9]\d*$/;
const COMMA_REMEDY = 'If a decimal comma or a formula with a comma was meant, write a point or add quotes.';

/** The data of a file, from a value whose mappings are `Map`s and whose numbers and truth values are `Unquoted`. */
export function conform<T>(root: unknown, schema: z.ZodType<T>, observer: Observer): T {
  const data = respell(root, schema, [], observer);
  // Compiling a validator would take longer than validating one file without it.
  const { error } = schema.safeParse(withFiniteNumbers(data), { jitless: true });
  if (error) observer.fail(error.issues[0].path as Path, `${error.issues[0].message}.`);
  // The copy that zod returns is not used: it has lost the file's order of keys, and any name such as __proto__.
  return data as T;
}

/** A copy with 0 for YAML's .inf and .nan. They are no numbers to zod, but get a better message where they are read. */
function withFiniteNumbers(data: unknown): unknown {
  return JSON.parse(
    JSON.stringify(data, (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? 0 : value)),
  );
}

function respell(value: unknown, schema: z.ZodType, path: Path, observer: Observer): unknown {
  const forms = formsOf(schema);
  if (value === null || value === undefined) {
    const expected = describeForms(forms);
    if (path.length === 0) observer.fail(path, `is empty; give ${expected}.`);
    observer.fail(path, `has no value; give ${expected}, or remove it.`);
  }
  const mismatch = (): string => `expected ${describeForms(forms)}, but found ${describeValue(value)}.`;
  const form = formFor(value, forms) ?? observer.fail(path, mismatch());
  switch (form.type) {
    case 'object':
    case 'record':
      return respellMapping(value as Map<unknown, unknown>, form, path, observer);
    case 'array':
      return (value as unknown[]).map((item, k) => respell(item, form.element, [...path, k], observer));
    case 'tuple': {
      const items = value as unknown[];
      const itemSchemas = form.def.items;
      if (items.length < itemSchemas.length) observer.fail(path, mismatch());
      if (items.length > itemSchemas.length) observer.fail(path, `${mismatch()} ${COMMA_REMEDY}`);
      return items.map((item, k) => respell(item, itemSchemas[k], [...path, k], observer));
    }
    case 'enum': {
      const noun = String(path.findLast((key) => typeof key === 'string'));
      const choice = findName(String(value).trim(), form.options);
      return choice ?? observer.fail(path, unknownNameMessage(String(value), form.options, noun));
    }
    case 'boolean':
      return truthOfWord(String(value));
    case 'number':
      return (value as Unquoted).value;
    case 'string':
      // A decoder puts U+FFFD in place of the bytes that it cannot read.
      if (String(value).includes('\uFFFD')) {
        observer.fail(path, 'holds characters that are not UTF-8; save the file as UTF-8.');
      }
      return String(value);
  }
}

function respellMapping(mapping: Map<unknown, unknown>, form: MappingForm, path: Path, observer: Observer): unknown {
  const hasUserNames = form.type === 'record';
  const shape = hasUserNames ? {} : form.shape;
  const validKeys = Object.keys(shape);
  const writtenKeys = new Map<Key, string>();
  observer.enterMapping(path, writtenKeys, hasUserNames);

  // With no prototype, a user's name such as "constructor" is a key like any other.
  const data: Record<string, unknown> = Object.create(null);
  for (const [rawKey, value] of mapping) {
    const written = String(rawKey);
    const key = hasUserNames
      ? written
      : (findName(written.trim(), validKeys) ?? numberedKeyFor(written.trim(), validKeys));
    const failAtKey = (cause: string, details?: FaultDetails): never =>
      observer.fail([...path, written], cause, { atKey: true, ...details });

    // In { size: 0,5 } and { source: max(x, y) }, YAML reads what follows the comma as a key with no value.
    const mayFollowComma = value === null && writtenKeys.size > 0 && (key === undefined || hasUserNames);
    if (mayFollowComma && /^\d|[)*/^]/.test(written)) failAtKey(`"${written}" is read as a key. ${COMMA_REMEDY}`);
    if (key === undefined) {
      // In { size:1 } and { size=1 }, YAML reads the whole entry as a key with no value.
      const isWholeEntry = value === null && /[:=]/.test(written);
      const cause = isWholeEntry
        ? 'write "key: value", with a space after the colon.'
        : unknownKeyMessage(written, shape);
      return failAtKey(cause, { isUnknownKey: true, isMistyped: nearestName(written, validKeys) !== undefined });
    }
    if (writtenKeys.has(key)) {
      failAtKey(`this is a duplicate key: "${writtenKeys.get(key)}" is given too; keep one.`, { isDuplicate: true });
    }
    writtenKeys.set(key, written);
    data[key] = respell(
      value,
      hasUserNames ? form.valueType : (shape[key] ?? shape[key.replace(KEY_NUMBER, '_1')]),
      [...path, key],
      observer,
    );
  }

  const missingKey = validKeys.find((key) => shape[key].type !== 'optional' && !(key in data));
  if (missingKey) observer.fail(path, `the key "${missingKey}" is missing; add it.`);
  return data;
}

/** A key of the schema that ends in _1 stands for a whole series. This gives the member that a written key names. */
function numberedKeyFor(written: string, validKeys: readonly string[]): string | undefined {
  const number = KEY_NUMBER.exec(written)?.[0];
  return number && findName(written.replace(KEY_NUMBER, '_1'), validKeys)?.replace(KEY_NUMBER, number);
}

/** A key that just one of the inner mappings takes has been written a level too high. */
function unknownKeyMessage(written: string, shape: Readonly<Record<string, z.ZodType>>): string {
  const validKeys = Object.keys(shape);
  const owners = validKeys.filter((key) =>
    formsOf(shape[key]).some((form) => form.type === 'object' && findName(written, Object.keys(form.shape))),
  );
  return owners.length === 1
    ? `unknown key "${written}" at this level; put it under "${owners[0]}".`
    : unknownNameMessage(written, validKeys, 'key');
}
