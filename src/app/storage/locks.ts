// Keeps two tabs from writing the same entry, which is the stored record of one case or basis file, with the Web Locks
// API. The browser releases the locks of a tab when the tab closes.

/** The right of this tab alone to write the entry with this id. */
export interface Lock {
  readonly id: string;
  release(): Promise<unknown>;
}

const nameOf = (id: string): string => `ritzlab ${id}`;

/**
 * Takes the lock on an entry without waiting. Returns undefined if another tab has it, and also if the browser offers
 * no locks, as on a host with plain HTTP. There, every file that is opened and edited gets a new entry.
 */
export function lockEntry(id: string): Promise<Lock | undefined> {
  return new Promise((resolve) => {
    if (!navigator.locks) return resolve(undefined);
    const released: Promise<unknown> = navigator.locks
      .request(nameOf(id), { ifAvailable: true }, (granted) => {
        if (!granted) return resolve(undefined);
        // The browser holds the lock until this promise is resolved.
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

/** The ids, among those given, of the entries that no tab has locked. */
export async function unlockedAmong(ids: readonly string[]): Promise<string[]> {
  const { held = [] } = (await navigator.locks?.query().catch(() => undefined)) ?? {};
  return ids.filter((id) => held.every(({ name }) => name !== nameOf(id)));
}
