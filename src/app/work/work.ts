// The state of the page, called the work: the open files, and the choices made with the controls. It is never changed
// in place, so comparing identities tells whether a result still applies. Links and the browser's storage hold these
// fields by name, so the names must not change.
// A SPEC is the name or the file of a basis, with optional ":key=value,…".

import { DEFAULT_DIGITS } from '../../base/limits.js';
import { decodeFolder, type Folder } from '../../case/files/folder.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { CATALOGUE_GROUPS, LAGRANGE_NAMES, OPENING_FOLDER, SHIPPED, type BasisGroup } from './shipped.js';

export const VIEWS = ['solve', 'compare', 'element'] as const;

/** Chosen as the basis of the Solve view, this shows the accurate solution from which the error bars come. */
export const BEST_BASIS = '*';

export type TextFile = Folder['texts'][number];
export type MeshFile = Folder['meshes'][number];

/** The bases and the number of refinement levels that a case itself asks for. */
export interface CaseStudy {
  readonly bases: readonly string[];
  readonly levels: number;
}

/** The settings of the picture's controls. `line` is the text in the box of the line plot. */
export interface PictureChoice extends Pick<PictureOptions, 'show' | 'flux' | 'window' | 'mode'> {
  readonly line: string;
}

/** What the user has chosen with the controls. Where a choice is undefined, the case decides. */
export interface Choices {
  readonly view: (typeof VIEWS)[number];
  /** The SPEC that the Solve view solves with. */
  readonly basis?: string;
  /** How many times the Solve view halves the mesh size. */
  readonly refine: number;
  /** The digits that the error bars aim for. */
  readonly digits: number;
  readonly picture?: PictureChoice;
  /** The SPECs that are ticked in the Compare view. */
  readonly compared?: readonly string[];
  /** The number of refinement levels in the Compare view. */
  readonly levels?: number;
  /** What the case asked for when the choices were last adapted to it; see `choicesFollowingCase`. */
  readonly caseStudy?: CaseStudy;
  /** The SPEC that the Element view shows; by default the first basis file. */
  readonly element?: string;
  /** The cell that the Element view shows, for a basis that has both kinds. */
  readonly cell?: CellKind;
  /** Whether the Element view draws the functions as surfaces. */
  readonly surfaces?: boolean;
  /** For each basis of the catalogue whose sliders were moved in the Element view, the SPEC with those values. */
  readonly variants?: readonly string[];
}

/** All that survives a reload. */
export interface Work {
  /** The open files. The first of its texts is the case, and the rest are basis files. */
  readonly folder: Folder;
  readonly choices: Choices;
  /** Whether the work came from a link. It then has tighter limits, until the user agrees to a long solve. */
  readonly isForeign: boolean;
}

/** On a first visit the editor has this basis to start from. */
const FIRST_BASIS = 'ellipse.basis.yaml';
/** What the Element view shows when no basis file is open. */
const DEFAULT_ELEMENT = 'P2';

export function workOn(folder: Folder, choices: Partial<Choices> = {}): Work {
  return { folder, choices: { view: 'solve', refine: 0, digits: DEFAULT_DIGITS, ...choices }, isForeign: false };
}

/** The work of a first visit: the case that is built into the page, or else the starter example. */
export function firstWork(): Work {
  const [starter] = SHIPPED.cases.filter(({ folder }) => folder.texts[0].path === 'starter.yaml');
  const { texts, meshes } = decodeFolder(OPENING_FOLDER ?? starter.folder);
  const hasBasisFiles = texts.length > 1;
  const firstBasis = hasBasisFiles ? [] : SHIPPED.bases.filter(({ path }) => path === FIRST_BASIS);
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

/** Each added file replaces the one with the same path, or else comes at the end. */
export function withFiles<T extends { readonly path: string }>(files: readonly T[], added: readonly T[]): T[] {
  return [...new Map([...files, ...added].map((file) => [file.path, file])).values()];
}

export const basisPathsOf = ({ texts }: Folder): string[] => texts.slice(1).map(({ path }) => path);

/** The SPEC that the Element view shows. */
export const elementOf = ({ folder, choices }: Work): string =>
  choices.element ?? basisPathsOf(folder).at(0) ?? DEFAULT_ELEMENT;

/**
 * Adapts the choices to an edit of `basis` or `levels` in the case, which overrides any choice that was made before it.
 * A basis that the edit adds is ticked in the Compare view, and one that it removes is unticked.
 */
export function choicesFollowingCase(choices: Choices, study: CaseStudy): Choices {
  const { compared, basis } = choices;
  const previous = choices.caseStudy ?? study;
  const added = study.bases.filter((spec) => !previous.bases.includes(spec));
  const removed = previous.bases.filter((spec) => !study.bases.includes(spec));
  return {
    ...choices,
    caseStudy: study,
    basis: basis === BEST_BASIS || study.bases[0] === previous.bases[0] ? basis : undefined,
    levels: study.levels === previous.levels ? choices.levels : undefined,
    compared: compared && [...new Set([...compared.filter((spec) => !removed.includes(spec)), ...added])],
  };
}

/** All the bases that a menu offers. Those of `namedSpecs` that no other group has come first, under "This case". */
export function basisGroups({ folder, choices }: Work, namedSpecs: readonly string[]): BasisGroup[] {
  const groups = [
    { heading: 'Basis files', specs: basisPathsOf(folder) },
    { heading: 'From Element', specs: choices.variants ?? [] },
    { heading: 'Lagrange', specs: LAGRANGE_NAMES },
    ...CATALOGUE_GROUPS,
  ];
  const unlisted = [...new Set(namedSpecs)].filter((spec) => !groups.some(({ specs }) => specs.includes(spec)));
  return [{ heading: 'This case', specs: unlisted }, ...groups];
}
