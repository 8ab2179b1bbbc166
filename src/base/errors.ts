import { worded, type Remark, type Remedy, type Wording } from './wording.js';

/** Something the user gave is wrong. The message names the cause and the remedy, in the library's wording. */
export class InputError extends Error {
  override name = 'InputError';
  /** The message as data, for a caller that has another wording. */
  readonly remark: Remark;

  constructor(text = '', options: ErrorOptions & { readonly remedy?: Remedy } = {}) {
    const remark = { text, remedy: options.remedy };
    super(worded(remark), options);
    this.remark = remark;
  }

  /** The same error with a place (a file, a key, an option) before its message. */
  at(place: string): InputError {
    return new InputError(`${place}: ${this.remark.text}`, this.remark);
  }
}

/** The input is acceptable, but no trustworthy answer was reached. */
export class SolveError extends Error {
  override name = 'SolveError';
}

/** Receives a remark that does not stop the work. */
export type Warn = (message: string) => void;

/** Runs `work`, putting `place` before the message of any input error. */
export function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError && !error.message.startsWith(place) ? error.at(place) : error;
  }
}

/** How the engines say that they have no memory to give. */
const NO_MEMORY = /allocation failed|(could not|cannot) allocate|unable to grow|maximum memory size|out of memory/i;

/** `size` says how large the work was, for when memory has run out. */
export function messageOf(error: unknown, { size, wording }: { size?: string; wording?: Wording } = {}): string {
  if (error instanceof InputError) return worded(error.remark, wording);
  if (!(error instanceof Error)) return String(error);
  if (!(error instanceof RangeError && NO_MEMORY.test(error.message))) return error.message;
  return `memory ran out${size ? ` with ${size}` : ''} (${error.message}); use fewer cells, or a machine with more.`;
}
