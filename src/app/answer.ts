import { messageOf, type Warn } from '../base/errors.js';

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
  const add = (severity: Message['severity'], given: string): void => {
    const text = given.replace(/^--basis: /, '');
    messages.push({ severity, text: / --[a-z]/.test(text) ? `${text} (Flags are for the ritzlab command.)` : text });
  };
  try {
    return { value: work((text) => add('warning', text)), messages };
  } catch (error) {
    if (error instanceof TooLong) return { messages, dofs: error.dofs };
    add('error', messageOf(error));
    return { messages };
  }
}
