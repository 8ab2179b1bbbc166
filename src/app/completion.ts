import type { Completion, CompletionSource } from '@codemirror/autocomplete';
import type { Schema } from './shipped.js';

/** The step to an item of a list. */
const ITEM = '-';
const TOKENS = /(?<=^|\s)#.*|"(?:[^"\\\n]|\\.)*"(?!:)|'[^'\n]*'(?!:)|\n|[[\]{},]|[^\s,[\]{}]+/g;

/** Where the end of some YAML stands: the keys that lead there, and whether a further key may follow. It need not be valid. */
function placeAtEnd(text: string): { path: string[]; takesKey: boolean } {
  let blocks: { indent: number; key: string }[] = [];
  const flows: { key?: string }[] = [];
  let [lineStart, isValue] = [0, false];
  const closeFrom = (indent: number): unknown => (blocks = blocks.filter((block) => block.indent < indent));
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const [flow, key] = [flows.at(-1), /^["']?([^#].*?)["']?:$/.exec(token)?.[1]];
    if (token === '\n') [lineStart, isValue] = [index + 1, false];
    else if ('[{'.includes(token)) flows.push({ key: token === '[' ? ITEM : undefined });
    else if (']}'.includes(token)) flows.pop();
    else if (flow) flow.key = flow.key === ITEM ? ITEM : token === ',' ? undefined : (flow.key ?? key);
    else if (!isValue && (key || token === ITEM)) {
      // A list may stand at the indentation of its own key.
      const indent = index - lineStart + (key ? 0 : 1 / 2);
      closeFrom(indent);
      blocks.push({ indent, key: key ?? ITEM });
      isValue = key !== undefined;
    }
  }
  if (flows.length === 0 && !isValue) closeFrom(text.length - lineStart);
  const path = [...blocks, ...flows].flatMap(({ key }) => key ?? []);
  return { path, takesKey: flows.length > 0 ? flows.at(-1)?.key === undefined : !isValue };
}

/** `namesAt` gives what a schema cannot know: the keys of a mapping, or the values, at a path. */
export function completionsAt(
  root: Schema,
  before: string,
  namesAt: (path: string, areKeys: boolean) => readonly Completion[],
): Completion[] {
  const spread = (schema: Schema): Schema[] => [
    schema,
    ...[root.definitions?.[schema.$ref?.split('/').at(-1) ?? ''] ?? [], schema.anyOf ?? [], schema.allOf ?? []]
      .flat()
      .flatMap(spread),
  ];
  const step = ({ properties, additionalProperties: others, items }: Schema, key: string): readonly Schema[] =>
    key === ITEM
      ? [items ?? []].flat()
      : properties && Object.hasOwn(properties, key)
        ? [properties[key]]
        : typeof others === 'object'
          ? [others]
          : [];
  const { path, takesKey } = placeAtEnd(before);
  const here = path.reduce(
    (schemas, key) => schemas.flatMap((schema) => step(schema, key)).flatMap(spread),
    spread(root),
  );
  const keys = [
    ...here.flatMap(({ properties = {} }) =>
      Object.entries(properties).map(([label, own]): Completion => ({
        label,
        info: spread(own).find((each) => each.description)?.description,
      })),
    ),
    ...namesAt(path.join('.'), true),
  ].map((key) => ({ ...key, apply: `${key.label}: `, boost: key.label.startsWith('$') ? -1 : 0 }));
  const words = here.flatMap((schema) => schema.enum ?? (schema.type === 'boolean' ? ['true', 'false'] : []));
  const values = [...words.map((label) => ({ label })), ...namesAt(path.join('.'), false)];
  return [...(takesKey ? keys : []), ...(!takesKey || path.at(-1) === ITEM ? values : [])];
}

export function completionSource(root: Schema, namesAt: Parameters<typeof completionsAt>[2]): CompletionSource {
  return (context) => {
    const word = context.matchBefore(/[\p{L}_$][\p{L}\d_.-]*/u);
    if ((!word && !context.explicit) || context.matchBefore(/(^|\s)#.*/)) return null;
    const from = word?.from ?? context.pos;
    return {
      from,
      options: completionsAt(root, context.state.sliceDoc(0, from), namesAt),
      validFor: /^[\p{L}\d_.-]*$/u,
    };
  };
}
