// The form in which the worker answers the page. Errors and warnings travel as plain data beside the value.

import { messageOf, type Warn } from '../../base/errors.js';
import { PAGE_WORDING } from '../wording.js';

export interface Message {
  readonly severity: 'error' | 'warning';
  readonly text: string;
}

export interface Answer<T> {
  /** Undefined after an error, and if the solve was too large to start. */
  readonly value?: T;
  readonly messages: readonly Message[];
  /** The estimated number of degrees of freedom of a solve that was too large to start without asking the user. */
  readonly dofsOverLimit?: number;
}

/** Is thrown in place of starting a solve that has more degrees of freedom than the user has agreed to. */
export class TooManyDofs {
  constructor(readonly dofs: number) {}
}

/** Runs a computation, and collects its warnings and any error that it throws as messages. */
export function answerOf<T>(compute: (warn: Warn) => T): Answer<T> {
  const messages: Message[] = [];
  try {
    return { value: compute((text) => messages.push({ severity: 'warning', text })), messages };
  } catch (error) {
    if (error instanceof TooManyDofs) return { messages, dofsOverLimit: error.dofs };
    messages.push({ severity: 'error', text: messageOf(error, { wording: PAGE_WORDING }) });
    return { messages };
  }
}
