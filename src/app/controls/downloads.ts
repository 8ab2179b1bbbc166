import { InputError } from '../../base/errors.js';
import { fileNameOf } from '../../case/files/folder.js';
import { zoomForPng } from '../../report/svg/picture.js';
import { byId, make } from '../dom.js';
import type { FileKind } from '../engine/engine.js';
import type { Session } from '../work/session.js';
import { elementOf, type TextFile } from '../work/work.js';
import { notify } from './notice.js';

const TYPES: Record<string, string> = { csv: 'text/csv', svg: 'image/svg+xml', html: 'text/html' };

/** The case, a basis file, or a file of what the view shows. */
export async function download(kind: string, session: Session, basisFile?: TextFile): Promise<void> {
  const { folder, choices } = session.work;
  const source = { case: folder.texts[0], basis: basisFile }[kind];
  if (source) return save(fileNameOf(source.path), new Blob([source.text], { type: 'application/yaml' }));
  if (kind === 'basis') throw new InputError('No basis file is open; press "New basis", or choose one under Examples.');
  const isStale = byId(choices.view).classList.contains('stale');
  const answer = isStale
    ? undefined
    : await session.views[choices.view].file(kind === 'png' ? 'svg' : (kind as FileKind));
  if (!answer?.value) {
    throw new InputError(
      answer?.messages[0]?.text ?? 'There is no result of the case as it stands yet, so nothing is downloaded.',
    );
  }
  notify(answer.messages.at(0)?.text);
  const stem = fileNameOf(choices.view === 'element' ? elementOf(session.work) : folder.texts[0].path).replace(
    /\.(ya?ml|json)$/i,
    '',
  );
  save(
    `${stem}.${kind}`,
    kind === 'png' ? await pngOfSvg(answer.value) : new Blob([answer.value], { type: TYPES[kind] }),
  );
}

function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  make('a', { href, download: name }).click();
  // Some browsers read it only after they have asked where to put it.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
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
