// Reads the work that version 1 of the page stored, as one record for a case together with every basis file. The
// records are left as they are, since an older copy of the page may still use them. The present version stores an entry
// for each file instead. The work is the open files, and the choices made with the controls.

import type { Folder } from '../../case/files/folder.js';
import type { Work } from '../work/work.js';
import { storageName, Table, tryStorage } from './database.js';
import type { Entries } from './entries.js';
import type { MeshStore } from './meshes.js';
import { caseItemOf, contentKeyWithBasesOf, isShipped, newId } from './items.js';

/** The names of these fields are part of the stored format. */
interface OldRecord {
  readonly id: string;
  readonly time: number;
  /** The work without its meshes, which are stored in a table of their own under the same id. */
  readonly work: Work & { readonly isEdited: boolean };
  readonly hasMeshes: boolean;
}

const recordTable = new Table<OldRecord>(1, 'work');
const meshTable = new Table<Folder['meshes']>(1, 'meshes');

/** All the records, the latest first. `recordOfTab` is the one that this tab had before a reload; it is read once. */
export async function readOldRecords(): Promise<{ recordOfTab?: OldRecord; records: OldRecord[] }> {
  const recordOfTab = await tryStorage(() => {
    const text = sessionStorage.getItem(storageName(1));
    sessionStorage.removeItem(storageName(1));
    return text ? (JSON.parse(text) as OldRecord) : undefined;
  });
  const records = ((await recordTable.values()) ?? []).filter(({ id }) => id !== recordOfTab?.id);
  if (recordOfTab) records.push(recordOfTab);
  return { recordOfTab, records: records.sort((a, b) => b.time - a.time) };
}

/** The work of a record, with its meshes put back. Work that `isForeign` came from a link, and has tighter limits. */
export async function workOfOldRecord({ id, work, hasMeshes }: OldRecord): Promise<Work> {
  const { folder, choices, isForeign } = work;
  const meshes = hasMeshes ? await meshTable.get(id) : undefined;
  return { folder: { ...folder, meshes: meshes ?? [] }, choices, isForeign };
}

/**
 * Turns each edited record into an entry that opens as the record did, and gives each edited basis file in it an entry
 * too. The table `migrated` lists the records that have been taken over, so that what the user deletes stays deleted.
 */
export async function migrate(
  records: readonly OldRecord[],
  entries: Entries,
  meshStore: MeshStore,
  migrated: Table<true>,
): Promise<void> {
  const editedRecords = records.filter(({ work }) => work.isEdited);
  if (editedRecords.length === 0) return;
  const migratedKeys = await migrated.keys();
  await entries.refresh();
  for (const record of editedRecords) {
    const key = `${record.id} ${record.time}`;
    if (migratedKeys.includes(key)) continue;
    const work = await workOfOldRecord(record);
    const isWritten = await writeEntriesOf(work, record.time, entries);
    await meshStore.save(work.folder.meshes);
    // If the browser has refused anything, as when its storage is full, the next visit tries this record again.
    if (isWritten && !meshStore.hasRefused(work.folder.meshes)) await migrated.set(key, true);
  }
}

/** Writes the entries that do not exist yet, and returns whether the browser has stored them all. */
async function writeEntriesOf(work: Work, time: number, entries: Entries): Promise<boolean> {
  // The first text is the case, and the rest are basis files.
  const bases = work.folder.texts.slice(1);
  const editedBases = bases.map((file) => ({ file })).filter((item) => !isShipped(item));
  let areAllWritten = true;
  for (const item of [caseItemOf(work, bases), ...editedBases]) {
    if (entries.latestFirst.some((entry) => contentKeyWithBasesOf(entry) === contentKeyWithBasesOf(item))) continue;
    const isWritten = await entries.write({ ...item, id: newId(), time });
    if (!isWritten) areAllWritten = false;
  }
  return areAllWritten;
}
