// Names the user's stored cases and basis files for the Examples menu and the Tidy dialog. An entry is the stored
// record of one such file. Its namesakes are the other entries with the same file name and title.

import { groupBy } from '../../base/arrays.js';
import { fileNameOf } from '../../case/files/folder.js';
import { scalarAt } from '../editor/yaml-tree.js';
import { SHIPPED_FILES } from '../work/shipped.js';
import type { TextFile } from '../work/work.js';
import type { Entry } from './items.js';

const MAX_EXCERPT_LENGTH = 44;
const DATE_STYLE = { dateStyle: 'medium', timeStyle: 'short' } as const;

/**
 * A distinct name for each entry. It is made of the file's name, its title, a line that tells it from similar files,
 * and its time. Names that are still equal are numbered.
 */
export function namesOfEntries(entries: readonly Entry[]): string[] {
  const headings = entries.map(({ file }) => joinParts([fileNameOf(file.path), titleOf(file)]));
  const names = entries.map(({ file, time }, k) => {
    const namesakes = entries.filter((_, j) => j !== k && headings[j] === headings[k]).map((entry) => entry.file);
    const date = new Date(time).toLocaleString(undefined, DATE_STYLE);
    return joinParts([headings[k], distinguishingLine(file, namesakes), date]);
  });
  const indicesByName = groupBy(names.keys(), (k) => names[k]);
  return names.map((name, k) => {
    const indices = indicesByName.get(name) ?? [];
    return indices.length > 1 ? `${name} (${indices.indexOf(k) + 1})` : name;
  });
}

function joinParts(parts: readonly (string | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

/** A line that tells a file from its namesakes and from the example it began as. A unique title makes that needless. */
function distinguishingLine(file: TextFile, namesakes: readonly TextFile[]): string | undefined {
  const title = titleOf(file);
  const examples = SHIPPED_FILES.filter((example) => example.path === file.path && titleOf(example) === title);
  const similarFiles = [...namesakes, ...examples];
  if (similarFiles.length === 0 && title !== '') return undefined;
  return lineNotIn(similarFiles, file) ?? lineNotIn(examples, file);
}

function titleOf({ text }: TextFile): string {
  return excerpt(scalarAt(text, 'title')?.value ?? '');
}

/** The first line of `file` that none of `similarFiles` has. A comment is chosen only if no other line differs. */
function lineNotIn(similarFiles: readonly TextFile[], file: TextFile): string | undefined {
  const linesOf = ({ text }: TextFile): string[] => text.split('\n').map((line) => line.trim());
  const linesElsewhere = new Set(similarFiles.flatMap(linesOf));
  const differing = linesOf(file).filter((text) => text !== '' && !linesElsewhere.has(text));
  const line = differing.find((text) => !text.startsWith('#')) ?? differing.at(0);
  return line && excerpt(line);
}

function excerpt(text: string): string {
  return text.length > MAX_EXCERPT_LENGTH ? `${text.slice(0, MAX_EXCERPT_LENGTH - 1)}…` : text;
}
