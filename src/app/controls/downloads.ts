// The Download menu, which saves the input files, or the result on the screen as a table, a picture or a report.

import { InputError } from '../../base/errors.js';
import { fileNameOf } from '../../case/files/folder.js';
import { zoomForPng } from '../../report/svg/picture.js';
import { byId, make } from '../dom.js';
import type { FileKind } from '../engine/engine.js';
import type { Session } from '../work/session.js';
import { elementOf, type TextFile } from '../work/work.js';
import { notify } from './notice.js';

const MEDIA_TYPES: Record<FileKind, string> = { csv: 'text/csv', svg: 'image/svg+xml', html: 'text/html' };
/** Some browsers read a download only after they have asked where to put it, so its URL must last that long. */
const URL_LIFETIME_MILLISECONDS = 600_000;

export type DownloadKind = 'case' | 'basis' | 'png' | FileKind;

/** `basisFile` is the file that the kind "basis" saves. */
export async function download(kind: DownloadKind, session: Session, basisFile?: TextFile): Promise<void> {
  if (kind === 'case') return saveYaml(session.work.folder.texts[0]);
  if (kind !== 'basis') return downloadResult(kind, session);
  if (!basisFile) throw new InputError('No basis file is open; press "New basis", or choose one under Examples.');
  saveYaml(basisFile);
}

async function downloadResult(kind: 'png' | FileKind, session: Session): Promise<void> {
  const { folder, choices } = session.work;
  // A PNG is drawn by the browser from the SVG.
  const fileKind = kind === 'png' ? 'svg' : kind;
  // The session gives a view this class while its results are not those of the present input.
  const isStale = byId(choices.view).classList.contains('stale');
  const answer = isStale ? undefined : await session.views[choices.view].file(fileKind);
  if (!answer?.value) {
    throw new InputError(
      answer?.messages[0]?.text ?? 'There is no result of the case as it stands yet, so nothing is downloaded.',
    );
  }
  notify(answer.messages.at(0)?.text);
  // The file is named after the basis in the Element view, and otherwise after the case, which is the first text.
  const subject = choices.view === 'element' ? elementOf(session.work) : folder.texts[0].path;
  const stem = fileNameOf(subject).replace(/\.(ya?ml|json)$/i, '');
  const content = kind === 'png' ? await pngOfSvg(answer.value) : new Blob([answer.value], { type: MEDIA_TYPES[kind] });
  save(`${stem}.${kind}`, content);
}

function saveYaml({ path, text }: TextFile): void {
  save(fileNameOf(path), new Blob([text], { type: 'application/yaml' }));
}

function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  make('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MILLISECONDS);
}

async function pngOfSvg(text: string): Promise<Blob> {
  const image = make('img', { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const zoom = zoomForPng({ text });
  const canvas = make('canvas', { width: zoom * image.width, height: zoom * image.height });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('The browser made no PNG; download the SVG.')))),
  );
}
