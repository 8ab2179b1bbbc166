import { groupBy } from '../../base/arrays.js';
import { fileNameOf } from '../../case/files/folder.js';
import { scalarAt } from '../editor/yaml-tree.js';
import { SHIPPED_FILES } from '../work/shipped.js';
import type { TextFile } from '../work/work.js';
import type { Entry } from './pieces.js';

const MAX_EXCERPT = 44;
const DATE_STYLE = { dateStyle: 'medium', timeStyle: 'short' } as const;

/** A name for each entry that no other has: its file, its title, a line that tells it from its namesakes, and its time. */
export function namesOfEntries(entries: readonly Entry[]): string[] {
  const headings = entries.map(({ file }) => [fileNameOf(file.path), titleOf(file)].filter(Boolean).join(' · '));
  const names = entries.map(({ file, time }, k) => {
    const namesakes = entries
      .filter((_, other) => other !== k && headings[other] === headings[k])
      .map((entry) => entry.file);
    const examples = SHIPPED_FILES.filter(
      (example) => example.path === file.path && titleOf(example) === titleOf(file),
    );
    const others = [...namesakes, ...examples];
    const isToldByTitle = others.length === 0 && titleOf(file) !== '';
    const line = isToldByTitle ? undefined : (lineNotIn(others, file) ?? lineNotIn(examples, file));
    return [headings[k], line, new Date(time).toLocaleString(undefined, DATE_STYLE)].filter(Boolean).join(' · ');
  });
  const sharing = groupBy(names.keys(), (k) => names[k]);
  return names.map((name, k) => {
    const twins = sharing.get(name) ?? [];
    return twins.length > 1 ? `${name} (${twins.indexOf(k) + 1})` : name;
  });
}

function titleOf({ text }: TextFile): string {
  return excerpt(scalarAt(text, 'title')?.value ?? '');
}

/** The first line of a file that none of some others has; a comment only if there is no other. */
function lineNotIn(others: readonly TextFile[], file: TextFile): string | undefined {
  const linesOf = ({ text }: TextFile): string[] => text.split('\n').map((line) => line.trim());
  const known = new Set(others.flatMap(linesOf));
  const differing = linesOf(file).filter((text) => text !== '' && !known.has(text));
  const line = differing.find((text) => !text.startsWith('#')) ?? differing.at(0);
  return line && excerpt(line);
}

function excerpt(text: string): string {
  return text.length > MAX_EXCERPT ? `${text.slice(0, MAX_EXCERPT - 1)}…` : text;
}
