import { describe, expect, it } from 'vitest';
import { run, study } from '../../src/index.js';
import { loadCase } from '../../src/node/index.js';
import {
  expectNear,
  expectRelative,
  finest,
  ROOT,
  scratchFolder,
  solve,
  warningsOf,
  WAVE,
} from '../support/helpers.js';

const scratch = scratchFolder();
const shipped = (name) => loadCase(`${ROOT}/cases/${name}.yaml`);
const total = (fluxes) => Object.values(fluxes).reduce((sum, flux) => sum + flux);
const WEDGE = { file: `${ROOT}/test/data/gmsh/wedge-3-v41.msh` };

describe('benchmarks', () => {
  it('NAFEMS T4', () => {
    const { row } = run(shipped('nafems-t4'), { refine: 2 });
    expectNear(row.probes[0].u, 18.253756, 1e-5);
    expectNear(total(row.fluxes), 0, 1e-9 * row.fluxes.bottom);
  });

  it('Motz', () => {
    const A = [401.162453745, 87.655920195, 17.237915079, -8.07121526, 1.440272717, 0.331054886, 0.275437345];
    const series = A.reduce(
      (sum, a, k) => sum + a * Math.hypot(0.1, 0.1) ** (k + 0.5) * Math.cos(((k + 0.5) * Math.PI) / 4),
      0,
    );
    expectRelative(study(shipped('motz'), { reference: false }).at(-1).probes[0].u, series, 1e-6);
    expect(run(shipped('motz')).row).toMatchObject({
      expected_l2_rate: 1,
      note: expect.stringMatching(/change of boundary/),
    });
  });

  it('a pipe of two materials loses what resistances in series give', () => {
    const { fluxes } = run(shipped('insulated-pipe')).row;
    expectRelative(fluxes.bore, (50 * Math.PI) / (Math.log(1.5) / 50 + Math.log(2) / 0.5 + 1 / 30), 1e-6);
    expectRelative(fluxes.jacket, -fluxes.bore, 1e-11);
  });
});

describe('flux conditions', () => {
  const equation = { diffusion: [['2 + x', 0.5], [0.5, 1]] }; // prettier-ignore
  const boundary = {
    left: { dirichlet: 'exact' },
    top: { robin: { alpha: '1 + x', value: 'exact' } },
    all: { neumann: 'exact' },
  };

  it.each([
    ['bilinear', 2],
    ['quadratic', 3],
    ['lagrange:degree=4', 5],
    ['bicubic-optimal:bubbles=1', 4],
    ['omse:r=2,symmetric=false', 2],
  ])('keep the order of %s', (basis, order) => {
    const row = finest(
      { mesh: {}, exact: WAVE, equation: basis.startsWith('omse') ? {} : equation, boundary, basis },
      { levels: 2 },
    );
    expectNear(row.l2_rate, order, 0.15);
  });

  it('have the signs of their definitions', () => {
    // u = 1 + 3x: K·u′ = 6, and at x = 1, 6 + 5·4 = 26.
    const sides = { left: { neumann: -6 }, right: { robin: { alpha: 5, value: 26 } } };
    const row = solve({ mesh: { cells: 2 }, equation: { diffusion: 2 }, boundary: sides, probes: [[0, 0.3]] });
    expectNear(row.probes[0].u, 1, 1e-12);
    expect(row.fluxes).toEqual({ left: expect.closeTo(-6, 11), right: expect.closeTo(6, 11), bottom: 0, top: 0 });
    expectNear(row.energy, 18 + 5 * 16, 1e-10);
  });

  it('with a side are refused on an inner line, where Dirichlet data is not', () => {
    expect(() => solve({ mesh: WEDGE, boundary: { seam: { robin: { alpha: 1 } } } })).toThrow(/inside the domain/);
    const row = solve({
      mesh: WEDGE,
      equation: { source: 2 },
      boundary: { seam: { dirichlet: 1 } },
      probes: [[-1, 0.5]],
    });
    expectNear(row.probes[0].u, 2, 1e-11);
    expectRelative(row.fluxes.seam, -2 * (1 + Math.PI / 4), 2e-5);
  });
});

describe('fluxes through Dirichlet sides', () => {
  it.each(['linear', 'bicubic', 'lagrange:degree=4'])('balance the source with %s on a coarse mesh', (basis) => {
    const row = solve({ mesh: { shape: 'l-shape', cells: 4 }, equation: { source: '6x', reaction: 2 }, basis });
    expectNear(total(row.fluxes), 2 * row.integral - (3 - 6 * 0.75 * 0.25), 1e-13);
  });

  it.each([
    ['biquadratic', 2e-5],
    ['omse-analytic', 1e-9],
    ['omse:r=8', 5e-5],
  ])('are divided at corners by %s to within %d', (basis, tolerance) => {
    const { fluxes } = solve({ mesh: { shape: 'rectangle', cells: [32, 16] }, exact: 'exp(x)*sin(y)', basis });
    const [across, up] = [1 - Math.cos(1), Math.E - 1];
    const wanted = { left: -across, right: Math.E * across, bottom: -up, top: up * Math.cos(1) };
    for (const [name, flux] of Object.entries(wanted)) expectNear(fluxes[name], flux, tolerance);
    expectNear(total(fluxes), 0, basis.startsWith('omse:') ? 1e-8 : 1e-11);
  });
});

describe('where', () => {
  it('finds a side despite round-off, and a circle from its chords', () => {
    const mesh = { shape: 'rectangle', size: ['0.1 + 0.2', 1], cells: 3 };
    const boundary = { cold: { where: 'x <= 0', dirichlet: 0 }, warm: { where: 'x == 0.3', neumann: 2 } };
    expect(solve({ mesh, boundary }).fluxes).toMatchObject({
      cold: expect.closeTo(-2, 12),
      warm: expect.closeTo(2, 12),
    });
    const file = `${ROOT}/test/data/gmsh/wedge-1-v22.msh`;
    const row = solve({
      mesh: { file },
      boundary: { arc: { where: 'hypot(x, y) == 1', neumann: 1 }, floor: { dirichlet: 0 } },
    });
    expectNear(row.fluxes.arc, 6 * Math.sin(Math.PI / 12), 1e-8);
  });

  it('is refused if it selects nothing', () => {
    expect(() => solve({ mesh: {}, boundary: { a: { where: 'x > 2', dirichlet: 0 } } })).toThrow(
      /holds on no boundary edge/,
    );
  });
});

describe('only fluxes', () => {
  it.each(['bilinear', 'lagrange:degree=3', 'bicubic:bubbles=2', 'omse:r=4'])(
    'give the solution of mean zero with %s',
    (basis) => {
      const data = { mesh: { cells: 40 }, equation: { source: 'pi^2*cos(pi*x)' }, boundary: { all: { neumann: 0 } } };
      const row = solve({ ...data, basis, probes: [[0, 0.4]] });
      expectNear(row.integral, 0, 1e-11);
      expectNear(row.probes[0].u, 1, 1e-4);
      expectRelative(row.energy, Math.PI ** 2 / 2, 1e-3);
    },
  );

  it('are compared with the exact solution less its mean', () => {
    const row = solve({ mesh: {}, exact: '5 + x^2', boundary: { all: { neumann: 'exact' } }, probes: [[1, 1]] });
    expect(row.l2_error).toBeLessThan(1e-12);
    expect(row.probes[0]).toMatchObject({ u: expect.closeTo(2 / 3, 11), exact: expect.closeTo(2 / 3, 11) });
  });

  it('are refused with the imbalance, or warned of if it is slight', () => {
    const data = (flux) => ({ mesh: {}, equation: { source: 1 }, boundary: { left: { neumann: flux } } });
    expect(() => solve(data(-0.75))).toThrow(/imbalance is 0.25\b/);
    expect(warningsOf(data(-0.99999))).toEqual([expect.stringMatching(/imbalance is 1e-5/)]);
    expectNear(
      solve({ mesh: { cells: 1 }, equation: { source: 'cos(2pi*x)' }, boundary: {}, basis: 'bilinear' }).integral,
      0,
      1e-15,
    );
  });

  it('are judged for each disconnected part', () => {
    const nodes = [0, 3]
      .flatMap((x) => [`${x} 0`, `${x + 1} 0`, `${x + 1} 1`, `${x} 1`])
      .map((xy, k) => `${k + 1} ${xy} 0`);
    const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n${nodes.join('\n')}\n$EndNodes\n$Elements\n2\n1 3 0 1 2 3 4\n2 3 0 5 6 7 8\n$EndElements\n`;
    const data = (source) => ({
      mesh: { file: scratch('two.msh', text) },
      equation: { source },
      boundary: { held: { where: 'x == 0', dirichlet: 7 }, inlet: { where: 'x == 3', neumann: 1 } },
      probes: [[1, 0.5], [3, 0.5]], // prettier-ignore
    });
    expect(() => solve(data(0))).toThrow(/part of the domain at \(3, 0\).*imbalance is 1\b/);
    const { probes } = solve(data('x > 2 ? -1 : 0'));
    expect(probes.map(({ u }) => u)).toEqual([expect.closeTo(7, 11), expect.closeTo(1 / 3, 11)]);
  });
});

describe('the solver', () => {
  const plate = { file: `${ROOT}/meshes/insulated-pipe.msh` };
  const boundary = { jacket: { dirichlet: 0 } };

  it.each(
    ['linear', 'quadratic', 'bilinear', 'lagrange:degree=3'].flatMap((basis) => [
      [basis, 1e6],
      [basis, 1e-6],
    ]),
  )('takes at most 40 iterations with %s and a jump of %d', (basis, diffusion) => {
    const data = { mesh: plate, equation: { source: 1 }, regions: { steel: { diffusion } }, boundary, basis };
    const { iterations, fluxes } = solve({ ...data, solver: { method: 'multigrid' } }, { refine: 3 });
    expect(iterations).toBeLessThanOrEqual(40);
    expectRelative(fluxes.jacket, -2 * Math.PI, 1e-5);
  });

  it.each(['bilinear', 'quadratic', 'bicubic'])('succeeds with %s on anisotropy and thin cells of 1e3', (basis) => {
    const exact = 'x*(1-x) + 1';
    const rotated = [['1 + 999*0.75', '999*sqrt(3)/4'], ['999*sqrt(3)/4', '1 + 999*0.25']]; // prettier-ignore
    const cases = [
      { equation: { diffusion: [1e3, 1] } },
      { equation: { diffusion: rotated } },
      { mesh: { shape: 'rectangle', size: [1, 1e-3], cells: 48 } },
    ];
    for (const data of cases) {
      const row = solve({ mesh: { cells: 48 }, exact: basis === 'bilinear' ? 'x*y' : exact, basis, ...data });
      expect(row.max_error).toBeLessThan(1e-9);
    }
  });
});

it.each([
  ['graded-corner', { bilinear: 2, biquadratic: 3 }],
  ['trapezoids', { biquadratic: 3, 'serendipity-8': 2, 'bicubic-lagrange': 4, bicubic: 2 }],
])('%s has the orders %j', (name, orders) => {
  for (const row of study(shipped(name)).filter(({ level }) => level === 3)) {
    expect(row.expected_l2_rate).toBe(orders[row.basis]);
    expectNear(row.l2_rate, orders[row.basis], 0.1);
  }
});

it.each(['square', 'l-shape', 'triangle'])('grading and distortion leave the %s as it is', (shape) => {
  for (const basis of ['linear', 'bilinear']) {
    const row = solve({ mesh: { shape, cells: 6, origin: [1, 2], grading: 2, distortion: 0.3 }, exact: 'x', basis });
    expectNear(row.integral, { square: 1.5, 'l-shape': 1.5 - 1.75 / 4, triangle: 2 / 3 }[shape], 1e-12);
  }
});
