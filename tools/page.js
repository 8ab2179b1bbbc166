// Packs src/app/, the library and the shipped examples into the one file that `ritzlab app` writes.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { OMSE_FORMS } from '../dist/bases/omse-forms.js';
import { registeredBases } from '../dist/bases/registry.js';
import { resolveBasis } from '../dist/case/basis/resolve-basis.js';
import { writeFolder } from '../dist/case/files/folder.js';
import { loadCase } from '../dist/node/index.js';
import { PARTS_STYLE } from '../dist/report/html/html-parts.js';
import { tag } from '../dist/report/svg/markup.js';
import { folderOf } from '../dist/study/planning/gather.js';
import { noticesOf, PRUNING } from './packing.js';

const read = (path) => readFileSync(path, 'utf8');
const yamlIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.yaml'));

/** The comments that say how to run an example are of no use in the page. */
const withoutCommands = ({ path, text }) => ({ path, text: text.replace(/^(#\n)?(#\s+ritzlab .*\n)+/gm, '') });

const bundles = await Promise.all(
  ['main', 'early', 'worker'].map((name) =>
    build({
      ...PRUNING,
      entryPoints: [`src/app/${name}.ts`],
      bundle: true,
      minify: true,
      target: 'es2022',
      legalComments: 'none',
      metafile: true,
      write: false,
    }),
  ),
);
const [main, early, worker] = bundles.map(({ outputFiles }) => outputFiles[0].text);
if (/<!--|<\/?script/i.test(main + early + worker)) throw new Error('The code would end its script element.');

// The fields are those of src/app/work/shipped.ts.
const shipped = {
  cases: yamlIn('cases').map((name) => {
    const source = loadCase(`cases/${name}`);
    const folder = writeFolder(folderOf(source));
    return { title: source.title, folder: { ...folder, texts: folder.texts.map(withoutCommands) } };
  }),
  bases: yamlIn('cases/bases').map((path) => withoutCommands({ path, text: read(`cases/bases/${path}`) })),
  catalogue: [
    ...registeredBases().map(({ name, description }) => {
      const { elements, parameters } = resolveBasis(name);
      return { name, description, cells: elements.map(({ cell }) => cell), parameters };
    }),
    ...Object.entries(OMSE_FORMS).map(([name, { description }]) => ({ name, description, cells: [], parameters: {} })),
  ],
  schemas: Object.fromEntries(['case', 'basis'].map((name) => [name, JSON.parse(read(`docs/${name}.schema.json`))])),
};

// Only these scripts may run, and nothing may be fetched. The worker compiles formulas, and inherits the policy.
const digests = [main, early].map((code) => `'sha256-${createHash('sha256').update(code).digest('base64')}'`);
const parts = {
  policy: `default-src 'none'; script-src ${digests.join(' ')} 'unsafe-eval'; worker-src blob:; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'`,
  early: `<script type="text/plain" id="worker">${worker}</script>\n<script>${early}</script>`,
  style: `<style>${PARTS_STYLE}\n${read('src/app/page.css')}</style>`,
  licences: tag('pre', {}, noticesOf(...bundles.map(({ metafile }) => metafile))).text,
  scripts: [
    '<script type="application/json" id="opening"></script>',
    `<script type="application/json" id="shipped">${JSON.stringify(shipped).replaceAll('<', '\\u003c')}</script>`,
    `<script type="text/plain" id="main">${main}</script>`,
  ].join('\n'),
};
mkdirSync('dist/app', { recursive: true });
writeFileSync(
  'dist/app/page.html',
  read('src/app/page.html').replace(/<!-- (\w+) -->/g, (_, name) => parts[name]),
);
