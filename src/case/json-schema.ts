import * as z from 'zod';

type JsonSchema = z.core.JSONSchema.BaseSchema;

const TRUTH_WORDS = ['true', 'false', 'yes', 'no', 'on', 'off'];

/**
 * The JSON Schema (draft 7) of a format, for editors. It admits all that `conform` reads: keys and choices in any letter
 * case, yes and no for truth values, and text that YAML takes for a number or a truth value, as the title 2024.
 */
export function jsonSchemaOf(format: z.ZodType): JsonSchema {
  return lenient(z.toJSONSchema(format, { target: 'draft-7', reused: 'ref' }), '#');
}

/** `pointer` is where the schema stands in its file. */
function lenient(schema: JsonSchema, pointer: string): JsonSchema {
  const result: Record<string, unknown> = { ...schema };
  const convert = (child: unknown, place: string): unknown => {
    if (Array.isArray(child)) return child.map((item, k) => convert(item, `${place}/${k}`));
    return typeof child === 'object' ? lenient(child as JsonSchema, place) : child;
  };
  for (const key of ['anyOf', 'allOf', 'items', 'additionalProperties'] as const) {
    if (key in schema) result[key] = convert(schema[key], `${pointer}/${key}`);
  }
  for (const key of ['properties', 'definitions'] as const) {
    if (!schema[key]) continue;
    const children = Object.entries(schema[key]).map(([name, child]) => [
      name,
      convert(child, `${pointer}/${key}/${name}`),
    ]);
    result[key] = Object.fromEntries(children);
  }
  if (schema.properties) return withKeysInAnyCase(result, pointer);
  const { type, enum: choices, ...annotations } = result;
  if (Array.isArray(choices)) {
    return { ...annotations, type: 'string', anyOf: [{ enum: choices }, { pattern: patternOf(choices) }] };
  }
  if (type === 'boolean') {
    return { ...annotations, anyOf: [{ type }, { type: 'string', pattern: patternOf(TRUTH_WORDS) }] };
  }
  return type === 'string' ? { ...result, type: ['string', 'number', 'boolean'] } : result;
}

function withKeysInAnyCase({ required = [], ...schema }: JsonSchema, pointer: string): JsonSchema {
  const aliases = Object.keys(schema.properties ?? {}).map((key) => [
    patternOf([key]),
    { $ref: `${pointer}/properties/${key}` },
  ]);
  // Some key matches the pattern if not all keys fail to.
  const demands = required.map((key) => ({
    anyOf: [{ required: [key] }, { not: { propertyNames: { not: { pattern: patternOf([key]) } } } }],
  }));
  return { ...schema, patternProperties: Object.fromEntries(aliases), ...(demands.length > 0 && { allOf: demands }) };
}

/** Matches any of some words in any letter case, for which the patterns of JSON Schema have no flag. */
function patternOf(words: readonly string[]): string {
  const inAnyCase = (word: string): string =>
    word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`).replace('$', '\\$');
  return `^\\s*(${words.map(inAnyCase).join('|')})\\s*$`;
}
