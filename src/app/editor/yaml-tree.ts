// What the page reads of a file by itself, with the editor's parser. That takes any text, also one with mistakes in it.

import type { SyntaxNode } from '@lezer/common';
import { parser } from '@lezer/yaml';

/** A key or a value with its place in the text, which includes any quotes. */
export interface Scalar {
  readonly value: string;
  readonly from: number;
  readonly to: number;
}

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

/** The value of one of those entries, if it is a number or a text. */
export function scalarAt(text: string, key: string, section?: string): Scalar | undefined {
  return entriesIn(text, section).find((entry) => entry.key === key)?.scalar;
}

/** The values at every depth, but for the prose of a title or a description. */
export function valuesIn(text: string): Scalar[] {
  const isProse = (node: SyntaxNode): boolean =>
    node.name === 'Pair' && /^(title|description)$/i.test(keyOf(node, text));
  return scalarsUnder(parser.parse(text).topNode, text, (node) => !isProse(node));
}

/** With a value in place of another. It is quoted where YAML or JSON would read it otherwise. */
export function withValue(text: string, { from, to }: Pick<Scalar, 'from' | 'to'>, value: string): string {
  const isNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(value);
  const isPlain = /^-?[\p{L}\d(.][\p{L}\d_.()*/^+= -]*$/u.test(value) && !/^\s*\{/.test(text);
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

function scalarsUnder(root: SyntaxNode, text: string, enters: (node: SyntaxNode) => boolean): Scalar[] {
  const scalars: Scalar[] = [];
  root.cursor().iterate(({ node }) => {
    if (/^(?!Block).*Literal$|^BlockLiteralContent$/.test(node.name)) scalars.push(scalarOf(node, text));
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
