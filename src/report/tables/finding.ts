// A finding is a conclusion that a report draws from the results of its solves, and shows in a box above its charts and
// tables.

export interface Finding {
  /** What was asked, such as "Best at equal dofs". */
  readonly heading: string;
  /** The conclusion in a few words, which is set in large type. */
  readonly answer: string;
  /** The sentences that support it. */
  readonly detail: string;
}

/** An answer names at most this many bases. It gives only the number of any more. */
export const MAX_NAMES_IN_ANSWER = 4;
