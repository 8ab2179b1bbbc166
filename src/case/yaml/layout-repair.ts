import { indentEdits } from './indent-edits.js';
import { isContent, keyColumnOf, keyOf, SEARCH_RADIUS, type Edit } from './lines.js';
import { separatorEdits } from './separator-edits.js';

// A wrong indent or a missing colon makes a YAML parser stumble on some other line, or puts a key into the wrong
// mapping. So the cause is found by trial: the lines around the fault are changed one at a time, and the text is read
// again. Lines are counted from 0.

/** What a reader makes of a text. */
export interface Reading {
  readonly verdict: 'valid' | 'not of the schema' | 'not YAML';
  /**
   * The lines that the schema does not check: one that starts with a name of the user's own, as under "boundary" or
   * "parameters", and a further line of a long value. A line that has slipped there leaves the text valid.
   */
  readonly uncheckedLines: readonly number[];
}

/** An edit that has been tried, and makes the text read better. */
export interface Repair extends Edit {
  /** Whether the changed line is unchecked afterwards, so that the trial proves little. */
  readonly isUnchecked: boolean;
}

/** The part of a text that is searched and read: the lines from `start` on. */
interface Excerpt {
  readonly lines: readonly string[];
  readonly start: number;
  readonly faultLine: number;
  /** The lines on which the top-level sections of the file start. */
  readonly sectionStarts: readonly number[];
}

/**
 * The characters that the trials on one excerpt may read in all, so that a fault in a long file is reported at once.
 */
const MAX_TRIAL_CHARACTERS = 100_000;

/** The likeliest change near a line that makes a text read better. `topKeys` are the keys of the file's top level. */
export function findRepair(
  text: string,
  faultLine: number,
  topKeys: readonly string[],
  read: (text: string) => Reading,
): Repair | undefined {
  const lines = text.split('\n');
  const sectionStarts = findSectionStarts(lines, topKeys);
  // The excerpt has the section of the fault and the one before, to which a line that has lost its indent belongs.
  const start = sectionStarts.filter((line) => line <= faultLine).at(-2) ?? 0;
  const end = sectionStarts.find((line) => line > faultLine) ?? lines.length;
  const repairBefore = (endLine: number): Repair | undefined =>
    bestRepair({ lines: lines.slice(0, endLine), start, faultLine, sectionStarts }, read);

  const repair = repairBefore(end);
  // Only a syntax error is searched further. A cut could remove or cause a schema error, and so prove nothing.
  if (repair || read(text).verdict !== 'not YAML') return repair;
  // With a second fault in the section no one change is enough, so what follows the first is left out.
  // The excerpt ends first with the line after the fault, and then with the line of the fault.
  return repairBefore(Math.min(end, faultLine + 2)) ?? repairBefore(faultLine + 1);
}

/**
 * The line on which each top-level key first stands at the margin. A second one has lost its indent, or is a duplicate.
 */
function findSectionStarts(lines: readonly string[], topKeys: readonly string[]): number[] {
  const marginKeys = lines.map((line) => (keyColumnOf(line) === 0 ? keyOf(line) : undefined));
  return topKeys
    .map((key) => marginKeys.indexOf(key))
    .filter((line) => line >= 0)
    .sort((a, b) => a - b);
}

/**
 * The edit that makes the excerpt valid with the fewest unchecked lines. If the excerpt was valid already, these must
 * be fewer than before. Failing that, it is the first edit that makes YAML of what was none.
 */
function bestRepair(excerpt: Excerpt, read: (text: string) => Reading): Repair | undefined {
  const { lines, start } = excerpt;
  const textOf = (allLines: readonly string[]): string => allLines.slice(start).join('\n');
  const maxTrials = Math.floor(MAX_TRIAL_CHARACTERS / (textOf(lines).length + 1));
  if (maxTrials === 0) return undefined;

  const before = read(textOf(lines));
  const wasYaml = before.verdict !== 'not YAML';
  const trials = candidateEdits(excerpt, wasYaml)
    .slice(0, maxTrials)
    .map((edit) => ({ edit, ...read(textOf(edit.editedLines)) }));

  const uncheckedBefore = before.verdict === 'valid' ? before.uncheckedLines.length : Infinity;
  const valid = trials.filter((trial) => trial.verdict === 'valid' && trial.uncheckedLines.length < uncheckedBefore);
  const parsable = wasYaml ? [] : trials.filter(({ verdict, edit }) => verdict !== 'not YAML' && !edit.mustBeValid);
  // A wrong separator shows in the line itself, so its repair is surer than that of any indent.
  const best =
    valid.find(({ edit }) => !edit.isIndent) ??
    valid.toSorted((a, b) => a.uncheckedLines.length - b.uncheckedLines.length).at(0) ??
    parsable.at(0);
  return best && { ...best.edit, isUnchecked: best.uncheckedLines.includes(best.edit.line - start) };
}

/** The edits to try, the likeliest first. */
function candidateEdits({ lines, start, faultLine, sectionStarts }: Excerpt, wasYaml: boolean): Edit[] {
  const nearby = [...lines.keys()].filter(
    (line) => line >= start && isContent(lines[line]) && Math.abs(line - faultLine) <= SEARCH_RADIUS,
  );
  // A section that starts where it should is left there, unless the parser itself has stumbled. Even then one on the
  // excerpt's first line stays, since the excerpt has no key above it to which it could belong.
  const movable = nearby.filter((line) => !sectionStarts.includes(line) || (!wasYaml && line > start));
  return [...nearby.flatMap((line) => separatorEdits(lines, line)), ...indentEdits(lines, movable, faultLine)];
}
