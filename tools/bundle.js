// Packs the command into one file in dist/bin/, since Node takes longer to load several hundred modules than to solve a
// small case. It also saves V8's bytecode for that file, from which tools/launcher.cjs starts. The library in dist/
// stays as the compiler wrote it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { ESBUILD_OPTIONS, inAscii, licenceNoticesOf } from './packing.js';

const OUTPUT_FOLDER = 'dist/bin';
const HEADER = '/*! The licences of this code are in LICENSES.txt; keep that with every copy. */';

function bundleCommand() {
  return build({
    ...ESBUILD_OPTIONS,
    entryPoints: ['dist/cli/main.js'],
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    alias: { ...ESBUILD_OPTIONS.alias, 'string-width': './tools/plain-width.js' },
    // These packages are seldom used, and read files that lie beside their code.
    external: ['@resvg/resvg-wasm', 'open'],
    define: { 'import.meta.url': 'launcherUrl', 'import.meta.resolve': 'undefined' },
    minifyWhitespace: true,
    minifyIdentifiers: true,
    logLevel: 'warning',
  });
}

/** Wraps the bundle in the function that the launcher calls. */
function scriptForLauncher(bundle) {
  const code = bundle
    .replace(/^#!.*/, '')
    // A script that comes from bytecode cannot import, so the launcher does that for it.
    .replaceAll('await import(', 'await importModule(');
  return `${HEADER}\n(function (require, launcherUrl, importModule) {${inAscii(code)}\n})`;
}

/** V8 compiles a function only when it is first called, so the bytecode is saved at the end of a typical run. */
function saveBytecode() {
  const casePath = `${OUTPUT_FOLDER}/warm-up.yaml`;
  const program = `const { script, BYTECODE_PATH } = require('./${OUTPUT_FOLDER}/ritzlab.cjs');
    process.on('exit', () => require('node:fs').writeFileSync(BYTECODE_PATH, script.createCachedData()));`;
  writeFileSync(casePath, '{ mesh: { cells: 64 }, equation: { source: 1 + sin(x) } }');
  execFileSync(process.execPath, ['-e', program, 'ritzlab', 'run', casePath]);
  rmSync(casePath);
}

const { metafile, outputFiles } = await bundleCommand();
rmSync(OUTPUT_FOLDER, { recursive: true, force: true });
mkdirSync(OUTPUT_FOLDER);
writeFileSync(`${OUTPUT_FOLDER}/command.cjs`, scriptForLauncher(outputFiles[0].text));
writeFileSync(`${OUTPUT_FOLDER}/ritzlab.cjs`, readFileSync('tools/launcher.cjs'), { mode: 0o755 });
writeFileSync(`${OUTPUT_FOLDER}/LICENSES.txt`, licenceNoticesOf(metafile));
saveBytecode();
