import { createStore, delMany, get, keys, set, values, type UseStore } from 'idb-keyval';
import { checksum } from '../../base/encoding.js';
import { OPENING } from '../work/shipped.js';

/** Work is kept apart for each version of the format, and for each case that `ritzlab app` was given. */
export const storageName = (version: number): string => `ritzlab ${version} ${checksum(OPENING)}`;

/** A browser may refuse any storage, or run out of it. This then gives undefined, and tells `onFault`. */
export async function tried<T>(work: () => T | Promise<T>, onFault?: () => void): Promise<T | undefined> {
  try {
    return await work();
  } catch {
    onFault?.();
    return undefined;
  }
}

/** Values by key in the browser's IndexedDB. No method throws. */
export class Table<T> {
  private opened?: UseStore;

  /** `onFault` is told when something could not be written. */
  constructor(
    private readonly version: number,
    private readonly name: string,
    private readonly onFault?: () => void,
  ) {}

  get(key: string): Promise<T | undefined> {
    return tried(() => get<T>(key, this.store));
  }

  /** Undefined if the table cannot be read. */
  values(): Promise<T[] | undefined> {
    return tried(() => values<T>(this.store));
  }

  async keys(): Promise<string[]> {
    return (await tried(() => keys<string>(this.store))) ?? [];
  }

  /** Gives whether the value was written. */
  async set(key: string, value: T): Promise<boolean> {
    return (await tried(() => set(key, value, this.store).then(() => true), this.onFault)) ?? false;
  }

  async delete(spent: readonly string[]): Promise<void> {
    await tried(() => delMany([...spent], this.store));
  }

  private get store(): UseStore {
    return (this.opened ??= createStore(`${storageName(this.version)} ${this.name}`, this.name));
  }
}
