import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { formatRows, study } from '../../src/index.js';
import { readRows } from '../../src/report/formats/read-rows.js';
import { errorCurvesOf } from '../../src/report/tables/error-curves.js';
import { findingsOf } from '../../src/report/tables/findings.js';
import { blankRow } from '../../src/study/rows/row.js';
import { caseOf, expectRelative, MAIN, ritzlab, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

describe("users' text stays text", () => {
  const HOSTILE = `=1+1 <script>"&'</svg> \\input{x} 100% a_b $|[`;
  const data = {
    title: HOSTILE,
    mesh: { cells: 2 },
    equation: { source: -1 },
    boundary: { [HOSTILE]: { where: 'x == 0', dirichlet: 0 } },
  };
  scratch('=case.yaml', JSON.stringify(data));
  const kinds = ['html', 'svg', 'tex', 'md', 'csv'];
  const { status } = ritzlab(['run', '=case.yaml', ...kinds.flatMap((kind) => ['--out', `hostile.${kind}`])], {
    cwd: scratch(),
  });
  const written = (kind) => readFileSync(scratch(`hostile.${kind}`), 'utf8');

  it.each(['html', 'svg', 'md'])('in .%s', (kind) => {
    expect(status).toBe(0);
    expect(written(kind)).toContain('script');
    expect(written(kind)).not.toMatch(/<script|'<\/svg>/);
  });

  it('in .tex', () => {
    expect(written('tex')).toContain('\\textbackslash{}input\\{x\\} 100\\% a\\_b \\$\\textbar{}{[}');
    expect(written('tex')).toMatch(/integral & \$-0\.333333333\$/);
  });

  it('in .csv, where negative numbers stay numbers and the text comes back', () => {
    const [record] = parse(written('csv'), { columns: true });
    expect([record.case, record.integral.slice(0, 6)]).toEqual(["'=case.yaml", '-0.333']);
    const [row] = readRows(written('csv'));
    expect([row.case, row.fluxes[HOSTILE]]).toEqual(['=case.yaml', expect.closeTo(1, 12)]);
  });
});

describe('findings', () => {
  // Errors that follow power laws exactly: a has 1/dofs, and b has 100/dofs² at a thousand times the cost of a dof.
  const rows = [['a', 1, 1, 1e-6], ['b', 100, 2, 1]].flatMap(([basis, factor, power, pace]) =>
    [10, 100, basis === 'a' ? 1e6 : 1000].map((dofs, level) => ({
      ...blankRow({ case: 'c', basis, level, sweep: {} }),
      ...{ dofs, seconds: pace * dofs, l2_error: factor / dofs ** power, expected_l2_rate: 2 * power },
    })),
  ); // prettier-ignore

  it('tell equal dofs from equal time', () => {
    const [dofs, time] = findingsOf(rows, errorCurvesOf(rows));
    expect(dofs).toMatchObject({
      answer: 'b',
      detail: 'At 1,000 dofs its L2 error is 1.000e-04; a is next, with 10 times that.',
    });
    expect(time).toMatchObject({
      answer: 'a',
      detail: expect.stringMatching(/^At 1.00 s its L2 error is 1.000e-06.*projected/),
    });
  });

  it('name no winner where a basis is too good for any reference, and lead with an output', () => {
    const own = study(
      caseOf({
        mesh: { cells: 2 },
        boundary: { left: 0, right: 3 },
        outputs: { q: 'flux_right' },
        basis: ['P1', 'Q2'],
        study: { levels: 2 },
      }),
    );
    expect(findingsOf(own, errorCurvesOf(own))).toMatchObject([
      { answer: 'Not known', detail: expect.stringMatching(/round-off/) },
      { heading: 'q', answer: '3.00000000' },
    ]);
  });

  it('go by the L2 error against a reference where there is no exact solution', () => {
    const data = { mesh: { cells: 2 }, basis: ['bilinear', 'linear'], study: { levels: 5 } };
    const hidden = study(caseOf({ ...data, boundary: { all: { dirichlet: 'exp(2x)*sin(2y)' } } }));
    const [dofs, time] = findingsOf(
      hidden.map((row) => ({ ...row, seconds: 0.07 })),
      errorCurvesOf(hidden.map((row) => ({ ...row, seconds: 0.07 }))),
    );
    expect([dofs.answer, time.answer]).toEqual(['bilinear', 'Too short to compare']);
    const shown = study(caseOf({ ...data, exact: 'exp(2x)*sin(2y)' }));
    expectRelative(errorCurvesOf(hidden).curves[0].points[1].error, shown[1].l2_error, 0.05);
  });
});

it('a closed pipe ends the command quietly', () => {
  const command = `set -o pipefail; "${process.execPath}" "${MAIN}" basis show lagrange:degree=10 --format json | head -c 10`;
  expect(spawnSync('bash', ['-c', command], { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});

it.each([
  ['', true],
  ['1', false],
])('on a terminal there is progress, and with NO_COLOR=%s bold type is %s', (value, bold) => {
  const terminal = scratch('terminal.cjs', 'process.stdout.isTTY = process.stderr.isTTY = true;');
  const env = { ...process.env, TERM: 'xterm', NO_COLOR: value };
  const args = ['-r', terminal, MAIN, 'study', 'cases/triangle.yaml', '--levels', '1'];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env, encoding: 'utf8' });
  expect([stdout.includes('\x1b['), stderr.includes('\x1b[')]).toEqual([bold, false]);
  expect(stderr).toMatch(/\r█+░* 3 of 4 jobs/);
});

it('a shard with no jobs still has a header', () => expect(readRows(formatRows([], 'csv'))).toEqual([]));
