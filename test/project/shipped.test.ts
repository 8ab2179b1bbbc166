import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { basisSchema } from '../../src/case/basis/basis-schema.js';
import { jsonSchemaOf } from '../../src/case/json-schema.js';
import { caseSchema } from '../../src/case/schema.js';
import { Journal } from '../../src/node/journal.js';
import { readRows } from '../../src/report/formats/read-rows.js';
import { expectRelative, ritzlab, ROOT, scratchFolder } from '../support/helpers.js';
import * as library from '../../src/index.js';
import * as node from '../../src/node/index.js';

const scratch = scratchFolder();

it('the exports are those that are promised', () => {
  expect({ ritzlab: Object.keys(library).sort(), 'ritzlab/node': Object.keys(node).sort() }).toMatchInlineSnapshot(`
    {
      "ritzlab": [
        "InputError",
        "compare",
        "defineCase",
        "describeBasis",
        "formatRows",
        "parseCase",
        "registerBasis",
        "run",
        "solve",
        "study",
      ],
      "ritzlab/node": [
        "diskFiles",
        "loadCase",
        "studyInParallel",
        "threads",
      ],
    }
  `);
});

it.each([
  ['case', caseSchema],
  ['basis', basisSchema],
])('the JSON Schema of %s files is current; vitest -u writes it', async (name, schema) => {
  const text = JSON.stringify(jsonSchemaOf(schema), null, 2);
  await expect(`${text}\n`).toMatchFileSnapshot(`${ROOT}/docs/${name}.schema.json`);
});

describe('files of version 1 still open', () => {
  const stored = (name) => `${ROOT}/test/data/version-1/${name}`;
  const { rows } = JSON.parse(readFileSync(stored('rows.json'), 'utf8'));

  it('a case with its basis file, and gives rows with every field that it gave', () => {
    const now = library.study(node.loadCase(stored('case.yaml')));
    rows.forEach((row, k) => {
      expect(Object.keys(now[k])).toEqual(expect.arrayContaining(Object.keys(row)));
      expectRelative(now[k].l2_error, row.l2_error, 1e-6);
    });
  });

  it.each(['rows.csv', 'rows.json'])('%s', (name) =>
    expect(readRows(readFileSync(stored(name), 'utf8'))).toMatchObject(rows),
  );

  it.each(['rows.csv', 'rows.json'])('%s of solve, whose infinite figures have no sign', (name) => {
    const [row] = readRows(readFileSync(`${ROOT}/test/data/version-1-solve/${name}`, 'utf8'));
    const now = library.solve(node.loadCase(`${ROOT}/test/data/version-1-solve/case.yaml`), { digits: 3 }).row;
    expect(row.no_limit).toEqual(expect.arrayContaining(now.no_limit));
    expectRelative(row.outputs.rise, now.outputs.rise, 2e-3);
    expect(library.formatRows([row], 'table')).toMatch(row.intervals ? /energy +∞ +infinite/ : /rise/);
  });

  it('a resume file', () => {
    const { key } = JSON.parse(readFileSync(stored('rows.csv.resume'), 'utf8').split('\n')[0]);
    expect(Journal.open(stored('rows.csv.resume'), () => {}).get(key).rows[0].l2_error).toBe(rows[0].l2_error);
  });
});

describe('init', () => {
  const inScratch = (...args) => ritzlab(args, { cwd: scratch() });

  it('writes a case that runs, and does not replace one', () => {
    expect([inScratch('init').status, inScratch('run', 'case.yaml').status]).toEqual([0, 0]);
    expect(inScratch('init')).toMatchObject({ status: 2, stderr: expect.stringMatching(/exists already/) });
  });

  it('writes a basis file', () => {
    expect(inScratch('init', 'bell').status).toBe(0);
    expect(inScratch('basis', 'show', 'bell.basis.yaml').stdout).toMatch(/Poisson problems +5 in L2/);
  });

  it.each(['insulated-pipe', 'own-bases'])('brings along the files that %s needs', (name) => {
    expect(inScratch('init', name, `${name}/мой случай.yaml`).status).toBe(0);
    expect(inScratch('compare', `${name}/мой случай.yaml`)).toMatchObject({ status: 0, stderr: '' });
  });
});
