import { describe, expect, it } from 'vitest';
import { compare, describeBasis, formatRows, study } from '../../../src/index.js';
import { optimiseBasis } from '../../../src/study/optimise/optimise.js';
import { caseOf, expectNear, expectRelative, finest, L_SHAPE, ROOT, solve, warningsOf } from '../../support/helpers.js';
import { checkReference } from '../../support/random-problems.js';

const HELD = { left: { dirichlet: 0 }, right: { dirichlet: 1 } };
const TORSION = { mesh: { cells: 4 }, equation: { source: 2 } };

describe('errors against a reference', () => {
  it.each([1001, 1002, 1003, 1004])('of random problem %i are those against its solution', (seed) => {
    checkReference(seed);
  });

  // With no Dirichlet data, the squared error in energy is the energy that a Galerkin solution lacks.
  it.each([
    [TORSION, 2 * 0.070288507478, ['bilinear', 'quadratic', 'omse:r=4']],
    [{ mesh: L_SHAPE, equation: { source: 1 } }, 0.2140758026865, ['linear', 'bicubic']],
  ])('bound the error in energy of %j', (data, energy, basis) => {
    for (const row of compare(caseOf({ ...data, basis }))) {
      const error = Math.sqrt(energy + row.functional);
      expect(row.energy_error_lower < error && error < row.energy_error_upper).toBe(true);
      expect([row.l2_error, row.reference_distance]).toEqual([null, row.reference_l2_error]);
    }
  });

  it('see a film that no cell resolves', () => {
    const [row] = compare(
      caseOf({ mesh: { cells: 8 }, equation: { diffusion: 'abs(x-0.3) < 0.005 ? 0.001 : 1' }, boundary: HELD }),
    );
    const error = Math.sqrt(row.energy - 1 / 10.99);
    expect(row.energy_error_lower < error && error < row.energy_error_upper).toBe(true);
  });

  it('follow curved cells', () => {
    const data = {
      mesh: { file: `${ROOT}/meshes/disc.msh` },
      boundary: { all: { dirichlet: 'exp(2x)*sin(2y)' } },
      basis: 'quadratic',
    };
    const [hidden, shown] = [data, { ...data, exact: 'exp(2x)*sin(2y)' }].map((each) => finest(each, { levels: 2 }));
    expectRelative(hidden.reference_h1_error, shown.h1_error, 0.01);
    expectNear(hidden.reference_l2_rate, shown.l2_rate, 0.02);
  });

  it('do not depend on the other rows', () => {
    const alone = compare(caseOf({ mesh: { cells: 4 }, equation: { source: 3 }, basis: 'linear' }))[0];
    const among = compare(
      caseOf({ mesh: { cells: 4 }, equation: { source: '1.5*2', reaction: 0 }, basis: ['bicubic', 'linear'] }),
    )[1];
    expect(among.reference_l2_error).toBe(alone.reference_l2_error);
  });

  it('are null, with no ranks, where no reference is good enough or none is wanted', () => {
    const exactly = compare(caseOf({ mesh: { cells: 2 }, boundary: HELD, basis: ['linear', 'bilinear'] }));
    expect(exactly[0].note).toMatch(/no reference solution is 20 times better in double precision/);
    const without = compare(caseOf({ ...TORSION, basis: ['linear', 'bilinear'] }), { reference: false });
    for (const row of [...exactly, ...without]) expect([row.reference_l2_error, row.rank]).toEqual([null, null]);
  });

  it('are in L2 alone where the energy is infinite', () => {
    const row = finest(
      { mesh: { cells: 4 }, boundary: { all: { dirichlet: 0 }, top: { dirichlet: 1 } }, basis: 'bilinear' },
      { levels: 3 },
    );
    expect([row.reference_h1_error, row.energy_error_upper]).toEqual([null, null]);
    expectNear(row.reference_l2_rate, 1, 0.1);
  });
});

describe('adaptive refinement stops only on a bound', () => {
  const u = 'sin(4pi*x)*exp(-4pi*y)';
  it.each([{ exact: u }, { boundary: { all: { dirichlet: u } } }])(
    '%j, which is 0 at every node of the first two spaces',
    (data) => {
      const row = finest({ mesh: { cells: 2 }, basis: 'linear', ...data }, { adapt: true, tolerance: 0.5 });
      expect(row.h1_error ?? row.energy_error_upper).toBeLessThanOrEqual(0.5);
    },
  );
});

it('adaptive refinement does not trust an exact solution that hides from its norms', () => {
  const data = { mesh: { cells: 4 }, exact: 'exp(-((x-0.37)^2+(y-0.61)^2)/1e-7)', basis: 'quadratic' };
  // ∫‖∇u‖² of any such Gaussian is π.
  expectNear(finest(data, { adapt: true, tolerance: 0.5 }).energy, Math.PI, 0.3);
});

describe('expected orders', () => {
  const aniso = Math.PI / 2 / Math.acos(-0.9);
  // prettier-ignore
  it.each([
    [{ regions: { b: { where: '(x-0.5)*(y-0.5) > 0', diffusion: 100 } }, boundary: HELD }, (8 / Math.PI) * Math.atan(0.1), ['max_gradient']],
    [{ equation: { diffusion: '(x-0.5)*(y-0.5) > 0 ? 100 : 1' }, boundary: HELD }, (8 / Math.PI) * Math.atan(0.1), ['max_gradient']],
    [{ equation: { diffusion: [[1, 0.9], [0.9, 1]], source: 1 }, boundary: { left: HELD.left } }, 2 * aniso, ['max_gradient']],
    [{ boundary: { all: { dirichlet: 0 }, top: { dirichlet: 100 } } }, 1, ['max_gradient', 'energy', 'flux_left', 'flux_top', 'flux_right']],
    [{ boundary: { all: { dirichlet: 'abs(x-0.3)' } } }, 2, ['max_gradient']],
    [{ boundary: { all: { dirichlet: 0 }, top: { dirichlet: 'sqrt(sin(pi*x))' } } }, 1.5, ['max_gradient']],
    [{ boundary: { all: { dirichlet: 'sqrt(abs(x-0.5))' } } }, 1.5, ['max_gradient']],
    [{ exact: 'hypot(x, y)' }, 2, null],
    [{ equation: { source: 2 } }, 3, null],
    [{ equation: { source: 'x^2' }, boundary: { left: HELD.left, bottom: HELD.left }, basis: 'lagrange:degree=6' }, 4, null],
    [{ equation: { source: 'sin(pi*x)*sin(pi*y)' } }, 6, null],
    [{ boundary: { all: { dirichlet: 'exp(2x)*sin(2y)' } } }, 6, null],
    [{ regions: { a: { where: 'x > 0.5', diffusion: 10 } }, boundary: HELD }, 6, null],
    [{ exact: 'hypot(x,y)^2.5*sin(2.5*atan2(y,x))' }, 3.5, null],
    [{ exact: 'hypot(x-0.3, y-0.4)^1.5' }, 2.5, null],
    [{ mesh: { ...L_SHAPE, grading: 3 }, exact: 'hypot(x,y)^(2/3)*cos(2/3*atan2(x-y, -x-y))' }, 4, ['max_gradient']],
  ])('%j', (data, order, limitless) => {
    const row = solve({ mesh: { cells: 4 }, basis: 'lagrange:degree=5', ...data });
    expectNear(row.expected_l2_rate, order, 1e-3);
    expect(row.no_limit?.toSorted() ?? null).toEqual(limitless?.toSorted() ?? null);
    expect(formatRows([row]).includes('†')).toBe(limitless !== null);
  });
});

it('every Richardson limit is better than the value that it comes from', () => {
  const probes = Array.from({ length: 60 }, (_, k) => [((7 * k) % 19) / 20 + 0.05, ((k * 13) % 47) / 50 + 0.02]).concat(
    [
      [0.5, 0.5],
      [0.25, 0.5],
    ],
  );
  // The Fourier series of the torsion problem.
  const exact = ({ x, y }) =>
    Array.from({ length: 400 }, (_, n) => (2 * n + 1) * Math.PI).reduce(
      (sum, k) =>
        sum - (8 * Math.sin(k * x) * (Math.exp(-k * y) + Math.exp(k * (y - 1)))) / (k ** 3 * (1 + Math.exp(-k))),
      x * (1 - x),
    );
  const rows = study(caseOf({ ...TORSION, basis: ['linear', 'bilinear', 'quadratic'], probes }), {
    levels: 5,
    reference: false,
  });
  const limits = rows.flatMap((row) => row.probes.filter(({ extrapolated }) => extrapolated !== null));
  expect(limits.length).toBeGreaterThan(10);
  for (const probe of limits)
    expect(Math.abs(probe.extrapolated - exact(probe))).toBeLessThan(Math.abs(probe.u - exact(probe)));
});

it.each([
  [{ diffusion: 'abs(x-0.3) < 0.005 ? 0.001 : 1' }, /diffusion: it switches inside cells/],
  [{ diffusion: '1 - 0.999exp(-1e7(x-0.3)^2)' }, /diffusion: near \(0\.[23].*too narrow/],
  [{ source: 'x + exp(-1e8((x-0.31)^2 + (y-0.57)^2))' }, /source: near \(0\.3.*too narrow/],
])('run warns of data between its quadrature points: %j', (equation, message) => {
  expect(warningsOf({ mesh: { cells: 8 }, equation, boundary: HELD })).toEqual([expect.stringMatching(message)]);
});

it.each(['dirichlet', 'neumann'])('run warns of a spike in %s data', (kind) => {
  const boundary = { top: HELD.left, bottom: { [kind]: '1 + 1e3*exp(-((x-0.37)/1e-5)^2)' } };
  expect(warningsOf({ mesh: {}, boundary })).toEqual([expect.stringMatching(/bottom.*near \(0\.3[67].*too narrow/)]);
});

it('basis optimize tells a plateau from a minimum', () => {
  const best = (minimize) => optimiseBasis('bicubic-family', { vary: ['p'], minimize }).minima[0];
  const [from, to] = best('gram-condition').plateau.p;
  const condition = (p) => describeBasis(`bicubic-family:p=${p}`).gram_condition;
  for (const p of [from + 1e-3, -0.01, 0.08, to - 1e-3]) expectRelative(condition(p), condition(0), 1e-9);
  for (const p of [from - 0.01, to + 0.01]) expect(condition(p)).toBeGreaterThan(1.001 * condition(0));
  expect(best('stiffness-trace').plateau).toBeUndefined();
});
