// The orders of convergence in L2 that are predicted with no solve, against approximation theory.

import { describe, expect, it } from 'vitest';
import { expectedOrder } from '../../src/accuracy/orders/expected-order.js';
import { limitOrderBySingularities } from '../../src/accuracy/orders/singular-order.js';
import { basisOf, settingFor } from '../support/helpers.js';

const SQUARE = { shape: 'square', cells: 4 };

describe('for a smooth solution', () => {
  function orderOf(spec, data, refinement = {}) {
    const basis = basisOf(spec);
    return expectedOrder(basis, settingFor({ mesh: SQUARE, equation: { source: 1 }, ...data }, basis), refinement)
      .order;
  }

  it.each([
    ['P1', 2],
    ['P3', 4],
    ['Q2', 3],
    ['serendipity-8', 3],
    ['hermite', 4],
  ])('%s has the order %i, one more than its degree', (spec, order) => {
    expect(orderOf(spec, {})).toBe(order);
  });

  // Arnold, Boffi and Falk (2002): on general quadrilaterals the order p + 1 needs all of Qp.
  it('on cells that stay trapezoids the serendipity element loses an order, and Q2 does not', () => {
    const data = { mesh: { ...SQUARE, distortion: 0.25 } };
    expect(['serendipity-8', 'Q2'].map((spec) => orderOf(spec, data, { distorted: true }))).toEqual([2, 3]);
    expect(orderOf('serendipity-8', data)).toBe(3);
  });

  it('a continuous gradient at vertices cannot follow the kink that a jump in K makes, but a kink in K is harmless', () => {
    const orderWith = (diffusion) => orderOf('hermite', { equation: { diffusion } });
    expect([orderWith('x < 0.5 ? 1 : 2'), orderWith('1 + abs(x - 0.5)')]).toEqual([1, 4]);
  });

  // A jump in the second derivatives leaves u just short of H^2.5.
  it('continuous second derivatives cannot follow a jump in the source', () => {
    expect(orderOf('bogner-fox-schmit', { equation: { source: 'x < 0.5 ? 1 : 2' } })).toBe(2.5);
  });
});

describe('for a singular solution', () => {
  const L_CORNER = { point: [0, 0], exponent: 2 / 3, dualGain: 2 / 3, cause: 'the corner' } as const;
  const gradedBy = (exponent, corner = [0, 0]) => ({ graded: { corner, exponent } });

  function orderOf(singularities, refinement, data = {}) {
    const setting = settingFor({ mesh: SQUARE, ...data }, basisOf('Q2'));
    return limitOrderBySingularities({ order: 4 }, setting, singularities, refinement).order;
  }

  it.each([
    ['uniform meshes', {}, 4 / 3],
    ['a grading of 2', gradedBy(2), 8 / 3],
    ['a grading toward another corner', gradedBy(2, [1, 1]), 4 / 3],
    ['a grading of 4, which is more than the basis needs', gradedBy(4), 4],
    ['adaptive refinement', { adaptive: true }, 4],
  ])('the corner of an L-shape with %s', (_, refinement, order) => {
    expect(orderOf([L_CORNER], refinement)).toBeCloseTo(order, 12);
  });

  it('the worst singularity decides, and one that is not understood leaves no order', () => {
    const pointSource = { point: [0.5, 0.5], exponent: 0, dualGain: 1, cause: 'the point source at' };
    expect(orderOf([L_CORNER, pointSource], {})).toBe(1);
    expect(orderOf([L_CORNER, { ...L_CORNER, unknown: 'gradient' }], {})).toBeNull();
  });

  // A term dᵃ across a line is just short of H^(a + ½).
  it.each([
    [{ diffusion: 'x < 0.3 ? 1 : 2' }, 1],
    [{ diffusion: '1 + abs(x - 0.3)' }, 2.5],
    [{ source: 'x < 0.3 ? 1 : 2' }, 2.5],
    [{ source: 'abs(x - 0.3)' }, 3.5],
    [{ diffusion: 'x < 0.25 ? 1 : 2' }, 4],
  ])('the data %j allows the order %d on a grid of quarters', (equation, order) => {
    expect(orderOf([], {}, { equation })).toBe(order);
  });
});
