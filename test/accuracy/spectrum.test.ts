import { describe, expect, it } from 'vitest';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { CertifiedSpectrum } from '../../src/accuracy/spectrum/certified-spectrum.js';
import { proveCount } from '../../src/accuracy/spectrum/count.js';
import { separableSpectrum } from '../../src/accuracy/spectrum/separable.js';
import { modelOf } from '../../src/case/case.js';
import { solve } from '../../src/index.js';
import { withCellKind } from '../../src/meshing/refinement/refine.js';
import { caseOf, expectEncloses, expectRelative, L_SHAPE, scratchFolder } from '../support/helpers.js';
import { besselRoots, PI2, waveNumbers } from '../support/spectra.js';

const scratch = scratchFolder();

function coarseOf(data) {
  const { problem, domain } = modelOf(caseOf({ mesh: {}, eigenvalues: 1, ...data }));
  const { coarse } = analysisOf(problem, domain);
  return { coarse, mesh: withCellKind(coarse.mesh, 'triangle') };
}

describe('the count', () => {
  const robin = { all: { robin: { alpha: 3 } } };
  const ends = { left: 0, right: 0 };
  const ofEuler = 0.25 + PI2 / Math.LN2 ** 2;
  // Each problem comes with an eigenvalue, and the number of those below it.
  it.each([
    ['a square', {}, 5 * PI2, 1],
    ['a reaction', { equation: { reaction: 30, density: 2 } }, PI2 + 15, 0],
    ['a torus', { boundary: { left: { periodic: 'right' }, bottom: { periodic: 'top' } } }, 4 * PI2, 1],
    ['a Robin disc', { geometry: [{ circle: [0, 0], radius: 1 }], boundary: robin }, besselRoots(1, 3, 1)[0] ** 2, 1],
    ['a varying K', { equation: { diffusion: '(1+x)^2' }, boundary: ends }, ofEuler, 0],
    ['a varying density', { equation: { density: '1/(1+x)^2' }, boundary: ends }, ofEuler, 0],
  ])('is proved below an eigenvalue of %s, and never above it', (_, data, eigenvalue, count) => {
    const { coarse, mesh } = coarseOf(data);
    const tryAt = (threshold, affordableLoss) => proveCount(coarse, mesh, { threshold, count, affordableLoss }, 1);
    expect(tryAt(0.85 * eigenvalue, 0.03)).toBe('proved');
    for (const loss of [0.5, 0.05]) expect(tryAt(1.0001 * eigenvalue, loss)).toBe('unproved');
  });
});

it('the bounds of one coarse solve are true, and within a small factor of its error', () => {
  const { coarse, mesh } = coarseOf({});
  const { ritzValues, factors } = new CertifiedSpectrum(
    coarse.settingOn(coarse.quartered(coarse.quartered(mesh))),
    3,
    3,
  );
  const errors = [2, 5, 5].map((factor, k) => ritzValues[k] / (factor * PI2) - 1);
  expect(Math.min(...errors)).toBeGreaterThan(0);
  expect(1 - factors.lower).toBeGreaterThan(Math.max(...errors));
  expect(1 - factors.lower).toBeLessThan(60 * Math.max(...errors));
});

describe('separation of variables', () => {
  it('gives the spectrum of a rectangle with any conditions', () => {
    const { coarse } = coarseOf({
      mesh: { shape: 'rectangle', size: [2, 1] },
      equation: { diffusion: [3, 5], reaction: 7, density: 2 },
      boundary: { left: 0, right: { robin: { alpha: 6 } }, bottom: { periodic: 'top' } },
    });
    const sums = waveNumbers(2, ['dirichlet', 2], 30).flatMap((k) =>
      waveNumbers(1, ['periodic'], 30).map((l) => (3 * k * k + 5 * l * l + 7) / 2),
    );
    sums.sort((a, b) => a - b);
    separableSpectrum(coarse, 30).forEach((value, k) => expectRelative(value, sums[k], 1e-14));
  });

  it.each([
    ['an L-shape', { mesh: L_SHAPE }],
    ['a condition on half a side', { boundary: { half: { dirichlet: 0, where: 'y == 0 and x < 0.5' } } }],
    ['an inner line', { boundary: { all: 0, wall: { dirichlet: 0, where: 'x == 0.5', interior: true } } }],
    ['a heavy region', { regions: { heavy: { where: 'x < 0.5', density: 2 } } }],
    ['a varying alpha', { boundary: { all: { robin: { alpha: '1 + x' } } } }],
    ['a floating side', { boundary: { left: { floating: 0 } } }],
    ['a quarter turn', { boundary: { left: { periodic: 'bottom' } } }],
    ['an axis', { axisymmetric: true }],
  ])('does not apply to %s', (_, data) => {
    expect(separableSpectrum(coarseOf(data).coarse, 3)).toBeUndefined();
  });
});

it('solve encloses outputs of eigenvalues, and gives none for those of probes', () => {
  const outputs = { gap: 'eigenvalue_2 - eigenvalue_1', height: 'centre' };
  const { row } = solve(caseOf({ mesh: {}, eigenvalues: 2, probes: { centre: [0.5, 0.5] }, outputs }), { digits: 5 });
  expectEncloses(row.intervals.output_gap, 3 * PI2, 5);
  expect(row.outputs).toEqual({ gap: row.intervals.output_gap.value });
  expect(row.message).toMatch(/output_height has no interval, since it uses a probe/);
  expectRelative(row.probes[0].u, 2, 1e-3);
});

it('solve refuses a whole spectrum', () => {
  expect(() => solve(caseOf({ mesh: {}, eigenvalues: 'all' }))).toThrow(/infinitely many/);
});

describe('an interval allows for the vertices that were moved', () => {
  it('onto a line that all but meets the boundary', () => {
    const data = {
      mesh: { shape: 'rectangle', size: ['1/3', 1] },
      regions: { most: { where: 'x < 0.3333333333', diffusion: 1 } },
    };
    const { row } = solve(caseOf({ ...data, eigenvalues: 1 }), { digits: 11 });
    expectEncloses(row.intervals.eigenvalue_1, 10 * PI2);
    expect(row.message).toMatch(/moved onto it/);

    // Here u = 3x.
    const ofSource = solve(caseOf({ ...data, boundary: { left: 0, right: 1 } }), { digits: 11 }).row;
    expectEncloses(ofSource.intervals.energy, 3);
    expectEncloses(ofSource.intervals.integral, 1 / 6);
  });

  it('to open a slit beside a narrow strip', () => {
    const width = 1 / 16;
    const corners = (from, to) => [`${from} 0`, `${to} 0`, `${to} 1`, `${from} 1`];
    const nodes = [...corners(0, width), ...corners(width, 1)].map((point, k) => `${k + 1} ${point} 0`);
    const cells = ['1 2 2 1 1 1 2 3', '2 2 2 1 1 1 3 4', '3 2 2 2 2 5 6 7', '4 2 2 2 2 5 7 8'];
    const lines = ['$MeshFormat', '2.2 0 8', '$EndMeshFormat', '$Nodes', 8, ...nodes, '$EndNodes'];
    const file = scratch('strip.msh', [...lines, '$Elements', 4, ...cells, '$EndElements', ''].join('\n'));
    const data = { mesh: { file }, regions: { 1: { density: 1e5 } }, eigenvalues: 1 };
    const { row } = solve(caseOf(data), { digits: 9 });
    expectEncloses(row.intervals.eigenvalue_1, (257 * PI2) / 1e5);
  });
});

it.each([{ eigenvalues: 1 }, { equation: { source: 1 } }])('a layer that is left out gets no bound: %j', (more) => {
  const regions = { film: { where: 'x < 5e-11', diffusion: 1e-3 } };
  const { row } = solve(caseOf({ mesh: {}, regions, boundary: { left: 0, right: 0 }, ...more }), { digits: 4 });
  expect(row.note).toMatch(/so near the boundary at \(0, [\d.]+\) that the layer between is left out/);
  expect(Object.values(row.intervals).map(({ kind }) => kind)).not.toContain('bound');
});
