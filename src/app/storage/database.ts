// Access to the browser's IndexedDB that never throws, since the page must work even where storage is refused or full.

import { createStore, delMany, get, keys, set, values, type UseStore } from 'idb-keyval';
import { checksum } from '../../base/encoding.js';
import { OPENING_JSON } from '../work/shipped.js';

/**
 * The prefix of all stored names. It differs for each version of the format, and for each case that `ritzlab app`
 * builds into a page, whose text is `OPENING_JSON`. Such pages may share an origin, and so its storage, but each must
 * open with its own case or the work done on it.
 */
export const storageName = (version: number): string => `ritzlab ${version} ${checksum(OPENING_JSON)}`;

/** Runs an access to any storage of the browser. If that fails, this calls `onError` and returns undefined. */
export async function tryStorage<T>(access: () => T | Promise<T>, onError?: () => void): Promise<T | undefined> {
  try {
    return await access();
  } catch {
    onError?.();
    return undefined;
  }
}

/** Values by key in the browser's IndexedDB. No method throws. */
export class Table<T> {
  private opened?: UseStore;

  /** `onError` is called when something could not be written. */
  constructor(
    private readonly version: number,
    private readonly name: string,
    private readonly onError?: () => void,
  ) {}

  get(key: string): Promise<T | undefined> {
    return tryStorage(() => get<T>(key, this.store));
  }

  /** Undefined if the table cannot be read. */
  values(): Promise<T[] | undefined> {
    return tryStorage(() => values<T>(this.store));
  }

  async keys(): Promise<string[]> {
    return (await tryStorage(() => keys<string>(this.store))) ?? [];
  }

  /** Returns whether the value was written. */
  async set(key: string, value: T): Promise<boolean> {
    return (await tryStorage(() => set(key, value, this.store).then(() => true), this.onError)) ?? false;
  }

  async delete(obsoleteKeys: readonly string[]): Promise<void> {
    await tryStorage(() => delMany([...obsoleteKeys], this.store));
  }

  private get store(): UseStore {
    this.opened ??= createStore(`${storageName(this.version)} ${this.name}`, this.name);
    return this.opened;
  }
}
