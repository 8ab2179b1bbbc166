import { byId } from '../dom.js';
import type { InputPane } from '../editor/input-pane.js';
import type { Storage } from '../storage/storage.js';
import { openFiles } from '../work/open-files.js';
import { linkTo } from '../work/link.js';
import type { Session } from '../work/session.js';
import type { Work } from '../work/work.js';
import { download, type DownloadKind } from './downloads.js';
import { ExamplesMenu } from './examples-menu.js';
import { runUserAction, notify } from './notice.js';
import { wireTidyDialog } from './tidy-dialog.js';

/**
 * Connects the controls in the page's header, by which cases and basis files come and go: examples, files, downloads
 * and links.
 */
export function wireHeader(session: Session, storage: Storage, input: InputPane): void {
  wireEarlierWork(session, storage);
  wireFiles(session);
  wireDownloads(session, input);
  byId('share').onclick = () => runUserAction(() => copyLink(session.work));
}

function wireDownloads(session: Session, input: InputPane): void {
  const menu = byId<HTMLDetailsElement>('downloads');
  for (const button of menu.querySelectorAll('button')) {
    button.onclick = () => runUserAction(() => download(button.dataset.kind as DownloadKind, session, input.basisFile));
  }
  // A click anywhere closes the menu, except on its summary, which the browser handles.
  document.addEventListener('click', ({ target }) => {
    if (target !== menu.firstElementChild) menu.open = false;
  });
  menu.addEventListener('keydown', ({ key }) => {
    if (key === 'Escape') menu.open = false;
  });
}

/**
 * Keeps the Examples menu and the Tidy button in step with the cases and basis files that the browser has stored. Tidy
 * lets the user delete these.
 */
function wireEarlierWork(session: Session, storage: Storage): void {
  const menu = new ExamplesMenu(session, storage);
  let listedState = '';
  wireTidyDialog(storage);
  storage.onChange = () => {
    const { earlier } = storage;
    const state = String(earlier.map(({ id, time, file }) => [id, time, file.path]));
    if (state !== listedState) menu.fill();
    listedState = state;
    byId('tidy').hidden = earlier.length === 0;
  };
  void storage.refresh();
}

/** Files are opened with the Open button, or by dropping them anywhere on the page. */
function wireFiles(session: Session): void {
  const chooser = byId<HTMLInputElement>('chosen-files');
  const open = (files: FileList | null): void => {
    if (files?.length) void runUserAction(() => openFiles(session, [...files]));
  };
  byId('open').onclick = () => chooser.click();
  chooser.onchange = () => {
    open(chooser.files);
    chooser.value = '';
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      if (type === 'drop') open(event.dataTransfer.files);
    });
  }
}

/** The link is also shown in a box, since the browser may refuse access to the clipboard. */
async function copyLink(work: Work): Promise<void> {
  const link = await linkTo(work);
  const box = byId<HTMLInputElement>('link');
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  const sentences = [
    isCopied ? 'The link is copied.' : 'Copy this link.',
    'It holds the case itself, with the open basis files.',
  ];
  if (location.protocol === 'file:') sentences.push('Others need this page too: put it on any web server first.');
  notify(sentences.join(' '));
  box.hidden = false;
  box.value = link;
  box.select();
}
