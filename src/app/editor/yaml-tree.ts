// Finds and replaces single values in the text of a YAML or JSON file, for sliders, titles and the renaming of files.
// It uses the editor's parser, Lezer, which gives the place of each value and accepts text with mistakes in it.

import type { SyntaxNode } from '@lezer/common';
import { parser } from '@lezer/yaml';

/** Matches the names of Lezer's nodes that hold the text of a scalar. */
const SCALAR_NODE = /^(?!Block).*Literal$|^BlockLiteralContent$/;

/** A key or a value without its quotes. `from` and `to` are its offsets in the text, and include the quotes. */
export interface Scalar {
  readonly value: string;
  readonly from: number;
  readonly to: number;
}

/** A key of a mapping, with its value. */
export interface Entry {
  readonly key: string;
  /** Undefined where the value is a list or a mapping, or is missing. */
  readonly scalar?: Scalar;
}

/** The entries at the top of a file, or else those under one of its top-level keys. */
export function entriesIn(text: string, section?: string): Entry[] {
  const top = topPairs(text);
  const pairs = section === undefined ? top : pairsIn(top.find((pair) => keyOf(pair, text).toLowerCase() === section));
  return pairs.map((pair) => ({
    key: keyOf(pair, text),
    scalar: scalarsUnder(pair, text, (node) => !/Mapping|Sequence/.test(node.name)).at(0),
  }));
}

/** The scalar under a key, at the top of a file or in one of its top-level sections. */
export function scalarAt(text: string, key: string, section?: string): Scalar | undefined {
  return entriesIn(text, section).find((entry) => entry.key === key)?.scalar;
}

/** The scalar values at every depth, except titles and descriptions. */
export function valuesIn(text: string): Scalar[] {
  const isProse = (node: SyntaxNode): boolean =>
    node.name === 'Pair' && /^(title|description)$/i.test(keyOf(node, text));
  return scalarsUnder(parser.parse(text).topNode, text, (node) => !isProse(node));
}

/** The text with a new value in place of a scalar. The value is quoted if YAML or JSON would misread it. */
export function withValue(text: string, { from, to }: Pick<Scalar, 'from' | 'to'>, value: string): string {
  const isNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(value);
  const isJson = /^\s*\{/.test(text);
  const isPlain = !isJson && /^-?[\p{L}\d(.][\p{L}\d_.()*/^+= -]*$/u.test(value);
  return text.slice(0, from) + (isNumber || isPlain ? value : JSON.stringify(value)) + text.slice(to);
}

function topPairs(text: string): SyntaxNode[] {
  return pairsIn(parser.parse(text).topNode.getChild('Document'));
}

function pairsIn(node?: SyntaxNode | null): SyntaxNode[] {
  return (node?.getChild('BlockMapping') ?? node?.getChild('FlowMapping'))?.getChildren('Pair') ?? [];
}

function keyOf(pair: SyntaxNode, text: string): string {
  const key = pair.getChild('Key');
  return key ? scalarOf(key, text).value : '';
}

/** The scalar values below a node, without keys. The search descends only into the nodes that `enters` accepts. */
function scalarsUnder(root: SyntaxNode, text: string, enters: (node: SyntaxNode) => boolean): Scalar[] {
  const scalars: Scalar[] = [];
  root.cursor().iterate(({ node }) => {
    if (SCALAR_NODE.test(node.name)) scalars.push(scalarOf(node, text));
    return node.name !== 'Key' && enters(node);
  });
  return scalars;
}

function scalarOf({ from, to }: SyntaxNode, text: string): Scalar {
  const written = text.slice(from, to);
  const start = from + written.length - written.trimStart().length;
  const trimmed = written.trim();
  return { value: trimmed.replace(/^(["'])(.*)\1$/s, '$2'), from: start, to: start + trimmed.length };
}
