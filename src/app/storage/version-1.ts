// Version 1 stored the whole of the work, the case with every basis file, as one record. Its records are read and left as
// they are, since an older copy of the page may still use them.

import type { Folder } from '../../case/folder.js';
import type { Work } from '../work.js';
import { storageName, Table, tried } from './database.js';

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
