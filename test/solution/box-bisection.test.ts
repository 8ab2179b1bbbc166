import { describe, expect, it } from 'vitest';
import { cellRule, type Box, type Piece } from '../../src/core/quadrature.js';
import { integrateByBisection } from '../../src/solution/box-bisection.js';

// prettier-ignore
const UNIT_SQUARE: Piece = [[0, 0], [1, 0], [1, 1], [0, 1]];

/** Integrates f and f + 1 over the unit square. Only the first has a tolerance. */
function bisect(f: (x: number, y: number) => number, tolerance: number) {
  const integrate = (piece: Piece, box: Box) => {
    const { points, weights } = cellRule([piece], 5, box);
    const integrals = new Float64Array(2);
    weights.forEach((weight, q) => {
      const value = f(points[2 * q], points[2 * q + 1]);
      integrals[0] += weight * value;
      integrals[1] += weight * (value + 1);
    });
    return integrals;
  };
  const integrand = { integrate, tolerances: [tolerance, Infinity], singularComponents: [0, 1] };
  return integrateByBisection(integrand, [UNIT_SQUARE]);
}

describe('integration by bisection', () => {
  it('resolves a boundary layer', () => {
    const { integrals, uncertainty } = bisect((x) => 200 * Math.exp(-200 * x), 1e-10);
    expect(integrals[0]).toBeCloseTo(1, 8);
    expect(uncertainty).toBe(0);
  });

  // 22% of the integral of y^−0.95 lies below y = 2^−44, where no box reaches.
  it('sums the tail along a singular side, for each singular component', () => {
    const { integrals, uncertainty } = bisect((_, y) => y ** -0.95, 1e-8);
    expect(integrals[0]).toBeCloseTo(20, 6);
    expect(integrals[1]).toBeCloseTo(21, 6);
    expect(uncertainty).toBe(0);
  });

  it('does not settle on a divergent integral', () => {
    expect(bisect((x) => x ** -1.1, 1e-6).uncertainty).toBeGreaterThan(1);
  });
});
