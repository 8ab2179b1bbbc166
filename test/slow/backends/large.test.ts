import { statSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { CellMatrices } from '../../../src/backends/assembly/cell-matrices.js';
import { threads } from '../../../src/node/threads.js';
import { expectRelative, ritzlab, scratchFolder, solve } from '../../support/helpers.js';

const scratch = scratchFolder();

// Layers in series, with K = k·(1 + x): the flux is 1/∫dx/K.
it.each([1, 1e9])('a solve that lends its cell matrices gets them back, with a contrast of %d', (k) => {
  const lend = vi.spyOn(CellMatrices.prototype, 'lendDuring');
  const { fluxes } = solve(
    {
      mesh: { cells: 400 },
      basis: 'biquadratic',
      equation: { diffusion: '1 + x' },
      regions: { core: { where: 'x > 0.25 and x < 0.5', diffusion: `${k}*(1 + x)` } },
      boundary: { left: { dirichlet: 293 }, right: { dirichlet: 294 }, top: { neumann: 0 } },
    },
    { threads: threads(2) },
  );
  expect(lend.mock.results[0].value).toBe(true);
  lend.mockRestore();
  expectRelative(fluxes.right, 1 / (Math.log(2 / 1.2) + Math.log(1.2) / k), 1e-7);
});

it('the report of a million dofs is under 5 MB', () => {
  const file = scratch('large.yaml', 'mesh: { cells: 341 }\nexact: sin(40x)*sin(50y)\nbasis: bicubic-lagrange');
  expect(ritzlab(['run', file, '--out', scratch('large.html')]).stdout).toMatch(/dofs +1,048,576/);
  expect(statSync(scratch('large.html')).size).toBeLessThan(5e6);
});
