// Packs src/app/, the library and the shipped examples into the one HTML file that `ritzlab app` writes.
// src/app/README.md describes the parts of that file, and how they start.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { build } from 'esbuild';
import { OMSE_FORMS } from '../dist/bases/omse-forms.js';
import { registeredBases } from '../dist/bases/registry.js';
import { resolveBasis } from '../dist/case/basis/resolve-basis.js';
import { encodeFolder } from '../dist/case/files/folder.js';
import { loadCase } from '../dist/node/index.js';
import { PARTS_STYLE } from '../dist/report/html/html-parts.js';
import { tag } from '../dist/report/svg/markup.js';
import { folderOf } from '../dist/study/planning/gather.js';
import { ESBUILD_OPTIONS, inAscii, licenceNoticesOf } from './packing.js';

const read = (path) => readFileSync(path, 'utf8');
const yamlFilesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.yaml'));

async function bundle(name) {
  const { outputFiles, metafile } = await build({
    ...ESBUILD_OPTIONS,
    entryPoints: [`src/app/${name}.ts`],
    minify: true,
    target: 'es2022',
  });
  return { code: inAscii(outputFiles[0].text), metafile };
}

/** Removes the comments that say how to run an example from a terminal, which are of no use in the page. */
function withoutCommands({ path, text }) {
  return { path, text: text.replace(/^(#\n)?(#\s+ritzlab .*\n)+/gm, '') };
}

function shippedCase(fileName) {
  const source = loadCase(`cases/${fileName}`);
  const folder = encodeFolder(folderOf(source));
  return { title: source.title, folder: { ...folder, texts: folder.texts.map(withoutCommands) } };
}

function catalogue() {
  const bases = registeredBases().map(({ name, description }) => {
    const { elements, parameters } = resolveBasis(name);
    return { name, description, cells: elements.map(({ cell }) => cell), parameters };
  });
  for (const [name, { description }] of Object.entries(OMSE_FORMS)) {
    bases.push({ name, description, cells: [], parameters: {} });
  }
  return bases;
}

/** The data that src/app/work/shipped.ts reads, and declares as the type `Shipped`. */
function shippedData() {
  return {
    cases: yamlFilesIn('cases').map(shippedCase),
    bases: yamlFilesIn('cases/bases').map((path) => withoutCommands({ path, text: read(`cases/bases/${path}`) })),
    catalogue: catalogue(),
    schemas: { case: JSON.parse(read('docs/case.schema.json')), basis: JSON.parse(read('docs/basis.schema.json')) },
  };
}

/** An element that stores a text deflated and in base 64, at about half its size. src/app/early.ts inflates it. */
function deflatedElement(id, text) {
  return `<script type="text/plain" id="${id}">${deflateSync(text, { level: 9 }).toString('base64')}</script>`;
}

function inlineScript(code, attributes) {
  if (/<!--|<\/?script/i.test(code)) throw new Error('The code would end its script element.');
  return `<script${attributes ? ` ${attributes}` : ''}>${code}</script>`;
}

/** Lets only the given scripts run, and nothing be fetched. */
function contentSecurityPolicy(scripts) {
  const digests = scripts.map((code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`);
  return [
    "default-src 'none'",
    // The worker inherits the policy, and needs eval to compile formulas.
    `script-src ${digests.join(' ')} 'unsafe-eval'`,
    'worker-src blob:',
    'img-src data:',
    "style-src 'unsafe-inline'",
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
}

const [main, early, worker] = await Promise.all([bundle('main'), bundle('early'), bundle('worker')]);

// Each part replaces the comment of its name in src/app/page.html.
const parts = {
  policy: contentSecurityPolicy([main.code, early.code]),
  // early.ts comes first, so that the worker starts while the browser is still reading the worker's code. That code is
  // not deflated, since the first result waits for it.
  early: [inlineScript(early.code), inlineScript(worker.code, 'type="text/plain" id="worker"')].join('\n'),
  style: `<style>${PARTS_STYLE}\n${read('src/app/page.css')}</style>`,
  licences: tag('pre', {}, licenceNoticesOf(main.metafile, early.metafile, worker.metafile)).text,
  scripts: [
    // `ritzlab app` puts the user's case into this element.
    '<script type="application/json" id="opening"></script>',
    deflatedElement('shipped', JSON.stringify(shippedData())),
    deflatedElement('main', main.code),
  ].join('\n'),
};
const page = read('src/app/page.html').replace(/<!-- (\w+) -->/g, (_, name) => parts[name]);
mkdirSync('dist/app', { recursive: true });
writeFileSync('dist/app/page.html', page);
