// `npm run build`: compiles the library and the kernels, and packs the command and the page. It does nothing if dist/
// was built from the same files by the same version of Node.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** This file holds the fingerprint of the last build. */
const STAMP = 'dist/.built';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(path).isFile())
    .sort();

/** A hash of the inputs' contents and the outputs' names. With the names, an output that was deleted is built again. */
function fingerprint() {
  const hash = createHash('sha256').update(process.version);
  const inputs = [
    ...['src', 'tools', 'cases', 'meshes'].flatMap(filesIn),
    'docs/case.schema.json',
    'docs/basis.schema.json',
    'LICENSE',
    'KERNEL-NOTICES.txt',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
  ];
  for (const path of inputs) {
    if (existsSync(path)) hash.update(`${path}\0`).update(readFileSync(path));
  }
  const outputs = filesIn('dist').filter((path) => path !== STAMP);
  return hash.update(String(outputs)).digest('hex');
}

function compileTypeScript() {
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  try {
    execFileSync(process.execPath, [compiler], { stdio: 'inherit' });
  } catch {
    // The compiler has printed its errors.
    process.exit(1);
  }
}

const isUpToDate = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprint();
if (!isUpToDate) {
  rmSync('dist', { recursive: true, force: true });
  compileTypeScript();
  // Each of these scripts does its work when it is imported, and needs the output of those before it.
  await import('./wasm.js');
  await import('./bundle.js');
  await import('./page.js');
  writeFileSync(STAMP, fingerprint());
}
