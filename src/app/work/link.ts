// Links that hold the whole of the user's work, which is the open files and the choices made with the controls, so that
// sharing needs no server. The fragment of a link is "#case=" and then JSON, deflated, in base 64 for URLs. Anyone may
// have written a link, so all that is read from one is checked.

import { base64, bytesOfBase64 } from '../../base/encoding.js';
import { InputError } from '../../base/errors.js';
import { bytesText } from '../../base/text.js';
import { decodeFolder, encodeFolder, type Folder } from '../../case/files/folder.js';
import { FLUX_STYLES, QUANTITIES } from '../../case/outputs/picture.js';
import { CELL_KINDS } from '../../core/mesh/reference-cell.js';
import { mentionsFile } from './file-names.js';
import { VIEWS, workOn, type Choices, type Work } from './work.js';

const LINK_PREFIX = '#case=';
/** Browsers take longer links, but few other programs do. */
const MAX_CHARACTERS = 500_000;
/** Base 64 writes three bytes as four characters. */
const MAX_DEFLATED_BYTES = (3 / 4) * MAX_CHARACTERS;
const MAX_UNPACKED_BYTES = 2 ** 21;
const MAX_FILES = 64;
const MAX_NAME_LENGTH = 300;

export const hasLink = (): boolean => location.hash.startsWith(LINK_PREFIX);

export const addressWithoutFragment = (): string => location.href.replace(/#.*/s, '');

export async function linkTo({ folder, choices }: Work): Promise<string> {
  if (folder.texts.length > MAX_FILES) {
    throw new InputError(`A link holds up to ${MAX_FILES} files; close some basis files.`);
  }
  // A mesh that the case does not name is left out.
  const meshes = folder.meshes.filter(({ path }) => mentionsFile(folder.texts[0], path));
  const json = new Blob([JSON.stringify({ version: 1, ...encodeFolder({ ...folder, meshes }), choices })]);
  const deflated = await readAtMost(MAX_DEFLATED_BYTES, json.stream().pipeThrough(new CompressionStream('deflate')));
  if (!deflated || json.size > MAX_UNPACKED_BYTES) {
    throw new InputError('This case is too large for a link; download it, and send it with its mesh.');
  }
  const base64Url = base64(deflated).replaceAll('+', '-').replaceAll('/', '_').replace(/=+$/, '');
  return addressWithoutFragment() + LINK_PREFIX + base64Url;
}

/** The work that a link's fragment holds. It is marked as foreign, which limits the time that it may take unasked. */
export async function workOfLink(fragment: string): Promise<Work> {
  try {
    const { version, texts, meshes, choices } = JSON.parse(await jsonInFragment(fragment));
    if (version !== 1) throw new InputError('The link is from a later ritzlab; open it in the page that made it.');
    // The first text is the case, which must be there.
    const folder = decodeFolder({
      texts: checkedFiles(texts, { minCount: 1 }),
      meshes: checkedFiles(meshes, { minCount: 0 }),
    });
    return { ...workOn(folder, validChoicesAmong(choices ?? {})), isForeign: true };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError('The link is damaged or cut short; ask for it again, whole.');
  }
}

async function jsonInFragment(fragment: string): Promise<string> {
  // Of an overlong link only one more group of four characters is read, and inflating that then fails.
  const base64Url = fragment.slice(LINK_PREFIX.length, LINK_PREFIX.length + MAX_CHARACTERS + 4);
  const deflated = new Blob([bytesOfBase64(base64Url.replaceAll('-', '+').replaceAll('_', '/'))]);
  const bytes = await readAtMost(MAX_UNPACKED_BYTES, deflated.stream().pipeThrough(new DecompressionStream('deflate')));
  if (!bytes) {
    throw new InputError(
      `The link unpacks to over ${bytesText(MAX_UNPACKED_BYTES)}, so it is not opened; ask for the files.`,
    );
  }
  return new TextDecoder().decode(bytes);
}

/** All the bytes of a stream. As soon as there are too many, this stops reading and returns undefined. */
async function readAtMost(
  maxBytes: number,
  stream: ReadableStream<Uint8Array<ArrayBuffer>>,
): Promise<Uint8Array | undefined> {
  const reader = stream.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let length = 0;
  while (length <= maxBytes) {
    const { done, value } = await reader.read();
    if (done) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    chunks.push(value);
    length += value.length;
  }
  await reader.cancel();
  return undefined;
}

/** Throws unless each item has a text and a path of its own, and the number of items is within the limits. */
function checkedFiles(list: { path: unknown; text: unknown }[], { minCount }: { minCount: number }): Folder['texts'] {
  const files = list.flatMap(({ path, text }) => (isName(path) && typeof text === 'string' ? { path, text } : []));
  const distinctPaths = new Set(files.map(({ path }) => path));
  if (distinctPaths.size !== list.length || list.length < minCount || list.length > MAX_FILES) throw new RangeError();
  return files;
}

function isName(value: unknown): value is string {
  return typeof value === 'string' && value.length > 0 && value.length <= MAX_NAME_LENGTH;
}

function isNameList(value: unknown): boolean {
  return Array.isArray(value) && value.length <= MAX_FILES && value.every(isName);
}

function isCount(value: unknown): boolean {
  return Number.isInteger(value) && Number(value) >= 0;
}

function isOneOf(words: readonly unknown[], value: unknown): boolean {
  return words.includes(value);
}

function isWindow(value: unknown): boolean {
  const { left, right, bottom, top } = Object(value);
  return [left, right, bottom, top].every(Number.isFinite) && left < right && bottom < top;
}

function isPictureChoice(value: unknown): boolean {
  const { show, flux, line, window, mode = 1 } = Object(value);
  if (!isCount(mode) || mode < 1) return false;
  const hasValidWindow = !window || isWindow(window);
  return isOneOf(QUANTITIES, show) && isOneOf(FLUX_STYLES, flux) && typeof line === 'string' && hasValidWindow;
}

const CHOICE_VALIDATORS: Record<keyof Choices, (value: unknown) => boolean> = {
  view: (value) => isOneOf(VIEWS, value),
  basis: isName,
  refine: isCount,
  digits: isCount,
  picture: isPictureChoice,
  compared: isNameList,
  levels: isCount,
  caseStudy: (value) => isNameList(Object(value).bases) && isCount(Object(value).levels),
  element: isName,
  cell: (value) => isOneOf(CELL_KINDS, value),
  surfaces: (value) => value === true,
  variants: isNameList,
};

/** A choice that is invalid, or that this version of the page does not know, is ignored. */
function validChoicesAmong(linkChoices: Record<string, unknown>): Partial<Choices> {
  const choices: Record<string, unknown> = {};
  for (const [key, isValid] of Object.entries(CHOICE_VALIDATORS)) {
    if (isValid(linkChoices[key])) choices[key] = linkChoices[key];
  }
  return choices;
}
