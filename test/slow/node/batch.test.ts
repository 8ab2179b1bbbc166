import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { compare, formatRows, study } from '../../../src/index.js';
import { loadCase } from '../../../src/node/index.js';
import { readRows } from '../../../src/report/formats/read-rows.js';
import { planStudy } from '../../../src/study/planning/plan.js';
import { jobCostOf, shardOf } from '../../../src/study/planning/shards.js';
import { caseOf, MAIN, ritzlab, ritzlabJson, scratchFolder, WAVE } from '../../support/helpers.js';

const scratch = scratchFolder();
const untimed = (rows) => rows.map((row) => ({ ...row, seconds: null }));
const rowsIn = (path) => readRows(readFileSync(path, 'utf8'));

const SWEEP = {
  parameters: { k: 1 },
  mesh: { cells: 4 },
  equation: { diffusion: ['k', 1] },
  exact: WAVE,
  basis: ['bicubic-family', 'quadratic'],
  sweep: { k: [1, 4], p: { from: '-1/8', to: 0, count: 2 } },
  probes: [[0.5, 0.5]],
  study: { levels: 3 },
  expect: { basis: 'quadratic', l2_rate: 3 },
};
const SWEEP_FILE = scratch('sweep.yaml', JSON.stringify(SWEEP));
const PLAIN = untimed(study(loadCase(SWEEP_FILE)));

/** A linear triangle that does `mischief` whenever it is built in a worker. */
const plugin = (name, mischief) =>
  scratch(
    name,
    `export default { name: 'moody', elements() {
    if (process.send) { ${mischief} }
    return [{ cell: 'triangle', nodes: [[0, 0], [1, 0], [0, 1]], span: [1, 'x', 'y'] }];
  } };`,
  );

describe('sweeps', () => {
  it('reach the case and the bases that have the parameter', () => {
    const finest = PLAIN.filter(({ level }) => level === 2);
    expect(finest.map(({ basis, sweep }) => [basis, sweep])).toEqual([
      ...[1, 4].flatMap((k) => [-0.125, 0].map((p) => ['bicubic-family', { k, p }])),
      ...[1, 4].map((k) => ['quadratic', { k }]),
    ]);
    const [direct] = compare(caseOf({ ...SWEEP, expect: undefined }), {
      basis: 'bicubic-family:p=0',
      set: { k: 4 },
      refine: 2,
    });
    expect(finest[3].l2_error).toBe(direct.l2_error);
    expect(formatRows(PLAIN, 'csv')).toMatch(/^[^\n]*,sweep_k,sweep_p,/);
  });

  it.each([
    [{ from: -0.3, to: 0.3, step: 0.1 }, [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]],
    [{ from: 1e-3, to: 10, count: 5, log: true }, [1e-3, 0.01, 0.1, 1, 10]],
    [{ from: 3, to: 1 }, [3, 2, 1]],
  ])('%j', (k, values) => {
    expect(
      planStudy([caseOf({ mesh: {}, parameters: { k: 0 }, sweep: { k } })], { levels: 1 }).map(
        ({ task }) => task.sweep.k,
      ),
    ).toEqual(values);
  });

  it.each([
    [{ q: [1] }, /sweep.q: unknown parameter "q"/],
    [{ k: { from: 0, to: 1, step: -1 } }, /never lead/],
    [{ k: { from: 0, to: 1, count: 1e9 } }, /1e\+9 jobs|1,000,000,000 jobs/],
    [{ k: { from: 1, to: 1000 }, degree: { from: 1, to: 1000 } }, /4,000,000 jobs/],
  ])('%j is refused', (sweep, message) =>
    expect(() => study(caseOf({ mesh: {}, parameters: { k: 1 }, basis: 'lagrange', sweep }))).toThrow(message),
  );

  it('give a failed row where a basis does not exist', () => {
    const rows = study(caseOf({ mesh: { cells: 1 }, basis: 'quintic-25', sweep: { arm: [0, 0.5] } }), { levels: 1 });
    expect(rows.map(({ status }) => status)).toEqual(['failed', 'ok']);
  });
});

describe('workers', () => {
  it.each(['1', '3'])('%s give the rows of a plain study, and no progress in a pipe', (jobs) => {
    const { stdout, stderr } = ritzlab(['study', SWEEP_FILE, '--jobs', jobs, '--format', 'json']);
    expect([untimed(JSON.parse(stdout).rows), stderr]).toEqual([JSON.parse(JSON.stringify(PLAIN)), '']);
  });

  it.each([
    ['process.exit(3)', /exit status 3/],
    ["process.kill(process.pid, 'SIGKILL')", /died of SIGKILL/],
  ])('one that dies by %s fails its own job only', (mischief, cause) => {
    const args = [
      '--plugin',
      plugin(`${mischief.length}.mjs`, `console.log('last words'); ${mischief}`),
      '--jobs',
      '1',
      '--levels',
      '1',
    ];
    const bases = ['linear', 'moody', 'bilinear'].flatMap((basis) => ['--basis', basis]);
    const { status, stdout } = ritzlab(['study', 'cases/triangle.yaml', ...args, ...bases, '--format', 'json']);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).rows.map(({ message }) => message)).toEqual([null, expect.stringMatching(cause), null]);
  });

  it('take files, folders and globs, and pass over other files', () => {
    mkdirSync(scratch('folder/deep'), { recursive: true });
    for (const name of ['b.yaml', 'deep/a.yml']) scratch(`folder/${name}`, 'mesh: { cells: 1 }');
    scratch('folder/basis.yaml', 'curves: [x^2 + y^2 = 10/9]');
    scratch('folder/rows.json', formatRows(PLAIN, 'json'));
    const found = (...patterns) =>
      ritzlabJson(['study', ...patterns, '--levels', '1'], { cwd: scratch() }).rows.map((row) => row.case);
    expect(found('folder')).toEqual(['folder/b.yaml', 'folder/deep/a.yml']);
    expect(found('folder/**/a.*', 'folder/*', './folder/b.yaml')).toEqual(['folder/deep/a.yml', 'folder/b.yaml']);
  });
});

describe('--resume', () => {
  it.each(['SIGKILL', 'SIGINT'])('after %s does only what is missing', async (signal) => {
    const [out, gate] = [scratch(`${signal}.csv`, 'earlier results'), scratch(`${signal}.gate`)];
    // The basis waits at the gate, so the study is stopped midway however fast the machine is.
    const waiting = plugin(
      `${signal}.mjs`,
      `while (!process.getBuiltinModule('fs').existsSync(${JSON.stringify(gate)}));`,
    );
    const args = [
      'study',
      'cases/triangle.yaml',
      '--basis',
      'quadratic',
      '--basis',
      'moody',
      '--levels',
      '3',
      '--plugin',
      waiting,
      '--jobs',
      '1',
    ];
    const child = spawn(process.execPath, [MAIN, ...args, '--out', out], { detached: true });
    const saved = () =>
      existsSync(`${out}.resume`) ? readFileSync(`${out}.resume`, 'utf8').split('\n').slice(0, -1) : [];
    while (saved().length < 3) await sleep(20);
    process.kill(-child.pid, signal);
    expect((await once(child, 'exit'))[0]).toBe(signal === 'SIGINT' ? 130 : null);
    expect(readFileSync(out, 'utf8')).toBe('earlier results');
    const times = saved().map((line) => JSON.parse(line).rows[0].seconds);
    appendFileSync(`${out}.resume`, '{"version":1,"key":"cut sho');
    writeFileSync(gate, '');
    expect(ritzlab([...args, '--out', out, '--resume']).status).toBe(0);
    expect(
      rowsIn(out)
        .slice(0, 3)
        .map(({ seconds }) => seconds),
    ).toEqual(times);
    expect(untimed(rowsIn(out))).toEqual(untimed(ritzlabJson(args).rows));
  });

  it('redoes the jobs whose case, mesh or basis has changed', () => {
    const mesh = (side) =>
      scratch(
        'cell.msh',
        `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 ${side} 0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n`,
      );
    const basis = (weight) =>
      scratch('mean.yaml', `mean: [bicubic, bicubic-lines]\nweights: [1 - ${weight}, ${weight}]`);
    const source = (f, title) =>
      scratch(
        'changing.yaml',
        `title: ${title}\nmesh: { file: cell.msh }\nequation: { source: ${f} }\nbasis: [bicubic, mean.yaml]`,
      );
    let before = [];
    const redone = () => {
      const { rows } = ritzlabJson([
        'study',
        scratch('changing.yaml'),
        '--levels',
        '1',
        '--resume',
        '--out',
        scratch('changing.csv'),
      ]);
      const changed = rows.map(({ seconds }, k) => seconds !== before[k]?.seconds);
      before = rows;
      return changed;
    };
    mesh(1);
    basis(0);
    const steps = [() => source(1, 'a'), () => source(1, 'b'), () => basis(0.5), () => mesh(2), () => source(2, 'b')];
    expect(steps.map((step) => step() && redone())).toEqual([[true, true], [false, false], [false, true], [true, true], [true, true]]); // prettier-ignore
  });

  it.skipIf(!existsSync('/dev/full'))('a full disk loses no rows', () => {
    symlinkSync('/dev/full', scratch('full.csv.resume'));
    const { stderr } = ritzlab(['study', 'cases/triangle.yaml', '--levels', '1', '--out', scratch('full.csv')]);
    expect(stderr).toMatch(/^ritzlab: warning: .*the disk is full[^\n]*\n$/);
    expect(rowsIn(scratch('full.csv'))).toHaveLength(4);
  });
});

describe('shards', () => {
  it('cover the jobs once, in even shares', () => {
    const plan = planStudy([caseOf(SWEEP)], { levels: 6 });
    const shares = [1, 2, 3].map((k) => shardOf(plan, k, 3));
    expect(shares.flat().sort((a, b) => a - b)).toEqual([...plan.keys()]);
    const costs = shares.map((share) => share.reduce((sum, index) => sum + jobCostOf(plan[index]), 0));
    expect(Math.max(...costs) / Math.min(...costs)).toBeLessThan(1.1);
  });

  it('three merge into the rows of a plain study, and two name what is missing', () => {
    const files = [1, 2, 3].map((k) => scratch(`shard-${k}.csv`));
    files.forEach((file, k) =>
      expect(ritzlab(['study', SWEEP_FILE, '--shard', `${k + 1}/3`, '--out', file]).status).toBe(0),
    );
    expect(untimed(ritzlabJson(['merge', ...files.toReversed(), files[0]]).rows)).toEqual(
      JSON.parse(JSON.stringify(PLAIN)),
    );
    const { status, stderr } = ritzlab(['merge', files[0], files[1]]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(new RegExp(`6 of 18 jobs missing: ${rowsIn(files[2])[0].job}\\b`)),
    ]);
    const other = scratch('other.csv', formatRows(study(caseOf({ mesh: {} }), { levels: 1 }), 'csv'));
    expect(ritzlab(['merge', files[0], other])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/not from one study/),
    });
    const cut = scratch('cut.csv', readFileSync(files[0], 'utf8').slice(0, -200));
    expect(ritzlab(['merge', cut])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/not a whole result file/),
    });
  });
});

describe('expectations', () => {
  const missed = (expectation) =>
    study(
      caseOf({
        mesh: { cells: 8 },
        exact: 'x^2',
        basis: 'bilinear',
        probes: [[0.5, 0.5]],
        study: { levels: 2 },
        expect: expectation,
      }),
    ).map((row) => row.missed);

  it('hold or miss', () => {
    expect(
      missed({ l2_rate: 2, l2_error: 1e-3, probes: [0.25], fluxes: { right: { value: 2, tolerance: 0.01 } } }),
    ).toEqual([null, null]);
    expect(missed({ l2_rate: 3 })[1]).toBe('l2_rate is 2, where 3 ± 0.1 is expected');
    expect(missed({ level: 0, l2_error: 1e-3 })[0]).toMatch(/at most 0.001/);
    expect(missed({ probes: [0.2501], fluxes: { nowhere: 1 } })[1]).toMatch(
      /probe_1 is 0.25,.*flux_nowhere has no value/,
    );
    expect(() => missed({ basis: 'bilinar', l2_rate: 2 })).toThrow(/Did you mean "bilinear"/);
  });

  it('a miss gives exit status 1, and the rows', () => {
    const file = scratch('miss.yaml', 'mesh: { cells: 2 }\nstudy: { levels: 1 }\nexpect: { integral: 1 }');
    for (const command of ['run', 'study']) {
      expect(ritzlab([command, file])).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(/dofs/),
        stderr: expect.stringMatching(/expectation missed/),
      });
    }
  });
});
