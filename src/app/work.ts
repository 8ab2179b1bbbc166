import { DEFAULT_DIGITS } from '../base/limits.js';
import { readFolder, type Folder, type WrittenFolder } from '../case/folder.js';
import type { CellKind } from '../mesh/cell.js';
import { FAMILIES, LAGRANGE_NAMES, OPENING, SHIPPED } from './shipped.js';

export const VIEWS = ['solve', 'compare', 'element'] as const;

/** The basis of the Solve view that stands for the solution that has the error bars. */
export const BEST = '*';

/** What the user has chosen, beside the files. Where one is left out, the case says. */
export interface Choices {
  readonly view: (typeof VIEWS)[number];
  /** For the Solve view. */
  readonly basis?: string;
  readonly refine: number;
  readonly digits: number;
  /** For the Compare view. */
  readonly compared?: readonly string[];
  readonly levels?: number;
  /** For the Element view: a SPEC, by default the first basis file. */
  readonly element?: string;
  readonly cell?: CellKind;
}

/** All that survives a reload. */
export interface Work {
  readonly folder: Folder;
  readonly choices: Choices;
  /** Whether it came by a link, and has not been allowed a long solve. */
  readonly isForeign: boolean;
  /** Whether it has been changed here, so that no other copy need exist. */
  readonly isEdited: boolean;
}

/** The editor always has a basis to start from. */
const FIRST_BASIS = 'ellipse.basis.yaml';

export function workOn(folder: Folder, choices: Partial<Choices> = {}): Work {
  const texts =
    folder.texts.length > 1
      ? folder.texts
      : [...folder.texts, ...SHIPPED.bases.filter(({ path }) => path === FIRST_BASIS)];
  return {
    folder: { ...folder, texts },
    choices: { view: 'solve', refine: 0, digits: DEFAULT_DIGITS, ...choices },
    isForeign: false,
    isEdited: false,
  };
}

export function firstWork(): Work {
  const starter = SHIPPED.cases.find(({ folder }) => folder.texts[0].path === 'starter.yaml')?.folder;
  return workOn(readFolder((OPENING ? JSON.parse(OPENING) : starter) as WrittenFolder));
}

/** In place of those with the same paths, or else after the others. */
export function withFiles<T extends { readonly path: string }>(files: readonly T[], added: readonly T[]): T[] {
  return [...new Map([...files, ...added].map((file) => [file.path, file])).values()];
}

export const basisPathsOf = ({ texts }: Folder): string[] => texts.slice(1).map(({ path }) => path);

export const elementOf = ({ folder, choices }: Work): string => choices.element ?? basisPathsOf(folder)[0];

/** All the bases that can be chosen, under headings and each once. `own` are those that the case or the user names. */
export function basisGroups(folder: Folder, own: readonly string[]): [heading: string, specs: string[]][] {
  const others: [string, string[]][] = [
    ['Basis files', basisPathsOf(folder)],
    ['Lagrange', LAGRANGE_NAMES],
    ...FAMILIES.map(([heading, list]): [string, string[]] => [heading, list.map(({ name }) => name)]),
  ];
  return [
    ['This case', [...new Set(own)].filter((spec) => !others.some(([, specs]) => specs.includes(spec)))],
    ...others,
  ];
}
