import { messageOf } from '../base/errors.js';
import { readFolder } from '../case/folder.js';
import { byId, fillMenu, type Choice } from './dom.js';
import { download } from './downloads.js';
import { openFiles } from './dropped.js';
import type { InputPane } from './input-pane.js';
import { linkTo } from './link.js';
import type { Session } from './session.js';
import { SHIPPED } from './shipped.js';
import type { Saved, Storage } from './storage.js';
import { withFiles, workOn, type Work } from './work.js';

/** A line under the header; with no text, none. */
export function notify(text = ''): void {
  byId('notice').textContent = text;
  byId('link').hidden = true;
}

/** Does what the user asked for, and says why not if that fails. */
export async function attempt(action: () => Promise<unknown>): Promise<void> {
  notify();
  await action().catch((error: unknown) => notify(messageOf(error)));
}

/** The ways in which work comes and goes: examples, files, links and downloads. */
export function wireHeader(session: Session, storage: Storage, input: InputPane): void {
  wireExamples(session, storage);
  wireFiles(session);
  // A remark or a link is about the work as it was.
  session.on('work', () => notify());
  const downloads = byId<HTMLDetailsElement>('downloads');
  for (const button of downloads.querySelectorAll('button'))
    button.onclick = () => attempt(() => download(String(button.dataset.kind), session, input.basisFile));
  document.addEventListener(
    'click',
    ({ target }) => target !== downloads.firstElementChild && (downloads.open = false),
  );
  downloads.addEventListener('keydown', ({ key }) => key === 'Escape' && (downloads.open = false));
  byId('share').onclick = () => attempt(() => share(session.work));
}

function wireExamples(session: Session, storage: Storage): void {
  const menu = byId<HTMLSelectElement>('examples');
  let kept: readonly Saved[] = [];
  const fill = (): void => {
    kept = storage.earlier;
    const earlier = kept.map(({ work, time }, k): Choice => [
      `earlier ${k}`,
      `${work.folder.texts[0].path}, ${new Date(time).toLocaleString()}`,
    ]);
    const cases = SHIPPED.cases
      .map(({ title }, k): Choice => [`case ${k}`, title])
      .sort((a, b) => (String(a[1]) < String(b[1]) ? -1 : 1));
    const bases = SHIPPED.bases.map(({ path }, k): Choice => [`basis ${k}`, path.replace('.basis.yaml', '')]);
    fillMenu(
      menu,
      [
        ['', [['', 'Examples']]],
        ['Your earlier work', earlier],
        ['Cases', cases],
        ['Basis files', bases],
      ],
      menu.value,
    );
  };
  menu.onchange = () => {
    const [[kind, place], { work }] = [menu.value.split(' '), session];
    const k = Number(place);
    notify();
    if (kind === 'earlier') void storage.workOf(kept[k]).then((earlier) => session.open(earlier));
    if (kind === 'case')
      session.open(
        workOn(readFolder(SHIPPED.cases[k].folder), { view: work.choices.view === 'compare' ? 'compare' : 'solve' }),
      );
    if (kind === 'basis') {
      const folder = { ...work.folder, texts: withFiles(work.folder.texts, [SHIPPED.bases[k]]) };
      session.open({ ...work, folder, choices: { ...work.choices, view: 'element', element: SHIPPED.bases[k].path } });
    }
    if (kind === 'earlier') menu.value = '';
  };
  // Until then it names the example, so that the arrow keys can go on to the next.
  menu.onblur = () => (menu.value = '');
  session.on('opened', fill);
  fill();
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
  const [link, box] = [await linkTo(work), byId<HTMLInputElement>('link')];
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  const isLocal = location.protocol === 'file:';
  notify(
    `${isCopied ? 'The link is copied.' : 'Copy this link.'} It holds the case itself.${isLocal ? ' Others need this page too: put it on any web server first.' : ''}`,
  );
  [box.hidden, box.value] = [false, link];
  box.select();
}
