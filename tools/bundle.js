// Packs the command into one file, since Node takes longer to load several hundred modules than to solve a small
// case. The library in dist/ stays as the compiler wrote it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { noticesOf, PRUNING } from './packing.js';

const OUT = 'dist/bin';

const { metafile, outputFiles } = await build({
  entryPoints: ['dist/cli/main.js'],
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  ...PRUNING,
  alias: { ...PRUNING.alias, 'string-width': './tools/plain-width.js' },
  // Seldom used, and they bring files of their own.
  external: ['@resvg/resvg-wasm', 'open'],
  define: { 'import.meta.url': 'launcherUrl', 'import.meta.resolve': 'undefined' },
  // Escapes are put in below, which would change the raw text of a template.
  supported: { 'template-literal': false },
  minifyWhitespace: true,
  minifyIdentifiers: true,
  legalComments: 'none',
  metafile: true,
  write: false,
  logLevel: 'warning',
});

// A script that comes from bytecode cannot import, so the launcher does that for it. ASCII loads fastest.
const code = outputFiles[0].text
  .replace(/^#!.*/, '')
  .replaceAll('await import(', 'await importModule(')
  .replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT);
const HEADER = '/*! The licences of this code are in LICENSES.txt; keep that with every copy. */';
writeFileSync(`${OUT}/command.cjs`, `${HEADER}\n(function (require, launcherUrl, importModule) {${code}\n})`);
writeFileSync(`${OUT}/ritzlab.cjs`, readFileSync('tools/launcher.cjs'), { mode: 0o755 });

// Saved after a run, so that it holds the functions that a run needs.
const rehearsal = `const { script, BYTECODE } = require('./${OUT}/ritzlab.cjs');
  process.on('exit', () => require('node:fs').writeFileSync(BYTECODE, script.createCachedData()));`;
const CASE = `${OUT}/rehearsal.yaml`;
writeFileSync(CASE, '{ mesh: { cells: 64 }, equation: { source: 1 + sin(x) } }');
execFileSync(process.execPath, ['-e', rehearsal, 'ritzlab', 'run', CASE]);
rmSync(CASE);

writeFileSync(`${OUT}/LICENSES.txt`, noticesOf(metafile));
