import { expect, it } from 'vitest';
import { pullBackCells } from '../../src/accuracy/certificate/pull-back.js';
import { basisOf, expectRelative, settingFor } from '../support/helpers.js';

it('ripples in Dirichlet data count as much beside a term that is 0 on their side and singular across it', () => {
  const unresolvedOn = (bottom) => {
    const setting = settingFor({ mesh: { cells: 1 }, boundary: { bottom } }, basisOf('linear'));
    const [side] = pullBackCells(setting, 2).flatMap(({ dirichletSides }) => dirichletSides);
    return side.unresolvedData;
  };
  const ripples = '1e-3*sin(1e5*x)';
  // Their energy is about that of a smooth datum of the height 1e-3·√1e5.
  expect(unresolvedOn(ripples)).toBeGreaterThan(0.1);
  expectRelative(unresolvedOn(`sqrt(y) + ${ripples}`), unresolvedOn(ripples), 0.01);
});
