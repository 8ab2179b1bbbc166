// The records in which the browser stores the user's work, which is the open files and the choices made with the
// controls. The names of their fields are a released format, which docs/internals/browser-storage.md describes, so they
// must not change.

import { decodeFolder, type Folder } from '../../case/files/folder.js';
import { isShippedText, SHIPPED_FOLDERS } from '../work/shipped.js';
import type { Choices, TextFile, Work } from '../work/work.js';
import { referenceTo, type MeshReference } from './meshes.js';

/** A basis file that a stored case uses. */
interface StoredBasis extends TextFile {
  /** The id of the file's own entry, if it has one. Any later edits of the file are found there. */
  readonly entry?: string;
}

/** The unit in which work is stored: a basis file, or a case with all that it takes to show it again. */
export interface WorkItem {
  readonly file: TextFile;
  /** This is present if the file is a case, and absent for a basis file. */
  readonly ofCase?: {
    readonly bases: readonly StoredBasis[];
    readonly meshes: readonly MeshReference[];
    readonly choices: Choices;
    /** Whether the case came from a link. */
    readonly isForeign: boolean;
  };
}

/** An item in the table of the user's work. */
export interface Entry extends WorkItem {
  readonly id: string;
  /** When its content last changed, in milliseconds since 1970. */
  readonly time: number;
}

/** All that a tab showed at some time: its case with every open basis file. */
export type Snapshot = WorkItem & { readonly time: number };

export const newId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

/** The item for the case of some work. `bases` are the basis files that are to be stored with it. */
export function caseItemOf(work: Work, bases: readonly StoredBasis[]): WorkItem {
  const { folder, choices, isForeign } = work;
  return { file: folder.texts[0], ofCase: { bases, meshes: folder.meshes.map(referenceTo), choices, isForeign } };
}

export function snapshotOf(work: Work): Snapshot {
  return { ...caseItemOf(work, work.folder.texts.slice(1)), time: Date.now() };
}

/** Items with the same text and meshes have the same key. They count as the same work, whatever their names. */
export function contentKeyOf({ file, ofCase }: WorkItem): string {
  return JSON.stringify([file.text, ofCase?.meshes.map(({ key }) => key)]);
}

/**
 * A key that also covers the basis files of a case. Cases taken over from version 1 of the stored format may differ in
 * nothing else.
 */
export function contentKeyWithBasesOf(item: WorkItem): string {
  return JSON.stringify([contentKeyOf(item), item.ofCase?.bases.map(({ text }) => text)]);
}

/** Whether an item is an unchanged example of the page, which need not be stored. */
export function isShipped({ file, ofCase }: WorkItem): boolean {
  if (!ofCase) return isShippedText(file.text);
  const hasSameMeshes = ({ meshes }: Folder): boolean =>
    String(meshes.map((mesh) => referenceTo(mesh).key)) === String(ofCase.meshes.map(({ key }) => key));
  return SHIPPED_FOLDERS.some((folder) => folder.texts[0].text === file.text && hasSameMeshes(decodeFolder(folder)));
}
