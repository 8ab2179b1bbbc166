// The database may not finish a write before its tab closes. Local storage is written at once, so a closing tab leaves
// there what it has not saved yet, and the next tab that starts saves it.

import { tried, type Table } from './database.js';
import type { Entries } from './entries.js';
import { newId, type Entry, type Snapshot } from './pieces.js';

interface Unsaved {
  readonly snapshot: Snapshot;
  readonly entries: readonly Entry[];
}

const prefixFor = (storageName: string): string => `${storageName} unsaved `;

export function leaveUnsaved(storageName: string, unsaved: Unsaved): void {
  void tried(() => localStorage.setItem(prefixFor(storageName) + newId(), JSON.stringify(unsaved)));
}

/** Saves what closed tabs have left. */
export async function saveUnsaved(storageName: string, entries: Entries, snapshots: Table<Snapshot>): Promise<void> {
  for (const unsaved of await takeUnsaved(storageName)) {
    await entries.refresh();
    for (const entry of unsaved.entries) {
      if (entries.withContentOf(entry).length > 0) continue;
      // A tab that was open meanwhile may have gone on with the entry.
      const isOvertaken = Number(entries.byId(entry.id)?.time) > entry.time;
      await entries.write(isOvertaken ? { ...entry, id: newId() } : entry);
    }
    const latest = await snapshots.get('latest');
    if (unsaved.snapshot.time > (latest?.time ?? 0)) await snapshots.set('latest', unsaved.snapshot);
  }
}

/** The oldest first. Each is given only once. */
async function takeUnsaved(storageName: string): Promise<Unsaved[]> {
  const found = await tried(() =>
    Object.keys(localStorage)
      .filter((key) => key.startsWith(prefixFor(storageName)))
      .map((key): Unsaved => {
        const text = String(localStorage.getItem(key));
        localStorage.removeItem(key);
        return JSON.parse(text);
      }),
  );
  return (found ?? []).sort((a, b) => a.snapshot.time - b.snapshot.time);
}
