import { messageOf, type Warn } from '../../base/errors.js';
import { PAGE_WORDING } from '../wording.js';

export interface Message {
  readonly severity: 'error' | 'warning';
  readonly text: string;
}

/** What the worker makes of a request. */
export interface Answer<T> {
  /** Undefined after an error, and if it has not started. */
  readonly value?: T;
  readonly messages: readonly Message[];
  /** About how many dofs it would take, where that is more than it was allowed. */
  readonly dofs?: number;
}

/** Thrown by work that must ask first. */
export class TooLong {
  constructor(readonly dofs: number) {}
}

export function answerOf<T>(work: (warn: Warn) => T): Answer<T> {
  const messages: Message[] = [];
  try {
    return { value: work((text) => messages.push({ severity: 'warning', text })), messages };
  } catch (error) {
    if (error instanceof TooLong) return { messages, dofs: error.dofs };
    messages.push({ severity: 'error', text: messageOf(error, { wording: PAGE_WORDING }) });
    return { messages };
  }
}
