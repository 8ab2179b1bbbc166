// A wrong indent or a missing colon makes a YAML parser stumble on some other line, or puts a key into the wrong mapping.
// So the cause is found by trial: the lines around the fault are changed one at a time, and the text is read again.
// Lines are counted from 0 in this file.

import { groupBy } from '../base/arrays.js';
import { counted } from '../base/text.js';

/** What a reader makes of a text. */
export interface Reading {
  readonly verdict: 'valid' | 'not of the schema' | 'not YAML';
  /** Lines that are valid only because anything would be: a name of the user's own, or a further line of a value. */
  readonly looseLines: readonly number[];
}

export interface Mend {
  readonly line: number;
  readonly column: number;
  /** What to do, as a clause such as "move it to the left by 1 space, so that it lines up with line 5". */
  readonly advice: string;
  readonly isIndent: boolean;
  /** Whether the changed line is a loose one, so that the trial proves little. */
  readonly isLoose: boolean;
}

interface Candidate extends Omit<Mend, 'isLoose'> {
  readonly lines: readonly string[];
  /** Set for a change that would make YAML of almost any text, and so counts only if the result is valid. */
  readonly mustBeValid?: boolean;
  /** How unlikely it is that this was meant, with the weightiest measure first. */
  readonly cost: readonly number[];
}

/** In characters, over all the trials, so that a fault in a long file is still told at once. */
const MAX_TRIAL_TEXT = 200_000;
/** In lines, on either side of the fault. */
const MAX_REACH = 40;
const DEFAULT_STEP = 2;

const KEY = /^\s*(?:- +)?["']?([^\s"'#:[\]{}][^"'#:[\]{}]*)["']?:(?:\s|$)/;
const ITEM = /^\s*-(\s|$)/;
/** "left:100", "left = 100" or "left=100", at the start of a line or of an entry in braces. */
const BAD_SEPARATOR = /(^\s*(?:- +)?|[{,]\s*)([\p{L}\d_][\p{L}\d_.-]*)(\s*:(?=\S)|\s*=(?!=)\s*)([^,{}[\]#\r]*)/gu;
/** "left 100", or "boundary" alone. */
const NO_SEPARATOR = /^(\s*(?:- +)?)([\p{L}_][\p{L}\d_-]*)(?=\s+[^\s:=]|\s*$)/u;

const indentOf = (line: string): number => line.search(/\S/);
const isContent = (line: string): boolean => /^\s*[^\s#]/.test(line);
/** Where the key of a line starts: after the dash, in an item of a list. */
const keyColumnOf = (line: string): number => line.search(/[^\s-]|$/);

/**
 * The likeliest change near a line after which the text there is read better: it is valid where it was not, or it has
 * fewer loose lines. Failing that, one after which it is at least YAML. `topKeys` are those that the file may have at its top.
 */
export function findMend(
  text: string,
  faultLine: number,
  topKeys: readonly string[],
  read: (text: string) => Reading,
): Mend | undefined {
  const allLines = text.split('\n');
  const sectionStarts = [...allLines.keys()].filter(
    (line) => keyColumnOf(allLines[line]) === 0 && topKeys.includes(KEY.exec(allLines[line])?.[1] ?? ''),
  );
  // A line that has lost its indent belongs to the section before.
  const start = sectionStarts.filter((line) => line <= faultLine).at(-2) ?? 0;
  const lines = allLines.slice(
    0,
    sectionStarts.find((line) => line > faultLine),
  );
  const excerptOf = (changed: readonly string[]): string => changed.slice(start).join('\n');
  const maxTrials = Math.floor(MAX_TRIAL_TEXT / (excerptOf(lines).length + 1));
  if (maxTrials === 0) return undefined;

  const before = read(excerptOf(lines));
  const nearby = [...lines.keys()].filter(
    (line) => line >= start && isContent(lines[line]) && Math.abs(line - faultLine) <= MAX_REACH,
  );
  // A section that starts where it should is left there, unless the parser itself has stumbled.
  const movable = nearby.filter(
    (line) => !sectionStarts.includes(line) || (before.verdict === 'not YAML' && line > start),
  );
  const trials = [...separatorMends(lines, nearby), ...indentMends(lines, movable, faultLine)]
    .sort(byCost)
    .slice(0, maxTrials)
    .map((candidate) => ({ candidate, ...read(excerptOf(candidate.lines)) }));
  const mostLoose = before.verdict === 'valid' ? before.looseLines.length - 1 : Infinity;
  const [valid] = trials
    .filter(({ verdict, looseLines }) => verdict === 'valid' && looseLines.length <= mostLoose)
    .sort((a, b) => a.looseLines.length - b.looseLines.length);
  const parsed = trials.find(({ verdict, candidate }) => verdict !== 'not YAML' && !candidate.mustBeValid);
  const best = valid ?? (before.verdict === 'not YAML' ? parsed : undefined);
  return best && { ...best.candidate, isLoose: best.looseLines.includes(best.candidate.line - start) };
}

function byCost(a: Candidate, b: Candidate): number {
  return a.cost.map((cost, k) => cost - b.cost[k]).find(Boolean) ?? 0;
}

function separatorMends(lines: readonly string[], nearby: readonly number[]): Candidate[] {
  const withColons = (text: string): string => text.replace(BAD_SEPARATOR, '$1$2: $4');
  return nearby.flatMap((line): Candidate[] => {
    const [bad] = lines[line].matchAll(BAD_SEPARATOR);
    if (bad) {
      const [, lead, key, separator, value] = bad;
      const difference = separator.includes('=') ? 'a colon in place of "="' : 'a space after the colon';
      const advice = `write "${key}: ${value.trim() || '…'}", with ${difference}`;
      const alone = lines.with(line, withColons(lines[line]));
      // Someone who writes so once may do it throughout.
      const withLater = alone.map((text, k) => (k > line && !KEY.test(text) ? withColons(text) : text));
      const mend = { line, column: bad.index + lead.length, advice, isIndent: false, cost: [-2] };
      return [alone, withLater].map((changed) => ({ ...mend, lines: changed }));
    }
    const bare = !KEY.test(lines[line]) && NO_SEPARATOR.exec(lines[line]);
    if (!bare) return [];
    const [head, lead, key] = bare;
    const changed = lines.with(line, `${head}:${lines[line].slice(head.length)}`);
    const advice = `put a colon after "${key}"`;
    return [{ line, column: lead.length, advice, isIndent: false, lines: changed, mustBeValid: true, cost: [-1] }];
  });
}

/** Each line is tried at each indent that it could have: alone, with the lines under it, and with those beside it too. */
function indentMends(lines: readonly string[], movable: readonly number[], faultLine: number): Candidate[] {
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
      lengths.map((length): Candidate => {
        const shift = indent - current;
        const changed = lines.map((text, k) => (k >= line && k < line + length ? shifted(text, shift) : text));
        const oddSteps = stepsOf(changed).filter(({ kind, size }) => size !== usual[kind]);
        return {
          line,
          column: current,
          advice: adviceOn(changed, line, shift, length),
          isIndent: true,
          lines: changed,
          cost: [
            indentOf(changed[first]),
            Number(length > 1),
            oddSteps.length,
            Math.abs(shift),
            Math.abs(line - faultLine),
          ],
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
