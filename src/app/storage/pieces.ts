import { readFolder, type Folder } from '../../case/files/folder.js';
import { isShippedText, SHIPPED_FOLDERS } from '../work/shipped.js';
import type { Choices, TextFile, Work } from '../work/work.js';
import { referenceTo, type MeshReference } from './meshes.js';

/** One piece of work: a basis file, or a case with all that it takes to show it again. */
export interface Piece {
  readonly file: TextFile;
  /** The rest of a case. A basis file has none. */
  readonly ofCase?: {
    /** Each with the id of its own entry, if it has one, where any later edits of it are found. */
    readonly bases: readonly (TextFile & { readonly entry?: string })[];
    readonly meshes: readonly MeshReference[];
    readonly choices: Choices;
    readonly isForeign: boolean;
  };
}

/** A piece as it is stored. */
export interface Entry extends Piece {
  readonly id: string;
  /** When its content last changed, in milliseconds since 1970. */
  readonly time: number;
}

/** All that a tab shows: its case with every open basis file. */
export type Snapshot = Piece & { readonly time: number };

export const newId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

/** The case of some work, with those of its basis files that are to be stored with it. */
export function casePiece(work: Work, bases: NonNullable<Piece['ofCase']>['bases']): Piece {
  const { folder, choices, isForeign } = work;
  return { file: folder.texts[0], ofCase: { bases, meshes: folder.meshes.map(referenceTo), choices, isForeign } };
}

export const snapshotOf = (work: Work): Snapshot => ({
  ...casePiece(work, work.folder.texts.slice(1)),
  time: Date.now(),
});

/** Pieces with the same content are the same work, whatever their names and choices. */
export function contentOf({ file, ofCase }: Piece): string {
  return JSON.stringify([file.text, ofCase?.meshes.map(({ key }) => key)]);
}

/** The same with the basis files of a case, which tell apart the records of version 1 that share one case. */
export const contentWithBasesOf = (piece: Piece): string =>
  JSON.stringify([contentOf(piece), piece.ofCase?.bases.map(({ text }) => text)]);

/** Whether it is an example as the page has it, which need not be stored. */
export function isShipped({ file, ofCase }: Piece): boolean {
  if (!ofCase) return isShippedText(file.text);
  const hasSameMeshes = ({ meshes }: Folder): boolean =>
    String(meshes.map((mesh) => referenceTo(mesh).key)) === String(ofCase.meshes.map(({ key }) => key));
  return SHIPPED_FOLDERS.some((folder) => folder.texts[0].text === file.text && hasSameMeshes(readFolder(folder)));
}
