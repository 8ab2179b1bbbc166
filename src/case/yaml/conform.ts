import type { z } from 'zod';
import { findName, nearestName, unknownName } from '../../base/names.js';
import { truthOfWord } from '../../base/text.js';

export type Key = string | number;
export type Path = readonly Key[];

/** For the path of each mapping, as JSON: its keys in the file's order, each with the spelling that the file uses. */
export type Spellings = Map<string, Map<Key, string>>;

type Definition = z.core.$ZodTypes['_zod']['def'];

/** What the walk tells its caller. */
interface Observer {
  readonly spellings: Spellings;
  /** Takes the path of each mapping whose keys are names of the user's own, such as `boundary` or `parameters`. */
  readonly mappingsOfNames: Path[];
  fail(path: Path, cause: string, details?: FaultDetails): never;
}

export interface FaultDetails {
  readonly atKey?: boolean;
  /** Whether the mapping cannot have that key. */
  readonly isUnknownKey?: boolean;
  /** Whether it can have one that is spelled nearly so. */
  readonly isMistyped?: boolean;
  readonly isDuplicate?: boolean;
}

const DECIMAL_COMMA = 'If a decimal comma or a formula with a comma was meant, write a point or add quotes.';

/** A scalar that YAML takes for a number or a truth value. Where text is wanted it stays as written, as 1.10 does. */
export class Unquoted {
  constructor(
    readonly value: number | boolean,
    readonly source: string,
  ) {}

  toString(): string {
    return this.source;
  }
}

/**
 * Checks a YAML value against a schema, and gives it with the schema's own spelling of keys and choices.
 * zod describes the format; walking it here is what lets a message name one cause, with its place and remedy.
 */
export function conform<T>(root: unknown, rootSchema: z.ZodType<T>, observer: Observer): T {
  const { spellings, mappingsOfNames, fail } = observer;
  const visit = (value: unknown, schema: z.core.$ZodType, path: Path): unknown => {
    const options = alternatives(schema);
    const wanted = [...new Set(options.map(describe))].join(' or ');
    if (value === null || value === undefined) {
      return fail(path, path.length > 0 ? `has no value; give ${wanted}, or remove it.` : `is empty; give ${wanted}.`);
    }
    // In a formula, true would be an unknown name.
    const isStray = typeof (value as Unquoted).value === 'boolean' && options.some(({ type }) => type === 'number');
    const definition = isStray ? undefined : options.find((option) => fits(value, option));
    if (!definition) return fail(path, `expected ${wanted}, but found ${show(value)}.`);
    if (value instanceof Map) return visitMapping(value, definition, path);
    switch (definition.type) {
      case 'array':
        return (value as unknown[]).map((item, index) => visit(item, definition.element, [...path, index]));
      case 'tuple': {
        const items = value as unknown[];
        if (items.length === definition.items.length) {
          return items.map((item, i) => visit(item, definition.items[i], [...path, i]));
        }
        const hint = items.length > definition.items.length ? ` ${DECIMAL_COMMA}` : '';
        return fail(path, `expected ${wanted}, but found ${show(value)}.${hint}`);
      }
      case 'enum': {
        const choices = Object.keys(definition.entries);
        return (
          findName(String(value).trim(), choices) ??
          fail(path, unknownName(String(value), choices, String(path.findLast((key) => typeof key === 'string'))))
        );
      }
      case 'boolean':
        return truthOfWord(String(value));
      case 'string':
        if (String(value).includes('\uFFFD')) {
          fail(path, 'holds characters that are not UTF-8; save the file as UTF-8.');
        }
        return String(value);
      default:
        return value instanceof Unquoted ? value.value : value;
    }
  };

  const visitMapping = (mapping: Map<unknown, unknown>, definition: Definition, path: Path): unknown => {
    const shape = definition.type === 'object' ? definition.shape : undefined;
    const result: Record<string, unknown> = Object.create(null);
    const spelled = new Map<Key, string>();
    spellings.set(JSON.stringify(path), spelled);
    if (!shape) mappingsOfNames.push(path);
    for (const [rawKey, value] of mapping) {
      const written = String(rawKey);
      const key = shape ? findName(written.trim(), Object.keys(shape)) : written;
      // In { size: 0,5 } and { source: max(x, y) } YAML reads what follows the comma as a key with no value.
      if (value === null && spelled.size > 0 && (key === undefined || !shape) && /^\d|[)*/^]/.test(written)) {
        fail([...path, written], `"${written}" is read as a key. ${DECIMAL_COMMA}`, { atKey: true });
      }
      if (key === undefined) {
        const known = Object.keys(shape ?? {});
        const cause =
          /[:=]/.test(written) && value === null
            ? 'write "key: value", with a space after the colon.'
            : unknownName(written, known, 'key');
        const isMistyped = nearestName(written, known) !== undefined;
        return fail([...path, written], cause, { atKey: true, isUnknownKey: true, isMistyped });
      }
      if (spelled.has(key)) {
        fail([...path, written], `this is a duplicate key: "${spelled.get(key)}" is given too; keep one.`, {
          atKey: true,
          isDuplicate: true,
        });
      }
      spelled.set(key, written);
      result[key] = visit(value, shape ? shape[key] : (definition as z.core.$ZodRecordDef).valueType, [...path, key]);
    }
    for (const [key, schema] of Object.entries(shape ?? {})) {
      if (schema._zod.def.type !== 'optional' && !(key in result)) fail(path, `the key "${key}" is missing; add it.`);
    }
    return result;
  };

  return visit(root, rootSchema, []) as T;
}

function alternatives(schema: z.core.$ZodType): Definition[] {
  const definition = schema._zod.def as Definition;
  if (definition.type === 'optional') return alternatives(definition.innerType);
  return definition.type === 'union' ? definition.options.flatMap(alternatives) : [definition];
}

function fits(value: unknown, { type }: Definition): boolean {
  if (value instanceof Map) return type === 'object' || type === 'record';
  if (Array.isArray(value)) return type === 'array' || type === 'tuple';
  if (type === 'boolean') return truthOfWord(String(value)) !== undefined;
  if (type === 'number') return value instanceof Unquoted && typeof value.value === 'number';
  return type === 'string' || type === 'enum';
}

function describe(definition: Definition): string {
  switch (definition.type) {
    case 'object':
      return `a mapping with keys such as ${Object.keys(definition.shape).slice(0, 6).join(', ')}`;
    case 'record':
      return 'a mapping of names to values';
    case 'tuple':
      return `a list of ${definition.items.length}`;
    case 'enum':
      return `one of ${Object.keys(definition.entries).join(', ')}`;
    default:
      return { array: 'a list', boolean: 'true or false', number: 'a number' }[definition.type as string] ?? 'text';
  }
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return value instanceof Map ? 'a mapping' : `"${String(value).slice(0, 40)}"`;
}
