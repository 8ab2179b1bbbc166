import { describe, expect, it } from 'vitest';
import { modelOf } from '../../src/case/case.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { study } from '../../src/index.js';
import { caseOf, ritzlab, scratchFolder, solveWatching } from '../support/helpers.js';

function warningsIn(formula, parameters) {
  const warnings = [];
  parseExpression(formula, new Map(Object.entries(parameters)), (message) => warnings.push(message));
  return warnings;
}

describe('a unit that is read as a factor', () => {
  it.each([
    ['293 K', { k: 52 }, '293*k'],
    ['293K', { k: 52 }, '293*k'],
    ['293 \u212a', { k: 52 }, '293*k'],
    ['293 [K]', { k: 52 }, '293*k'],
    ['(273 + 20) K', { k: 52 }, '(273 + 20)*k'],
    ['10³ K', { k: 52 }, '10³*k'],
    ['0.004/K', { k: 52 }, '0.004/k'],
    ['x*5 K + 1', { k: 52 }, '5*k'],
    ['293 K', { K: 52 }, '293*K'],
    ['293k', { k: 52 }, '293*k'],
    ['20 C', { c: 900 }, '20*c'],
    ['5V', { V: 12 }, '5*V'],
    ['0.5 m', { m: 3 }, '0.5*m'],
    ['100 W/m^2', { W: 0.2, m: 3 }, '100*W'],
    ['T0 K', { T0: 20, k: 52 }, 'T0*k'],
    ['T0 [K] + 1', { T0: 20, k: 52 }, 'T0*k'],
    ['(T0 + 2*(x + 1)) K', { T0: 20, k: 52 }, '(T0 + 2*(x + 1))*k'],
    ['max(T0, 3) K', { T0: 20, k: 52 }, 'max(T0, 3)*k'],
    ['T0^2 K', { T0: 20, k: 52 }, 'T0^2*k'],
    ['100 W', { W: 0.5 }, '100*W'],
    ['2 e', {}, '2*e'],
    ['1.5 e-3', {}, '1.5*e - 3'],
  ])('%s with %j is told', (formula, parameters, understood) =>
    expect(warningsIn(formula, parameters)).toEqual([expect.stringContaining(understood)]),
  );

  it.each([
    '2k',
    '2 k',
    '293*K',
    '2 pi x',
    '3 L',
    '2W',
    '2 W + 2 L',
    '2 m + 2 L',
    '20 a',
    '12 k',
    '20 T',
    'L k',
    '(L + 1) W',
    'sqrt(K)',
    'L/K',
    'x K y',
    '20 x',
    '10 mm',
    '30 deg',
    '2 e^x',
    '4 k x',
    '1/k',
    'x² k',
    '2 (k + 1)',
  ])('%s is a plain product', (formula) =>
    expect(warningsIn(formula, { k: 52, L: 2, W: 3, a: 2, m: 3, T: 300, mm: 1e-3, deg: Math.PI / 180 })).toEqual([]),
  );

  it('is refused as a unit if no parameter has its name', () =>
    expect(() => parseExpression('293 K')).toThrow(/unknown name "K". Formulas have no units/));

  const base = { parameters: { k: 2 }, mesh: { cells: 2 } };
  it.each([
    ['parameters.T', { parameters: { k: 2, T: '3 K' } }],
    ['equation.source', { equation: { source: '3 K' } }],
    ['boundary.top.convection.ambient', { boundary: { top: { convection: { h: 1, ambient: '3 K' } } } }],
    ['boundary.top.floating', { boundary: { bottom: 0, top: { floating: '3 K' } } }],
    ['mesh.cells', { mesh: { cells: '3 K' } }],
    ['geometry[0].radius', { mesh: {}, geometry: [{ circle: [0, 0], radius: '3 K' }] }],
    ['outputs.rise', { outputs: { rise: 'max_u - 3 K' } }],
    ['expect.max_u', { expect: { max_u: '3 K' } }],
    ['picture.line[1][0]', { picture: { line: [[0, 0], ['3 K', 1]] } }], // prettier-ignore
  ])('is told in %s', (place, data) =>
    expect(modelOf(caseOf({ ...base, ...data })).warnings).toEqual([expect.stringContaining(`${place}: "K" after 3`)]),
  );

  it('is told in a value that is set or swept', () => {
    const data = { ...base, parameters: { k: 2, T: 1 }, exact: 'T', study: { levels: 1 } };
    expect(solveWatching(data, { set: { T: '3 K' } }).warnings).toEqual([expect.stringMatching(/T=3 K: "K" after 3/)]);
    const warnings = [];
    study(caseOf({ ...data, sweep: { T: ['3 K'] } }), { warn: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringMatching(/sweep.T: "K" after 3/)]);
  });

  const scratch = scratchFolder();
  it.each(['run', 'solve', 'mesh'])('is told by %s', (command) => {
    const path = scratch('kelvin.json', JSON.stringify({ ...base, boundary: { right: '293 K' } }));
    expect(ritzlab([command, path]).stderr).toMatch(/read as the parameter k/);
  });
});
