// A link's fragment is "#case=" and then JSON, deflated, in base 64 for URLs. Anyone may have written it.

import { base64, bytesOfBase64 } from '../../base/encoding.js';
import { InputError } from '../../base/errors.js';
import { bytesText } from '../../base/text.js';
import { readFolder, writeFolder, type Folder } from '../../case/files/folder.js';
import { FLUX_STYLES, QUANTITIES } from '../../case/outputs/picture.js';
import { CELL_KINDS } from '../../core/mesh/reference-cell.js';
import { namesFile } from './file-names.js';
import { VIEWS, workOn, type Choices, type Work } from './work.js';

const START = '#case=';
/** Browsers take longer links, but little else does. */
const MAX_CHARACTERS = 500_000;
const MAX_UNPACKED_BYTES = 2 ** 21;
const MAX_FILES = 64;
const MAX_NAME = 300;

export const hasLink = (): boolean => location.hash.startsWith(START);

export async function linkTo({ folder, choices }: Work): Promise<string> {
  // A mesh that the case does not name stays behind.
  const meshes = folder.meshes.filter(({ path }) => namesFile(folder.texts[0], path));
  if (folder.texts.length > MAX_FILES) {
    throw new InputError(`A link holds up to ${MAX_FILES} files; close some basis files.`);
  }
  const json = new Blob([JSON.stringify({ version: 1, ...writeFolder({ ...folder, meshes }), choices })]);
  const packed = await bytesOf(json.stream().pipeThrough(new CompressionStream('deflate')), (3 / 4) * MAX_CHARACTERS);
  if (!packed || json.size > MAX_UNPACKED_BYTES) {
    throw new InputError('This case is too large for a link; download it, and send it with its mesh.');
  }
  return (
    location.href.replace(/#.*/s, '') +
    START +
    base64(packed).replaceAll('+', '-').replaceAll('/', '_').replace(/=+$/, '')
  );
}

export async function workOfLink(fragment: string): Promise<Work> {
  try {
    const packed = new Blob([
      bytesOfBase64(
        fragment
          .slice(START.length, START.length + MAX_CHARACTERS + 4)
          .replaceAll('-', '+')
          .replaceAll('_', '/'),
      ),
    ]);
    const bytes = await bytesOf(packed.stream().pipeThrough(new DecompressionStream('deflate')), MAX_UNPACKED_BYTES);
    if (!bytes) {
      throw new InputError(
        `The link unpacks to over ${bytesText(MAX_UNPACKED_BYTES)}, so it is not opened; ask for the files.`,
      );
    }
    const { version, texts, meshes, choices } = JSON.parse(new TextDecoder().decode(bytes));
    if (version !== 1) throw new InputError('The link is from a later ritzlab; open it in the page that made it.');
    const folder = readFolder({ texts: filesOf(texts, 1), meshes: filesOf(meshes, 0) });
    return { ...workOn(folder, choicesOf(choices ?? {})), isForeign: true };
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError('The link is damaged or cut short; ask for it again, whole.');
  }
}

/** Undefined as soon as there are too many. */
async function bytesOf(stream: ReadableStream<Uint8Array<ArrayBuffer>>, most: number): Promise<Uint8Array | undefined> {
  const reader = stream.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let length = 0, step; !(step = await reader.read()).done; chunks.push(step.value)) {
    if ((length += step.value.length) <= most) continue;
    await reader.cancel();
    return undefined;
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

const isName = (value: unknown): value is string =>
  typeof value === 'string' && value.length > 0 && value.length <= MAX_NAME;

function filesOf(list: { path: unknown; text: unknown }[], least: number): Folder['texts'] {
  const files = list.flatMap(({ path, text }) => (isName(path) && typeof text === 'string' ? { path, text } : []));
  if (new Set(files.map(({ path }) => path)).size === list.length && list.length >= least && list.length <= MAX_FILES) {
    return files;
  }
  throw new RangeError();
}

type Test = (value: unknown) => boolean;

const isCount: Test = (value) => Number.isInteger(value) && Number(value) >= 0;
const isNames: Test = (value) => Array.isArray(value) && value.length <= MAX_FILES && value.every(isName);
const isOneOf =
  (words: readonly unknown[]): Test =>
  (value) =>
    words.includes(value);

const isWindow: Test = (value) => {
  const { left, right, bottom, top } = Object(value);
  return [left, right, bottom, top].every(Number.isFinite) && left < right && bottom < top;
};

const CHOICE_TESTS: Record<keyof Choices, Test> = {
  view: isOneOf(VIEWS),
  basis: isName,
  refine: isCount,
  digits: isCount,
  picture(value) {
    const { show, flux, line, window } = Object(value);
    return (
      isOneOf(QUANTITIES)(show) &&
      isOneOf(FLUX_STYLES)(flux) &&
      typeof line === 'string' &&
      (!window || isWindow(window))
    );
  },
  compared: isNames,
  levels: isCount,
  caseStudy: (value) => isNames(Object(value).bases) && isCount(Object(value).levels),
  element: isName,
  cell: isOneOf(CELL_KINDS),
  variants: isNames,
};

/** Those that are sound. */
function choicesOf(given: Record<string, unknown>): Partial<Choices> {
  return Object.fromEntries(
    Object.entries(CHOICE_TESTS).flatMap(([key, isSound]) => (isSound(given[key]) ? [[key, given[key]]] : [])),
  );
}
