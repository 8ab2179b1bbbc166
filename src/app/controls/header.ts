import { byId } from '../dom.js';
import type { InputPane } from '../editor/input-pane.js';
import type { Storage } from '../storage/storage.js';
import { openFiles } from '../work/dropped.js';
import { linkTo } from '../work/link.js';
import type { Session } from '../work/session.js';
import type { Work } from '../work/work.js';
import { download } from './downloads.js';
import { ExamplesMenu } from './examples-menu.js';
import { attempt, notify } from './notice.js';
import { wireTidyDialog } from './tidy-dialog.js';

/** The ways in which work comes and goes: examples, files, links and downloads. */
export function wireHeader(session: Session, storage: Storage, input: InputPane): void {
  wireEarlierWork(session, storage);
  wireFiles(session);
  const downloads = byId<HTMLDetailsElement>('downloads');
  for (const button of downloads.querySelectorAll('button')) {
    button.onclick = () => attempt(() => download(String(button.dataset.kind), session, input.basisFile));
  }
  document.addEventListener(
    'click',
    ({ target }) => target !== downloads.firstElementChild && (downloads.open = false),
  );
  downloads.addEventListener('keydown', ({ key }) => key === 'Escape' && (downloads.open = false));
  byId('share').onclick = () => attempt(() => share(session.work));
}

function wireEarlierWork(session: Session, storage: Storage): void {
  const menu = new ExamplesMenu(session, storage);
  let listed = '';
  wireTidyDialog(storage);
  storage.onChange = () => {
    const { earlier } = storage;
    const state = String(earlier.map(({ id, time, file }) => [id, time, file.path]));
    if (state !== listed) menu.fill();
    listed = state;
    byId('tidy').hidden = earlier.length === 0;
  };
  void storage.refresh();
}

function wireFiles(session: Session): void {
  const chooser = byId<HTMLInputElement>('chosen-files');
  const take = (files: FileList | null | undefined): unknown =>
    files?.length && attempt(() => openFiles(session, [...files]));
  byId('open').onclick = () => chooser.click();
  chooser.onchange = () => {
    take(chooser.files);
    chooser.value = '';
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') take(event.dataTransfer.files);
    });
  }
}

async function share(work: Work): Promise<void> {
  const link = await linkTo(work);
  const box = byId<HTMLInputElement>('link');
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  const isLocal = location.protocol === 'file:';
  notify(
    `${isCopied ? 'The link is copied.' : 'Copy this link.'} It holds the case itself, with the open basis files.${isLocal ? ' Others need this page too: put it on any web server first.' : ''}`,
  );
  box.hidden = false;
  box.value = link;
  box.select();
}
