import { expect, it } from 'vitest';
import { expectNear, solveWatching } from '../support/helpers.js';

/** u = x, so the flux through the right side and the energy are both k. */
const BAR = { parameters: { k: 5 }, mesh: { cells: 4 }, equation: { diffusion: 'k' }, boundary: { left: 0, right: 1 } };
const at = (x) => [x, 0.5];

// prettier-ignore
it.each([
  [{ outputs: { k: 'flux_right/2', result: '1/k' } }, 0.4, /the output "k", not as the parameter "k"/],
  [{ outputs: { k: 'flux_right/2', result: '1/K' } }, 0.4, /the output "k", not as the parameter "k"/],
  [{ outputs: { energy: 'energy/2', result: '2*energy' } }, 5, /the output "energy", not as the figure/],
  [{ outputs: { flux_right: 'flux_right/5', result: 'flux_right' } }, 1, /the output "flux_right", not as the figure/],
  [{ probes: { p: at(0.25) }, outputs: { p: '4*p', result: 'p' } }, 1, /the output "p", not as the probe "p"/],
  [{ outputs: { 'a b': 1, 'a-b': 2, result: 'a_b' } }, 2, /the output "a-b", not as the output "a b"/],
  [{ outputs: { result: '1/k', k: 'flux_right/2' } }, 0.2, /the parameter "k", since the output of that name comes later/],
  [{ probes: { 'hot spot': at(0.25), 'hot-spot': at(0.75) }, outputs: { result: 'hot_spot' } }, 0.75, /the probe "hot-spot", not as the probe "hot spot"/],
  [{ probes: { hot_spot: at(0.25), 'hot-spot': at(0.75) }, outputs: { result: 'hot_spot' } }, 0.25, /the probe "hot_spot", not as/],
  [{ probes: { max_u: at(0.25) }, outputs: { result: 'max_u' } }, 0.25, /the probe "max_u", not as the figure/],
  [{ parameters: { k: 5, flux_left: 7 }, outputs: { result: 'flux_left' } }, 7, /the parameter "flux_left", not as the figure/],
  [{ boundary: { 'an end': { dirichlet: 0, where: 'x == 0' }, 'an-end': { dirichlet: 1, where: 'x == 1' } }, outputs: { result: 'flux_an_end' } }, -5, /the figure "flux_an end", not as the figure "flux_an-end"/],
])('a name with two meanings says which holds: %j', (data, value, warning) => {
  const { outputs, warnings } = solveWatching({ ...BAR, ...data });
  expectNear(outputs.result, value, 1e-10);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

it.each([
  [{ outputs: { k: 'k', energy: 'energy', result: 'energy/k' } }, 1],
  [{ outputs: { K: 'flux_right/2', result: 'K/k' } }, 0.5],
  [{ parameters: { k: 5, flux_density: 7 }, outputs: { result: 'flux_density' } }, 7],
  [{ probes: { 'T₁': at(0.25) }, outputs: { result: 'T₁' } }, 0.25],
])('a name with one meaning gets no warning: %j', (data, value) => {
  const { outputs, warnings } = solveWatching({ ...BAR, ...data });
  expectNear(outputs.result, value, 1e-10);
  expect(warnings).toEqual([]);
});

it('a name of both a parameter and a figure is refused where it is used', () =>
  expect(() => solveWatching({ ...BAR, parameters: { k: 5, energy: 1 }, outputs: { a: 'energy' } })).toThrow(
    /names both/,
  ));
