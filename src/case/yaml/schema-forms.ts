import * as z from 'zod';
import { truthOfWord } from '../../base/text.js';

// Matches a value from a YAML file with the forms that a zod schema allows for it, such as "a number or a list of 2".

/**
 * A scalar that YAML reads as a number or a truth value. It keeps its text, so that a title 1.10 need not become 1.1.
 */
export class Unquoted {
  constructor(
    readonly value: number | boolean,
    readonly source: string,
  ) {}

  toString(): string {
    return this.source;
  }
}

/** The kinds of schema that case and basis files are made of, apart from optional values and unions. */
export type Form =
  | z.ZodObject<Record<string, z.ZodType>>
  | z.ZodRecord<z.ZodString, z.ZodType>
  | z.ZodArray<z.ZodType>
  | z.ZodTuple<z.ZodType[]>
  | z.ZodEnum<Record<string, string>>
  | z.ZodBoolean
  | z.ZodNumber
  | z.ZodString;

/** A message shows at most this many keys of a mapping, and this many characters of a scalar. */
const MAX_SHOWN_KEYS = 6;
const MAX_SHOWN_CHARACTERS = 40;

/** The forms that a schema allows: the members of a union, or else the schema alone. */
export function formsOf(schema: z.ZodType): Form[] {
  if (schema instanceof z.ZodOptional) return formsOf(schema.unwrap() as z.ZodType);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => formsOf(option as z.ZodType));
  return [schema as Form];
}

/** The first form that is of the right kind for a value, whatever is inside the value. A mapping comes as a `Map`. */
export function formFor(value: unknown, forms: readonly Form[]): Form | undefined {
  // Text beside a number is a formula, in which true would only be an unknown name.
  const isTruthValue = value instanceof Unquoted && typeof value.value === 'boolean';
  if (isTruthValue && forms.some(({ type }) => type === 'number')) return undefined;
  return forms.find((form) => isOfKind(value, form));
}

function isOfKind(value: unknown, { type }: Form): boolean {
  if (value instanceof Map) return type === 'object' || type === 'record';
  if (Array.isArray(value)) return type === 'array' || type === 'tuple';
  if (type === 'boolean') return truthOfWord(String(value)) !== undefined;
  if (type === 'number') return value instanceof Unquoted && typeof value.value === 'number';
  return type === 'string' || type === 'enum';
}

/** What is expected, for a message: "a number or text or a list of 2". */
export function describeForms(forms: readonly Form[]): string {
  return [...new Set(forms.map(describeForm))].join(' or ');
}

function describeForm(form: Form): string {
  switch (form.type) {
    case 'object':
      return `a mapping with keys such as ${Object.keys(form.shape).slice(0, MAX_SHOWN_KEYS).join(', ')}`;
    case 'record':
      return 'a mapping of names to values';
    case 'array':
      return 'a list';
    case 'tuple':
      return `a list of ${form.def.items.length}`;
    case 'enum':
      return `one of ${form.options.join(', ')}`;
    case 'boolean':
      return 'true or false';
    case 'number':
      return 'a number';
    case 'string':
      return 'text';
  }
}

/** What was found, for a message. */
export function describeValue(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return value instanceof Map ? 'a mapping' : `"${String(value).slice(0, MAX_SHOWN_CHARACTERS)}"`;
}
