import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ritzlab, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const read = (path) => readFileSync(`${ROOT}/${path}`, 'utf8').trim();
const NOTICES = read('KERNEL-NOTICES.txt');

describe('the notices of the kernels', () => {
  it('are those of the AssemblyScript that compiles them', () => {
    const source = read('node_modules/assemblyscript/std/assembly/math.ts');
    const [sunNotice] = /Copyright .* Sun Microsystems[^]*?is preserved\./.exec(source);
    expect(NOTICES).toContain(sunNotice.replaceAll('// ', ''));
    for (const file of ['NOTICE', 'LICENSE']) expect(NOTICES).toContain(read(`node_modules/assemblyscript/${file}`));
    expect(NOTICES).toMatch(/Rich Felker.*\n.*Arm Limited.*\n.*Chen-Pang He.*\n\nPermission is hereby granted/);
  });

  it('are named in the compiled kernels, in a comment that bundlers keep', () => {
    expect(read('dist/backends/kernels/compiled.js')).toMatch(
      /\/\*![^]*AssemblyScript[^]*KERNEL-NOTICES\.txt[^]*?\*\//,
    );
  });

  it('are beside the packed command, which says so', () => {
    expect(read('dist/bin/LICENSES.txt')).toContain(NOTICES);
    expect(read('dist/bin/command.cjs').split('\n', 1)[0]).toContain('LICENSES.txt');
  });

  it('are in the page that the command writes', () => {
    expect(ritzlab(['app', '--out', scratch('page.html')]).status).toBe(0);
    const page = readFileSync(scratch('page.html'), 'utf8');
    const unescaped = page.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
    expect(unescaped.includes(NOTICES)).toBe(true);
  });

  it('are in the npm package', () => {
    const listing = execSync('npm pack --dry-run --json --silent --ignore-scripts', { cwd: ROOT, encoding: 'utf8' });
    const paths = JSON.parse(listing)[0].files.map(({ path }) => path);
    expect(paths).toEqual(expect.arrayContaining(['KERNEL-NOTICES.txt', 'dist/bin/LICENSES.txt']));
  });
});
