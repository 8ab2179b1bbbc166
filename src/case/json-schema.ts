import * as z from 'zod';

// Writes the JSON Schema of case or basis files, with which editors complete and check them.

type JsonSchema = z.core.JSONSchema.BaseSchema;

const TRUTH_WORDS = ['true', 'false', 'yes', 'no', 'on', 'off'];

/**
 * The JSON Schema (draft 7) of a format. It admits all that ritzlab reads: keys and choices in any letter case, yes and
 * no for truth values, and text that YAML takes for a number or a truth value, such as the title 2024.
 */
export function jsonSchemaOf(format: z.ZodType): JsonSchema {
  return loosen(z.toJSONSchema(format, { target: 'draft-7', reused: 'ref' }), '#');
}

/** Widens a strict schema to those further spellings. `pointer` is the JSON Pointer to the schema within its file. */
function loosen(strict: JsonSchema, pointer: string): JsonSchema {
  const schema = loosenSubschemas(strict, pointer);
  if (schema.properties) return withKeysInAnyCase(schema, pointer);
  const { type, enum: choices, ...annotations } = schema;
  if (choices) {
    return { ...annotations, type: 'string', anyOf: [{ enum: choices }, { pattern: patternOf(choices.map(String)) }] };
  }
  if (type === 'boolean') {
    return { ...annotations, anyOf: [{ type }, { type: 'string', pattern: patternOf(TRUTH_WORDS) }] };
  }
  return type === 'string' ? { ...schema, type: ['string', 'number', 'boolean'] } : schema;
}

function loosenSubschemas(strict: JsonSchema, pointer: string): JsonSchema {
  const schema: Record<string, unknown> = { ...strict };
  for (const keyword of ['anyOf', 'allOf', 'items', 'additionalProperties'] as const) {
    if (keyword in strict) schema[keyword] = loosenValue(strict[keyword], `${pointer}/${keyword}`);
  }
  for (const keyword of ['properties', 'definitions'] as const) {
    if (!strict[keyword]) continue;
    const byName: Record<string, unknown> = {};
    for (const [name, subschema] of Object.entries(strict[keyword])) {
      byName[name] = loosenValue(subschema, `${pointer}/${keyword}/${name}`);
    }
    schema[keyword] = byName;
  }
  return schema;
}

/** The value of a keyword is a schema, a list of schemas, or true or false. */
function loosenValue(value: unknown, pointer: string): unknown {
  if (Array.isArray(value)) return value.map((item, k) => loosenValue(item, `${pointer}/${k}`));
  return typeof value === 'object' ? loosen(value as JsonSchema, pointer) : value;
}

/** Lets each key of an object's schema be written in any letter case, and still demands the required ones. */
function withKeysInAnyCase({ required = [], ...schema }: JsonSchema, pointer: string): JsonSchema {
  const patternProperties: Record<string, JsonSchema> = {};
  for (const key of Object.keys(schema.properties ?? {})) {
    // A key that ends in _1 stands for those with any number.
    patternProperties[patternOf([key]).replace('_1)', '_[1-9][0-9]*)')] = { $ref: `${pointer}/properties/${key}` };
  }
  if (required.length === 0) return { ...schema, patternProperties };
  // JSON Schema can say "some key matches" only as "not all keys fail to match".
  const requirements = required.map((key) => ({
    anyOf: [{ required: [key] }, { not: { propertyNames: { not: { pattern: patternOf([key]) } } } }],
  }));
  return { ...schema, patternProperties, allOf: requirements };
}

/** A pattern for any of some words in any letter case, for which the patterns of JSON Schema have no flag. */
function patternOf(words: readonly string[]): string {
  const inAnyCase = (word: string): string =>
    word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`).replace('$', '\\$');
  return `^\\s*(${words.map(inAnyCase).join('|')})\\s*$`;
}
