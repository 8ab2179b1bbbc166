import { remarkText, type Remark, type Remedy, type Wording } from './wording.js';

// The two kinds of error that users are meant to see, and the functions that turn any error into a message.

/** A fault in the user's input. The message names the cause and the remedy, in the library's wording. */
export class InputError extends Error {
  override name = 'InputError';
  /** The message as data, from which the command and the browser app word the remedy in their own terms. */
  readonly remark: Remark;

  constructor(text = '', options: ErrorOptions & { readonly remedy?: Remedy } = {}) {
    const remark = { text, remedy: options.remedy };
    super(remarkText(remark), options);
    this.remark = remark;
  }

  /** A copy of this error with a place (a file, a key, an option) before its message. */
  atPlace(place: string): InputError {
    return new InputError(`${place}: ${this.remark.text}`, this.remark);
  }
}

/** The input is acceptable, but no trustworthy answer was reached. */
export class SolveError extends Error {
  override name = 'SolveError';
}

/** Receives a warning, which does not stop the work. */
export type Warn = (message: string) => void;

/** Runs `work`. An input error from it gets `place` before its message, unless the message starts so already. */
export function atPlace<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError && !error.message.startsWith(place) ? error.atPlace(place) : error;
  }
}

/** The messages with which JavaScript engines refuse to allocate memory. */
const NO_MEMORY = /allocation failed|(could not|cannot) allocate|unable to grow|maximum memory size|out of memory/i;

/**
 * The message to show to the user for anything that was thrown. `size` says in words how large the work was, and is
 * quoted if memory has run out.
 */
export function messageOf(error: unknown, { size, wording }: { size?: string; wording?: Wording } = {}): string {
  if (error instanceof InputError) return remarkText(error.remark, wording);
  if (!(error instanceof Error)) return String(error);
  const isOutOfMemory = error instanceof RangeError && NO_MEMORY.test(error.message);
  if (!isOutOfMemory) return error.message;
  return `memory ran out${size ? ` with ${size}` : ''} (${error.message}); use fewer cells, or a machine with more.`;
}
