import { describe, expect, it } from 'vitest';
import { createSpace } from '../../../src/bases/spaces/create-space.js';
import { cellCount } from '../../../src/core/mesh/mesh.js';
import { packPoints } from '../../../src/core/mesh/point.js';
import { lattice } from '../../../src/core/mesh/reference-cell.js';
import { run } from '../../../src/index.js';
import { discretise } from '../../../src/poisson/discretise.js';
import { largestGradient } from '../../../src/solution/extremes/largest-gradient.js';
import { solutionOf } from '../../../src/solution/field-solution.js';
import { SolutionValues } from '../../../src/solution/solution.js';
import {
  basisOf,
  caseOf,
  expectNear,
  expectRelative,
  ROOT,
  settingFor,
  solve,
  solveWatching,
  sumOfFluxes,
  warningsOf,
} from '../../support/helpers.js';

/** ‖x^a − its interpolant on n equal parts of [0, 1]‖, by Simpson's rule after x = t⁴ has made the first part smooth. */
function interpolationError(a, n) {
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const [from, to] = [(i / n) ** a, ((i + 1) / n) ** a];
    for (let k = 0; k <= 200; k++) {
      const s = (k / 200) ** 4;
      const weight = (k % 200 === 0 ? 1 : k % 2 ? 4 : 2) / 600;
      sum += (weight * 4 * (k / 200) ** 3 * (((i + s) / n) ** a - from - s * (to - from)) ** 2) / n;
    }
  }
  return Math.sqrt(sum);
}

/** ∫f over the domain, as the load has it: with u = 0 all round, that is what flows out. */
function integralOfSource(source, data = {}) {
  const row = solveWatching({ mesh: { cells: 4 }, equation: { source }, ...data });
  return { total: -sumOfFluxes(row), warnings: row.warnings.filter((warning) => !/switches inside/.test(warning)) };
}

describe('a source that is singular along a side', () => {
  // These problems are one-dimensional, so the bilinear solution is the nodal interpolant.
  const SIDES = { left: ['x', 'right'], right: ['(1-x)', 'left'], bottom: ['y', 'top'], top: ['(1-y)', 'bottom'] };

  it.each([16, 17, 64, 65, 257])('is integrated alike on %d² cells', (cells) => {
    const row = solveWatching({
      mesh: { cells },
      exact: 'x^1.5',
      boundary: { right: { dirichlet: 1 } },
      basis: 'bilinear',
    });
    expectRelative(row.l2_error, interpolationError(1.5, cells), 1e-3);
    expect(row.warnings).toEqual([]);
  });

  it.each(Object.keys(SIDES).flatMap((side) => [1.1, 1.5, 2.5].map((a) => [side, a])))(
    '%s, insulated, exponent %d',
    (side, a) => {
      const [distance, opposite] = SIDES[side];
      const data = { mesh: { cells: 30 }, exact: `${distance}^${a}`, boundary: { [opposite]: { dirichlet: 1 } } };
      const row = solveWatching({ ...data, basis: 'bilinear' });
      expectRelative(row.l2_error, interpolationError(a, 30), 5e-3);
      expectRelative(row.fluxes[opposite], a, 1e-6);
      expect(row.warnings).toEqual([]);
    },
  );

  it.each(Object.keys(SIDES))('%s, held, where it has no integral', (side) => {
    const row = solveWatching({ mesh: { cells: 30 }, exact: `${SIDES[side][0]}^0.6`, basis: 'bilinear' });
    expectRelative(row.l2_error, interpolationError(0.6, 30), 1e-3);
    expect([row.warnings, row.note]).toEqual([
      [],
      expect.stringMatching(/flux through the Dirichlet side there is infinite/),
    ]);
  });

  it('is warned of where it has no integral and nothing holds u', () => {
    const data = { mesh: {}, equation: { source: '1/x' }, boundary: { right: { dirichlet: 0 } } };
    expect(warningsOf(data)).toEqual([expect.stringMatching(/too singular to integrate at \(0, /)]);
  });
});

describe.each(['bilinear', 'quadratic', 'lagrange:degree=4', 'hermite'])(
  'the load of %s adds up to the integral of',
  (basis) => {
    // ∫1/r over a rectangle from one of its corners.
    const fromCorner = (a, b) => a * Math.asinh(b / a) + b * Math.asinh(a / b);

    it.each([
      ['1/sqrt(x)', 2],
      ['(1-y)^-0.75 + x', 4.5],
      ['-ln(x)', 1],
      ['1/sqrt(x*(1-y))', 4],
      ['1/hypot(1-x, y)', fromCorner(1, 1)],
      ['1/hypot(x-0.5, y-0.5)', 4 * fromCorner(0.5, 0.5)],
      ['1/hypot(x-0.375, y-0.375)', fromCorner(0.375, 0.375) + 2 * fromCorner(0.375, 0.625) + fromCorner(0.625, 0.625)],
      [
        '1/hypot(x-0.3, y-0.4)',
        fromCorner(0.3, 0.4) + fromCorner(0.7, 0.4) + fromCorner(0.3, 0.6) + fromCorner(0.7, 0.6),
      ],
      ['1/sqrt(abs(x-0.3))', 2 * Math.sqrt(0.3) + 2 * Math.sqrt(0.7)],
      ['1/sqrt(abs(y-0.5))', 2 * Math.SQRT2],
      ['1/sqrt(abs(x-y))', 8 / 3],
      ['1/sqrt(abs(y-x/2))', 8 / 3],
      ['-ln(abs(x-y))', 3 / 2],
      ['hypot(x-0.5, y-0.45) < 0.3 ? 1 : 0', 0.09 * Math.PI],
      ['x < 0.251 ? 1 : 0', 0.251],
      ['abs(x + y - 0.7)', 0.3 + 0.7 ** 3 / 3],
      ['exp(-1000((x-0.4)^2 + (y-0.55)^2))', Math.PI / 1000],
      ['1 + sin(60x)', 1 + (1 - Math.cos(60)) / 60],
    ])('%s', (source, wanted) => {
      const { total, warnings } = integralOfSource(source, { basis });
      expectRelative(total, wanted, 1e-6);
      expect(warnings).toEqual([]);
    });
  },
);

it('a singular source is integrated far from the origin, on thin cells and on curved ones', () => {
  expectRelative(integralOfSource('1/sqrt(x - 1000)', { mesh: { cells: 4, origin: [1000, 5] } }).total, 2, 1e-6);
  const thin = { mesh: { shape: 'rectangle', size: [100, 1], cells: 4 } };
  expectRelative(integralOfSource('1/hypot(x, y)', thin).total, 100 * Math.asinh(0.01) + Math.asinh(100), 1e-6);
  const disc = { mesh: { file: `${ROOT}/test/data/gmsh/disc-8.msh` } };
  expectRelative(integralOfSource('1/hypot(x, y)', disc).total, 2 * Math.PI, 1e-5);
});

it('OMSE integrates a singular source on few cells and on many', () => {
  for (const cells of [8, 9]) {
    const data = { mesh: { cells }, equation: { source: '1/sqrt(x)' }, boundary: { right: { dirichlet: 0 } } };
    expectRelative(solve({ ...data, basis: 'omse-analytic:degree=8,sweeps=3' }).fluxes.right, -2, 1e-6);
  }
});

it('what cannot be resolved is warned of, in a bounded time', () => {
  expect(integralOfSource('sin(1e7*x*y)', { mesh: { cells: 30 } }).warnings).toContainEqual(
    expect.stringMatching(/does not settle/),
  );
  expect(integralOfSource('1/((x-0.3)^2 + (y-0.4)^2)').warnings).toContainEqual(
    expect.stringMatching(/does not settle/),
  );
});

it('a source that is undefined on part of a cell is refused', () => {
  expect(() => integralOfSource('sqrt(x - 0.1)')).toThrow(/source: the value is NaN at/);
});

it('a source that is undefined in a small disc is refused where coordinates are coarse too', () => {
  const mesh = { shape: 'square', size: 0.004, origin: [5e6, 0], cells: 2 };
  const source = 'sqrt(hypot(x - 5000000.0013, y - 0.0007) - 0.00002)';
  expect(() => run(caseOf({ mesh, equation: { source }, boundary: { left: 0 } }))).toThrow(/the value is NaN at/);
});

it('a jump in K inside cells is integrated exactly', () => {
  // For linear functions of x, each cell conducts as the mean of K over it.
  const boundary = { left: { dirichlet: 0 }, right: { dirichlet: 1 } };
  const row = solve({ mesh: { cells: 4 }, equation: { diffusion: 'x < 0.3 ? 1 : 11' }, boundary, basis: 'bilinear' });
  expectRelative(row.fluxes.right, 4 / (1 + 1 / 9 + 2 / 11), 1e-9);
});

it.each([
  ['1/sqrt(y)', 2],
  ['(1-y)^(-1/3)', 1.5],
  ['y < 0.3 ? 1 : 0', 0.3],
])('the flux %s on a side is integrated', (neumann, wanted) => {
  const { fluxes } = solve({ mesh: { cells: 4 }, boundary: { left: { neumann }, right: { dirichlet: 0 } } });
  expectRelative(fluxes.left, wanted, 1e-8);
  expectRelative(fluxes.right, -wanted, 1e-8);
});

it("a cell's load does not depend on how many other cells there are", () => {
  const loadAtOrigin = (cells) => {
    const basis = basisOf('biquadratic');
    const setting = settingFor({ mesh: { size: cells / 4, cells }, equation: { source: 'sin(9x)*cos(7y)' } }, basis);
    return discretise(setting, createSpace(setting.mesh, basis)).system.load[0];
  };
  for (const cells of [17, 65]) expectRelative(loadAtOrigin(cells), loadAtOrigin(1), 1e-10);
});

it.each([32, 33])('the norms of a steep exact solution are right on %d² cells', (cells) => {
  const zero = { equation: { source: 0 }, boundary: { all: { dirichlet: 0 } }, basis: 'bilinear' };
  const row = solve({ mesh: { cells }, exact: 'sin(150x)', ...zero });
  expectRelative(row.l2_error, Math.sqrt(1 / 2 - Math.sin(300) / 600), 1e-4);
  expectRelative(row.h1_error, 150 * Math.sqrt(1 / 2 + Math.sin(300) / 600), 1e-4);
});

describe('max_gradient', () => {
  it.each([128, 129])('is found in a thin layer beside a gentle slope, on %d² cells', (cells) => {
    const { row, at } = run(
      caseOf({ mesh: { cells }, exact: '(1-x)^2 + 0.003*exp((x-1)/0.001)', basis: 'lagrange:degree=4' }),
    );
    expect(row.max_gradient).toBeGreaterThanOrEqual(Math.hypot(...at(1, 0.5).gradient) * (1 - 1e-7));
    expectNear(row.max_gradient, 2.6, 0.01);
  });

  it.each(['bilinear', 'quadratic', 'bicubic-lines', 'lagrange:degree=6', 'hermite'])(
    'of a rough field of %s is that of a search of every cell',
    (spec) => {
      const { mesh } = settingFor({ mesh: { cells: 12, distortion: 0.4 } }, basisOf(spec));
      const space = createSpace(mesh, basisOf(spec));
      const coefficients = Float64Array.from({ length: space.dofs }, (_, i) => Math.sin(i * i));
      const solution = solutionOf({ space, coefficients, offset: 0 });
      const [{ element, kind }] = solution.blocks;
      const sampled = new SolutionValues(mesh, element, packPoints(lattice(kind, 60)));
      let steepest = 0;
      for (let cell = 0; cell < cellCount(mesh); cell++) {
        sampled.reinit(cell);
        for (let k = 0; k < sampled.values.length; k += 3)
          steepest = Math.max(steepest, Math.hypot(sampled.values[k + 1], sampled.values[k + 2]));
      }
      expectRelative(largestGradient(solution), steepest, 2e-3);
    },
  );
});

describe('on triangles', () => {
  it.each([
    [
      'a smooth layer is no singularity',
      { equation: { source: '400exp(-400x) + 1000exp(-1000(1-y))' }, mesh: { cells: 8 } },
      2,
    ],
    [
      'a singular side far from the origin',
      { equation: { source: '(x-1e6)^(-0.5)' }, mesh: { origin: 1e6, cells: 4 } },
      2,
    ],
    // ∫1/r over a rectangle a × b from its corner is a·asinh(b/a) + b·asinh(a/b).
    [
      'a singular point on an edge',
      { equation: { source: '1/hypot(x-0.3,y-0.45)' }, mesh: { cells: 4 } },
      [0.3, 0.7]
        .flatMap((a) => [0.45, 0.55].map((b) => a * Math.asinh(b / a) + b * Math.asinh(a / b)))
        .reduce((a, b) => a + b),
    ],
  ])('%s', (_, data, total) => {
    const row = solveWatching({ ...data, basis: 'quadratic' });
    expectRelative(-sumOfFluxes(row), total, 1e-5);
    expect(row.warnings.filter((warning) => /too singular/.test(warning))).toEqual([]);
  });
});

it('the norm of x^0.55 takes in what lies beyond the last digit', () => {
  expectRelative(solve({ mesh: { cells: 4 }, exact: 'x^0.55' }).exact_h1_norm, Math.sqrt(0.55 ** 2 / 0.1), 1e-3);
});

it('hermite stays in bounds where the data has a root at a vertex', () => {
  const boundary = { all: { dirichlet: 0 }, top: { dirichlet: 'sqrt(sin(pi*x))' } };
  // From the Fourier series of the data.
  expectRelative(
    solve({ mesh: { cells: 10 }, boundary, probes: [[0.5, 0.5]], basis: 'hermite' }).probes[0].u,
    0.22035,
    0.01,
  );
});
