// A wrong indent or a missing colon makes a YAML parser stumble on some other line, or puts a key into the wrong mapping.
// So the cause is found by trial: the lines around the fault are changed one at a time, and the text is read again.
// Lines are counted from 0 in this file.

import { groupBy } from '../../base/arrays.js';
import { counted } from '../../base/text.js';
import { splitAtCommas } from '../../bases/spec.js';

/** What a reader makes of a text. */
export interface Reading {
  readonly verdict: 'valid' | 'not of the schema' | 'not YAML';
  /**
   * Lines that the schema does not check: one that starts with a name of the user's own, as under "boundary" or
   * "parameters", and a further line of a long value. A line that has slipped there leaves the text valid.
   */
  readonly uncheckedLines: readonly number[];
}

export interface Mend {
  readonly line: number;
  readonly column: number;
  /** What to do, as a clause such as "move it to the left by 1 space, so that it lines up with line 5". */
  readonly advice: string;
  readonly isIndent: boolean;
  /** Whether the changed line is then unchecked, so that the trial proves little. */
  readonly isUnchecked: boolean;
}

interface Candidate extends Omit<Mend, 'isUnchecked'> {
  readonly lines: readonly string[];
  /** Set for a change that would make YAML of almost any text, and so counts only if the result is valid. */
  readonly mustBeValid?: boolean;
}

/** A wrong separator shows in the line itself, so only changes of indent need to be weighed against each other. */
interface IndentCandidate extends Candidate {
  readonly cost: Cost;
}

/** How unlikely it is that an indent was meant, in measures of which each outweighs those after it. */
interface Cost {
  readonly indentOfFile: number;
  readonly movesSeveralLines: number;
  readonly unusualSteps: number;
  readonly shift: number;
  readonly distanceFromFault: number;
}

const COST_ORDER = ['indentOfFile', 'movesSeveralLines', 'unusualSteps', 'shift', 'distanceFromFault'] as const;

/** In characters, over all the trials, so that a fault in a long file is still told at once. */
const MAX_TRIAL_TEXT = 100_000;
/** In lines, on either side of the fault. */
const MAX_REACH = 40;
const DEFAULT_STEP = 2;

const KEY = /^\s*(?:- +)?["']?([^\s"'#:[\]{}][^"'#:[\]{}]*)["']?:(?:\s|$)/;
const ITEM = /^\s*-(\s|$)/;
/** "left:100", "left = 100" or "left; 100", at the start of a line or of an entry in braces. */
const BAD_SEPARATOR = /(^\s*(?:- +)?|[{,]\s*)([\p{L}\d_][\p{L}\d_.-]*)(\s*:(?=\S)|\s*[=;](?!=)\s*)/gu;
/** "left 100", or "boundary" alone. */
const NO_SEPARATOR = /^(\s*(?:- +)?)([\p{L}_][\p{L}\d_-]*)(?=\s+[^\s:=]|\s*$)/u;

/** "-P2", where "-2" would be a number. */
const TIGHT_DASH = /^(\s*)-(?=[\p{L}{["'])/u;

const indentOf = (line: string): number => line.search(/\S/);
const isContent = (line: string): boolean => /^\s*[^\s#]/.test(line);
/** Where the key of a line starts: after the dash, in an item of a list. */
const keyColumnOf = (line: string): number => line.search(/[^\s-]|$/);

/** The likeliest change near a line that makes a text read better. `topKeys` are those that it may have at its top. */
export function findMend(
  text: string,
  faultLine: number,
  topKeys: readonly string[],
  read: (text: string) => Reading,
): Mend | undefined {
  const lines = text.split('\n');
  const marginKeys = lines.map((line) => (keyColumnOf(line) === 0 ? KEY.exec(line)?.[1] : undefined));
  // A key that stands there for the second time has lost its indent, or else is a duplicate.
  const sectionStarts = topKeys
    .map((key) => marginKeys.indexOf(key))
    .filter((line) => line >= 0)
    .sort((a, b) => a - b);
  // A line that has lost its indent belongs to the section before.
  const [, start = 0] = sectionStarts.filter((line) => line <= faultLine).reverse();
  const end = sectionStarts.find((line) => line > faultLine) ?? lines.length;
  const mendUpTo = (last: number): Mend | undefined =>
    bestMend({ lines: lines.slice(0, last), start, faultLine, sectionStarts }, read);
  const mend = mendUpTo(end);
  if (mend || read(text).verdict !== 'not YAML') return mend;
  // With a second fault in the section no one change is enough, so what follows the first is left out.
  return mendUpTo(Math.min(end, faultLine + 2)) ?? mendUpTo(faultLine + 1);
}

/** The lines from `start` on are those that are read. */
interface Excerpt {
  readonly lines: readonly string[];
  readonly start: number;
  readonly faultLine: number;
  readonly sectionStarts: readonly number[];
}

/**
 * A change that makes the excerpt valid, with as few unchecked lines as can be; if it was valid, with fewer than it had.
 * Failing that, a change that makes YAML of what was none.
 */
function bestMend(
  { lines, start, faultLine, sectionStarts }: Excerpt,
  read: (text: string) => Reading,
): Mend | undefined {
  const textOf = (changed: readonly string[]): string => changed.slice(start).join('\n');
  const maxTrials = Math.floor(MAX_TRIAL_TEXT / (textOf(lines).length + 1));
  if (maxTrials === 0) return undefined;

  const before = read(textOf(lines));
  const nearby = [...lines.keys()].filter(
    (line) => line >= start && isContent(lines[line]) && Math.abs(line - faultLine) <= MAX_REACH,
  );
  // A section that starts where it should is left there, unless the parser itself has stumbled.
  const movable = nearby.filter(
    (line) => !sectionStarts.includes(line) || (before.verdict === 'not YAML' && line > start),
  );
  const candidates = [
    ...nearby.flatMap((line) => separatorMends(lines, line)),
    ...indentMends(lines, movable, faultLine).sort(byCost),
  ];
  const trials = candidates.slice(0, maxTrials).map((candidate) => ({ candidate, ...read(textOf(candidate.lines)) }));
  const valid = trials.filter(
    ({ verdict, uncheckedLines }) =>
      verdict === 'valid' && (before.verdict !== 'valid' || uncheckedLines.length < before.uncheckedLines.length),
  );
  const parsed = trials.filter(
    ({ verdict, candidate }) => before.verdict === 'not YAML' && verdict !== 'not YAML' && !candidate.mustBeValid,
  );
  const best =
    valid.find(({ candidate }) => !candidate.isIndent) ??
    valid.toSorted((a, b) => a.uncheckedLines.length - b.uncheckedLines.length).at(0) ??
    parsed.at(0);
  return best && { ...best.candidate, isUnchecked: best.uncheckedLines.includes(best.candidate.line - start) };
}

function byCost({ cost: a }: IndentCandidate, { cost: b }: IndentCandidate): number {
  return COST_ORDER.map((measure) => a[measure] - b[measure]).find(Boolean) ?? 0;
}

function separatorMends(lines: readonly string[], line: number): Candidate[] {
  const text = lines[line];
  const mend = (column: number, advice: string, changed: string): Candidate => ({
    line,
    column,
    advice,
    isIndent: false,
    lines: lines.with(line, changed),
  });
  if (TIGHT_DASH.test(text)) {
    return [
      { ...mend(indentOf(text), 'put a space after the dash', text.replace(TIGHT_DASH, '$1- ')), mustBeValid: true },
    ];
  }

  const [bad] = text.matchAll(BAD_SEPARATOR);
  if (bad) {
    const [head, lead, key, separator] = bad;
    const withColons = (written: string): string => written.replace(BAD_SEPARATOR, '$1$2: ');
    const rest = text.slice(bad.index + head.length).replace(/\s+#.*/s, '');
    const value = /[{,]/.test(lead) ? splitAtCommas(rest)[0]?.replace(/\}.*/s, '') : rest;
    const difference = separator.includes(':')
      ? 'a space after the colon'
      : `a colon in place of "${separator.trim()}"`;
    const alone = mend(
      bad.index + lead.length,
      `write "${key}: ${value?.trim() || '…'}", with ${difference}`,
      withColons(text),
    );
    // Someone who writes so once may do it throughout.
    return [
      alone,
      { ...alone, lines: alone.lines.map((later, k) => (k > line && !KEY.test(later) ? withColons(later) : later)) },
    ];
  }

  const bare = !KEY.test(text) && NO_SEPARATOR.exec(text);
  if (!bare) return [];
  const [head, lead, key] = bare;
  return [
    { ...mend(lead.length, `put a colon after "${key}"`, `${head}:${text.slice(head.length)}`), mustBeValid: true },
  ];
}

/** Each line is tried at each indent that it could have: alone, with the lines under it, and with those beside it too. */
function indentMends(lines: readonly string[], movable: readonly number[], faultLine: number): IndentCandidate[] {
  const usual = usualSteps(lines);
  const first = lines.findIndex(isContent);
  const entries = movable.filter((line) => KEY.test(lines[line]) || ITEM.test(lines[line]));
  return entries.flatMap((line) => {
    const current = indentOf(lines[line]);
    /** How many lines from this one on have at least an indent. */
    const lengthOfRun = (least: number): number => {
      const end = lines.findIndex((text, k) => k > line && isContent(text) && indentOf(text) < least);
      return lines.slice(line, end < 0 ? undefined : end).findLastIndex(isContent) + 1;
    };
    const lengths = [...new Set([1, lengthOfRun(current + 1), lengthOfRun(current)])];
    const indents = possibleIndents(lines, line, usual.key).filter((indent) => indent !== current);
    return indents.flatMap((indent) =>
      lengths.map((length): IndentCandidate => {
        const shift = indent - current;
        const changed = lines.map((text, k) => (k >= line && k < line + length ? shifted(text, shift) : text));
        const oddSteps = stepsOf(changed).filter(({ kind, size }) => size !== usual[kind]);
        return {
          line,
          column: current,
          advice: adviceOn(changed, line, shift, length),
          isIndent: true,
          lines: changed,
          cost: {
            indentOfFile: indentOf(changed[first]),
            movesSeveralLines: Number(length > 1),
            unusualSteps: oddSteps.length,
            shift: Math.abs(shift),
            distanceFromFault: Math.abs(line - faultLine),
          },
        };
      }),
    );
  });
}

function shifted(line: string, shift: number): string {
  return isContent(line) ? ' '.repeat(Math.max(0, indentOf(line) + shift)) + line.trimStart() : line;
}

/** Those of the lines that this one could stand beside, and one step in from the line before. */
function possibleIndents(lines: readonly string[], line: number, step: number): number[] {
  const before = lines.slice(Math.max(0, line - MAX_REACH), line).filter(isContent);
  const after = lines.slice(line + 1, line + MAX_REACH).filter(isContent);
  const beside = [...before, ...after].flatMap((text) => [indentOf(text), keyColumnOf(text)]);
  return [...new Set([0, ...beside, ...before.slice(-1).map((text) => keyColumnOf(text) + step)])];
}

/** By how much the first line under a key is indented against that key. */
interface Step {
  readonly kind: 'key' | 'item';
  readonly size: number;
}

function stepsOf(lines: readonly string[]): Step[] {
  const content = lines.filter(isContent);
  return content.slice(1).flatMap((text, k): Step[] => {
    const size = indentOf(text) - keyColumnOf(content[k]);
    const kind = ITEM.test(text) ? 'item' : 'key';
    // The dashes of a list may stand right under its key.
    const isUnder = /:\s*(#.*)?$/.test(content[k]) && size >= (kind === 'item' ? 0 : 1);
    return isUnder ? [{ kind, size }] : [];
  });
}

function usualSteps(lines: readonly string[]): Record<Step['kind'], number> {
  const steps = stepsOf(lines);
  const commonest = (wanted: Step['kind'], fallback: number): number => {
    const sizes = steps.filter(({ kind }) => kind === wanted).map(({ size }) => size);
    return [...groupBy([fallback, ...sizes], Number).values()].sort((a, b) => b.length - a.length)[0][0];
  };
  const key = commonest('key', DEFAULT_STEP);
  return { key, item: commonest('item', key) };
}

/** `lines` are those after the change, which has moved `length` of them. */
function adviceOn(lines: readonly string[], line: number, shift: number, length: number): string {
  const what = length > 1 ? `lines ${line + 1} to ${line + length}` : 'it';
  const move = `move ${what} to the ${shift > 0 ? 'right' : 'left'} by ${counted(Math.abs(shift), 'space')}`;
  const first = length > 1 ? 'the first' : 'it';
  const indent = indentOf(lines[line]);
  const isItem = ITEM.test(lines[line]);
  if (indent === 0 && !isItem) return `${move}, to the margin`;
  const isBeside = (text: string): boolean => isContent(text) && (isItem ? indentOf : keyColumnOf)(text) === indent;
  const isOutside = (text: string): boolean => isContent(text) && indentOf(text) < indent;
  const above = lines.findLastIndex((text, k) => k < line && (isBeside(text) || isOutside(text)));
  const below = lines.findIndex((text, k) => k >= line + length && (isBeside(text) || isOutside(text)));
  const sibling = [above, below].find((k) => k >= 0 && isBeside(lines[k]) && (k < line || !isOutside(lines[k])));
  if (sibling === undefined) return `${move}, so that ${first} stands under line ${above + 1}`;
  return `${move}, so that ${first} lines up with line ${sibling + 1}`;
}
