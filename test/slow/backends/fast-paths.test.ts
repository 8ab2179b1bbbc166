import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { gridIteration } from '../../../src/backends/grid/grid-iteration.js';
import { difficultiesOf } from '../../../src/backends/solver/difficult-cells.js';
import { largestMagnitude, times } from '../../../src/base/arrays.js';
import { createSpace } from '../../../src/bases/spaces/create-space.js';
import { modelOf } from '../../../src/case/case.js';
import { integrate } from '../../../src/core/integrate.js';
import { edgesOf, SearchedEdges } from '../../../src/core/mesh/edges.js';
import { cellCount } from '../../../src/core/mesh/mesh.js';
import { discretise } from '../../../src/poisson/discretise.js';
import { INTEGRAL } from '../../../src/poisson/figures/catalogue.js';
import { measureGalerkin } from '../../../src/poisson/figures/solved.js';
import { solveGalerkin } from '../../../src/poisson/solve.js';
import { solveTextbook } from '../../../src/poisson/textbook.js';
import { errorNorms } from '../../../src/solution/errors/error-norms.js';
import { solutionOf } from '../../../src/solution/field-solution.js';
import { basisOf, caseOf, expectNear, expectRelative, ROOT, settingFor, solve, WAVE } from '../../support/helpers.js';

const MIXED = {
  left: { dirichlet: 'y' },
  bottom: { where: 'x < 0.5', dirichlet: 0 },
  top: { robin: { alpha: '1 + x', value: 1 } },
  right: { neumann: 'cos(y)' },
};
const CORE = { core: { where: 'hypot(x - 0.5, y - 0.5) < 0.3', diffusion: 1e4 } };

/** The tuned solve gives the coefficients, and the figures, that the textbook solver gives. */
function expectTextbook(data, spec, options = {}) {
  const basis = basisOf(spec);
  const setting = settingFor(data, basis);
  const galerkin = solveGalerkin(setting, basis, options);
  const { integral } = measureGalerkin(galerkin);
  const { coefficients, offset, space } = galerkin.field;
  const plain = solveTextbook(setting.problem, setting.mesh, basis, { extraPoints: 4 });
  const gaps = plain.coefficients.map((wanted, dof) => offset * space.unity[dof] + coefficients[dof] - wanted);
  const size = largestMagnitude(plain.coefficients);
  expect(largestMagnitude(gaps)).toBeLessThan((options.within ?? 1e-9) * size);
  expectNear(integral, integrate(INTEGRAL.functional(), plain), (options.within ?? 1e-9) * size);
  return galerkin;
}

describe.each(
  Object.entries({
    square: { mesh: { cells: 1 }, equation: { source: 2 } },
    'odd counts, a reaction': {
      mesh: { shape: 'rectangle', cells: [1, 1.1] },
      equation: { source: 'x', reaction: 30 },
    },
    'an L, Dirichlet data': { mesh: { shape: 'l-shape', cells: 1.4 }, exact: `7 + ${WAVE}` },
    'mixed conditions': { mesh: { cells: 1 }, equation: { source: 1 }, boundary: MIXED },
    'only fluxes': { mesh: { cells: 1 }, equation: { source: 'x - 1/2' }, boundary: {} },
    anisotropy: { mesh: { cells: 1 }, equation: { source: 1, diffusion: [[5, 1], [1, 1]] } }, // prettier-ignore
    'two materials': { mesh: { cells: 1 }, equation: { source: 1 }, regions: CORE },
  }),
)('on a grid, %s', (name, data) => {
  // `cells` is a multiple of the fewest that take the grid's path. They are odd at one level of halving or another.
  it.each([
    ['bilinear', 67],
    ['linear', 70],
    ['quadratic', 35],
    ['bicubic-quasiharmonic:bubbles=1', 31],
    ['hermite', 39],
  ])('%s gives what the textbook solver gives', (spec, fewest) => {
    const cells = [data.mesh.cells].flat().map((factor) => Math.round(factor * fewest));
    const arm = data.mesh.shape === 'l-shape' ? { arm: ((cells[0] >> 1) | 1) / cells[0] } : {};
    const mesh = { ...data.mesh, ...arm, cells: cells[1] ? cells : cells[0] };
    const { discrete, iterations } = expectTextbook({ ...data, mesh }, spec, {
      method: 'multigrid',
      within: name === 'two materials' ? 1e-7 : 1e-9,
    });
    expect(gridIteration(discretise(discrete.setting, discrete.system.space))).toBeDefined();
    expect(iterations).toBeLessThanOrEqual(spec === 'hermite' ? 70 : 30);
  });
});

it.each(['P3', 'bicubic:bubbles=1', 'hermite', 'crouzeix-raviart'])(
  'the rows of a grid repeat the numbers that a search gives to %s',
  (spec) => {
    for (const mesh of [
      { cells: 3 },
      { cells: 4 },
      { shape: 'rectangle', cells: [1, 9] },
      { shape: 'l-shape', cells: 12 },
    ]) {
      const basis = basisOf(spec);
      const tagged = settingFor({ mesh }, basis).mesh;
      const [own, searched] = [tagged, { ...tagged, corners: tagged.corners.slice(), grid: undefined }].map((each) =>
        createSpace(each, basis),
      );
      expect([own.dofs, own.cellStart, own.cellDofs]).toEqual([searched.dofs, searched.cellStart, searched.cellDofs]);
    }
  },
);

describe('off a grid', () => {
  const equation = { source: 2, reaction: 3 };

  it.each([
    [{ cells: 12, split: 'mirrored' }, 'quadratic'],
    [{ cells: 12, split: 'mirrored' }, 'hermite'],
    [{ shape: 'triangle', cells: 16 }, 'lagrange:degree=4'],
    [{ shape: 'triangle', cells: 10 }, 'bicubic:bubbles=1'],
    [{ cells: 16, distortion: 0.3 }, 'biquadratic'],
  ])('congruent cells of %j share their matrices with %s, and give what the textbook solver gives', (mesh, spec) => {
    const boundary = { left: { dirichlet: 'y' }, bottom: { neumann: 'x' } };
    // On cells that are not parallelograms, the two take different rules for a rational function.
    const within = /bi/.test(spec) ? 1e-7 : 1e-10;
    const { matrices, space } = expectTextbook({ mesh, equation, boundary }, spec, { within }).discrete.system;
    expect(matrices.count).toBeLessThan(cellCount(space.mesh) / 10);
  });

  it.each(
    ['direct', 'multigrid'].flatMap((method) =>
      ['linear', 'lagrange:degree=3', 'hermite'].map((spec) => [method, spec]),
    ),
  )('%s with %s gives it on curved cells with varying data', (method, spec) => {
    const varying = { diffusion: [['2 + x', 'y/4'], ['y/4', 1]], reaction: 'y^2', source: WAVE }; // prettier-ignore
    const boundary = { upper: { where: 'y > 0.3', robin: { alpha: 'exp(x)', value: 'y' } }, all: { dirichlet: 'x*y' } };
    expectTextbook({ mesh: { file: `${ROOT}/meshes/plate-with-hole.msh` }, equation: varying, boundary }, spec, {
      method,
      within: 1e-6,
    });
  });

  it.each(['quadratic', 'P3', 'bicubic', 'crouzeix-raviart'])(
    '%s gives it on thin cells, in nearly as few iterations as on square ones: half as many again at most',
    (spec) => {
      const { discrete, iterations } = expectTextbook({ mesh: { cells: 40, grading: 3 }, equation }, spec, {
        method: 'multigrid',
      });
      expect(difficultiesOf(discrete).partners).toBeDefined();
      const onSquares = expectTextbook({ mesh: { cells: 40 }, equation }, spec, { method: 'multigrid' });
      expect(difficultiesOf(onSquares.discrete).partners).toBeUndefined();
      expect(iterations).toBeLessThanOrEqual(1.5 * onSquares.iterations);
    },
  );

  it.each(['hermite', 'bicubic-optimal'])(
    '%s, which lines do not suit, gives it where thin cells get a solve of their own',
    (spec) => {
      const { discrete } = expectTextbook({ mesh: { cells: 24, grading: 3 }, equation }, spec, {
        method: 'multigrid',
        within: 1e-7,
      });
      expect(difficultiesOf(discrete).difficultUnknowns.length).toBeGreaterThan(0);
    },
  );

  it('gives it where every vertex is fixed', () => {
    expectTextbook(
      { mesh: { shape: 'rectangle', size: [900, 1], cells: [900, 1], split: 'mirrored' }, equation },
      'P3',
      { method: 'multigrid' },
    );
  });
});

describe.each(
  Object.entries({
    'periodic sides with a jump': {
      equation: { source: 'x*y' },
      boundary: { left: { periodic: 'right', jump: 1 }, bottom: { robin: { alpha: 2, value: 'x' } } },
    },
    'two periodic pairs and no Dirichlet side': {
      equation: { source: 'x - y' },
      boundary: { left: { periodic: 'right' }, top: { periodic: 'bottom' } },
    },
    'a floating side': { equation: { source: 'x' }, boundary: { top: { floating: 2 }, bottom: 0 } },
    'point sources in a cell and at a vertex': {
      point_sources: [
        { at: [0.31, 0.47], strength: 2 },
        { at: [0.5, 0.5], strength: -1 },
      ],
      boundary: { all: 0 },
    },
    'an axis': {
      axisymmetric: true,
      equation: { source: '1 + y', reaction: 2 },
      boundary: { right: { robin: { alpha: 3, value: 1 } }, bottom: 1, top: { neumann: 'x' } },
    },
  }),
)('with %s', (_, data) => {
  it.each([
    ['linear', 8, 'direct'],
    ['P3', 6, 'direct'],
    ['biquadratic', 6, 'direct'],
    ['bilinear', 68, 'multigrid'],
    ['quadratic', 36, 'multigrid'],
  ])('%s on %i cells a side, by the %s method, gives what the textbook solver gives', (spec, cells, method) => {
    expectTextbook({ ...data, mesh: { cells } }, spec, { method });
  });
});

it('the textbook solver has the errors of an independent code', () => {
  const rows = parse(readFileSync(`${ROOT}/test/data/errors.csv`), { columns: true }).filter((_, k) => k % 5 === 0);
  for (const { basis: spec, shape, origin, size, exact, cells, l2_error } of rows) {
    const setting = settingFor({ mesh: { shape, origin: [origin, origin], size, cells }, exact }, basisOf(spec));
    const { space, coefficients } = solveTextbook(setting.problem, setting.mesh, basisOf(spec));
    const solution = solutionOf({ space, coefficients, offset: 0 });
    expectRelative(errorNorms(solution, setting.problem.exact).l2, Number(l2_error), 0.005);
  }
});

describe.each(['quad', 'triangle'])('the edges of a grid of %ss', (kind) => {
  it.each([
    { cells: 1 },
    { cells: 6 },
    { cells: 13 },
    { shape: 'rectangle', cells: [1, 9] },
    { shape: 'rectangle', cells: [9, 2] },
    { shape: 'l-shape', cells: 5, arm: 0.4 },
    { shape: 'l-shape', cells: 20 },
    { shape: 'l-shape', cells: 20, arm: 0.05 },
  ])('are those that a search finds, one by one and all at once, on %j', (given) => {
    const mesh = modelOf(caseOf({ mesh: given })).domain.mesh(0, kind);
    expect(mesh.grid).toBeDefined();
    const [direct, searched] = [mesh, { ...mesh, grid: undefined }].map((each) =>
      each.grid ? edgesOf(each) : new SearchedEdges(each),
    );
    const oneByOne = (edges) => times(edges.count, (edge) => [edges.ends(edge), edges.facets(edge)]);
    expect(direct.onBoundary()).toEqual(searched.onBoundary());
    expect(oneByOne(direct)).toEqual(oneByOne(searched));
    for (const edge of direct.onBoundary()) expect(direct.between(direct.to(edge), direct.from(edge))).toBe(edge);
    const isFacet = (_, facet) => mesh.corners[facet] >= 0;
    const atOnce = ({ count, ofFacet, firstFacet, secondFacet }) => [
      ofFacet.filter(isFacet),
      firstFacet.subarray(0, count),
      secondFacet.subarray(0, count),
    ];
    expect(atOnce(direct)).toEqual(atOnce(searched));
    expect(times(direct.count, (edge) => direct.between(...direct.ends(edge)))).toEqual(times(direct.count, Number));
    expect(direct.between(0, 0)).toBe(-1);
  });
});

describe('a solve that starts from one on the vertices', () => {
  const exact = '2 + x - 3y';

  it.each([
    ['bilinear', 330, 1],
    ['quadratic', 160, 1],
    ['biquadratic', 160, '1 + x*y'],
    ['P3', 160, '1 + x*y'],
  ])('passes the patch test: %s', (basis, cells, diffusion) => {
    const boundary = { left: { dirichlet: 'exact' }, all: { neumann: 'exact' } };
    const row = solve({ mesh: { cells }, equation: { diffusion }, exact, basis, boundary });
    expect(row.h1_error).toBeLessThan(1e-8);
  });

  it('is not taken for a direct one, even if the start is good enough', () => {
    const data = { mesh: { cells: 160 }, equation: { source: 2 }, basis: 'quadratic', solver: { tolerance: 0.09 } };
    const { iterations, integral } = solve(data);
    expect(iterations).toBe(1);
    // From the series for the torsion constant of a square.
    expectRelative(integral, 0.0702885075, 1e-3);
  });
});

// J exceeds its least value by the square of the error in energy.
it.each([
  ['quadratic', { cells: 150 }, 1],
  ['P3', { cells: 24, distortion: 0.3 }, '1 + x*y'],
  ['biquadratic', { shape: 'l-shape', cells: 40, grading: 4 }, 1],
  ['quadratic', { cells: 48 }, 'sin(8pi*x)*sin(8pi*y) > 0 ? 1e4 : 1'],
])('multigrid leaves no more error in energy than its tolerance: %s on %j', (basis, mesh, diffusion) => {
  const data = { mesh, basis, equation: { source: '1 + 20sin(9x + 5y)', diffusion } };
  const best = solve({ ...data, solver: { method: 'direct' } });
  for (const tolerance of [1e-3, 1e-4, 1e-5, 1e-6]) {
    const { functional } = solve({ ...data, solver: { method: 'multigrid', tolerance } });
    expect(functional - best.functional).toBeLessThan(tolerance ** 2 * best.energy);
  }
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
