import { expect, it } from 'vitest';
import { LinearSolver } from '../../src/backends/algebra/linear-solver.js';
import { recoverInterior } from '../../src/backends/assembly/residual.js';
import { linearSystem } from '../../src/backends/solver/linear-system.js';
import { solveWithRefinement } from '../../src/backends/solver/refinement.js';
import { spaceOn } from '../../src/bases/space.js';
import { threads } from '../../src/node/threads.js';
import { discretise } from '../../src/poisson/discretise.js';
import { solveGalerkin } from '../../src/poisson/solve.js';
import { errorNorms } from '../../src/solution/errors/error-norms.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { basisOf, settingFor } from '../support/helpers.js';

it('blocks of one mesh may have different elements', () => {
  const [plain, richer] = ['serendipity-8', 'biquadratic'].map((spec) => basisOf(spec).elements[0]);
  const setting = settingFor(
    { mesh: { cells: 4 }, exact: 'x^2*y - 3y^2', equation: { reaction: 1 } },
    basisOf('biquadratic'),
  );
  const space = spaceOn(setting.mesh, [
    { kind: 'quad', first: 0, end: 6, element: plain },
    { kind: 'quad', first: 6, end: 16, element: richer },
  ]);
  const discrete = discretise(setting, space);
  const { field } = solveWithRefinement(discrete, new LinearSolver(linearSystem(discrete)), 1e-14);
  recoverInterior(discrete.system, field);
  expect(space.dofs).toBe(25 + 40 + 10);
  expect(errorNorms(solutionOf(field), setting.problem.exact).h1).toBeLessThan(1e-12);
});

it('a large system lies in memory that threads share, and its field does not keep that alive', () => {
  const basis = basisOf('bilinear');
  const setting = {
    ...settingFor({ mesh: { cells: 330 }, equation: { source: 1, diffusion: '1 + x' } }, basis),
    threads: threads(2),
  };
  const { field, discrete } = solveGalerkin(setting, basis);
  expect(discrete.system.load.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(field.coefficients.buffer.byteLength).toBe(8 * field.space.dofs);
});
