// The process that png.ts starts. It takes SVG on standard input and a zoom as its argument, and gives PNG on standard output.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';
import { initWasm, Resvg } from '@resvg/resvg-wasm';

/** With fonts of its own, a picture is the same on every machine. */
const FONTS = ['DejaVuSans.ttf', 'DejaVuSans-Bold.ttf'];

const fileOf = (name: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(name));

// resvg looks at these, whereupon Node would load its HTTP client, which has a WebAssembly memory too.
for (const name of ['Request', 'Response']) Reflect.deleteProperty(globalThis, name);

try {
  const svg = await text(process.stdin);
  await initWasm(fileOf('@resvg/resvg-wasm/index_bg.wasm'));
  const font = {
    fontBuffers: FONTS.map((name) => fileOf(`dejavu-fonts-ttf/ttf/${name}`)),
    defaultFontFamily: 'DejaVu Sans',
  };
  const renderer = new Resvg(svg, { font, fitTo: { mode: 'zoom', value: Number(process.argv[2]) } });
  process.stdout.write(renderer.render().asPng());
} catch (error) {
  process.stderr.write(`\n${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 1;
}
