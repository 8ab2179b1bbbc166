import { yamlLanguage } from '@codemirror/lang-yaml';
import { parseNumber } from '../expression/parse.js';
import { answerOf } from './answer.js';
import { COUNTS, type Parameter } from './sliders.js';
const MOST_PARAMETERS = 50;

/** Those of a case or basis file that have a value of their own, each with its place. One that follows from others has none. */
export function parametersIn(text: string): (Parameter & { from: number; to: number })[] {
  const textOf = (node?: { from: number; to: number } | null): string =>
    node ? text.slice(node.from, node.to).replace(/^(["'])(.*)\1$/, '$2') : '';
  const top = yamlLanguage.parser.parse(text).topNode.getChild('Document');
  const pairsOf = (node?: typeof top): NonNullable<typeof top>[] =>
    (node?.getChild('BlockMapping') ?? node?.getChild('FlowMapping'))?.getChildren('Pair') ?? [];
  const pairs = pairsOf(pairsOf(top).find((pair) => textOf(pair.getChild('Key')).toLowerCase() === 'parameters'));
  const counted = new Set([...text.matchAll(COUNTS)].flatMap(([, value]) => value.split(/[^\p{L}\d_]+/u)));
  return pairs.slice(0, MOST_PARAMETERS).flatMap((pair) => {
    const [name, written] = [textOf(pair.getChild('Key')), pair.getChild('Literal') ?? pair.getChild('QuotedLiteral')];
    const { value } = answerOf(() => parseNumber(textOf(written)));
    return written && value !== undefined
      ? { name, value, isCount: counted.has(name) && Number.isInteger(value), from: written.from, to: written.to }
      : [];
  });
}
