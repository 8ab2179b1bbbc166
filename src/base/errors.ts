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

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
