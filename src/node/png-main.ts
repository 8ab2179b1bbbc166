// The process that png.ts starts to render a picture. It takes SVG on standard input and a zoom factor as its argument,
// and writes PNG to standard output.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';
import { initWasm, Resvg } from '@resvg/resvg-wasm';

/** With fonts of its own, a picture is the same on every machine. */
const FONTS = ['DejaVuSans.ttf', 'DejaVuSans-Bold.ttf'];

const readPackageFile = (name: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(name));

// resvg inspects these globals. That would make Node load its HTTP client, whose own WebAssembly memory takes address
// space that may be scarce.
for (const name of ['Request', 'Response']) Reflect.deleteProperty(globalThis, name);

try {
  const svg = await text(process.stdin);
  await initWasm(readPackageFile('@resvg/resvg-wasm/index_bg.wasm'));
  const font = {
    fontBuffers: FONTS.map((name) => readPackageFile(`dejavu-fonts-ttf/ttf/${name}`)),
    defaultFontFamily: 'DejaVu Sans',
  };
  const renderer = new Resvg(svg, { font, fitTo: { mode: 'zoom', value: Number(process.argv[2]) } });
  process.stdout.write(renderer.render().asPng());
} catch (error) {
  process.stderr.write(`\n${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 1;
}
