import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compare, solve } from '../../../src/index.js';
import { loadCase } from '../../../src/node/index.js';
import { caseOf, expectEncloses, expectRelative, L_SHAPE, ROOT } from '../../support/helpers.js';
import { besselRoots, PI2, randomRectangle, randomSector, waveNumbers } from '../../support/spectra.js';

const DISC = { circle: [0, 0], radius: 1 };
const DRUM = [2.5379439998, 3.6555097135, 5.1755593562, 6.5375574438];
// prettier-ignore
const OF_L_SHAPE = [
  9.63972384402, 15.1972519265, 2 * PI2, 29.521481114, 31.9126359571, 41.47450989, 44.948487781, 5 * PI2, 5 * PI2,
  56.70960989,
];
const timesPi2 = (...factors) => factors.map((factor) => factor * PI2);

/** Half a unit in the last decimal of a published value, or the round-off of a closed form. */
const doubtOf = (value) => Math.max(0.5 * 10 ** -String(value).split('.')[1]?.length || 0, 1e-14 * value);

function expectSpectrum(source, eigenvalues, digits, kind = 'bound') {
  const { row } = solve(source, { digits });
  expect(row.message).toBeNull();
  expect(row.eigenvalues).toHaveLength(eigenvalues.length);
  eigenvalues.forEach((value, index) => {
    const interval = row.intervals[`eigenvalue_${index + 1}`];
    expect(interval.kind, row.note).toBe(kind);
    expectEncloses(interval, value, undefined, doubtOf(value));
    expect((interval.upper - interval.lower) / 2).toBeLessThanOrEqual(10 ** -digits * interval.value);
  });
  return row;
}

const spectrumCase = (data, eigenvalues) => caseOf({ mesh: {}, ...data, eigenvalues: eigenvalues.length });

describe('solve encloses known eigenvalues', () => {
  it('the first ten of the L-shape, to 9 digits', () => {
    expectSpectrum(spectrumCase({ mesh: L_SHAPE }, OF_L_SHAPE), OF_L_SHAPE, 9);
  });

  it('the two drums of the shipped case', () => {
    const pairs = DRUM.flatMap((value) => [value, value]);
    expectSpectrum(loadCase(`${ROOT}/cases/drums.yaml`), pairs, 8);
  });

  // With K = (1 + x)², or with ρ = 1/(1 + x)², the modes are (1 + x)^∓½·sin(k·log(1 + x)).
  const ofEuler = [0.25 + PI2 / Math.LN2 ** 2];
  const ends = { left: 0, right: 0 };
  // prettier-ignore
  it.each([
    ['the square', {}, timesPi2(2, 5, 5, 8, 10, 10)],
    ['the right isosceles triangle', { geometry: [{ polygon: [[0, 0], [1, 0], [0, 1]] }] }, timesPi2(5, 10, 13, 17)],
    ['the square with a Robin condition', { boundary: { all: { robin: { alpha: 1 } } } }, [3.41410595110184]],
    ['the disc', { geometry: [DISC] },
      [5.78318596294678, 14.6819706421239, 14.6819706421239, 26.3746164271634, 26.3746164271634, 30.4712623436621]],
    ['the slit disc', { geometry: [DISC, { line: [[0, 0], [1, 0]], slit: true }] },
      [PI2, 14.6819706421239, 20.1907285564266]],
    ['the insulated L-shape', { mesh: L_SHAPE, boundary: { all: 'insulated' } },
      [0, 1.475621824, 3.5340313668, PI2, PI2, 11.389479398]],
    ['a torus', { boundary: { left: { periodic: 'right' }, bottom: { periodic: 'top' } } }, timesPi2(0, 4, 4, 4, 4, 8)],
    ['a disc with a floating rim', { geometry: [DISC], boundary: { all: { floating: 0 } } },
      [0, ...Array(3).fill(besselRoots(1, 'dirichlet', 1)[0] ** 2)]],
    ['a varying K', { equation: { diffusion: '(1+x)^2' }, boundary: ends }, ofEuler],
    ['a varying density', { equation: { density: '1/(1+x)^2' }, boundary: ends }, ofEuler],
    // The half with K = 2 and ρ = ½ is crossed in half the time, and has the same impedance.
    ['two regions', { mesh: { shape: 'rectangle', size: [2, 0.1] }, boundary: ends,
      regions: { fast: { where: 'x > 1', diffusion: 2, density: 0.5 } } }, timesPi2(1 / 2.25, 4 / 2.25)],
    ['a strong reaction', { equation: { reaction: 1e6 } }, timesPi2(2, 5, 5).map((value) => value + 1e6)],
    ['a faint Robin condition', { boundary: { all: { robin: { alpha: 1e-8 } } } },
      [2 * waveNumbers(1, [1e-8, 1e-8], 1)[0] ** 2]],
    ['a strip', { mesh: { shape: 'rectangle', size: [30, 1] } }, timesPi2(1 + 1 / 900, 1 + 4 / 900)],
    ['a nanometre', { mesh: { size: 1e-9 } }, timesPi2(2e18, 5e18)],
  ])('%s, to 8 digits', (_, data, eigenvalues) => {
    expectSpectrum(spectrumCase(data, eigenvalues), eigenvalues, 8);
  });

  it('a sphere gets estimates, and the reason', () => {
    // prettier-ignore
    const data = { geometry: [{ polygon: [[0, -1], [0, 1]], arcs: [0, -180] }], axisymmetric: true };
    const eigenvalues = [0.5, 1.5, 2.5].map((order) => besselRoots(order, 'dirichlet', 1)[0] ** 2);
    const row = expectSpectrum(spectrumCase(data, eigenvalues), eigenvalues, 8, 'estimate');
    expect(row.note).toMatch(/axisymmetric.*estimates/);
  });

  it('a very long strip gets estimates, since its eigenvalues cannot be counted', () => {
    const eigenvalues = timesPi2(1 + 1 / 400 ** 2);
    const source = spectrumCase({ mesh: { shape: 'rectangle', size: [400, 1] } }, eigenvalues);
    expect(expectSpectrum(source, eigenvalues, 3, 'estimate').note).toMatch(/cannot prove.*may have missed/);
  });

  // The lowest mode is that of a harmonic oscillator in a narrow well, which a coarse solve does not see. The other
  // part has a low eigenvalue too, which that solve takes for the first.
  const part = (name, y) => ({ name, rectangle: [[0, y], [1, y + 1]] }); // prettier-ignore
  const wells = (reaction, diffusion) => ({
    geometry: [part('plain', 0), part('well', 2)],
    regions: { plain: { diffusion }, well: { reaction } },
  });

  it('a mode that hides in a narrow well is found', () => {
    expectSpectrum(spectrumCase(wells('1e8*((x-0.37)^2+(y-2.61)^2)', 2000), [2e4]), [2e4], 6);
  });

  // The other eigenvalues lie in a dense cluster just above the rim of the well. The value is from a radial solve.
  it('a single mode in a well needs no others to converge', () => {
    const equation = { reaction: '1e6*(1-exp(-((x-0.37)^2+(y-0.61)^2)/0.004^2))' };
    expectSpectrum(spectrumCase({ equation }, [435490.1]), [435490.1], 4);
  });

  it('a mode in a well is also found where there is no proof', () => {
    const data = { ...wells('1e10*(x^2+(y-2.61)^2)', 3e4), axisymmetric: true };
    expectSpectrum(spectrumCase(data, [3e5]), [3e5], 6, 'estimate');
  });
});

describe('every interval of a random problem is true', () => {
  const numRuns = Number(process.env.RITZLAB_RUNS ?? 8);
  const problems = { rectangles: randomRectangle, sectors: randomSector };
  const settings = Object.keys(problems).flatMap((name) => [1, 2, 3, 4, 5, 6, 7, 8].map((digits) => [name, digits]));
  it.each(settings)('%s, to %i digits', (name, digits) => {
    const property = fc.property(problems[name], ({ data, eigenvalues }) => {
      expectSpectrum(caseOf(data), eigenvalues, digits);
    });
    fc.assert(property, { numRuns, seed: 250 + digits, endOnFailure: true });
  });
});

it('a whole spectrum on the L-shape gets errors for its lowest eigenvalues', () => {
  const [row] = compare(caseOf({ mesh: L_SHAPE, eigenvalues: 'all' }), { basis: 'P1', refine: 2 });
  OF_L_SHAPE.forEach((value, k) => expectRelative(row.eigenvalue_errors[k], row.eigenvalues[k] / value - 1, 1e-3));
  expect(row.eigenvalue_errors.filter((error) => error > 0)).toHaveLength(40);
  expect(row.note).toMatch(/only its lowest 40/);
});
