// Completion in the editor: offers the keys and values that the file's JSON Schema allows at the cursor.

import {
  closeCompletion,
  currentCompletions,
  selectedCompletionIndex,
  type Completion,
  type CompletionSource,
} from '@codemirror/autocomplete';
import type { EditorView } from '@codemirror/view';
import type { Schema } from '../work/shipped.js';
import { LIST_ITEM, placeAtEnd } from './yaml-place.js';

const WORD = /[\p{L}_$][\p{L}\d_.-]*/u;
const WORD_AT_END = new RegExp(`${WORD.source}$`, 'u');
const COMMENT = /(^|\s)#.*/;
/** Matches a line up to where a key or a value begins. In the middle of a value, such as a formula, it does not. */
const BEFORE_KEY_OR_VALUE = /(^\s*(- +)*|:\s+|[[{,]\s*)["']?$/;

/**
 * Gives the keys, or else the values, that no schema can know, such as names of boundaries. `path` is the keys that
 * lead to the cursor, joined by dots.
 */
type NamesAt = (path: string, kind: 'keys' | 'values') => readonly Completion[];

/** What can be written after the text `before`, in a file whose schema is `root`. */
export function completionsAt(root: Schema, before: string, namesAt: NamesAt): Completion[] {
  const { path, takesKey } = placeAtEnd(before);
  let schemas = alternativesOf(root, root);
  for (const key of path) {
    schemas = schemas.flatMap((schema) => childrenOf(schema, key)).flatMap((child) => alternativesOf(child, root));
  }

  const completions: Completion[] = [];
  if (takesKey) {
    const keys = [...schemas.flatMap((schema) => keysOf(schema, root)), ...namesAt(path.join('.'), 'keys')];
    // Keys such as $schema are seldom typed, so they are listed last.
    completions.push(...keys.map((key) => ({ ...key, apply: `${key.label}: `, boost: key.label[0] === '$' ? -1 : 0 })));
  }
  // An item of a list may be a mapping or a plain value.
  if (!takesKey || path.at(-1) === LIST_ITEM) {
    completions.push(...schemas.flatMap(valuesOf), ...namesAt(path.join('.'), 'values'));
  }
  return completions;
}

/** A schema, and all the schemas that it includes through $ref, anyOf and allOf. */
function alternativesOf(schema: Schema, root: Schema): Schema[] {
  const { $ref = '', anyOf = [], allOf = [] } = schema;
  const referenced = root.definitions?.[$ref.slice($ref.lastIndexOf('/') + 1)];
  const included = [...(referenced ? [referenced] : []), ...anyOf, ...allOf];
  return [schema, ...included.flatMap((part) => alternativesOf(part, root))];
}

/** The schemas for what stands under a key of a mapping, or in an item of a list. */
function childrenOf({ properties, additionalProperties, items }: Schema, key: string): readonly Schema[] {
  if (key === LIST_ITEM) return [items ?? []].flat();
  if (properties && Object.hasOwn(properties, key)) return [properties[key]];
  return typeof additionalProperties === 'object' ? [additionalProperties] : [];
}

function keysOf({ properties = {} }: Schema, root: Schema): Completion[] {
  return Object.entries(properties).map(([label, property]) => ({
    label,
    info: alternativesOf(property, root).find(({ description }) => description)?.description,
  }));
}

function valuesOf(schema: Schema): Completion[] {
  const labels = schema.enum ?? (schema.type === 'boolean' ? ['true', 'false'] : []);
  return labels.map((label) => ({ label }));
}

/** `completionsAt` in the form that CodeMirror calls. */
export function completionSource(root: Schema, namesAt: NamesAt): CompletionSource {
  return (context) => {
    const word = context.matchBefore(WORD);
    if ((!word && !context.explicit) || context.matchBefore(COMMENT)) return null;
    const from = word?.from ?? context.pos;
    const before = context.state.sliceDoc(0, from);
    if (!BEFORE_KEY_OR_VALUE.test(before.slice(before.lastIndexOf('\n') + 1))) return null;
    // While the typed word matches `validFor`, CodeMirror only filters these options. Otherwise it asks for them again.
    return { from, options: completionsAt(root, before, namesAt), validFor: /^[\p{L}\d_.-]*$/u };
  };
}

/**
 * Runs before the other handlers of Enter, which should start a new line after a value that is typed in full, and not
 * accept a completion. It closes the list, unless the user has moved in it, or its first item is a key or continues
 * what is typed. It returns false, so that CodeMirror passes the key on.
 */
export function closeNeedlessCompletion(view: EditorView): false {
  const { state } = view;
  if (selectedCompletionIndex(state) !== 0) return false;
  const options = currentCompletions(state);
  const cursor = state.selection.main.head;
  const lineBeforeCursor = state.sliceDoc(state.doc.lineAt(cursor).from, cursor);
  const typed = (WORD_AT_END.exec(lineBeforeCursor)?.[0] ?? '').toLowerCase();
  // Only the completion of a key has `apply`, which adds its colon.
  const isKey = ({ apply }: Completion): boolean => apply !== undefined;
  const isTypedInFull = options.some((option) => !isKey(option) && option.label.toLowerCase() === typed);
  const isFirstPlausible = isKey(options[0]) || options[0].label.toLowerCase().startsWith(typed);
  if (isTypedInFull || !isFirstPlausible) closeCompletion(view);
  return false;
}
