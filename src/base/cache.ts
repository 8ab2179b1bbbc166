interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** Computes the value for each key once, for as long as `store` keeps it. */
export function cached<K, V>(compute: (key: K) => V, store: Store<K, V> = new Map()): (key: K) => V {
  return (key) => {
    const known = store.get(key);
    if (known !== undefined || store.has(key)) return known as V;
    const value = compute(key);
    store.set(key, value);
    return value;
  };
}

/** The same for as long as the key lives. */
export function perObject<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return cached(compute, new WeakMap());
}
