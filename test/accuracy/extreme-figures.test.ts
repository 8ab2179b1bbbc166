// The parts of the search for the extremes of u and of its gradient.

import { describe, expect, it } from 'vitest';
import { CertifiedSolution } from '../../src/accuracy/certificate/certified-solution.js';
import { barrierBound } from '../../src/accuracy/extremes/barrier.js';
import { dirichletMaximum } from '../../src/accuracy/extremes/dirichlet-maximum.js';
import { extremeFigure, type PointValues } from '../../src/accuracy/extremes/extreme-figures.js';
import { maxGradientFigure } from '../../src/accuracy/extremes/max-gradient.js';
import { ceilingOf, domainPartsOf } from '../../src/accuracy/extremes/maximum-principle.js';
import { paraboloidAbove } from '../../src/accuracy/extremes/paraboloid.js';
import { pointwiseErrors } from '../../src/accuracy/extremes/pointwise-errors.js';
import { exactInterval } from '../../src/accuracy/intervals/figure-interval.js';
import { pointInCell } from '../../src/meshing/queries/cell-points.js';
import { locate } from '../../src/meshing/queries/locate.js';
import { basisOf, expectEncloses, expectNear, settingFor } from '../support/helpers.js';

function certify(data: object, degree = 2): CertifiedSolution {
  return new CertifiedSolution(settingFor({ mesh: { shape: 'square', cells: 2 }, ...data }, basisOf('P1')), degree);
}

describe('the maximum principle', () => {
  // prettier-ignore
  it.each([
    ['a source', { equation: { source: 1 }, boundary: { left: 0 } }, -Infinity, Infinity],
    ['an outflow', { equation: { source: 0 }, boundary: { left: 0, right: { neumann: -1 } } }, Infinity, -Infinity],
    // f/c ranges from 1 to 2.
    ['a reaction', { equation: { source: '2 + 2*x', reaction: 2 }, boundary: { left: 0 } }, -1, 2],
    // g/α = 3
    ['a Robin side', { equation: { source: 0 }, boundary: { left: 0, right: { robin: { alpha: 2, value: 6 } } } }, -3, 3],
  ])('gives the ceilings of −u and u with %s', (_, data, ofMinusU, ofU) => {
    const [part] = domainPartsOf(certify(data));
    expect([ceilingOf(part, -1), ceilingOf(part, 1), part.constant]).toEqual([ofMinusU, ofU, undefined]);
  });

  it('sees that u is constant where f/c is, although both vary', () => {
    const data = { equation: { source: '3*exp(x)', reaction: 'exp(x)' }, boundary: { all: 'insulated' } };
    expect(domainPartsOf(certify(data))[0].constant).toBe(3);
  });
});

it.each([
  ['sin(5*x)', 1, 1],
  ['sin(5*x)', -1, 1],
  ['2*exp(-((x - 0.53)/1e-5)^2)', 1, 2],
])('the Dirichlet data %s times %i has the maximum %i', (bottom, sign, expected) => {
  const certified = certify({ equation: { source: 0 }, boundary: { bottom } });
  expectEncloses(dirichletMaximum(certified, [...certified.certifier.cells.keys()], sign), expected, 9);
});

it('a barrier bounds the solution for a source that is unbounded along a side', () => {
  // −w″ = 1/√x with w(0) = w′(1) = 0 has the maximum 2/3. Each band overestimates the source by at most √2.
  const bound = barrierBound(certify({ equation: { source: 'x^-0.5' }, boundary: { all: 0 } }), 1);
  expect(bound).toBeGreaterThan(2 / 3);
  expect(bound).toBeLessThan((Math.SQRT2 * 2) / 3);
});

it('the largest gradient is found between the samples', () => {
  // u′ = 1 − (x − 0.3)² is greatest at x = 0.3, and u is cubic.
  const figure = maxGradientFigure(certify({ exact: 'x - (x - 0.3)^3/3' }, 3));
  expectNear(figure.value, 1, figure.halfWidth);
  expect(figure.halfWidth).toBeLessThan(1e-6);
});

it('the paraboloid above a peak has half of its weaker curvature', () => {
  const certified = certify({ exact: '1 - 3*(x - 0.3)^2 - 5*(y - 0.4)^2' });
  const [location] = locate(certified.setting.mesh, [[0.3, 0.4]]);
  const paraboloid = paraboloidAbove(certified, 1, { ...location!, value: 1, upperBound: 1 });
  expectNear(paraboloid.coefficientOn(location!.cell), 3 / 2, 1e-8);
});

it('the error of a cell at the Dirichlet boundary pollutes the cell behind it', () => {
  const certified = certify({ mesh: { shape: 'square', cells: 1 }, equation: { source: 1 }, boundary: { left: 0 } });
  const near = certified.certifier.cells.findIndex((cell) => cell.dirichletSides.length > 0);
  const errors = pointwiseErrors(certified, (cell) => (cell === near ? 10 : 0), new Set());
  // The depth of the near cell is a leg, and its length at most the hypotenuse.
  expect(errors.fromBoundary(near).error).toBeGreaterThanOrEqual(10 / Math.SQRT2 - 1e-12);
  expect(errors.fromBoundary(1 - near)).toMatchObject({ cell: near, error: errors.fromBoundary(near).error });
});

it('the maximum is probed at the peak of the discrete solution', () => {
  const exactAt = ([x, y]: readonly number[]) => 1 - 3 * (x - 0.3) ** 2 - 5 * (y - 0.4) ** 2;
  const certified = certify({ mesh: { shape: 'square', cells: 4 }, exact: '1 - 3*(x - 0.3)^2 - 5*(y - 0.4)^2' });
  const cellCount = certified.certifier.cells.length;
  const values: PointValues = {
    localError: () => 1e-9,
    probe: ({ cell, reference }) => {
      const value = exactAt(pointInCell(certified.setting.mesh, cell, reference));
      return exactInterval('probe', value, cellCount, false);
    },
    floating: () => expect.unreachable(),
  };
  const figure = extremeFigure('max_u', certified, domainPartsOf(certified), values, [], 1);
  expectNear(figure.value, 1, figure.halfWidth);
  expect(figure.halfWidth).toBeLessThan(1e-8);
  [0.3, 0.4].forEach((coordinate, axis) => expectNear(figure.point?.[axis], coordinate, 1e-4));
});
