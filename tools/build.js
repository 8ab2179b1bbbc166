// Compiles the library and the kernels, and packs the command and the page. It does nothing if dist/ was built from these
// same files by this version of Node.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const STAMP = 'dist/.built';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(path).isFile())
    .sort();

// The outputs count by name, so that one which has been deleted is built again.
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
  for (const path of inputs.filter((each) => existsSync(each))) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.update(String(filesIn('dist').filter((path) => path !== STAMP))).digest('hex');
}

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== fingerprint()) {
  rmSync('dist', { recursive: true, force: true });
  try {
    execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], {
      stdio: 'inherit',
    });
  } catch {
    process.exit(1);
  }
  await import('./wasm.js');
  await import('./bundle.js');
  await import('./page.js');
  writeFileSync(STAMP, fingerprint());
}
