import { describe, expect, it } from 'vitest';
import { Batches, cellsOfBlocks } from '../../src/backends/batches/batches.js';
import { squareLayoutOf } from '../../src/backends/grid/square-layout.js';
import { integralOfField, basisIntegrals } from '../../src/backends/integration/basis-integrals.js';
import { CellQuadrature } from '../../src/backends/integration/cell-quadrature.js';
import { CounterexampleSearch } from '../../src/backends/integration/counterexample.js';
import { findCellWithSwitch } from '../../src/backends/integration/cut-test.js';
import { DataFunction } from '../../src/backends/integration/data-function.js';
import { LegendreDecay } from '../../src/backends/integration/decay.js';
import { extraGaussPointsOn } from '../../src/backends/integration/distortion.js';
import { LineIntegrator } from '../../src/backends/integration/line-integrator.js';
import { emptyQuadratureLog } from '../../src/backends/integration/quadrature-log.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { sumOf } from '../../src/base/arrays.js';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { MappedRule } from '../../src/core/mapped-rule.js';
import { blocksOf, cellCount, singleCell, type Mesh } from '../../src/core/mesh/mesh.js';
import { CORNERS, type CellKind } from '../../src/core/mesh/reference-cell.js';
import { cellRule, legendre, lineRule } from '../../src/core/quadrature.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { constant, ONE } from '../../src/formula/tree.js';
import { basisOf, expectNear, expectRelative, settingFor } from '../support/helpers.js';

// prettier-ignore
const CELLS = {
  quad: singleCell([[0, 0], [1, 0], [1, 1], [0, 1]]),
  triangle: singleCell([[0, 0], [1, 0], [0, 1]]),
  trapezium: singleCell([[0, 0], [2, 0], [1, 1], [0, 1]]),
};

const meshFor = (spec: string, mesh: object): Mesh => settingFor({ mesh, equation: { source: 1 } }, basisOf(spec)).mesh;

/** The quadrature of a source for elements of degree 1. */
function quadratureOf(formula: string, mesh: Mesh, kind: CellKind, log = emptyQuadratureLog()) {
  const pieces = [CORNERS[kind]];
  return new CellQuadrature({
    mesh,
    resolution: { cell: kind, pieces, degree: 1 },
    data: [new DataFunction({ expression: parseExpression(formula), place: 'source' })],
    shapeFactors: 1,
    ruleOf: (order) => new MappedRule(mesh, kind, cellRule(pieces, order)),
    log,
  });
}

describe('the decay of Legendre coefficients', () => {
  function decayOf(coefficients: number[]) {
    const n = coefficients.length;
    const values = lineRule(n).points.map((t) =>
      sumOf(coefficients.entries(), ([k, c]) => c * legendre(k, 2 * t - 1)[0]),
    );
    const decay = new LegendreDecay(n);
    decay.addLine(values, 0, 1);
    const ratio = decay.ratio(decay.size);
    return { ratio, last: decay.lastCoefficient(ratio) };
  }

  it('is the ratio of a geometric series', () => {
    const { ratio, last } = decayOf([1, 0.1, 0.01, 0.001, 0.0001]);
    expectRelative(ratio, 0.1, 1e-9);
    expectRelative(last, 0.0001, 1e-9);
  });

  it('is not misled by a highest coefficient that vanishes', () => {
    expectRelative(decayOf([1, 0.1, 0.01, 0.001, 0]).last, 0.0001, 1e-9);
  });
});

describe('moments along a line', () => {
  function integrate(f: (t: number) => number, breaks: number[] = []) {
    const integrand = (positions: Float64Array, count: number, out: Float64Array) => {
      for (let q = 0; q < count; q++) out[2 * q] = f(positions[q]);
    };
    const integrator = new LineIntegrator(integrand, 1, 2);
    const distances = { usualDistance: 2 ** -28, minDistanceAtStart: 2e-13, minDistance: 2e-13 };
    integrator.integrate(breaks, { precision: Number.EPSILON, noise: 0, isBudgetSpent: () => false, ...distances });
    const { moments, stride, divergesAt } = integrator;
    return { m0: moments[0], m1: moments[stride], divergesAt };
  }

  it.each([-0.9, -0.5, 0.3])('are right for the power %d at either end', (a) => {
    const atStart = integrate((t) => t ** a);
    expectRelative(atStart.m0, 1 / (a + 1), 1e-7);
    expectRelative(atStart.m1, 2 / (a + 2) - 1 / (a + 1), 1e-7);
    expectRelative(integrate((t) => (1 - t) ** a).m0, 1 / (a + 1), 1e-6);
    expect(atStart.divergesAt).toBeUndefined();
  });

  it('are right for a logarithm, and for a jump at a break', () => {
    expectRelative(integrate(Math.log).m0, -1, 1e-9);
    expectRelative(integrate((t) => (t < 0.3 ? 1 : 0), [0.3]).m0, 0.3, 1e-14);
  });

  it('show a divergence, and are still right for a polynomial that vanishes there', () => {
    const { m0, m1, divergesAt } = integrate((t) => t ** -1.5);
    expect(divergesAt).toBe(0);
    // t = (P₀ + P₁)/2, and ∫t·t^−1.5 = 2.
    expectRelative((m0 + m1) / 2, 2, 1e-6);
  });
});

describe('the quadrature of a cell', () => {
  it.each([
    ['2', 'quad', true, 2, 1],
    ['exp(x)', 'quad', true, Math.E - 1, 1],
    ['x < 0.3', 'quad', false, 0.3, 0.045],
    ['x^-0.5', 'quad', false, 2, 2 / 3],
    ['y^-0.5', 'triangle', false, 4 / 3, 8 / 15],
  ] as const)('integrates %s on a %s against 1 and x', (formula, kind, isSmooth, integral, moment) => {
    const quadrature = quadratureOf(formula, CELLS[kind], kind);
    expect(quadrature.tryGaussRules(0)).toBe(isSmooth);
    quadrature.reinit(0);
    const { weights, points } = quadrature.rule;
    const terms = weights.map((weight, q) => weight * quadrature.values[0][q]);
    const against = (factor: (q: number) => number) => sumOf(terms.entries(), ([q, term]) => term * factor(q));
    expectRelative(against(() => 1), integral, 1e-7); // prettier-ignore
    expectRelative(against((q) => points[2 * q]), moment, 1e-7); // prettier-ignore
  });

  it('logs where a source has no integral, and refuses one that is undefined', () => {
    const log = emptyQuadratureLog();
    quadratureOf('1/y', CELLS.quad, 'quad', log).reinit(0);
    expect(log.divergent.map(({ reference }) => reference[1])).toEqual([-1]);
    expect(() => quadratureOf('sqrt(x - 2)', CELLS.quad, 'quad').reinit(0)).toThrow(/finite/);
  });

  it('takes more points on a distorted cell', () => {
    expect(extraGaussPointsOn(CELLS.quad, { cell: 'quad' })(0)).toBe(0);
    // det J varies by a factor 2, so r = 3 − 2√2 = 0.17, and r⁶ > 1e-5 > r⁸.
    expect(extraGaussPointsOn(CELLS.trapezium, { cell: 'quad' })(0)).toBe(3);
  });

  it('has the same order in a batch as on its own', () => {
    const mesh = meshFor('Q1', { cells: 8 });
    const quadrature = quadratureOf('x^-0.5 + exp(3*y)', mesh, 'quad');
    const workspace = new Workspace(2 ** 24);
    const orders = workspace.reserve<Float64Array>(Float64Array, cellCount(mesh));
    const pass = quadrature.asPass({
      resultCount: 1,
      integrate(program, order) {
        program.write({ array: orders, starts: 1 }, 0, constant(order));
        return ONE;
      },
    });
    const accepted = new Batches(workspace, mesh, 1).run(pass, cellsOfBlocks(workspace, blocksOf(mesh)));
    // All cells are accepted but the eight along x = 0.
    expect(accepted).toHaveLength(56);
    for (const cell of accepted) {
      expect(quadrature.tryGaussRules(cell)).toBe(true);
      expect(quadrature.rule.weights).toHaveLength(orders[cell] ** 2);
    }
    expect(new Set(Array.from(accepted, (cell) => orders[cell])).size).toBeGreaterThan(1);
  });
});

describe('the search between sample points', () => {
  const mesh = meshFor('Q1', { cells: 4 });
  const anyCell = () => true;

  it('finds a narrow peak', () => {
    const search = new CounterexampleSearch(mesh, parseExpression('exp(-1e6*((x - 0.3)^2 + (y - 0.6)^2))'));
    // The peak is in the second cell of the third row.
    expect(search.suspectCells(0.1, anyCell)).toEqual([9]);
    const [x, y] = search.findPointOutside(9, 0, 0.1)!.point;
    // The formula exceeds 0.1 within √(ln 10)/1000 of the peak.
    expect(Math.hypot(x - 0.3, y - 0.6)).toBeLessThan(Math.sqrt(Math.LN10) / 1000);
  });

  it('finds a thin film, and tells jumps from kinks and from lines of the mesh', () => {
    const cellWith = (formula: string, seeksKinks: boolean) =>
      findCellWithSwitch([parseExpression(formula)], seeksKinks, mesh, anyCell);
    expect(cellWith('abs(x - 0.3) < 1e-3', false)! % 4).toBe(1);
    expect(cellWith('x < 0.5', false)).toBeUndefined();
    expect(cellWith('abs(x - 0.6)', false)).toBeUndefined();
    expect(cellWith('abs(x - 0.6)', true)).toBe(2);
  });
});

describe('the integrals of basis functions', () => {
  const sortedIntegrals = (spec: string, mesh: Mesh) => basisIntegrals(createSpace(mesh, basisOf(spec))).sort();

  it.each([
    ['P2', 'triangle', [0, 0, 0, 1 / 6, 1 / 6, 1 / 6]],
    ['Q1', 'trapezium', [1 / 3, 1 / 3, 5 / 12, 5 / 12]],
  ] as const)('of %s on a %s are the textbook ones', (spec, shape, expected) => {
    const integrals = sortedIntegrals(spec, CELLS[shape]);
    expected.forEach((integral, i) => expectNear(integrals[i], integral, 1e-15));
  });

  it.each(['P1', 'Q2', 'hermite'])('of %s give a constant times the area', (spec) => {
    const space = createSpace(meshFor(spec, { cells: 3, size: 2 }), basisOf(spec));
    const coefficients = Float64Array.from(space.unity, (one) => 2 * one);
    expectRelative(integralOfField({ space, coefficients, offset: 5 }), 7 * 4, 1e-14);
  });
});

// A field is a dof for each square: a square has one vertex, two sides, and a diagonal if it is cut into triangles.
it.each([
  ['Q1', 1, 4],
  ['P2', 4, 9],
  ['Q2', 3, 8],
  ['crouzeix-raviart', 4, 9],
])('a square of %s has %d fields and %d unknowns', (spec, fields, unknowns) => {
  const layout = squareLayoutOf(basisOf(spec).elements[0], meshFor(spec, { cells: 2 }).grid!)!;
  expect([layout.fieldCount, layout.unknowns.length]).toEqual([fields, unknowns]);
});
