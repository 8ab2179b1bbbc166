// Memoisation: values that are computed once for each key, and then looked up.

/** Where computed values are kept: a `Map`, a `WeakMap`, or a cache that evicts old entries. */
interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value that `store` has for a key. If it has none, the value is computed and stored first. */
export function getOrCompute<K, V>(store: Store<K, V>, key: K, compute: (key: K) => V): V {
  const stored = store.get(key);
  if (stored !== undefined || store.has(key)) return stored as V;
  const value = compute(key);
  store.set(key, value);
  return value;
}

/** Wraps a function so that it computes the value for each key only once, for as long as `store` keeps that value. */
export function memoize<K, V>(compute: (key: K) => V, store: Store<K, V> = new Map()): (key: K) => V {
  return (key) => getOrCompute(store, key, compute);
}

/** Wraps a function of an object so that it runs once for each object. A value is freed together with its object. */
export function memoizePerObject<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return memoize(compute, new WeakMap());
}
