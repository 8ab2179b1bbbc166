// Version 1 stored the whole of the work, the case with every basis file, as one record. Its records are read and left as
// they are, since an older copy of the page may still use them.

import type { Folder } from '../../case/files/folder.js';
import type { Work } from '../work/work.js';
import { storageName, Table, tried } from './database.js';
import type { Entries } from './entries.js';
import type { MeshStore } from './meshes.js';
import { casePiece, contentWithBasesOf, isShipped, newId } from './pieces.js';

export interface OldRecord {
  readonly id: string;
  readonly time: number;
  /** Without its meshes. */
  readonly work: Work & { readonly isEdited: boolean };
  readonly hasMeshes: boolean;
}

const records = new Table<OldRecord>(1, 'work');
const meshes = new Table<Folder['meshes']>(1, 'meshes');

/** The record that this tab had before a reload, which is given only once, and all the records, the latest first. */
export async function readOldRecords(): Promise<{ ofTab?: OldRecord; all: OldRecord[] }> {
  const ofTab = await tried(() => {
    const text = sessionStorage.getItem(storageName(1));
    sessionStorage.removeItem(storageName(1));
    return text ? (JSON.parse(text) as OldRecord) : undefined;
  });
  const others = ((await records.values()) ?? []).filter(({ id }) => id !== ofTab?.id);
  return { ofTab, all: [...others, ...(ofTab ? [ofTab] : [])].sort((a, b) => b.time - a.time) };
}

export async function workOfOldRecord({ id, work, hasMeshes }: OldRecord): Promise<Work> {
  const { folder, choices, isForeign } = work;
  return { folder: { ...folder, meshes: (hasMeshes && (await meshes.get(id))) || [] }, choices, isForeign };
}

/**
 * An edited record becomes an entry that opens as the record did, and each edited basis file in it gets one too.
 * The keys of `migrated` name the records that have been taken over, so that what the user then deletes stays deleted.
 */
export async function migrate(
  old: readonly OldRecord[],
  entries: Entries,
  meshStore: MeshStore,
  migrated: Table<true>,
): Promise<void> {
  const edited = old.filter(({ work }) => work.isEdited);
  if (edited.length === 0) return;
  const done = await migrated.keys();
  await entries.refresh();
  for (const record of edited) {
    const key = `${record.id} ${record.time}`;
    if (done.includes(key)) continue;
    const work = await workOfOldRecord(record);
    const bases = work.folder.texts.slice(1);
    const pieces = [casePiece(work, bases), ...bases.map((file) => ({ file })).filter((piece) => !isShipped(piece))];
    let isWritten = true;
    for (const piece of pieces) {
      if (entries.all.some((entry) => contentWithBasesOf(entry) === contentWithBasesOf(piece))) continue;
      isWritten = (await entries.write({ ...piece, id: newId(), time: record.time })) && isWritten;
    }
    await meshStore.keep(work.folder.meshes);
    if (isWritten) await migrated.set(key, true);
  }
}
