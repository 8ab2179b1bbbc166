import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modelOf } from '../../src/case/case.js';
import { writeGmsh } from '../../src/meshing/gmsh/write.js';
import { readRows } from '../../src/report/formats/read-rows.js';
import { caseOf, MAIN, ritzlab, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

describe('control characters', () => {
  const NAME = 'a\x1b[2J\x1b[1m\x9b2J\x07\x7fz';
  const withEscapes = JSON.stringify(NAME).replace('\x9b', '\\u009b').replace('\x7f', '\\u007f');
  const source = scratch(
    'odd.yaml',
    `{ title: ${withEscapes}, mesh: { cells: 1 }, probes: { ${withEscapes}: [0, 0] } }`,
  );
  const terminal = scratch('terminal.cjs', 'process.stdout.isTTY = true;');

  it.each([
    ['csv', 'xterm'],
    ['csv', 'dumb'],
    ['json', 'xterm'],
    ['table', 'dumb'],
  ])('do not reach a terminal as %s, with TERM=%s', (format, TERM) => {
    const { stdout } = spawnSync(process.execPath, ['-r', terminal, MAIN, 'run', source, '--format', format], {
      env: { ...process.env, TERM, NO_COLOR: '' },
      encoding: 'utf8',
    });
    expect(stdout).toContain('[2J');
    expect(stdout).not.toMatch(/(?!\n)\p{Cc}/u);
  });

  it('stay in CSV that goes to another program', () =>
    expect(readRows(ritzlab(['run', source, '--format', 'csv']).stdout)[0].probes[0].name).toBe(NAME));
});

describe('a name in a Gmsh file', () => {
  const mesh = modelOf(caseOf({ mesh: { cells: 1 } })).domain.mesh(0);

  // The lengths are those at which Gmsh 4.8.4 was seen to change its behaviour.
  it.each([
    ['L'.repeat(128), undefined],
    ['L'.repeat(129), /129 bytes, so Gmsh cuts it short/],
    ['L'.repeat(252), /cuts it short/],
    ['L'.repeat(253), /cannot load this file/],
    ['ж'.repeat(127), /254 bytes, so Gmsh cannot load/],
    ['2" pipe', /double quote/],
  ])('is kept, and warned of if Gmsh cannot take it (%#)', (name, warning) => {
    const warnings = [];
    const renamed = { ...mesh, facetSets: [{ ...mesh.facetSets[0], name }] };
    expect([...writeGmsh(renamed, (message) => warnings.push(message))].join('')).toContain(`"${name}"`);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  it('is warned of by the command, which writes the file', () => {
    const name = 'L'.repeat(254);
    const source = scratch('long.yaml', `geometry: [{ name: ${name}, circle: [0, 0], radius: 1 }]`);
    expect(ritzlab(['mesh', source, '--out', scratch('long.msh')])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^ritzlab: warning: .*long.msh: the name "L+…" has 254 bytes[^\n]*\n$/),
    });
    expect(readFileSync(scratch('long.msh'), 'utf8')).toContain(name);
  });
});
