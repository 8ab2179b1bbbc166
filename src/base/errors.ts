/** Something the user gave is wrong. The message names the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The input is acceptable, but no trustworthy answer was reached. */
export class SolveError extends Error {
  override name = 'SolveError';
}

/** Receives a remark that does not stop the work. */
export type Warn = (message: string) => void;

/** Runs `work`, putting `place` (a file, a key, a flag) before the message of any input error. */
export function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError && !error.message.startsWith(place)) {
      throw new InputError(`${place}: ${error.message}`);
    }
    throw error;
  }
}

/** How the engines say that they have no memory to give. */
const NO_MEMORY = /allocation failed|(could not|cannot) allocate|unable to grow|maximum memory size|out of memory/i;

/** `size` says how large the work was, for when memory has run out. */
export function messageOf(error: unknown, size?: string): string {
  if (!(error instanceof Error)) return String(error);
  if (!(error instanceof RangeError && NO_MEMORY.test(error.message))) return error.message;
  return `memory ran out${size ? ` with ${size}` : ''} (${error.message}); use fewer cells, or a machine with more.`;
}
