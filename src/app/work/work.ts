import { DEFAULT_DIGITS } from '../../base/limits.js';
import { readFolder, type Folder } from '../../case/files/folder.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { FAMILIES, LAGRANGE_NAMES, OPENING_FOLDER, SHIPPED } from './shipped.js';

export const VIEWS = ['solve', 'compare', 'element'] as const;

/** The basis of the Solve view that stands for the solution that has the error bars. */
export const BEST = '*';

export type TextFile = Folder['texts'][number];
export type MeshFile = Folder['meshes'][number];

/** What a case itself would solve with. */
export interface CaseStudy {
  readonly bases: readonly string[];
  readonly levels: number;
}

/** The picture as its controls have it. The line is the text of its box. */
export interface PictureChoice extends Pick<PictureOptions, 'show' | 'flux' | 'window'> {
  readonly line: string;
}

/** What the user has chosen, beside the files. Where one is left out, the case says. */
export interface Choices {
  readonly view: (typeof VIEWS)[number];
  /** For the Solve view. */
  readonly basis?: string;
  readonly refine: number;
  readonly digits: number;
  readonly picture?: PictureChoice;
  /** For the Compare view. */
  readonly compared?: readonly string[];
  readonly levels?: number;
  /** What the case said when those were chosen; see `followingCase`. */
  readonly caseStudy?: CaseStudy;
  /** For the Element view: a SPEC, by default the first basis file. */
  readonly element?: string;
  readonly cell?: CellKind;
  /** For each basis of the catalogue whose sliders have been moved there, the SPEC with those values. */
  readonly variants?: readonly string[];
}

/** All that survives a reload. */
export interface Work {
  readonly folder: Folder;
  readonly choices: Choices;
  /** Whether it came by a link and has the tighter limits for that. They end when the user agrees to a long solve. */
  readonly isForeign: boolean;
}

/** On a first visit the editor has this basis to start from. */
const FIRST_BASIS = 'ellipse.basis.yaml';
/** What the Element view shows when no basis file is open. */
const DEFAULT_ELEMENT = 'P2';

export function workOn(folder: Folder, choices: Partial<Choices> = {}): Work {
  return { folder, choices: { view: 'solve', refine: 0, digits: DEFAULT_DIGITS, ...choices }, isForeign: false };
}

export function firstWork(): Work {
  const [starter] = SHIPPED.cases.filter(({ folder }) => folder.texts[0].path === 'starter.yaml');
  const { texts, meshes } = readFolder(OPENING_FOLDER ?? starter.folder);
  const firstBasis = SHIPPED.bases.filter(({ path }) => path === FIRST_BASIS && texts.length === 1);
  return workOn({ texts: [...texts, ...firstBasis], meshes });
}

export function withChoices(work: Work, choices: Partial<Choices>): Work {
  return { ...work, choices: { ...work.choices, ...choices } };
}

export function withTexts(work: Work, texts: Folder['texts']): Work {
  return { ...work, folder: { ...work.folder, texts } };
}

export function withMeshes(work: Work, added: readonly MeshFile[]): Work {
  return { ...work, folder: { ...work.folder, meshes: withFiles(work.folder.meshes, added) } };
}

/** In place of those with the same paths, or else after the others. */
export function withFiles<T extends { readonly path: string }>(files: readonly T[], added: readonly T[]): T[] {
  return [...new Map([...files, ...added].map((file) => [file.path, file])).values()];
}

export const basisPathsOf = ({ texts }: Folder): string[] => texts.slice(1).map(({ path }) => path);

export const elementOf = ({ folder, choices }: Work): string =>
  choices.element ?? basisPathsOf(folder).at(0) ?? DEFAULT_ELEMENT;

/**
 * The choices after an edit of `basis` or `levels` in the case, which counts for more than a choice that was made before
 * it. A basis that the edit adds is ticked, and one that it removes is not.
 */
export function followingCase(choices: Choices, now: CaseStudy): Choices {
  const { caseStudy: before = now, compared, basis } = choices;
  const added = now.bases.filter((spec) => !before.bases.includes(spec));
  const removed = before.bases.filter((spec) => !now.bases.includes(spec));
  return {
    ...choices,
    caseStudy: now,
    basis: basis === BEST || now.bases[0] === before.bases[0] ? basis : undefined,
    levels: now.levels === before.levels ? choices.levels : undefined,
    compared: compared && [...new Set([...compared.filter((spec) => !removed.includes(spec)), ...added])],
  };
}

/** All the bases that can be chosen, under headings and each once. `named` are those that the case or the user names. */
export function basisGroups({ folder, choices }: Work, named: readonly string[]): [heading: string, specs: string[]][] {
  const offered: [string, string[]][] = [
    ['Basis files', basisPathsOf(folder)],
    ['From Element', [...(choices.variants ?? [])]],
    ['Lagrange', LAGRANGE_NAMES],
    ...FAMILIES.map(([heading, list]): [string, string[]] => [heading, list.map(({ name }) => name)]),
  ];
  return [
    ['This case', [...new Set(named)].filter((spec) => !offered.some(([, specs]) => specs.includes(spec)))],
    ...offered,
  ];
}
