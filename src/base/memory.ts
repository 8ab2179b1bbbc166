import { bytesText } from './text.js';

// Allocation of the typed arrays that grow with the mesh, with a useful message when memory runs out.

/** An array that is too short grows by at least this factor, so that appending takes constant time on average. */
const GROWTH_FACTOR = 1.5;

export type NumberArray = Float64Array | Int32Array | Uint16Array | Uint8Array;

/** The constructor of a typed array, such as `Float64Array`. */
export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, start: number, length: number): T;
}

/** An array of zeros, whose length is rounded up. Pages of it that are never written take no physical memory. */
export function allocate<T extends NumberArray>(type: ArrayType<T>, length: number): T {
  try {
    return new type(Math.ceil(length));
  } catch (error) {
    const bytes = Math.ceil(length) * type.BYTES_PER_ELEMENT;
    // A negative length is a fault of the caller, and keeps its own error.
    throw bytes > 0 ? new RangeError(`allocation failed for an array of ${bytesText(bytes)}`) : error;
  }
}

export const floats = (length: number): Float64Array => allocate<Float64Array>(Float64Array, length);
export const integers = (length: number): Int32Array => allocate<Int32Array>(Int32Array, length);
export const flags = (length: number): Uint8Array => allocate<Uint8Array>(Uint8Array, length);

/** Returns `array` itself if it has at least `length` entries, and otherwise a longer copy padded with zeros. */
export function withCapacity<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = allocate(array.constructor as ArrayType<T>, Math.max(length, GROWTH_FACTOR * array.length));
  longer.set(array);
  return longer;
}

/** `count` arrays of `length` zeros each, which are consecutive views of a single allocation. */
export function slices(count: number, length: number): Float64Array[] {
  const storage = floats(count * length);
  return Array.from({ length: count }, (_, k) => storage.subarray(k * length, (k + 1) * length));
}
