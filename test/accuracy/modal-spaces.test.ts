import { describe, expect, it } from 'vitest';
import { parsevalRule, pointRule, setMoments, integrate } from '../../src/accuracy/certificate/modal-rule.js';
import { modalSpacesOf } from '../../src/accuracy/certificate/modal-spaces.js';
import { setDenseProduct, type DenseMatrix } from '../../src/backends/algebra/dense.js';
import { dot } from '../../src/base/arrays.js';
import { CORNERS } from '../../src/core/mesh/reference-cell.js';
import { cellRule } from '../../src/core/quadrature.js';

const DEGREE = 3;
const spaces = modalSpacesOf(DEGREE);
const rule = pointRule(DEGREE, cellRule([CORNERS.triangle], DEGREE + 2));

function modesOf(polynomial: (xi: number, eta: number) => number): Float64Array {
  const values = rule.weights.map((_, q) => polynomial(rule.points[2 * q], rule.points[2 * q + 1]));
  const modes = new Float64Array(spaces.size);
  setMoments(rule, values, modes, new Float64Array(values.length));
  return modes;
}

function product(matrix: DenseMatrix, vector: Float64Array): Float64Array {
  const result = new Float64Array(matrix.rows);
  setDenseProduct(matrix, vector, result);
  return result;
}

describe('the modal spaces', () => {
  const cubic = modesOf((xi, eta) => xi ** 2 * eta + xi);

  it('integrate products by Parseval’s identity', () => {
    // ∫ξᵃ·ηᵇ = a!·b!/(a + b + 2)!
    const eta = modesOf((_, y) => y);
    expect(integrate(parsevalRule(DEGREE), cubic, eta)).toBeCloseTo(4 / 720 + 1 / 24, 14);
  });

  it('differentiate', () => {
    const expected = [modesOf((xi, eta) => 2 * xi * eta + 1), modesOf((xi) => xi ** 2)];
    spaces.derivatives.forEach((derivative, axis) => {
      product(derivative, cubic).forEach((mode, k) => expect(mode).toBeCloseTo(expected[axis][k], 13));
    });
  });

  it('take traces', () => {
    // Along the three sides the cubic is t, (1 − t)²·t + 1 − t, and 0.
    const means = spaces.traces.map((trace) => product(trace, cubic)[0]);
    [1 / 2, 1 / 12 + 1 / 2, 0].forEach((mean, side) => expect(means[side]).toBeCloseTo(mean, 14));
  });

  it('satisfy Green’s formula ∫∇·σ·w + ∫σ·∇w = ∮σ·n·w for every Raviart–Thomas field', () => {
    expect(spaces.fluxSize).toBe(DEGREE * (DEGREE + 2));
    for (let field = 0; field < spaces.fluxSize; field++) {
      const sigma = new Float64Array(spaces.fluxSize).with(field, 1);
      let inside = dot(product(spaces.divergence, sigma), cubic);
      for (const axis of [0, 1]) {
        inside += dot(product(spaces.derivatives[axis], cubic), product(spaces.fluxComponents[axis], sigma));
      }
      const outflow = product(spaces.normalTraces, sigma);
      let onSides = 0;
      for (const side of [0, 1, 2]) {
        onSides += dot(outflow.subarray(DEGREE * side, DEGREE * (side + 1)), product(spaces.traces[side], cubic));
      }
      expect(inside).toBeCloseTo(onSides, 12);
    }
  });
});
