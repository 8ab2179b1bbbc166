import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { bytesText } from '../base/text.js';
import type { Markup } from '../report/svg/markup.js';
import { zoomForPng } from '../report/svg/picture.js';
import { addressLimit } from './memory.js';

/** The path holds from the packed command too. */
const RENDERER = fileURLToPath(new URL('../node/png-main.js', import.meta.url));

/**
 * Draws in a process of its own. Node reserves 10 GiB of addresses for each WebAssembly memory, unless it is started with a flag
 * that has every access checked instead, and under `ulimit -v` they may not be there.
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
  const lastWords = stderr?.toString().trim().split('\n').at(-1);
  const cause = signal ? `its renderer died of ${signal}` : lastWords || error?.message;
  const remedy =
    limit < Infinity ? `Raise the limit of ${bytesText(limit)} on addresses (ulimit -v), or write` : 'Write';
  throw new Error(`the PNG could not be drawn: ${cause?.replace(/\.$/, '')}. ${remedy} an .svg file instead.`);
}
