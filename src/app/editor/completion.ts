import {
  closeCompletion,
  currentCompletions,
  selectedCompletionIndex,
  type Completion,
  type CompletionSource,
} from '@codemirror/autocomplete';
import type { EditorView } from '@codemirror/view';
import type { Schema } from '../work/shipped.js';

/** The step to an item of a list. */
const ITEM = '-';
const TOKENS = /(?<=^|\s)#.*|"(?:[^"\\\n]|\\.)*"(?!:)|'[^'\n]*'(?!:)|\n|[[\]{},]|[^\s,[\]{}]+/g;
const WORD = /[\p{L}_$][\p{L}\d_.-]*/u;
/** The start of a line up to where a key or a value begins. Within a formula or a SPEC nothing is offered. */
const BEFORE_KEY_OR_VALUE = /(^\s*(- +)*|:\s+|[[{,]\s*)["']?$/;

/** Where the end of some YAML stands: the keys that lead there, and whether a further key may follow. It need not be valid. */
function placeAtEnd(text: string): { path: string[]; takesKey: boolean } {
  let blocks: { indent: number; key: string }[] = [];
  const flows: { key?: string }[] = [];
  let lineStart = 0;
  let isValue = false;
  const closeFrom = (indent: number): unknown => (blocks = blocks.filter((block) => block.indent < indent));
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const flow = flows.at(-1);
    const key = /^["']?([^#].*?)["']?:$/.exec(token)?.[1];
    if (token === '\n') {
      lineStart = index + 1;
      isValue = false;
    } else if ('[{'.includes(token)) flows.push({ key: token === '[' ? ITEM : undefined });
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
    const word = context.matchBefore(WORD);
    if ((!word && !context.explicit) || context.matchBefore(/(^|\s)#.*/)) return null;
    const from = word?.from ?? context.pos;
    const before = context.state.sliceDoc(0, from);
    if (!BEFORE_KEY_OR_VALUE.test(before.slice(before.lastIndexOf('\n') + 1))) return null;
    return { from, options: completionsAt(root, before, namesAt), validFor: /^[\p{L}\d_.-]*$/u };
  };
}

/**
 * For Enter, which should start a new line after a value that is typed in full. So the list is closed first, unless the user
 * has moved in it, or its first item is a key or goes on from what is typed. The key is never used up.
 */
export function closeNeedlessCompletion(view: EditorView): false {
  const { state } = view;
  const options = currentCompletions(state);
  if (selectedCompletionIndex(state) !== 0) return false;
  const { head } = state.selection.main;
  const typed = (
    new RegExp(`${WORD.source}$`, 'u').exec(state.sliceDoc(state.doc.lineAt(head).from, head))?.[0] ?? ''
  ).toLowerCase();
  const isKey = ({ apply }: Completion): boolean => apply !== undefined;
  const isWhole = options.some((option) => !isKey(option) && option.label.toLowerCase() === typed);
  if (isWhole || !(isKey(options[0]) || options[0].label.toLowerCase().startsWith(typed))) closeCompletion(view);
  return false;
}
