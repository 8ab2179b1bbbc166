import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { expectNear, ROOT, scratchFolder } from '../../support/helpers.js';

const scratch = scratchFolder();
let folderCount = 0;

/** With u = 1, the integral is the area: `width` for a mesh from `meshOf`. A basis from `basisOf` shows in the dofs. */
const PRELUDE = `
  import fs from 'node:fs';
  import { compare, parseCase, registerBasis, run, solve, study } from '${pathToFileURL(`${ROOT}/dist/index.js`)}';
  import { loadCase, studyInParallel } from '${pathToFileURL(`${ROOT}/dist/node/index.js`)}';
  const meshOf = (width) => Buffer.from(['$MeshFormat', '2.2 0 8', '$EndMeshFormat', '$Nodes', 3, '1 0 0 0',
    '2 ' + width + ' 0 0', '3 0 2 0', '$EndNodes', '$Elements', 1, '1 2 0 1 2 3', '$EndElements', ''].join('\\n'));
  const basisOf = (spec) => Buffer.from('mean: [' + spec + ']');
  const pluginOf = (name, extra = '') => 'export default { name: "' + name + '", mean: ["P1"] };' + extra;
  const CASE = '{ mesh: { file: m.msh }, exact: 1, basis: outer.yaml }';
  const writeFiles = (folder, width, spec) => {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(folder + '/c.yaml', CASE);
    fs.writeFileSync(folder + '/m.msh', meshOf(width));
    fs.writeFileSync(folder + '/outer.yaml', basisOf('inner.yaml'));
    fs.writeFileSync(folder + '/inner.yaml', basisOf(spec));
  };
  const inMemory = (width, spec) => {
    const contents = { 'x/m.msh': meshOf(width), 'x/outer.yaml': basisOf('inner.yaml'), 'x/inner.yaml': basisOf(spec) };
    return parseCase(CASE, { path: 'c.yaml', files: { resolve: (name) => 'x/' + name, read: (path) => contents[path] } });
  };
  const options = { levels: 1, jobs: 1 };
`;

/** What the body of an async function returns, as a user's program in an empty folder. Workers need the built library. */
function resultOf(body) {
  const folder = String(folderCount++);
  mkdirSync(scratch(folder));
  const program = scratch(
    `${folder}.mjs`,
    `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })()));`,
  );
  const { stdout, stderr } = spawnSync(process.execPath, [program], { cwd: scratch(folder), encoding: 'utf8' });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

function expectSolved(rows, ...expected) {
  expect(rows.map(({ message, dofs }) => [message, dofs])).toEqual(expected.map(({ dofs }) => [null, dofs]));
  expected.forEach(({ area }, k) => expectNear(rows[k].integral, area, 1e-12));
}

describe('studyInParallel solves the mesh and the bases of the case', () => {
  it('from its own files, also where two cases have the same text and paths', () => {
    const rows = resultOf(`
      writeFiles('.', 7, 'P3');
      writeFiles('x', 7, 'P3');
      return studyInParallel([inMemory(1, 'P1'), inMemory(2, 'P2')], { ...options, maxDofs: Infinity });`);
    expectSolved(rows, { area: 1, dofs: 3 }, { area: 2, dofs: 6 });
  });

  it('as they were at their first use, as study does', () => {
    const rows = resultOf(`
      writeFiles('.', 1, 'P1');
      const loaded = loadCase('c.yaml');
      study(loaded, options);
      writeFiles('.', 2, 'P2');
      const buffer = Buffer.alloc(1000);
      const read = (path) => buffer.subarray(0, fs.readFileSync(path).copy(buffer));
      const parsed = parseCase(CASE, { files: { resolve: (name) => name, read } });
      study(parsed, options);
      fs.rmSync('m.msh');
      writeFiles('other', 7, 'P3');
      process.chdir('other');
      return [...(await studyInParallel([loaded, parsed], options)), ...study([loaded, parsed], options)];`);
    const expected = [
      { area: 1, dofs: 3 },
      { area: 2, dofs: 6 },
    ];
    expectSolved(rows, ...expected, ...expected);
  });

  it.skipIf(process.platform === 'win32')('after the current folder has been deleted with them', () => {
    const rows = resultOf(`
      writeFiles('gone', 2, 'P2');
      process.chdir('gone');
      const source = loadCase('c.yaml');
      study(source, options);
      fs.rmSync('../gone', { recursive: true });
      return studyInParallel(source, options);`);
    expectSolved(rows, { area: 2, dofs: 6 });
  });

  it('where they are written again after the case is loaded', () => {
    const rows = resultOf(`
      writeFiles('.', 7, 'P3');
      const source = loadCase('c.yaml');
      writeFiles('.', 2, 'P2');
      return studyInParallel(source, options);`);
    expectSolved(rows, { area: 2, dofs: 6 });
  });

  it.each([2, 12])('where the case keeps an old basis for one of %i swept values', (count) => {
    const [serial, parallel] = resultOf(`
      const dofsBy = async (command) => {
        writeFiles('.', 1, 'P1');
        fs.writeFileSync('c.yaml', CASE.replace('{', '{ parameters: { a: 1 },'));
        const source = loadCase('c.yaml');
        study(source, { ...options, sweep: { a: [${count}] } });
        writeFiles('.', 7, 'P2');
        const sweep = { a: Array.from({ length: ${count} }, (_, k) => k + 1) };
        return (await command(source, { ...options, sweep })).map(({ dofs, integral }) => [dofs, integral]);
      };
      return [await dofsBy(study), await dofsBy(studyInParallel)];`);
    expect(serial[0]).toEqual([6, expect.closeTo(1, 12)]);
    expect(serial.at(-1)[0]).toBe(count === 2 ? 3 : 6);
    expect(parallel).toEqual(serial);
  });

  it('and those of its options, when all changes while it runs', () => {
    const { rows, journal } = resultOf(`
      writeFiles('.', 2, 'P2');
      writeFiles('other', 7, 'P3');
      fs.writeFileSync('plugin.mjs', pluginOf('mine'));
      const home = process.cwd();
      const progress = () => {
        writeFiles(home, 7, 'P3');
        process.chdir(home + '/other');
      };
      const source = parseCase('{ mesh: { file: m.msh }, exact: 1 }', { files: { resolve: (name) => name, read: (path) => fs.readFileSync(path) } });
      const more = { basis: ['outer.yaml', 'mine'], plugins: ['plugin.mjs'], journal: 'rows.resume', progress };
      const rows = await studyInParallel(source, { ...options, ...more });
      return { rows, journal: fs.readFileSync(home + '/rows.resume', 'utf8') };`);
    expectSolved(rows, { area: 2, dofs: 6 }, { area: 2, dofs: 3 });
    expect(journal.trim().split('\n')).toHaveLength(2);
  });

  it('or says that it cannot, for a basis from code', () => {
    const messages = resultOf(`
      const source = parseCase('{ mesh: { cells: 1 } }');
      const messageOf = (more) => studyInParallel(source, { ...options, ...more }).then(([row]) => row.message, (error) => error.message);
      registerBasis({ name: 'P3', mean: ['P1'] });
      const unknown = await messageOf({ basis: 'P3' });
      fs.writeFileSync('plugin.mjs', pluginOf('mine'));
      const progress = () => fs.writeFileSync('plugin.mjs', pluginOf('mine', ';'));
      return [unknown, await messageOf({ basis: 'mine', plugins: ['plugin.mjs'], progress })];`);
    expect(messages).toEqual([
      expect.stringMatching(/P3: workers do not know this basis/),
      expect.stringMatching(/plugin.mjs: the plugin has changed/),
    ]);
  });
});

describe('a case reads its files when they are first needed', () => {
  it('in every command', () => {
    const areas = resultOf(`
      const commands = [(c) => run(c).row, (c) => solve(c).row, (c) => compare(c)[0], (c) => study(c, options)[0]];
      return commands.map((command) => {
        writeFiles('.', 7, 'P3');
        const source = loadCase('c.yaml');
        writeFiles('.', 2, 'P2');
        return command(source).integral;
      });`);
    expect(areas).toEqual(Array(4).fill(expect.closeTo(2, 9)));
  });

  it('from a store that is filled after it is parsed', () => {
    const rows = resultOf(`
      const store = {};
      const source = parseCase(CASE, { files: { resolve: (name) => name, read: (path) => store[path] } });
      Object.assign(store, { 'm.msh': meshOf(2), 'outer.yaml': basisOf('P2') });
      return [...(await studyInParallel(source, options)), run(source).row];`);
    expectSolved(rows, { area: 2, dofs: 6 }, { area: 2, dofs: 6 });
  });
});

describe('the journal', () => {
  it('resumes a job only for the same mesh and bases', () => {
    const { first, second } = resultOf(`
      const resumed = { ...options, journal: 'rows.resume', resume: true };
      const first = await studyInParallel(inMemory(1, 'P1'), resumed);
      return { first, second: await studyInParallel([inMemory(1, 'P1'), inMemory(2, 'P1'), inMemory(1, 'P2')], resumed) };`);
    expectSolved(second, { area: 1, dofs: 3 }, { area: 2, dofs: 3 }, { area: 1, dofs: 6 });
    expect(second[0].seconds).toBe(first[0].seconds);
  });

  it('may be a new file with the number of an input that is gone', () => {
    // A second link keeps the number for certain, where a file system need not hand it out again.
    const rows = resultOf(`
      fs.writeFileSync('c.yaml', '{ mesh: { cells: 1 }, exact: 1 }');
      const source = loadCase('c.yaml');
      fs.linkSync('c.yaml', 'rows.resume');
      fs.rmSync('c.yaml');
      fs.truncateSync('rows.resume');
      return studyInParallel(source, { ...options, basis: 'P1', journal: 'rows.resume', warn: console.error });`);
    expectSolved(rows, { area: 1, dofs: 4 });
  });

  it('is refused before the work if it is an input', () => {
    const message = resultOf(`
      writeFiles('.', 1, 'P1');
      return studyInParallel(loadCase('c.yaml'), { ...options, journal: 'inner.yaml' }).catch((error) => error.message);`);
    expect(message).toMatch(/overwrite an input/);
    expect(readFileSync(scratch(`${folderCount - 1}/inner.yaml`), 'utf8')).toBe('mean: [P1]');
  });

  it('costs no rows if it cannot be written at the end', () => {
    const { rows, warnings } = resultOf(`
      const warnings = [];
      fs.mkdirSync('out');
      const progress = (done) => done > 0 && fs.rmSync('out', { recursive: true });
      const more = { journal: 'out/rows.resume', progress, warn: (message) => warnings.push(message) };
      return { rows: await studyInParallel(inMemory(2, 'P1'), { ...options, ...more }), warnings };`);
    expectSolved(rows, { area: 2, dofs: 3 });
    expect(warnings).toEqual([expect.stringMatching(/rows.resume: cannot be written/)]);
  });
});
