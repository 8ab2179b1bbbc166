/** An entry that this tab alone may write, until it lets go. */
export interface Lock {
  readonly id: string;
  release(): Promise<unknown>;
}

const nameOf = (id: string): string => `ritzlab ${id}`;

/**
 * By a Web Lock, which the browser lets go when the tab closes. Undefined if another tab has the entry, and also where the
 * browser has no locks, as on a host with plain HTTP; there every opened file that is edited gets a new entry.
 */
export function lockEntry(id: string): Promise<Lock | undefined> {
  return new Promise((resolve) => {
    if (!navigator.locks) return resolve(undefined);
    const released: Promise<unknown> = navigator.locks
      .request(nameOf(id), { ifAvailable: true }, (granted) => {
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

/** Those of some entries that no tab has open. */
export async function unlockedAmong(ids: readonly string[]): Promise<string[]> {
  const { held = [] } = (await navigator.locks?.query().catch(() => undefined)) ?? {};
  return ids.filter((id) => held.every(({ name }) => name !== nameOf(id)));
}
