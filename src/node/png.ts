import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { bytesText } from '../base/text.js';
import type { Markup } from '../report/svg/markup.js';
import { zoomForPng } from '../report/svg/picture.js';
import { addressLimit } from './memory.js';

/** The path goes through the parent folder, so that it is also right from the packed command in dist/bin/. */
const RENDERER = fileURLToPath(new URL('../node/png-main.js', import.meta.url));

/**
 * Renders an SVG picture as PNG, in a process of its own. Node reserves 10 GiB of address space for each WebAssembly
 * memory, which `ulimit -v` may not allow. Only a new process can be given the flag that checks each access instead.
 */
export function pngOf(picture: Markup): Uint8Array {
  const limit = addressLimit();
  const flags = limit < Infinity ? ['--disable-wasm-trap-handler'] : [];
  const { status, signal, error, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, RENDERER, String(zoomForPng(picture))],
    { input: picture.text, maxBuffer: Infinity },
  );
  if (status === 0) return stdout;
  const lastErrorLine = stderr?.toString().trim().split('\n').at(-1);
  const cause = signal ? `its renderer died of ${signal}` : lastErrorLine || error?.message;
  const remedy =
    limit < Infinity ? `Raise the limit of ${bytesText(limit)} on addresses (ulimit -v), or write` : 'Write';
  throw new Error(`the PNG could not be drawn: ${cause?.replace(/\.$/, '')}. ${remedy} an .svg file instead.`);
}
