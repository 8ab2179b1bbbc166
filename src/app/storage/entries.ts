import type { Table } from './database.js';
import { contentOf, isShipped, newId, type Entry, type Piece } from './pieces.js';

/** An entry that this tab alone may write, until it lets go. */
interface Hold {
  readonly id: string;
  release(): Promise<unknown>;
}

/**
 * One entry for each piece of work. A file that is opened takes up the entry that has its content, and its edits then go
 * there. If another tab has that entry, the file gets one of its own as soon as the two differ.
 */
export class Entries {
  private readonly known = new Map<string, Entry>();
  /** The ids of those that the browser refused, which then last as long as the tab. */
  private readonly unwritten = new Set<string>();
  /** By the path of the open file. */
  private readonly holds = new Map<string, Hold>();

  constructor(private readonly table: Table<Entry>) {}

  /** The latest first. */
  get all(): Entry[] {
    return [...this.known.values()].sort((a, b) => b.time - a.time);
  }

  /** Those that are not open in this tab. */
  get closed(): Entry[] {
    const open = [...this.holds.values()].map(({ id }) => id);
    return this.all.filter(({ id }) => !open.includes(id));
  }

  byId(id: string | undefined): Entry | undefined {
    return id === undefined ? undefined : this.known.get(id);
  }

  idOfOpenFile(path: string): string | undefined {
    return this.holds.get(path)?.id;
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
    const hold = this.holds.get(piece.file.path) ?? (await this.takeUp(piece));
    if (!hold) return;
    this.holds.set(piece.file.path, hold);
    const before = this.known.get(hold.id);
    const time = before && contentOf(before) === contentOf(piece) ? before.time : Date.now();
    const entry = { ...piece, id: hold.id, time };
    if (JSON.stringify(entry) !== JSON.stringify(before) || this.unwritten.has(hold.id)) await this.write(entry);
  }

  /** Gives whether it was written. */
  async write(entry: Entry): Promise<boolean> {
    this.known.set(entry.id, entry);
    const isWritten = await this.table.set(entry.id, entry);
    if (isWritten) this.unwritten.delete(entry.id);
    else this.unwritten.add(entry.id);
    return isWritten;
  }

  rename(from: string, to: string): void {
    const hold = this.holds.get(from);
    this.holds.delete(from);
    if (hold) this.holds.set(to, hold);
  }

  /** Lets go of the entries of all files but those with some paths. */
  async releaseAllBut(paths: readonly string[]): Promise<void> {
    for (const [path, hold] of this.holds) {
      if (paths.includes(path)) continue;
      this.holds.delete(path);
      await hold.release();
    }
  }

  async delete(ids: readonly string[]): Promise<void> {
    for (const id of ids) this.known.delete(id);
    await this.table.delete(ids);
  }

  /** Undefined for a piece that needs no entry yet, since it is an example or another tab keeps the same. */
  private async takeUp(piece: Piece): Promise<Hold | undefined> {
    if (isShipped(piece)) return undefined;
    await this.refresh();
    const content = contentOf(piece);
    const twins = this.all.filter((entry) => contentOf(entry) === content);
    for (const { id } of twins) {
      const hold = await lock(id);
      if (hold) return hold;
    }
    if (twins.length > 0) return undefined;
    const id = newId();
    return (await lock(id)) ?? { id, release: async () => {} };
  }
}

/**
 * By a Web Lock, which the browser lets go when the tab closes. Undefined if another tab has the entry, and also where the
 * browser has no locks, as on a host with plain HTTP; there every opened file that is edited gets a new entry.
 */
function lock(id: string): Promise<Hold | undefined> {
  return new Promise((resolve) => {
    if (!navigator.locks) return resolve(undefined);
    const released: Promise<unknown> = navigator.locks
      .request(`ritzlab ${id}`, { ifAvailable: true }, (granted) => {
        if (!granted) return resolve(undefined);
        return new Promise<void>((letGo) => {
          const release = (): Promise<unknown> => {
            letGo();
            return released;
          };
          resolve({ id, release });
        });
      })
      .catch(() => resolve(undefined));
  });
}
