// What the packed command and the page have in common.
import { readdirSync, readFileSync } from 'node:fs';

/** For esbuild: the ES modules of libraries can be pruned. */
export const PRUNING = {
  mainFields: ['module', 'main'],
  alias: { yaml: './node_modules/yaml/browser/index.js', 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
};

/** The licences of the packages in some of esbuild's metafiles. */
export function noticesOf(...metafiles) {
  const paths = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const packages = new Set(paths.flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}\n`;
  });
  return notices.join(`\n${'='.repeat(80)}\n\n`);
}
