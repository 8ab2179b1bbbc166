import { counted } from '../../base/text.js';
import { byId, make } from '../dom.js';
import { namesOfEntries } from '../storage/entry-names.js';
import type { Storage } from '../storage/storage.js';
import { attempt, notify } from './notice.js';

/** The one way in which earlier work is deleted: the user ticks it in a list. */
export function wireTidyDialog(storage: Storage): void {
  const dialog = byId<HTMLDialogElement>('tidy-dialog');
  const list = byId('tidy-list');
  const tickedIds = (): string[] => [...list.querySelectorAll<HTMLInputElement>(':checked')].map(({ value }) => value);
  const showCount = (): void => {
    byId<HTMLButtonElement>('tidy-delete').disabled = tickedIds().length === 0;
  };
  list.onchange = showCount;
  byId('tidy').onclick = () => {
    const { earlier } = storage;
    const names = namesOfEntries(earlier);
    list.replaceChildren(
      ...earlier.map(({ id }, k) => make('label', {}, make('input', { type: 'checkbox', value: id }), names[k])),
    );
    showCount();
    dialog.showModal();
  };
  byId('tidy-cancel').onclick = () => dialog.close();
  byId('tidy-delete').onclick = () =>
    attempt(async () => {
      const ids = tickedIds();
      dialog.close();
      const count = await storage.delete(ids);
      const rest = count < ids.length ? ' What is open in another tab has been kept.' : '';
      notify(`Deleted ${counted(count, 'piece')} of earlier work.${rest}`);
    });
}
