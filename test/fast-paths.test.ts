import { describe, expect, it } from 'vitest';
import { discretise } from '../src/assembly/discretise.js';
import { modelOf } from '../src/case/case.js';
import { Edges } from '../src/mesh/edges.js';
import { largestGradient } from '../src/post/largest-gradient.js';
import { valuesAt } from '../src/post/measures.js';
import { gridIteration } from '../src/solver/structured/grid.js';
import { basisOf, caseOf, expectNear, expectRelative, solve, WAVE } from './helpers.js';

const MIXED = {
  left: { dirichlet: 'y' },
  bottom: { where: 'x < 0.5', dirichlet: 0 },
  top: { robin: { alpha: '1 + x', value: 1 } },
};
const PROBLEMS = {
  square: { mesh: { cells: 80 }, equation: { source: 2 } },
  'odd counts, a reaction': { mesh: { shape: 'rectangle', cells: [75, 82] }, equation: { source: 'x', reaction: 30 } },
  'an L, Dirichlet data': { mesh: { shape: 'l-shape', cells: 96, arm: 34 / 96 }, exact: WAVE },
  'mixed conditions': { mesh: { cells: 74 }, equation: { source: 1 }, boundary: MIXED },
  'only fluxes': { mesh: { cells: 72 }, equation: { source: 'x - 1/2' }, boundary: {} },
  anisotropy: { mesh: { cells: 72 }, equation: { source: 1, diffusion: [[5, 1], [1, 1]] } }, // prettier-ignore
  'two materials': {
    mesh: { cells: 72 },
    equation: { source: 1 },
    regions: { core: { where: 'hypot(x - 0.5, y - 0.5) < 0.3', diffusion: 1e4 } },
  },
};

describe.each(Object.entries(PROBLEMS))('on a grid, %s', (_, data) => {
  const { problem, domain } = modelOf(caseOf(data));

  it.each(['bilinear', 'linear', 'quadratic', 'bicubic-quasiharmonic:bubbles=1'])(
    '%s gives what the general path gives',
    (spec) => {
      const basis = basisOf(spec);
      const mesh = domain.mesh(0, basis.elements[0].cell);
      const { system, setting } = discretise(problem, mesh, basis, () => {});
      expect(gridIteration(system, setting.materials)).toBeDefined();
      const solver = { method: 'multigrid' };
      const [fast, general] = [false, true].map((general) => solveProblem(problem, mesh, basis, { solver, general }));
      expect(fast.iterations).toBeLessThanOrEqual(1.25 * general.iterations + 2);
      expectRelative(fast.energy, general.energy, 1e-8);
      expectNear(fast.integral, general.integral, 1e-9);
      const [a, b] = [fast, general].map(({ solution }) => valuesAt(solution, { cell: 777, reference: [0.2, 0.3] })[0]);
      expectNear(a, b, 1e-9);
      expectRelative(largestGradient(fast.solution), largestGradient(general.solution), 1e-7);
    },
  );
});

it.each(['quad', 'triangle'])('the edges of a grid of %ss are those that a search finds', (kind) => {
  const mesh = modelOf(caseOf({ mesh: { shape: 'l-shape', cells: 5, arm: 0.4 } })).domain.mesh(0, kind);
  const [direct, searched] = [mesh, { ...mesh, grid: undefined }].map((each) => new Edges(each));
  for (const key of ['count', 'ofSide', 'firstSide', 'secondSide']) expect(direct[key]).toEqual(searched[key]);
  expect([direct.between(1, 0), direct.between(1, 7), direct.between(0, 9)]).toEqual([0, searched.between(1, 7), -1]);
});

it('the largest gradient of a large mesh is found at a corner of a cell', () => {
  // x² + y² is reproduced, and is steepest at (1, 1).
  expectNear(solve({ mesh: { cells: 190 }, exact: 'x^2 + y^2', basis: 'quadratic' }).max_gradient, Math.sqrt(8), 1e-8);
});

it.each(['bilinear', 'lagrange:degree=4'])(
  'the default tolerance of a large solve with %s does not show in its error',
  (basis) => {
    const data = { mesh: { cells: basis === 'bilinear' ? 330 : 128 }, exact: WAVE, basis };
    const [usual, tight] = [{}, { tolerance: 1e-14 }].map((solver) => solve({ ...data, solver }));
    expectRelative(usual.l2_error, tight.l2_error, 1e-3);
    expectRelative(usual.h1_error, tight.h1_error, 1e-6);
  },
);

it.each(['quadratic', 'bicubic'])('%s takes at most 40 iterations where a jump of 1e6 crosses cells', (basis) => {
  const equation = { source: 1, diffusion: 'hypot(x - 0.5, y - 0.5) < 0.3 ? 1e6 : 1' };
  const row = solve({ mesh: { cells: 64 }, equation, basis, solver: { method: 'multigrid' } });
  expect(row.iterations).toBeLessThanOrEqual(40);
});
