import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { readGmsh } from '../../../src/meshing/gmsh/read.js';
import { threads } from '../../../src/node/threads.js';
import { ritzlab, ritzlabJson, scratchFolder, solve } from '../../support/helpers.js';
import { gmshTextOf } from '../../support/mesh-text.js';

describe('threads', () => {
  const scratch = scratchFolder();
  const data = {
    mesh: { cells: 180, grading: 2 },
    equation: { diffusion: '1 + x*y' },
    exact: 'sin(3x + y)',
    basis: 'quadratic',
  };

  it('start for a large solve alone, and change no bit of any figure', () => {
    const team = threads(3);
    const start = vi.spyOn(team, 'start');
    solve({ ...data, mesh: { cells: 60 } }, { threads: team });
    expect(start).not.toHaveBeenCalled();
    const [shared, alone] = [team, undefined].map((each) => ({ ...solve(data, { threads: each }), seconds: 0 }));
    expect(start).toHaveBeenCalled();
    expect(shared).toEqual(alone);
  });

  it('change no bit of a large mesh that they read, nor of the solve that takes over their memory', () => {
    const file = scratch('large.msh', gmshTextOf(240));
    const team = threads(3);
    const start = vi.spyOn(team, 'start');
    const [shared, alone] = [team, undefined].map((each) => readGmsh(readFileSync(file), { threads: each }));
    expect(start).toHaveBeenCalled();
    expect(isDeepStrictEqual(shared, alone)).toBe(true);
    const [first, second] = [team, undefined].map((each) => ({
      ...solve({ ...data, mesh: { file } }, { threads: each }),
      seconds: 0,
    }));
    expect(first).toEqual(second);
    expect(first.dofs).toBe(481 ** 2);
    expect(first.l2_error).toBeLessThan(1e-6);
  });

  it('are asked for by --threads', () => {
    const file = scratch('case.json', JSON.stringify({ ...data, study: { levels: 1 } }));
    const [one, two] = [ritzlabJson(['run', file, '--threads', '1']), ritzlabJson(['study', file, '--threads', '2'])];
    expect(two.rows[0].l2_error).toBe(one.rows[0].l2_error);
    const optimize = ['basis', 'optimize', 'bicubic-family', '--vary', 'p', '--minimize', 'l2-error', '--case'];
    for (const command of [['run'], optimize])
      expect(ritzlab([...command, file, '--threads', '0']).stderr).toMatch(/--threads: .*whole number from 1/);
  });
});
