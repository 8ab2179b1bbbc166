import { byId } from '../dom.js';

const BUTTONS = ['stop', 'go-on', 'cancel'] as const;

/** The line above the results, with the ids of the buttons that go with it. The first gets the focus if one had it. */
export function showStatus(text: string, buttons: readonly (typeof BUTTONS)[number][] = []): void {
  const hadFocus = byId('progress').contains(document.activeElement);
  byId('status').textContent = text;
  for (const id of BUTTONS) byId(id).hidden = !buttons.includes(id);
  if (hadFocus && buttons.length > 0) byId(buttons[0]).focus();
}
