import { byId } from '../dom.js';

const BUTTONS = ['stop', 'go-on', 'cancel'] as const;

/**
 * Sets the status line above the results, and shows the buttons with the given ids beside it. If one of the buttons had
 * the keyboard focus, the first of the new ones gets it.
 */
export function showStatus(text: string, buttons: readonly (typeof BUTTONS)[number][] = []): void {
  const hadFocus = byId('progress').contains(document.activeElement);
  byId('status').textContent = text;
  for (const id of BUTTONS) byId(id).hidden = !buttons.includes(id);
  if (hadFocus && buttons.length > 0) byId(buttons[0]).focus();
}
