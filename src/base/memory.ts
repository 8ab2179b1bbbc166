import { bytesText } from './text.js';

type NumberArray = Float64Array | Int32Array | Uint16Array | Uint8Array;

interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike): T;
}

/** Smaller arrays belong to solves of under 250,000 dofs, which threads would speed up little, and the engine frees private memory sooner. */
const LEAST_SHARED_BYTES = 1 << 21;

/**
 * Zeros, for an array that grows with the mesh. A large one is in memory that threads can share, where the platform
 * has any; a page opened from a file has none. Pages that are never written cost nothing.
 */
export function allocate<T extends NumberArray>(type: ArrayType<T>, length: number): T {
  const bytes = Math.ceil(length) * type.BYTES_PER_ELEMENT;
  const isShared = bytes >= LEAST_SHARED_BYTES && typeof SharedArrayBuffer !== 'undefined';
  try {
    return new type(isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes));
  } catch (error) {
    throw bytes > 0 ? new RangeError(`allocation failed for an array of ${bytesText(bytes)}`) : error;
  }
}

export const floats = (length: number): Float64Array => allocate<Float64Array>(Float64Array, length);
export const integers = (length: number): Int32Array => allocate<Int32Array>(Int32Array, length);
export const flags = (length: number): Uint8Array => allocate<Uint8Array>(Uint8Array, length);

/** `array` if it holds `length` entries, else a longer copy. */
export function withCapacity<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = allocate(array.constructor as unknown as ArrayType<T>, Math.max(length, 1.5 * array.length));
  longer.set(array);
  return longer;
}

/** Views of one array, each of this length. */
export function slices(count: number, length: number): Float64Array[] {
  const all = floats(count * length);
  return Array.from({ length: count }, (_, k) => all.subarray(k * length, (k + 1) * length));
}
