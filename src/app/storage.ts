import { createStore, delMany, get, set, values, type UseStore } from 'idb-keyval';
import { groupBy } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { checksum } from '../base/text.js';
import type { Folder } from '../case/folder.js';
import { OPENING } from './shipped.js';
import type { Work } from './work.js';

/** A piece of work as it is stored. Its meshes are large and change seldom, so they stand apart. */
export interface Saved {
  readonly id: string;
  readonly time: number;
  readonly work: Work;
  readonly hasMeshes: boolean;
}

/** Of work that has been edited, and of other work. */
const MOST_KEPT = [20, 4];

/** Keeps work in the browser: apart for each case that `ritzlab app` was given, and in a record of its own for each tab. */
export class Storage {
  private readonly name = `ritzlab 1 ${checksum(OPENING)}`;
  private readonly storeOf = cached((part: string): UseStore => createStore(`${this.name} ${part}`, part));
  private readonly records = new Map<string, Saved>();
  private id = newId();
  private meshes?: Folder['meshes'];

  /** `onFault` is told if the browser keeps nothing. */
  constructor(private readonly onFault: () => void) {
    // The tab's own storage is written at once, which the database is not. It is empty in between, so that a copy of the tab gets its own record.
    addEventListener(
      'pagehide',
      () =>
        void this.tried(
          () =>
            this.records.has(this.id) && sessionStorage.setItem(this.name, JSON.stringify(this.records.get(this.id))),
        ),
    );
    addEventListener(
      'pageshow',
      ({ persisted }) => persisted && void this.tried(() => sessionStorage.removeItem(this.name)),
    );
  }

  /** Other work that has been edited, the latest first. */
  get earlier(): Saved[] {
    const others = this.latest().filter(({ id, work }) => work.isEdited && id !== this.id);
    return [...groupBy(others, ({ work }) => JSON.stringify(work.folder.texts)).values()].map(([saved]) => saved);
  }

  /** That of this tab before a reload, or else the latest. */
  async load(): Promise<Work | undefined> {
    const own = await this.tried(() => {
      const text = sessionStorage.getItem(this.name);
      sessionStorage.removeItem(this.name);
      return text ? (JSON.parse(text) as Saved) : undefined;
    });
    for (const saved of [(await this.tried(() => values<Saved>(this.storeOf('work')))) ?? [], own ?? []].flat())
      this.records.set(saved.id, saved);
    this.id = own?.id ?? this.id;
    const current = own ?? this.latest().at(0);
    const work = current && (await this.workOf(current));
    this.prune();
    return work;
  }

  async workOf({ id, work, hasMeshes }: Saved): Promise<Work> {
    const meshes = hasMeshes ? await this.tried(() => get<Folder['meshes']>(id, this.storeOf('meshes'))) : [];
    return { ...work, folder: { ...work.folder, meshes: meshes ?? [] } };
  }

  /** What is saved from now on leaves the work so far as it is. */
  begin(): void {
    [this.id, this.meshes] = [newId(), undefined];
  }

  save(work: Work): void {
    const [{ id }, { meshes }] = [this, work.folder];
    const saved = {
      id,
      time: Date.now(),
      work: { ...work, folder: { ...work.folder, meshes: [] } },
      hasMeshes: meshes.length > 0,
    };
    this.records.set(id, saved);
    if (saved.hasMeshes && meshes !== this.meshes) this.put('meshes', (this.meshes = meshes));
    this.put('work', saved);
  }

  private latest(): Saved[] {
    return [...this.records.values()].sort((a, b) => b.time - a.time);
  }

  private prune(): void {
    const others = this.latest().filter(({ id }) => id !== this.id);
    const spent = [true, false].flatMap((isEdited, k) =>
      others
        .filter(({ work }) => work.isEdited === isEdited)
        .slice(MOST_KEPT[k])
        .map(({ id }) => id),
    );
    for (const id of spent) this.records.delete(id);
    for (const part of spent.length > 0 ? ['work', 'meshes'] : [])
      void this.tried(() => delMany(spent, this.storeOf(part)));
  }

  private put(part: string, value: unknown): void {
    void this.tried(() => set(this.id, value, this.storeOf(part)), this.onFault);
  }

  /** A browser may refuse any storage, or run out of it. */
  private async tried<T>(work: () => T | Promise<T>, onFault?: () => void): Promise<T | undefined> {
    try {
      return await work();
    } catch {
      onFault?.();
      return undefined;
    }
  }
}

const newId = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');
