import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parsePoints } from '../../src/case/outputs/picture.js';
import { formatRows, InputError, parseCase, run, solve, study } from '../../src/index.js';
import { studyInParallel } from '../../src/node/index.js';
import { readRows } from '../../src/report/formats/read-rows.js';
import { ritzlab, ROOT, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();
const SQUARE = 'mesh: { cells: 2 }\nequation: { source: 1 }';
const L_SHAPE = 'mesh: { shape: l-shape, cells: 2 }\nequation: { source: 1 }\nbasis: P1\nstudy: { levels: 1 }';

describe('a remedy', () => {
  it.each([
    [run, { refine: -1 }, ['run', '--refine', '-1'], 'option "refine": is -1', '--refine: is -1'],
    [run, { maxDofs: 3 }, ['run', '--max-dofs', '3'], 'with the option "maxDofs".', 'with --max-dofs.'],
    [run, { basis: 'P0x' }, ['run', '--basis', 'P0x'], 'option "basis": unknown', '--basis: unknown'],
    [solve, { digits: 20 }, ['solve', '--digits', '20'], 'option "digits": 20', '--digits: 20'],
    [solve, { dofs: 9, maxDofs: 8 }, ['solve', '--dofs', '9', '--max-dofs', '8'], 'option "maxDofs".', '--max-dofs.'],
    [study, { tolerance: 1 }, ['study', '--tolerance', '1'], 'with option "adapt"', 'with --adapt'],
  ])('names the option in the library and the flag in the command (%#)', (call, options, words, option, flag) => {
    expect(() => call(parseCase(SQUARE), options)).toThrow(option);
    expect(() => call(parseCase(SQUARE), options)).not.toThrow('--');
    expect(ritzlab([...words, scratch('c.yaml', SQUARE)]).stderr).toContain(flag);
  });

  it('is worded so in rows too, also in those from workers', async () => {
    expect(solve(parseCase(L_SHAPE), { digits: 10, dofs: 300 }).row.message).toMatch(/Raise the option "dofs".$/);
    const file = scratch('l.yaml', L_SHAPE);
    expect(ritzlab(['solve', file, '--digits', '10', '--dofs', '300']).stdout).toContain('Raise --dofs.');
    expect(study(parseCase(L_SHAPE))[0].note).toContain('a study with the option "adapt"');
    expect(ritzlab(['study', file]).stdout).toContain('study --adapt');
    await expect(studyInParallel(parseCase(L_SHAPE), { resume: true })).rejects.toThrow('the option "journal"');
  });

  it('leaves InputError what it was for a program that makes one', () =>
    expect(new InputError('no file', { cause: 1 })).toMatchObject({
      message: 'no file',
      cause: 1,
      name: 'InputError',
    }));
});

it('the reason for a lost order has a field of its own, which result files keep', () => {
  const rows = study(parseCase(L_SHAPE));
  // The exponent 2/3 of the corner, twice.
  expect(rows[0].order_note).toMatch(/^The solution is singular at .* to order 1.33 /);
  expect(readRows(formatRows(rows, 'csv'))[0].order_note).toBe(rows[0].order_note);
  expect(run(parseCase(SQUARE), { basis: 'Q1' }).row.order_note).toBeNull();
});

it('a probe that has a name is called by it', () => {
  const probes = 'probes: { A: [0.3, 0.3], D: [0.5, 0.5] }';
  const source = parseCase(
    `${SQUARE}\n${probes}\npoint_sources: [{ at: [0.5, 0.5], strength: 1 }]\nexpect: { level: 0, probes: { A: 7 } }`,
  );
  const { row } = run(source);
  expect([row.note, row.missed]).toEqual([
    expect.stringContaining('u at probe D'),
    expect.stringMatching(/^probe A is/),
  ]);
});

describe("one wrong formula among P2's six", () => {
  const typo = readFileSync(`${ROOT}/test/data/p2-with-a-typo.yaml`, 'utf8');
  const lines = typo.replace('y^2*(2y-1)', 'y*(2y-1)').split('\n');
  const files = (text) => ({ resolve: String, read: () => new TextEncoder().encode(text) });

  it.each([3, 4, 5, 6, 7, 8])('is found on line %i', (line) => {
    // This factor is 1 at the function's own node, so the nodal property still holds.
    const [, x, y] = /\[(.*), (.*)\]/.exec(lines[line - 1]);
    const text = lines.with(line - 1, lines[line - 1].replace(' }', `*(1 + x - ${x} + 3*(y - ${y})) }`)).join('\n');
    const warnings = [];
    run(parseCase(SQUARE, { files: files(text) }), {
      basis: 'b.yaml',
      allowDiscontinuous: true,
      warn: (message) => warnings.push(message),
    });
    expect(warnings[0]).toMatch(RegExp(`^b.yaml:${line}:\\d+: .*function of node .* neighbour's function of node`));
    expect(warnings[0]).toContain(`node (${x}, ${y})`);
  });

  it('is found on its line if it is wrong at a node', () =>
    expect(() =>
      run(parseCase(SQUARE, { files: files(typo.replace('y^2*(2y-1)', 'y')) }), { basis: 'b.yaml' }),
    ).toThrow(/b.yaml:5:\d+: functions\[2\]: the function of node \(0, 1\) is 0.5 at/));

  it('is named with its neighbour by the command', () => {
    const { stdout, stderr } = ritzlab(['basis', 'show', scratch('b.yaml', typo)]);
    expect(stdout).toContain(
      "the function of node (0, 0) and the neighbour's function of node (0, 1) differ by 0.0962",
    );
    expect(stderr).toMatch(/warning: .*b.yaml:5:\d+: functions\[2\].formula: the function/);
  });
});

it.each(['0,1,2,1/2', '(0,1),(2,1/2)', '(0, 1) (2, 1/2)', '(0,1); ((1+1),(1)/(2))', '[[0,1],[2,1/2]]', '(1-1),max(0,1),(1)(2),.5'])(
  'the points %j are read',
  (text) => expect(parsePoints(text)).toEqual([[0, 1], [2, 0.5]]),
); // prettier-ignore

it.each(['(0,1) (sqrt(abs(4)),1/2)', '[0,1] [max(1,2),0.5]', '0,1,(1+1)(max(0,1)),0.5'])(
  '%s is two points',
  (text) =>
  expect(parsePoints(text)).toEqual([[0, 1], [2, 0.5]]), // prettier-ignore
);
