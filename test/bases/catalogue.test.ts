import { describe, expect, it } from 'vitest';
import { formulasOf, propertiesOf } from '../../src/bases/analysis/properties.js';
import { resolveBasis } from '../../src/case/basis/resolve-basis.js';
import { compare } from '../../src/index.js';
import { loadCase } from '../../src/node/index.js';
import {
  expectNear,
  expectRelative,
  expectSameFunctions,
  finest,
  functionAt,
  LOGARITHM,
  ritzlabJson,
  ROOT,
  solve,
  WAVE,
} from '../support/helpers.js';

const properties = (spec) => propertiesOf(resolveBasis(spec));

describe('the published figures', () => {
  it.each([
    ['bicubic', -1 / 8, 3 / 16, 83.988, 39.695],
    ['bicubic-optimal', 1 / 32, 7 / 64, 53.762, 35.476],
    ['bicubic-lines', 1 / 8, 1 / 16],
    ['bicubic-hyperbola', 1 / 24, 5 / 48],
    ['bicubic-quasiharmonic', 5 / 176, 39 / 352, 41.246, 18.121],
    ['bicubic-quasiharmonic-alt', 1 / 44, 5 / 44, 43.841, 18.215],
  ])('of %s', (spec, corner, side, condition = undefined, trace = undefined) => {
    const found = properties(spec);
    found.nodal_loads.forEach((load, i) => expectNear(load, i < 4 ? corner : side, 1e-14));
    if (!condition) return;
    expectNear(found.gram_condition, condition, 5e-4);
    expectNear(found.stiffness_trace, trace, 5e-4);
  });

  it('of the six-node triangles, from their case', () => {
    const { bases } = ritzlabJson(['basis', 'list', '--case', 'cases/published-six-nodes.yaml']);
    [17.209, 18.676, 18.839, 18.869, 19.599].forEach((value, k) => expectNear(bases[k].gram_condition, value, 5e-4));
    [10, 8.53, 8.536, 8.538].forEach((value, k) => expectNear(bases[k].stiffness_trace, value, 5e-4));
    expectNear(bases[4].stiffness_trace, 4834 / 565, 1e-12);
    expect(bases.map(({ conforming }) => conforming)).toEqual([true, true, true, true, false]);
    expect(bases[4].conformity).toMatch(/^on some meshes only/);
    expect(bases.slice(0, 4).map((basis) => basis.laplacian_residual === 0)).toEqual([false, true, true, true]);
  });

  it('of the modified triangle near its least Gram conditions', () => {
    expectNear(properties('quadratic-modified:a01=-0.227369,b00=0.772631').gram_condition, 17.0967, 5e-5);
    expectNear(properties('quadratic-modified:a01=-2.955251,b00=-1.955251').gram_condition, 5.6974, 5e-5);
  });

  it('of the cut series at its node', () => {
    expectNear(functionAt('quadratic-harmonic', [0.5, 0])(0.5, 0), 0.999984, 5e-7);
    expect(properties('quadratic-harmonic').tolerance).toBeGreaterThan(1.6e-5);
    expect(properties('quadratic-harmonic:highest=99')).toMatchObject({ harmonic_degree: 2, conforming: true });
  });

  it('on the single cell', () => {
    const table = {
      bicubic: [2.672294, 2.139872, 2.294023, 2.517293, 1.861125, 0.005674],
      'bicubic-optimal': [2.677388, 2.144967, 2.30308, 2.522388, 1.86622, 0.003026],
      'bicubic-quasiharmonic': [2.674172, 2.140292, 2.302916, 2.525121, 1.871008, 0.00059],
      'bicubic-quasiharmonic-alt': [2.673808, 2.139311, 2.302586, 2.525076, 1.871656, 0.000638],
    };
    const rows = compare(loadCase(`${ROOT}/cases/published-single-cell.yaml`));
    expect(rows).toHaveLength(4);
    for (const { basis, probes, rms_error } of rows) {
      [...probes.map(({ u }) => u), rms_error].forEach((value, k) => expectNear(value, table[basis][k], 5.1e-7));
      [2.674149, 2.140066, 2.302585, 2.525729, 1.871802].forEach((value, k) =>
        expectNear(probes[k].exact, value, 5e-7),
      );
    }
  });

  it.each([
    ['bicubic-lines', (x, y) => ((1 - x) * (1 - y) * (3 * x + 3 * y + 4) * (3 * x + 3 * y + 2)) / 32],
    ['bicubic-hyperbola', (x, y) => ((1 - x) * (1 - y) * (3 * x * y - 1) * (-3 * x - 3 * y - 2)) / 32],
  ])('the corner function of %s', (spec, published) => {
    expectNear(functionAt(spec, [-1, -1])(0.3, -0.7), published(0.3, -0.7), 1e-14);
  });

  it('the corner function of quintic-36, in exact factors', () => {
    const [corner] = formulasOf(resolveBasis('quintic-36').elements[0]);
    const factors = (v) => `(1 - ${v})*(3 + 5*${v})*(1 + 5*${v})*(1 - 5*${v})*(3 - 5*${v})`;
    expect(corner).toBe(`${factors('x')}*${factors('y')}/589824`);
  });

  it('the mean-value rules of the quasi-harmonic elements', () => {
    const corner = functionAt('bicubic-quasiharmonic', [-1, -1]);
    const h = 2 / 3;
    for (const x of [-1 / 3, 1 / 3]) {
      for (const y of [-1 / 3, 1 / 3]) {
        const near = corner(x + h, y) + corner(x - h, y) + corner(x, y + h) + corner(x, y - h);
        const far = corner(x + h, y + h) + corner(x - h, y + h) + corner(x + h, y - h) + corner(x - h, y - h);
        expectNear(corner(x, y), near / 5 + far / 20, 1e-14);
      }
    }
    expectNear(functionAt('bicubic-quasiharmonic-alt', [-1, -1])(0, 0), 14 / 704, 1e-15);
    expectNear(functionAt('bicubic-quasiharmonic-alt', [-1 / 3, -1])(0, 0), 81 / 704, 1e-15);
  });
});

describe('the families', () => {
  it('hold the standard element', () => {
    for (const spec of ['bicubic-complete', 'bicubic-harmonic-complete', 'bicubic-family'])
      expectSameFunctions(spec, 'bicubic');
    expectSameFunctions('quadratic-modified', 'quadratic');
  });

  it('reproduce what they promise for any parameters', () => {
    expect(properties('bicubic-complete:a5=.1,a6=.2,b3=.3,b5=.4,b6=.7')).toMatchObject({
      complete_degree: 1,
      conforming: true,
    });
    expect(properties('bicubic-harmonic-complete:a6=.2,b3=.3,b5=.4')).toMatchObject({ harmonic_degree: 3 });
    expectNear(properties('bicubic-family:p=0.37').nodal_loads[0], 0.37, 1e-14);
  });

  it('the arm of quintic-25 does not change the solution', () => {
    const [a, b] = ['1/2', '0.3'].map((arm) =>
      solve({ mesh: { cells: 2 }, exact: WAVE, basis: `quintic-25:arm=${arm}` }),
    );
    expectRelative(a.l2_error, b.l2_error, 1e-8);
  });

  it('the Laplacian residual of the quadratic triangle is as by hand', () => {
    // ΔN is 8, 4, 4, −8, 0 and −8 on a cell of area ½.
    expectNear(properties('quadratic').laplacian_residual, 112, 1e-9);
  });
});

describe('the table of orders', () => {
  // prettier-ignore
  const ORDERS = {
    bilinear: [2, 2], linear: [2, 2], biquadratic: [3, 3], 'serendipity-8': [3, 3], quadratic: [3, 3],
    bicubic: [4, 4], 'bicubic-lagrange': [4, 4], 'quintic-20': [4, 4],
    'bicubic-optimal': [4, 2], 'bicubic-lines': [4, 2], 'bicubic-quasiharmonic': [4, 2],
    'bicubic-quasiharmonic-alt': [4, 2], 'bicubic-hyperbola': [3, 2], 'quadratic-harmonic': [3, 2],
    'quintic-36': [6, 6], 'quintic-25': [6, 6], 'quintic-24': [6, 6],
  };
  const ORDERS_CASE = { exact: 'exp(2x)*sin(2y + 0.5) + 5s*(x^2 + y^2)^2' };

  it.each(Object.entries(ORDERS))('%s: %j', (basis, orders) => {
    orders.forEach((order, s) => {
      // Elements with few inner nodes come down to their order slowly, so they start on a finer mesh.
      const cells =
        { bicubic: 32, 'bicubic-lines': 32, 'quintic-20': 64 }[basis] ??
        (order === 6 || basis === 'quadratic-harmonic' ? 8 : 16);
      const row = finest({ ...ORDERS_CASE, parameters: { s }, mesh: { cells }, basis }, { levels: 2 });
      expect(row.expected_l2_rate).toBe(order);
      // quintic-24 meets round-off before its L2 rate is that near.
      expectNear(row.l2_rate, order, basis === 'quintic-24' ? 0.25 : 0.1);
      expectNear(row.h1_rate, order - 1, 0.1);
      expect(row.note).toEqual(order < orders[0] ? expect.stringMatching(/tuned for harmonic.*a source/) : null);
    });
    expect(properties(basis)).toMatchObject({ laplace_order: orders[0], poisson_order: orders[1] });
  });

  it.each(Object.keys(ORDERS).filter((name) => /^bicubic-[^l]|lines/.test(name)))(
    '%s:bubbles=1 has order 4',
    (name) => {
      const row = finest({ mesh: { cells: 8 }, exact: WAVE, basis: `${name}:bubbles=1` }, { levels: 2 });
      expect(row).toMatchObject({ expected_l2_rate: 4, dofs: 17 * 17 + 4 * 16 * 17 + 3 * 16 * 16 });
      expectNear(row.l2_rate, 4, 0.1);
    },
  );

  it('bubbles are added only where the span lacks them', () => {
    const added = (spec) => properties(spec).bubbles;
    expect(['bilinear:bubbles=0', 'biquadratic:bubbles=1', 'bicubic-lagrange:bubbles=2'].map(added)).toEqual([1, 2, 2]);
    expect(properties('bicubic-complete:a6=1,bubbles=1').complete_degree).toBeLessThan(3);
    expect(properties('bicubic-complete:a6=1,bubbles=2').complete_degree).toBe(3);
    expect(['quadratic:bubbles=1', 'P3:bubbles=1'].map(added)).toEqual([3, 2]);
  });

  it('the quasi-harmonic element equals the 16-node one on Laplace problems, and is far worse with a source', () => {
    const errors = (exact, bases) => bases.map((basis) => solve({ mesh: { cells: 16 }, exact, basis }));
    const [tuned, full] = errors(LOGARITHM, ['bicubic-quasiharmonic', 'bicubic-lagrange']);
    expectRelative(tuned.l2_error, full.l2_error, 0.15);
    expectNear(tuned.dofs / full.dofs, 0.57, 0.01);
    const [lost, standard] = errors('sin(pi*x)*sin(pi*y)', ['bicubic-quasiharmonic', 'bicubic']);
    expect(lost.l2_error / standard.l2_error).toBeGreaterThan(1000);
  });
});

describe('a loss of order is foreseen and explained', () => {
  it.each([
    [{ mesh: { shape: 'rectangle', size: [2, 1] }, basis: 'quadratic-harmonic' }, 2, /right isosceles/],
    [{ mesh: { shape: 'rectangle', size: [2, 1] }, basis: 'bicubic-quasiharmonic' }, 2, /on squares/],
    [{ mesh: {}, equation: { reaction: 1 }, exact: 'exp(x)', basis: 'bicubic-lines' }, 2, /reaction/],
    [{ mesh: {}, equation: { diffusion: [4, 1] }, exact: 'exp(x)*sin(2y)', basis: 'bicubic-lines' }, 2, /isotropic/],
    [{ mesh: {}, exact: 'x^0.6', basis: 'quadratic' }, 1.1, /singular at the side/],
    [{ mesh: {}, exact: 'hypot(x, y)^1.5', basis: 'bicubic' }, 2.5, /singular at the corner \(0, 0\)/],
  ])('%j', (data, order, note) => {
    const row = finest({ exact: LOGARITHM, ...data }, { levels: 3 });
    expect([row.expected_l2_rate, row.note]).toEqual([order, expect.stringMatching(note)]);
    expectNear(row.l2_rate, order, 0.1);
  });

  it('but not where cells and K are stretched alike', () => {
    const mesh = { shape: 'rectangle', size: [2, 1] };
    const row = finest(
      { mesh, equation: { diffusion: [4, 1] }, exact: 'exp(x)*sin(2y)', basis: 'bicubic-lines' },
      { levels: 3 },
    );
    expect(row.expected_l2_rate).toBe(4);
    expectNear(row.l2_rate, 4, 0.1);
  });

  it('at a re-entrant corner, unless the solution is smooth there', () => {
    const expected = (data) => solve({ mesh: { shape: 'l-shape' }, basis: 'quadratic', ...data }).expected_l2_rate;
    expect([expected({ equation: { source: 1 } }), expected({ exact: WAVE })]).toEqual([4 / 3, 3]);
  });
});
