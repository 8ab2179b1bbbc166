// Installs the package into an empty project as a user would, and tries its command, its library and its types.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

const PROGRAM = `import { defineCase, describeBasis, parseCase, run, type Row } from 'ritzlab';
import { assembleVector, createSpace, dx, timesV } from 'ritzlab/core';
import { loadCase, studyInParallel } from 'ritzlab/node';
const rows: Row[] = await studyInParallel(loadCase('case.yaml'), { levels: 2, jobs: 2 });
const { row } = run(parseCase('{ mesh: { cells: 2 }, equation: { source: 2 }, basis: bilinear }'));
// @ts-expect-error The types are real, not "any".
row.integral satisfies string;
const square = defineCase({ mesh: { cells: 2 }, equation: { source: 2 } });
// @ts-expect-error The keys of a case are checked.
void (() => defineCase({ mseh: {} }));
const space = createSpace(square, 'Q1');
const load: Float64Array = assembleVector([{ over: dx(space), integrand: timesV((x, y) => 4 * x * y) }], space);
// @ts-expect-error A form is a list of integrals.
void (() => assembleVector(timesV(1), space));
const total = load.reduce((sum, entry) => sum + entry);
console.log(rows.length, row.integral?.toFixed(6), describeBasis('bicubic').complete_degree, total.toFixed(6));
`;

function packTarball() {
  const args = ['pack', '--silent', '--ignore-scripts', '--pack-destination', scratch()];
  return scratch(execFileSync('npm', args, { cwd: ROOT, encoding: 'utf8' }).trim());
}

/** Each function returns an argument for `npm install`. Installing from git takes the last commit. */
const SOURCES = { tarball: packTarball };
if (existsSync(`${ROOT}/.git`)) SOURCES.git = () => `git+${pathToFileURL(ROOT)}`;

it.each(Object.entries(SOURCES))('installed from a %s, the command and the library work', async (name, source) => {
  mkdirSync(scratch(name));
  const inProject = async (program, ...args) =>
    (await promisify(execFile)(program, args, { cwd: scratch(name) })).stdout;
  scratch(`${name}/package.json`, '{ "type": "module" }');
  scratch(`${name}/program.ts`, PROGRAM);
  await inProject('npm', 'install', '--no-audit', '--no-fund', source());
  await inProject('node_modules/.bin/ritzlab', 'init');
  await inProject('node_modules/.bin/ritzlab', 'study', 'case.yaml', '--jobs', '2', '--out', 'report.html');
  expect(readFileSync(scratch(`${name}/report.html`), 'utf8')).toContain('Best at equal dofs');
  await inProject(
    `${ROOT}/node_modules/.bin/tsc`,
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'program.ts',
  );
  expect(await inProject(process.execPath, 'program.js')).toBe('4 0.046875 3 1.000000\n');
});
