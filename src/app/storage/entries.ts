import type { Table } from './database.js';
import { contentKeyOf, isShipped, newId, type Entry, type WorkItem } from './items.js';
import { lockEntry, type Lock } from './locks.js';

/**
 * The table that stores one entry for each case and each basis file of the user's. All tabs share it. An item is the
 * content of such a file, and an entry is an item with an id and a time. An item is "shipped" if it is an unchanged
 * example of the page.
 *
 * A file that is opened claims the entry that has the same content, by taking its lock, and the file's edits then go to
 * that entry. If another tab has the lock, the file gets an entry of its own as soon as the two differ.
 */
export class Entries {
  /** This tab's copy of the table, by id. */
  private readonly cache = new Map<string, Entry>();
  /** The ids of the entries that the browser refused to store. They stay in the cache for as long as the tab lives. */
  private readonly unwrittenIds = new Set<string>();
  /** The lock on the entry of each open file, by the file's path. */
  private readonly locks = new Map<string, Lock>();

  /** `onWrite` is called after each change to the table. */
  constructor(
    private readonly table: Table<Entry>,
    private readonly onWrite: () => void,
  ) {}

  get latestFirst(): Entry[] {
    return [...this.cache.values()].sort((a, b) => b.time - a.time);
  }

  /** The entries that no file in this tab has claimed, the latest first. */
  get unclaimed(): Entry[] {
    const claimedIds = [...this.locks.values()].map(({ id }) => id);
    return this.latestFirst.filter(({ id }) => !claimedIds.includes(id));
  }

  byId(id: string | undefined): Entry | undefined {
    return id === undefined ? undefined : this.cache.get(id);
  }

  idOfOpenFile(path: string): string | undefined {
    return this.locks.get(path)?.id;
  }

  withContentOf(item: WorkItem): Entry[] {
    const contentKey = contentKeyOf(item);
    return this.latestFirst.filter((entry) => contentKeyOf(entry) === contentKey);
  }

  /** Reads the table again, to take in what other tabs have written and deleted. */
  async refresh(): Promise<void> {
    const stored = await this.table.values();
    if (!stored) return;
    for (const id of this.cache.keys()) {
      if (!this.unwrittenIds.has(id)) this.cache.delete(id);
    }
    for (const entry of stored) {
      if (!this.unwrittenIds.has(entry.id)) this.cache.set(entry.id, entry);
    }
  }

  /** Stores the present state of an open file. The entry's time advances only if its content has changed. */
  async saveOpenFile(item: WorkItem): Promise<void> {
    const lock = this.locks.get(item.file.path) ?? (await this.claimEntryFor(item));
    if (!lock) return;
    this.locks.set(item.file.path, lock);
    const previous = this.cache.get(lock.id);
    const time = previous && contentKeyOf(previous) === contentKeyOf(item) ? previous.time : Date.now();
    const entry = { ...item, id: lock.id, time };
    if (JSON.stringify(entry) !== JSON.stringify(previous) || this.unwrittenIds.has(lock.id)) await this.write(entry);
  }

  /** Returns whether the browser has stored the entry. */
  async write(entry: Entry): Promise<boolean> {
    this.cache.set(entry.id, entry);
    const isWritten = await this.table.set(entry.id, entry);
    if (isWritten) {
      this.unwrittenIds.delete(entry.id);
      this.onWrite();
    } else {
      this.unwrittenIds.add(entry.id);
    }
    return isWritten;
  }

  /** Lets an open file keep its entry under a new path. */
  rename(from: string, to: string): void {
    const lock = this.locks.get(from);
    this.locks.delete(from);
    if (lock) this.locks.set(to, lock);
  }

  /**
   * Releases the entries of all files except those with the given paths. A released entry is deleted if it merely
   * repeats a shipped example or another entry. That other entry is locked meanwhile, so that no tab can change it.
   */
  async releaseAllBut(openPaths: readonly string[]): Promise<void> {
    for (const [path, lock] of this.locks) {
      if (openPaths.includes(path)) continue;
      const entry = this.cache.get(lock.id);
      const duplicates = entry ? this.withContentOf(entry).filter(({ id }) => id !== entry.id) : [];
      const lockOfDuplicate = await lockFirstOf(duplicates);
      if (lockOfDuplicate || (entry && isShipped(entry))) await this.delete([lock.id]);
      this.locks.delete(path);
      await Promise.all([lock.release(), lockOfDuplicate?.release()]);
    }
  }

  async delete(ids: readonly string[]): Promise<void> {
    for (const id of ids) this.cache.delete(id);
    await this.table.delete(ids);
    this.onWrite();
  }

  /** Returns undefined if the item needs no entry yet, since it is an example or another tab has its content. */
  private async claimEntryFor(item: WorkItem): Promise<Lock | undefined> {
    if (isShipped(item)) return undefined;
    await this.refresh();
    const duplicates = this.withContentOf(item);
    if (duplicates.length > 0) return lockFirstOf(duplicates);
    const id = newId();
    // In a browser without locks no other tab can claim the new entry, so it needs none.
    return (await lockEntry(id)) ?? { id, release: async () => {} };
  }
}

/** Locks the first of the entries that no tab has locked, if there is one. */
async function lockFirstOf(entries: readonly Entry[]): Promise<Lock | undefined> {
  for (const { id } of entries) {
    const lock = await lockEntry(id);
    if (lock) return lock;
  }
  return undefined;
}
