// What the bundling of the command (bundle.js) and of the page (page.js) have in common.
import { readdirSync, readFileSync } from 'node:fs';

export const ESBUILD_OPTIONS = {
  bundle: true,
  // These two choose the ES modules of libraries, from which esbuild can drop the code that is not used.
  mainFields: ['module', 'main'],
  alias: { yaml: './node_modules/yaml/browser/index.js', 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
  // `inAscii` escapes characters, which would change the raw text of a template literal.
  supported: { 'template-literal': false },
  legalComments: 'none',
  metafile: true,
  write: false,
};

/** Escapes the non-ASCII characters that esbuild leaves in regular expressions, since pure ASCII loads fastest. */
export function inAscii(code) {
  return code.replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Matches the start of a path up to the folder of its package, which may have a scope. */
const PACKAGE_FOLDER = /.*node_modules\/(@[^/]+\/)?[^/]+/;

const read = (path) => readFileSync(path, 'utf8').trim();

/** The licence texts of ritzlab, of its kernels, and of each package that esbuild's metafiles list as an input. */
export function licenceNoticesOf(...metafiles) {
  const inputPaths = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const packageFolders = new Set(inputPaths.flatMap((path) => PACKAGE_FOLDER.exec(path)?.[0] ?? []));
  const packageNotices = [...packageFolders].sort().map(noticeOfPackage);
  const notices = [`ritzlab\n\n${read('LICENSE')}`, read('KERNEL-NOTICES.txt'), ...packageNotices];
  return `${notices.join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}

function noticeOfPackage(folder) {
  const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`${name} ${version} (${license})`, ...files.map((file) => read(`${folder}/${file}`))].join('\n\n');
}
