import { spawn } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { describe, expect, it } from 'vitest';
import { floats } from '../../../src/base/memory.js';
import { formatRows, study } from '../../../src/index.js';
import { loadCase } from '../../../src/node/index.js';
import { writeWhole } from '../../../src/node/write.js';
import { readRows } from '../../../src/report/formats/read-rows.js';
import { failedOutcome } from '../../../src/study/jobs/job.js';
import { mergeRows } from '../../../src/study/rows/merge.js';
import { caseOf, expectNear, MAIN, ritzlab, ritzlabJson, ROOT, scratchFolder } from '../../support/helpers.js';

const scratch = scratchFolder();
const SMALL = '{ "mesh": { "cells": 2 }, "equation": { "source": 1 }, "basis": "quadratic", "study": { "levels": 1 } }';
const small = scratch('small.json', SMALL);
const textOf = (name) => readFileSync(scratch(name), 'utf8');

describe('links and modes', () => {
  it('no name of an input is written to', () => {
    symlinkSync(small, scratch('soft.csv'));
    symlinkSync(scratch(), scratch('here'));
    linkSync(small, scratch('hard.csv'));
    for (const name of ['soft.csv', 'here/small.json', 'hard.csv'])
      expect(ritzlab(['run', small, '--out', scratch(name)])).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/overwrite an input/),
      });
    expect(textOf('small.json')).toBe(SMALL);
  });

  it('".." after a link is what a shell makes of it', () => {
    for (const folder of ['real/cases', 'real/meshes', 'meshes']) mkdirSync(scratch(folder), { recursive: true });
    copyFileSync(`${ROOT}/test/data/gmsh/faults/pt.msh`, scratch('real/meshes/x.msh'));
    copyFileSync(`${ROOT}/test/data/gmsh/faults/ann1.msh`, scratch('meshes/x.msh'));
    scratch('real/cases/a.yaml', 'mesh: { file: ../meshes/x.msh }\nexact: 1');
    symlinkSync(scratch('real/cases'), scratch('cases'));
    symlinkSync(scratch('real/cases/a.yaml'), scratch('real/linked.yaml'));
    const area = (name) => study(loadCase(scratch(name)), { levels: 1 })[0].integral;
    expectNear(area('cases/a.yaml'), 1, 1e-12);
    expect(area('real/linked.yaml')).toBeGreaterThan(9);
  });

  it('writing goes through a link, and keeps the mode and other names', async () => {
    chmodSync(scratch('target', 'old'), 0o600);
    symlinkSync('target', scratch('link'));
    symlinkSync('absent', scratch('dangling'));
    linkSync(scratch('first', 'old'), scratch('second'));
    for (const name of ['link', 'dangling', 'first']) await writeWhole(scratch(name), ['new']);
    expect(['target', 'absent', 'second'].map(textOf)).toEqual(['new', 'new', 'new']);
    expect(lstatSync(scratch('link')).isSymbolicLink()).toBe(true);
    expect(statSync(scratch('target')).mode & 0o777).toBe(0o600);
  });

  it('a read-only file is refused before the work', () => {
    chmodSync(scratch('kept.csv', 'old'), 0o444);
    expect(ritzlab(['run', small, '--out', scratch('kept.csv')])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/read-only/),
    });
    expect(textOf('kept.csv')).toBe('old');
  });
});

describe('rows that a spreadsheet has saved', () => {
  const rows = study(caseOf({ mesh: { cells: 2 }, parameters: { k: 1 }, exact: 'sin(k x)', sweep: { k: ['1/3'] } }), {
    levels: 2,
  });
  const csv = formatRows(rows, 'csv');
  const table = parse(csv);
  const commas = table.map((line) =>
    line.map((cell) => (Number.isNaN(Number(cell)) ? cell : cell.replace('.', ',').toUpperCase())),
  );

  it.each([
    ['semicolons', stringify(table, { delimiter: ';' })],
    ['tabs', stringify(table, { delimiter: '\t', quoted: true })],
    ['decimal commas', `sep=;\r\n${stringify(commas, { delimiter: ';' })}`],
    ['quoted decimal commas', stringify(commas)],
    ['mixed line ends and empty rows', `,,\n${csv.replace('\n', '\r\n,,,\r\n\n')},,,\n`],
    ['no empty cells at the end', csv.replace(/,+\n/g, '\n')],
  ])('%s', (_, text) => expect(readRows(text)).toEqual(readRows(csv)));

  it('stay one series when a swept value has lost digits', () => {
    const [coarse, fine] = readRows(csv.replace('0.3333333333333333', '0.333333333'));
    expect(coarse.sweep.k).not.toBe(fine.sweep.k);
    expectNear(mergeRows([{ path: 'a', rows: [coarse, { ...fine, l2_rate: null }] }]).rows[1].l2_rate, 3, 0.1);
  });

  it('are refused if damaged, or in a legacy code page', () => {
    expect(() => readRows(csv.slice(0, -60))).toThrow(/cut off/);
    expect(() => readRows(csv.replace('0.3333333333333333', '3.333.333'))).toThrow(/not a number/);
    const legacy = scratch('legacy.csv', Buffer.from(csv.replace('case.yaml', '\xf2\xe5\xf1\xf2'), 'latin1'));
    expect(ritzlab(['merge', legacy])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/line 2 is in a legacy code page/),
    });
  });

  it('are found by a glob, also in UTF-16', () => {
    scratch('shard-1.csv', Buffer.from(`\ufeff${stringify(table.slice(0, 2), { delimiter: '\t' })}`, 'utf16le'));
    scratch('shard-2.csv', stringify([table[0], table[2]]));
    expect(ritzlabJson(['merge', scratch('shard-*.csv')]).rows).toEqual(rows);
  });
});

describe('the command line', () => {
  it('reads the value of a switch', () => {
    const estimate = (flag) => ritzlabJson(['study', small, flag, '--no-reference']).rows[0].estimate;
    expect(estimate('--adapt=yes')).toBeGreaterThan(0);
    expect(estimate('--adapt=no')).toBeNull();
  });

  it('takes files after --', () => {
    scratch('-odd.json', SMALL);
    const { stdout } = ritzlab(['study', '--format', 'json', 'small.json', '--', '-odd.json'], { cwd: scratch() });
    expect(JSON.parse(stdout).rows).toHaveLength(2);
  });

  it.each([
    [['study', small, '--adapt=maybe'], /write --adapt or --no-adapt/],
    [['run', small, '--no-refine'], /--refine: .*no form with --no-/],
    [['run', small, '--no-out'], /--out: .*no form with --no-/],
    [['studdy', small], /Did you mean study/],
    [['basis', 'shw', 'bicubic'], /Did you mean show/],
    [['run'], /run needs a case file/],
    [['basis', 'show'], /needs a SPEC/],
    [['merge', 'none-*.csv'], /no file matches/],
  ])('%j', (args, message) =>
    expect(ritzlab(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
  );

  it('has npm scripts that any shell can run', () => {
    const { scripts } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
    for (const script of Object.values(scripts)) expect(script).not.toMatch(/[<>$';]|^\w+=|\b(rm|cp) /);
  });
});

describe('workers', () => {
  const plugin = (name, action) =>
    scratch(
      name,
      `export default { name: 'odd', elements() { if (process.send) { ${action} } return [{ cell: 'triangle', nodes: [[0, 0], [1, 0], [0, 1]], span: [1, 'x', 'y'] }]; } };`,
    );
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

  it.skipIf(process.platform !== 'linux').each(['SIGKILL', 'SIGHUP'])(
    'end with their parent on %s, even in a solve',
    async (signal) => {
      const endless = plugin(
        `${signal}.mjs`,
        `process.getBuiltinModule('fs').writeFileSync(${JSON.stringify(scratch(signal))}, String(process.pid)); for (;;);`,
      );
      const parent = spawn(process.execPath, [MAIN, 'study', small, '--basis', 'odd', '--plugin', endless], {
        stdio: 'ignore',
      });
      while (!existsSync(scratch(signal)) || textOf(signal) === '') await sleep(20);
      parent.kill(signal);
      await expect.poll(() => isRunning(textOf(signal)), { timeout: 20000 }).toBe(false);
    },
  );

  it('and solves say that memory ran out, with the size', () => {
    const { stderr } = ritzlab([
      'study',
      small,
      '--basis',
      'odd',
      '--plugin',
      plugin('killed.mjs', `process.kill(process.pid, 'SIGKILL');`),
    ]);
    expect(stderr).toMatch(/memory ran out: a solve of about \d+ dofs can take \d+ MB/);
    const [row] = study(caseOf(SMALL));
    expect(() => {
      try {
        floats(2 ** 47);
      } catch (error) {
        throw new Error(failedOutcome(row, error, { dofs: 5e6 }).row.message);
      }
    }).toThrow(/memory ran out with about 5,000,000 dofs.*array of \d+ GB/);
  });
});
