import type { Table } from './database.js';
import { lockEntry, type Lock } from './locks.js';
import { contentOf, isShipped, newId, type Entry, type Piece } from './pieces.js';

/**
 * One entry for each piece of work. A file that is opened takes up the entry that has its content, and its edits then go
 * there. If another tab has that entry, the file gets one of its own as soon as the two differ.
 */
export class Entries {
  private readonly known = new Map<string, Entry>();
  /** The ids of those that the browser refused, which then last as long as the tab. */
  private readonly unwritten = new Set<string>();
  /** By the path of the open file. */
  private readonly locks = new Map<string, Lock>();

  /** `onWrite` is told after each change to the table. */
  constructor(
    private readonly table: Table<Entry>,
    private readonly onWrite: () => void,
  ) {}

  /** The latest first. */
  get all(): Entry[] {
    return [...this.known.values()].sort((a, b) => b.time - a.time);
  }

  /** Those that no file in this tab has taken up. */
  get others(): Entry[] {
    const taken = [...this.locks.values()].map(({ id }) => id);
    return this.all.filter(({ id }) => !taken.includes(id));
  }

  byId(id: string | undefined): Entry | undefined {
    return id === undefined ? undefined : this.known.get(id);
  }

  idOfOpenFile(path: string): string | undefined {
    return this.locks.get(path)?.id;
  }

  /** Takes in what other tabs have written and deleted. */
  async refresh(): Promise<void> {
    const stored = await this.table.values();
    if (!stored) return;
    for (const id of this.known.keys()) if (!this.unwritten.has(id)) this.known.delete(id);
    for (const entry of stored) if (!this.unwritten.has(entry.id)) this.known.set(entry.id, entry);
  }

  /** Stores the present state of an open file. */
  async keep(piece: Piece): Promise<void> {
    const lock = this.locks.get(piece.file.path) ?? (await this.takeUp(piece));
    if (!lock) return;
    this.locks.set(piece.file.path, lock);
    const before = this.known.get(lock.id);
    const time = before && contentOf(before) === contentOf(piece) ? before.time : Date.now();
    const entry = { ...piece, id: lock.id, time };
    if (JSON.stringify(entry) !== JSON.stringify(before) || this.unwritten.has(lock.id)) await this.write(entry);
  }

  /** Gives whether it was written. */
  async write(entry: Entry): Promise<boolean> {
    this.known.set(entry.id, entry);
    const isWritten = await this.table.set(entry.id, entry);
    if (isWritten) {
      this.unwritten.delete(entry.id);
      this.onWrite();
    } else this.unwritten.add(entry.id);
    return isWritten;
  }

  rename(from: string, to: string): void {
    const lock = this.locks.get(from);
    this.locks.delete(from);
    if (lock) this.locks.set(to, lock);
  }

  /** Lets go of the entries of all files but those with some paths. One that holds nothing of its own is deleted. */
  async releaseAllBut(paths: readonly string[]): Promise<void> {
    for (const [path, lock] of this.locks) {
      if (paths.includes(path)) continue;
      const entry = this.known.get(lock.id);
      const twin = entry && (await lockFirstOf(this.withContentOf(entry).filter((other) => other !== entry)));
      if (twin || (entry && isShipped(entry))) await this.delete([lock.id]);
      this.locks.delete(path);
      await Promise.all([lock.release(), twin?.release()]);
    }
  }

  async delete(ids: readonly string[]): Promise<void> {
    for (const id of ids) this.known.delete(id);
    await this.table.delete(ids);
    this.onWrite();
  }

  /** Undefined for a piece that needs no entry yet, since it is an example or another tab keeps the same. */
  private async takeUp(piece: Piece): Promise<Lock | undefined> {
    if (isShipped(piece)) return undefined;
    await this.refresh();
    const twins = this.withContentOf(piece);
    if (twins.length > 0) return lockFirstOf(twins);
    const id = newId();
    return (await lockEntry(id)) ?? { id, release: async () => {} };
  }

  withContentOf(piece: Piece): Entry[] {
    const content = contentOf(piece);
    return this.all.filter((entry) => contentOf(entry) === content);
  }
}

async function lockFirstOf(entries: readonly Entry[]): Promise<Lock | undefined> {
  for (const { id } of entries) {
    const lock = await lockEntry(id);
    if (lock) return lock;
  }
  return undefined;
}
