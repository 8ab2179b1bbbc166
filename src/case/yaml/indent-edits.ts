import { groupBy } from '../../base/arrays.js';
import { countWithNoun } from '../../base/text.js';
import { hasKey, indentOf, isContent, isItem, keyColumnOf, opensBlock, SEARCH_RADIUS, type Edit } from './lines.js';

// Proposes other indents for the lines of a YAML file that cannot be read, ranked by how likely each is to be what the
// user meant. Lines are counted from 0, except in advice.

/** How far the first line of a block is indented against the key above it. The block holds keys, or items of a list. */
interface Step {
  readonly kind: 'key' | 'item';
  readonly size: number;
}

type StepSizes = Record<Step['kind'], number>;

interface RankedEdit extends Edit {
  /** Measures of how unlikely the edit is. Each outweighs all those after it. */
  readonly costs: readonly number[];
}

const DEFAULT_STEP_SIZE = 2;

/**
 * The edits that move one of the `movable` lines to another indent that it could have, the likeliest first. Each line
 * is moved alone, with the block under it, and with its later siblings too.
 */
export function indentEdits(lines: readonly string[], movable: readonly number[], faultLine: number): Edit[] {
  const usualSizes = usualStepSizes(lines);
  const firstContentLine = lines.findIndex(isContent);
  const edits: RankedEdit[] = [];
  for (const line of movable) {
    if (!hasKey(lines[line]) && !isItem(lines[line])) continue;
    const column = indentOf(lines[line]);
    const withBlock = blockLength(lines, line, column + 1);
    const withLaterSiblings = blockLength(lines, line, column);
    const lineCounts = new Set([1, withBlock, withLaterSiblings]);
    for (const indent of possibleIndents(lines, line, usualSizes.key)) {
      const shift = indent - column;
      if (shift === 0) continue;
      for (const count of lineCounts) {
        const editedLines = lines.map((text, k) => (k >= line && k < line + count ? shiftLine(text, shift) : text));
        const indentOfFile = indentOf(editedLines[firstContentLine]);
        const movesSeveralLines = count > 1 ? 1 : 0;
        const unusualSteps = stepsOf(editedLines).filter(({ kind, size }) => size !== usualSizes[kind]).length;
        const costs = [indentOfFile, movesSeveralLines, unusualSteps, Math.abs(shift), Math.abs(line - faultLine)];
        const advice = adviceOn(editedLines, line, count, shift);
        edits.push({ line, column, advice, isIndent: true, editedLines, costs });
      }
    }
  }
  return edits.sort(compareCosts);
}

function compareCosts(a: RankedEdit, b: RankedEdit): number {
  const firstDifference = a.costs.findIndex((cost, k) => cost !== b.costs[k]);
  return firstDifference < 0 ? 0 : a.costs[firstDifference] - b.costs[firstDifference];
}

/** The number of lines in the block that starts at `line`, and runs on while the indent is at least `minIndent`. */
function blockLength(lines: readonly string[], line: number, minIndent: number): number {
  const end = lines.findIndex((text, k) => k > line && isContent(text) && indentOf(text) < minIndent);
  return lines.slice(line, end < 0 ? undefined : end).findLastIndex(isContent) + 1;
}

function shiftLine(text: string, shift: number): string {
  return isContent(text) ? ' '.repeat(Math.max(0, indentOf(text) + shift)) + text.trimStart() : text;
}

/** The indents that a line could have: none, that of any line nearby, or one step in from the line before. */
function possibleIndents(lines: readonly string[], line: number, stepSize: number): Set<number> {
  const before = lines.slice(Math.max(0, line - SEARCH_RADIUS), line).filter(isContent);
  const after = lines.slice(line + 1, line + SEARCH_RADIUS).filter(isContent);
  const indents = new Set([0]);
  for (const text of [...before, ...after]) indents.add(indentOf(text)).add(keyColumnOf(text));
  const previous = before.at(-1);
  if (previous !== undefined) indents.add(keyColumnOf(previous) + stepSize);
  return indents;
}

/** The step into each block of a text. */
function stepsOf(lines: readonly string[]): Step[] {
  const content = lines.filter(isContent);
  const steps: Step[] = [];
  for (let k = 1; k < content.length; k++) {
    const size = indentOf(content[k]) - keyColumnOf(content[k - 1]);
    const kind = isItem(content[k]) ? 'item' : 'key';
    // The dashes of a list may stand right under its key.
    const minSize = kind === 'item' ? 0 : 1;
    if (opensBlock(content[k - 1]) && size >= minSize) steps.push({ kind, size });
  }
  return steps;
}

/** The commonest size of each kind of step in a text. A default size has one vote, and wins a tie. */
function usualStepSizes(lines: readonly string[]): StepSizes {
  const steps = stepsOf(lines);
  const commonestSize = (kind: Step['kind'], defaultSize: number): number => {
    const sizes = steps.filter((step) => step.kind === kind).map(({ size }) => size);
    const groups = [...groupBy([defaultSize, ...sizes], (size) => size).values()];
    const [largestGroup] = groups.sort((a, b) => b.length - a.length);
    return largestGroup[0];
  };
  const key = commonestSize('key', DEFAULT_STEP_SIZE);
  return { key, item: commonestSize('item', key) };
}

/** Says in words that `count` lines from `line` on move by `shift` columns, and which line they then line up with. */
function adviceOn(editedLines: readonly string[], line: number, count: number, shift: number): string {
  const moved = count > 1 ? `lines ${line + 1} to ${line + count}` : 'it';
  const move = `move ${moved} to the ${shift > 0 ? 'right' : 'left'} by ${countWithNoun(Math.abs(shift), 'space')}`;
  const indent = indentOf(editedLines[line]);
  const movesItem = isItem(editedLines[line]);
  if (indent === 0 && !movesItem) return `${move}, to the margin`;

  // An item lines up with other dashes. A key lines up with other keys, even with one that follows a dash.
  const columnOf = movesItem ? indentOf : keyColumnOf;
  const isAligned = (text: string): boolean => isContent(text) && columnOf(text) === indent;
  const isFurtherLeft = (text: string): boolean => isContent(text) && indentOf(text) < indent;
  const above = editedLines.findLastIndex((text, k) => k < line && (isAligned(text) || isFurtherLeft(text)));
  const below = editedLines.findIndex((text, k) => k >= line + count && (isAligned(text) || isFurtherLeft(text)));

  const subject = count > 1 ? 'the first' : 'it';
  if (above >= 0 && isAligned(editedLines[above])) return `${move}, so that ${subject} lines up with line ${above + 1}`;
  if (below >= 0 && !isFurtherLeft(editedLines[below])) {
    return `${move}, so that ${subject} lines up with line ${below + 1}`;
  }
  // No neighbour lines up, so the advice names the nearest line above that is further left, if there is one.
  if (above < 0) return move;
  return `${move}, so that ${subject} stands under line ${above + 1}`;
}
