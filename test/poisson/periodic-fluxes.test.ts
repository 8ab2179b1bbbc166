import { describe, expect, it } from 'vitest';
import { valueDofsOn } from '../../src/bases/space.js';
import { describeImbalance } from '../../src/diagnostics/balance.js';
import { measureGalerkin } from '../../src/poisson/figures/solved.js';
import { solveGalerkin } from '../../src/poisson/solve.js';
import { basisOf, expectNear, settingFor, solveWatching, sumOfFluxes } from '../support/helpers.js';

const { PI } = Math;
const PERIODIC = { left: { periodic: 'right' } };
const WAVE = { mesh: { cells: 4 }, boundary: { ...PERIODIC, bottom: 0, top: 'sin(2*pi*x + 1)' } };
const SECTOR = [{ polygon: [[0, 0], [1, 0], [0, 1]], arcs: [0, 90, 0], sides: ['left', 'rim', 'right'] }]; // prettier-ignore
const SOURCE = { source: '2x' };

/** Each with the sum of its fluxes, which is −∫f. */
// prettier-ignore
const PROBLEMS = [
  ['Dirichlet sides', WAVE, 0],
  ['a jump', { boundary: { left: { periodic: 'right', jump: -1 }, bottom: 'x', top: 'x + sin(2pi*x + 1)' } }, 0],
  ['Robin sides', { boundary: { ...PERIODIC, bottom: { robin: { alpha: '1 + x', value: 'x' } }, top: 'cos(2pi*x + 1)' } }, 0],
  ['a floating side', { equation: SOURCE, boundary: { ...PERIODIC, bottom: { floating: 2 }, top: 'cos(2pi*x + 1)' } }, -1],
  ['a Dirichlet side that reaches only one of them', { equation: SOURCE, boundary: { ...PERIODIC, bottom: { dirichlet: 0, where: 'x < 0.5' } } }, -1],
  ['a Dirichlet line inside', { equation: SOURCE, boundary: { ...PERIODIC, fin: { dirichlet: 0, where: 'y == 0.5 and x < 0.5', interior: true } } }, -1],
  ['another periodic pair', { equation: { diffusion: [['2 + sin(2pi*x + 1)', 0.5], [0.5, '1 + x*y']] }, boundary: { left: { periodic: 'right', jump: 1 }, top: { periodic: 'bottom' } } }, 0],
  ['a rim, and each other at the tip of a sector', { mesh: { h: 0.5 }, geometry: SECTOR, boundary: { ...PERIODIC, rim: 'sin(4theta + 1)' } }, 0],
];

describe.each(['P1', 'Q2', 'hermite', 'crouzeix-raviart'])(
  'with %s, fluxes balance where periodic sides meet',
  (basis) => {
    it.each(PROBLEMS)('%s', (_, data, sum) => {
      const row = solveWatching({ mesh: { cells: 4 }, ...data, basis });
      expect(row.warnings).toEqual([]);
      expectNear(row.fluxes.left + row.fluxes.right, 0, 1e-11);
      expectNear(sumOfFluxes(row), sum, 1e-11);
      if (data.boundary.top?.periodic) expectNear(row.fluxes.top + row.fluxes.bottom, 0, 1e-11);
      if (data.boundary.bottom?.floating) expectNear(row.fluxes.bottom, 2, 1e-11);
    });
  },
);

it('the flux through a periodic side tends to that of the solution', () => {
  // u = sin(2πx + 1)·sinh(2πy)/sinh(2π)
  const { fluxes } = solveWatching({ ...WAVE, mesh: { cells: 8 }, basis: 'Q5' });
  expectNear(fluxes.right, Math.cos(1) * Math.tanh(PI), 1e-5);
  expectNear(fluxes.top, 0, 1e-10);
});

it('the check of the balance notices periodic sides that do not cancel, though all the fluxes add up', () => {
  const basis = basisOf('Q1');
  const setting = settingFor(WAVE, basis);
  const galerkin = solveGalerkin(setting, basis, {});
  expect(describeImbalance(measureGalerkin(galerkin).balance)).toBeUndefined();

  const nodalFluxes = new Map(galerkin.nodalFluxes);
  for (const [name, error] of Object.entries({ left: 0.1, top: -0.1 })) {
    const { edges } = setting.boundary.parts.find(({ condition }) => condition.name === name);
    const [dof] = valueDofsOn(galerkin.field.space, edges[1]);
    nodalFluxes.set(dof, nodalFluxes.get(dof) + error);
  }
  expect(describeImbalance(measureGalerkin({ ...galerkin, nodalFluxes }).balance)).toMatch(
    /periodic sides fail to cancel by 0.1,/,
  );
});
