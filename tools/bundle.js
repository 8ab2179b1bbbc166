// Packs the command into a few files, since Node takes longer to load several hundred modules than to solve a small
// case. The library in dist/ stays as the compiler wrote it.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const OUT = 'dist/bin';

rmSync(OUT, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { ritzlab: 'dist/cli/main.js' },
  outdir: OUT,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // The order and conditions that browsers use give the ES modules of libraries, which can be pruned.
  mainFields: ['module', 'main'],
  alias: { yaml: './node_modules/yaml/browser/index.js', 'string-width': './tools/plain-width.js', 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
  minifyWhitespace: true,
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
});

const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
const notices = [...packages].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}\n`;
});
writeFileSync(`${OUT}/LICENSES.txt`, notices.join(`\n${'-'.repeat(80)}\n\n`));
