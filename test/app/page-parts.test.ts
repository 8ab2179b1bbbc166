import { mkdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { completionsAt } from '../../src/app/editor/completion.js';
import { parametersIn, textWithParameter } from '../../src/app/editor/parameters.js';
import { filesIn } from '../../src/case/files/folder.js';
import { parseCase, run } from '../../src/index.js';
import { loadCase } from '../../src/node/index.js';
import { folderOf } from '../../src/study/planning/gather.js';
import { expectNear, ritzlab, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

describe('completion', () => {
  const offered = (name, before) =>
    completionsAt(JSON.parse(readFileSync(`${ROOT}/docs/${name}.schema.json`, 'utf8')), before, () => []).map(
      ({ label }) => label,
    );

  it.each([
    ['case', 'mesh:\n  cells: 4\n', 'equation'],
    ['case', 'mesh:\n  cells: 4 # a { here: is no mapping\n  ', 'grading'],
    ['case', 'mesh:\n  shape: ', 'l-shape'],
    ['case', 'geometry:\n- name: a\n  ', 'fillets'],
    ['case', 'geometry:\n  - { rectangle: [[0, 0], [1, 1]], hole: ', 'true'],
    ['case', 'geometry:\n  - { circle: [0, 0] }\n  - ', 'polygon'],
    ['case', 'title: "a: [b"\nboundary:\n  constructor: { convection: {\n    h: 1, ', 'ambient'],
    ['case', '{ "equation": { "source": 1 }, "study": { ', 'levels'],
    ['basis', 'dofs: { vertex: [value, ', 'dxy'],
  ])('in a %s, %j offers %s', (name, before, label) => expect(offered(name, before)).toContain(label));

  it('offers no key within a formula', () => expect(offered('case', 'equation:\n  source: 2 * ')).toEqual([]));
});

it('parameters that have a value of their own are found, and written in their places', () => {
  const text = 'parameters:\n  n: 4 # cells\n  a: "1/2"\n  b: 2*a\n  k: -3\nmesh: { cells: [2*n, n], size: k }';
  expect(parametersIn(text).map(({ name, value, isCount, written }) => [name, value, isCount, written])).toEqual([
    ['n', 4, true, '4'],
    ['a', 0.5, false, '1/2'],
    ['k', -3, false, '-3'],
  ]);
  expect(parametersIn('{ "parameters": { "k": 1e-3 } }')).toMatchObject([{ name: 'k', value: 1e-3 }]);
  expect(textWithParameter(text, 'a', '1/3')).toBe(text.replace('"1/2"', '1/3'));
  expect(textWithParameter('{ "parameters": { "k": 1 } }', 'k', '1/3')).toBe('{ "parameters": { "k": "1/3" } }');
});

it('a case is gathered with its files, of which two may have one name', () => {
  for (const name of ['p1', 'p2', 'own']) mkdirSync(scratch(name));
  for (const degree of [1, 2])
    scratch(
      `p${degree}/b.yaml`,
      `cell: triangle\nspan: P${degree}\ndofs: { vertex: [value], edge: [${degree > 1 ? '{ value: 1/2 }' : ''}] }`,
    );
  scratch('p2/mean.yaml', 'mean: [b.yaml, ./b.yaml]');
  const folder = folderOf(
    loadCase(scratch('own/c.yaml', 'mesh: { cells: 1 }\nexact: x^2\nbasis: [../p1/b.yaml, ../p2/mean.yaml]')),
  );
  expect(folder.texts.map(({ path }) => path)).toEqual(['c.yaml', '../p1/b.yaml', '../p2/mean.yaml', '../p2/b.yaml']);
  const source = parseCase(folder.texts[0].text, { path: 'c.yaml', files: filesIn(folder) });
  expectNear(run(source).row.integral, 1 / 2, 1e-12);
  expectNear(run(source, { basis: '../p2/mean.yaml' }).row.integral, 1 / 3, 1e-12);
});

it('app refuses a case that it could not open, and a file of another kind', () => {
  expect(ritzlab(['app', scratch('bad.yaml', 'mesh: { file: none.msh }'), '--out', scratch('a.html')])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bad.yaml:1:\d+.*none.msh/),
  });
  expect(ritzlab(['app', '--out', scratch('a.svg')]).status).toBe(2);
});
