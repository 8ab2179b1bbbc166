import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { zoomForPng, type Markup } from '../report/markup.js';

/** With fonts of its own, a picture is the same on every machine. */
const FONTS = ['DejaVuSans.ttf', 'DejaVuSans-Bold.ttf'];

const fileOf = (name: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(name));

/** It can be started only once. */
let renderer: Promise<typeof import('@resvg/resvg-wasm')> | undefined;

export async function pngOf(picture: Markup): Promise<Uint8Array> {
  renderer ??= (async () => {
    const resvg = await import('@resvg/resvg-wasm');
    await resvg.initWasm(fileOf('@resvg/resvg-wasm/index_bg.wasm'));
    return resvg;
  })();
  const font = {
    fontBuffers: FONTS.map((name) => fileOf(`dejavu-fonts-ttf/ttf/${name}`)),
    defaultFontFamily: 'DejaVu Sans',
  };
  return new (await renderer).Resvg(picture.text, { font, fitTo: { mode: 'zoom', value: zoomForPng(picture) } })
    .render()
    .asPng();
}
