// The contract between the `Session`, which holds the user's work (the open files and the choices made with the
// controls), and the three views that show results of it.

import type { Markup } from '../../report/svg/markup.js';
import type { Answer } from '../engine/answer.js';
import type { FileKind } from '../engine/engine.js';
import type { CaseStudy, Choices, Work } from '../work/work.js';

export interface View {
  /** Computes and shows the results for the work of an update. */
  update(update: Update): Promise<void>;
  /** The text of a file with the results on the screen. If there are none, the answer has no value, or is undefined. */
  file(kind: FileKind): Promise<Answer<string | undefined> | undefined>;
}

/**
 * One update of a view, after a change of the work. The next change makes it stale. A stale update may still show its
 * results, but they stay dimmed, and it leaves the messages and the status line alone.
 */
export interface Update {
  readonly work: Work;
  /** A solve with more degrees of freedom than this must wait for the user to agree. */
  readonly maxDofs: number;
  isCurrent(): boolean;
  /** Adapts the user's choices to the bases and levels that the case asks for, and returns them. */
  followCase(study: CaseStudy | undefined): Choices;
  /** Shows the messages of an answer, or the question whether to start a large solve. Returns the answer's value. */
  accept<T>(answer: Answer<T> | undefined): T | undefined;
  /** Puts a result into the element with this id. The view is then no longer dimmed, unless this update is stale. */
  show(id: string, content: Markup): void;
  /** Says in the status line what is being done, beside a Stop button. */
  showProgress(text: string): void;
  /** Clears the status line. */
  finish(): void;
}
