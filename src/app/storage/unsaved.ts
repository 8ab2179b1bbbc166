// The database may not finish a write before its tab closes. Local storage is written at once, so a closing tab leaves
// there what it has not saved yet, and the next tab that starts saves it. An entry is the stored record of one case or
// basis file, and a snapshot is all that a tab showed.

import { tryStorage, type Table } from './database.js';
import type { Entries } from './entries.js';
import { newId, type Entry, type Snapshot } from './items.js';

/** The names of these fields are part of the stored format. */
interface Unsaved {
  readonly snapshot: Snapshot;
  readonly entries: readonly Entry[];
}

const prefixFor = (storageName: string): string => `${storageName} unsaved `;

export function leaveUnsaved(storageName: string, unsaved: Unsaved): void {
  void tryStorage(() => localStorage.setItem(prefixFor(storageName) + newId(), JSON.stringify(unsaved)));
}

/** Moves what closed tabs have left in local storage into the database. */
export async function saveUnsaved(storageName: string, entries: Entries, snapshots: Table<Snapshot>): Promise<void> {
  for (const unsaved of await takeUnsaved(storageName)) {
    await entries.refresh();
    for (const entry of unsaved.entries) {
      if (entries.withContentOf(entry).length > 0) continue;
      // If another tab has since edited the same entry, both versions are kept.
      const isOvertaken = (entries.byId(entry.id)?.time ?? 0) > entry.time;
      await entries.write(isOvertaken ? { ...entry, id: newId() } : entry);
    }
    const latest = await snapshots.get('latest');
    if (unsaved.snapshot.time > (latest?.time ?? 0)) await snapshots.set('latest', unsaved.snapshot);
  }
}

/** Removes the records of closed tabs from local storage, and returns them with the oldest first. */
async function takeUnsaved(storageName: string): Promise<Unsaved[]> {
  const texts = await tryStorage(() =>
    Object.keys(localStorage)
      .filter((key) => key.startsWith(prefixFor(storageName)))
      .map((key) => {
        const text = String(localStorage.getItem(key));
        localStorage.removeItem(key);
        return text;
      }),
  );
  // Each is parsed on its own, so that a damaged one does not cost the others.
  const records = await Promise.all((texts ?? []).map((text) => tryStorage(() => JSON.parse(text) as Unsaved)));
  return records.filter((record) => record !== undefined).sort((a, b) => a.snapshot.time - b.snapshot.time);
}
