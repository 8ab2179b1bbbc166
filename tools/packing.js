// What the packed command and the page have in common.
import { readdirSync, readFileSync } from 'node:fs';

/** For esbuild: the ES modules of libraries can be pruned. */
export const PRUNING = {
  mainFields: ['module', 'main'],
  alias: { yaml: './node_modules/yaml/browser/index.js', 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
};

const read = (path) => readFileSync(path, 'utf8').trim();

/** The licences of all that is in some of esbuild's metafiles: ritzlab, what its kernels hold, and the packages. */
export function noticesOf(...metafiles) {
  const paths = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const packages = new Set(paths.flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const packageNotices = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map((file) => read(`${folder}/${file}`))].join('\n\n');
  });
  const notices = [`ritzlab\n\n${read('LICENSE')}`, read('KERNEL-NOTICES.txt'), ...packageNotices];
  return `${notices.join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
