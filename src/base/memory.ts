import { bytesText } from './text.js';

export type NumberArray = Float64Array | Int32Array | Uint16Array | Uint8Array;

export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, start: number, length: number): T;
}

/** Zeros, for an array that grows with the mesh. Pages that are never written cost nothing. */
export function allocate<T extends NumberArray>(type: ArrayType<T>, length: number): T {
  try {
    return new type(Math.ceil(length));
  } catch (error) {
    const bytes = Math.ceil(length) * type.BYTES_PER_ELEMENT;
    throw bytes > 0 ? new RangeError(`allocation failed for an array of ${bytesText(bytes)}`) : error;
  }
}

export const floats = (length: number): Float64Array => allocate<Float64Array>(Float64Array, length);
export const integers = (length: number): Int32Array => allocate<Int32Array>(Int32Array, length);
export const flags = (length: number): Uint8Array => allocate<Uint8Array>(Uint8Array, length);

/** `array` if it holds `length` entries, else a longer copy. */
export function withCapacity<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = allocate(array.constructor as ArrayType<T>, Math.max(length, 1.5 * array.length));
  longer.set(array);
  return longer;
}

/** Views of one array, each of this length. */
export function slices(count: number, length: number): Float64Array[] {
  const all = floats(count * length);
  return Array.from({ length: count }, (_, k) => all.subarray(k * length, (k + 1) * length));
}
