import { countWithNoun } from '../../base/text.js';
import { byId, make } from '../dom.js';
import { namesOfEntries } from '../storage/entry-names.js';
import type { Storage } from '../storage/storage.js';
import { runUserAction, notify } from './notice.js';

/**
 * Connects the Tidy dialog, in which the user ticks stored cases and basis files to delete. Nothing else deletes the
 * user's work.
 */
export function wireTidyDialog(storage: Storage): void {
  const dialog = byId<HTMLDialogElement>('tidy-dialog');
  const list = byId('tidy-list');
  const tickedIds = (): string[] => [...list.querySelectorAll<HTMLInputElement>(':checked')].map(({ value }) => value);
  const updateDeleteButton = (): void => {
    byId<HTMLButtonElement>('tidy-delete').disabled = tickedIds().length === 0;
  };
  list.onchange = updateDeleteButton;
  byId('tidy').onclick = () => {
    const { earlier } = storage;
    const names = namesOfEntries(earlier);
    list.replaceChildren(
      ...earlier.map(({ id }, k) => make('label', {}, make('input', { type: 'checkbox', value: id }), names[k])),
    );
    updateDeleteButton();
    dialog.showModal();
  };
  byId('tidy-cancel').onclick = () => dialog.close();
  byId('tidy-delete').onclick = () =>
    runUserAction(async () => {
      const ids = tickedIds();
      dialog.close();
      const count = await storage.delete(ids);
      const remark = count < ids.length ? ' What is open in another tab has been kept.' : '';
      notify(`Deleted ${countWithNoun(count, 'piece')} of earlier work.${remark}`);
    });
}
