import { describe, expect, it } from 'vitest';
import { checkFormIsKnown } from '../../src/accuracy/certificate/known-form.js';
import { FormulaCoefficient } from '../../src/backends/forms/formula-form.js';
import { ALL_CELLS, DX, timesV, uTimesV } from '../../src/core/form.js';
import { constant } from '../../src/formula/tree.js';
import { weakFormOf } from '../../src/poisson/forms.js';
import { basisOf, settingFor } from '../support/helpers.js';

describe('the certificate', () => {
  const data = {
    mesh: { cells: 2 },
    equation: { diffusion: '1 + x', reaction: 2, source: 'y' },
    boundary: { left: 0, top: { robin: { alpha: 3, value: 1 } }, right: { neumann: 'exact' } },
    exact: 'x*y^2',
    point_sources: [{ at: [0.3, 0.4], strength: 2 }],
  };
  const setting = settingFor(data, basisOf('linear'));
  const form = weakFormOf(setting);
  const seven = new FormulaCoefficient({ expression: constant(7), place: setting.problem.place });
  const firstFacet = { kind: 'facets', facets: [0] };
  const overCells = (integrand) => ({ over: ALL_CELLS, integrand });

  it('accepts the weak form of the problem', () => {
    expect(() => checkFormIsKnown(form, setting)).not.toThrow();
  });

  it.each([
    ['a further reaction', { bilinear: [...form.bilinear, overCells(uTimesV(seven))] }],
    ['no Robin term', { bilinear: form.bilinear.slice(0, 1) }],
    ['another source', { linear: form.linear.with(0, overCells(timesV(seven))) }],
    ['another load on a side', { linear: form.linear.with(2, { ...form.linear[2], integrand: timesV(seven) }) }],
    ['another point source', { linear: form.linear.with(-1, { ...form.linear.at(-1), integrand: timesV(seven) }) }],
    ['its Robin term on another side', { bilinear: form.bilinear.with(1, { ...form.bilinear[1], over: firstFacet }) }],
    ['its source on a side', { linear: form.linear.with(0, { ...form.linear[0], over: firstFacet }) }],
    ['a load on a derivative', { linear: [...form.linear, overCells([{ coefficient: seven, test: DX }])] }],
  ])('refuses a form with %s', (_, change) => {
    expect(() => checkFormIsKnown({ ...form, ...change }, setting)).toThrow(/a term that the error bounds do not know/);
  });
});
