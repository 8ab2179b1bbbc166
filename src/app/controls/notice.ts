import { messageOf } from '../../base/errors.js';
import { byId, make } from '../dom.js';
import { PAGE_WORDING } from '../wording.js';

/** Something that a notice offers to do. */
interface Offer {
  readonly label: string;
  accept(): void;
}

/** A line under the header; with no text, none. */
export function notify(text = '', offer?: Offer): void {
  const buttons = offer ? [make('button', { onclick: offer.accept }, offer.label)] : [];
  byId('notice').replaceChildren(...(text ? [text] : []), ...buttons);
  byId('link').hidden = true;
}

/** Does what the user asked for, and says why not if that fails. */
export async function attempt(action: () => unknown): Promise<void> {
  notify();
  try {
    await action();
  } catch (error) {
    notify(messageOf(error, { wording: PAGE_WORDING }));
  }
}
