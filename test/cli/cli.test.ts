import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { expectNear, ritzlab, ritzlabJson, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const TORSION = 'cases/square-torsion.yaml';

describe('the command', () => {
  it('gives the same rows as CSV and as JSON, on standard output and in files', () => {
    const [csv, json] = [scratch('new/rows.csv'), scratch('rows.json')];
    const { version, rows } = ritzlabJson([
      'study',
      '--basis',
      'bilinear',
      TORSION,
      '--levels',
      '2',
      '--out',
      csv,
      '--out',
      json,
    ]);
    expect(version).toBe(1);
    expect(JSON.parse(readFileSync(json, 'utf8')).rows).toEqual(rows);
    const records = parse(readFileSync(csv), { columns: true });
    expect(records.map(({ level, job, jobs }) => [level, job, jobs])).toEqual([
      ['0', '1', '2'],
      ['1', '2', '2'],
    ]);
    expect(records[1]).toMatchObject({
      case: TORSION,
      l2_error: '',
      integral: String(rows[1].integral),
      probe_1: String(rows[1].probes[0].u),
    });
  });

  it('sets parameters and refines', () => {
    const [row] = ritzlabJson(['run', TORSION, '--set', 'n=1', '--refine', '1']).rows;
    expectNear(row.integral, 0.046875, 1e-15);
  });

  it('ranks bases, with dofs and time beside the error', () => {
    const { stdout } = ritzlab(['compare', 'cases/logarithmic-source.yaml']);
    expect(stdout).toMatch(/1 +bicubic +16 +105 +6.774e-05.* ms\n +2 +biquadratic.*\n +3 +quadratic.*\n +4 +bilinear/);
  });

  it('labels extrapolated figures as estimates', () => {
    expect(ritzlab(['study', TORSION, '--levels', '3']).stdout).toMatch(/limit\*[^]*\* Estimates/);
  });

  it('exits with 1 when a solve fails', () => {
    const file = scratch('stalls.yaml', 'mesh: { cells: 40 }\nequation: { source: 1 }\nsolver: { max_iterations: 1 }');
    const { status, stdout } = ritzlab(['run', file, '--format', 'json']);
    expect([status, JSON.parse(stdout).rows[0].status]).toEqual([1, 'failed']);
  });

  it.each([
    [['run', 'missing.yaml'], /missing.yaml: .*no such file/],
    [['run', TORSION, '--basis', 'bicubik'], /Did you mean "bicubic"/],
    [['run', TORSION, '--set', 'm=1'], /unknown parameter "m"/],
    [['run', TORSION, '--refine', '-1'], /--refine/],
    [['run', TORSION, '--format', 'xml'], /table, csv, json/],
    [['run', TORSION, '--out', 'x.docx'], /\.csv/],
    [['run', TORSION, '--colour'], /Unknown argument/],
    [['study', scratch('bad.yaml', 'mesh: {}\nequation: { diffusion: -1 }')], /bad.yaml:2:24: equation.diffusion/],
    [['rnu'], /Did you mean run/],
  ])('exits with 2 and one line for %j', (args, message) => {
    const { status, stdout, stderr } = ritzlab(args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^ritzlab: .*\n$/);
    expect(stderr).toMatch(message);
  });

  it('gives its own peak memory, not that of the program that starts it', () => {
    const ballast = Buffer.alloc(300 * 2 ** 20, 1);
    const { mebibytes } = JSON.parse(/timings: (.*)/.exec(ritzlab(['run', TORSION, '--timings']).stderr)[1]);
    expect(mebibytes).toBeGreaterThan(10);
    expect(mebibytes).toBeLessThan(ballast.length / 2 ** 20);
  });

  it('knows its version', () => {
    expect(ritzlab(['--version']).stdout.trim()).toBe(JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).version);
  });
});
