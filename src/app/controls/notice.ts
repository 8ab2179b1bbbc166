// The notice: one line under the header that tells the user what an action did, or why it failed.

import { messageOf } from '../../base/errors.js';
import { byId, make } from '../dom.js';
import { PAGE_WORDING } from '../wording.js';

/** A button at the end of a notice. */
interface Offer {
  readonly label: string;
  accept(): void;
}

/** Replaces the notice, and hides the box that shows the link to the case. With no text it clears the notice. */
export function notify(text = '', offer?: Offer): void {
  const notice = byId('notice');
  notice.textContent = text;
  if (offer) notice.append(make('button', { onclick: offer.accept }, offer.label));
  byId('link').hidden = true;
}

/** Clears the notice and runs something that the user asked for. If that throws, the notice gives the reason. */
export async function runUserAction(action: () => unknown): Promise<void> {
  notify();
  try {
    await action();
  } catch (error) {
    notify(messageOf(error, { wording: PAGE_WORDING }));
  }
}
