import { expect, it } from 'vitest';
import { CertifiedSolution } from '../../src/accuracy/certificate/certified-solution.js';
import { referenceSequenceOf } from '../../src/accuracy/reference/reference-sequence.js';
import { Reference } from '../../src/accuracy/reference/reference.js';
import { TriangleLocator } from '../../src/accuracy/reference/triangle-locator.js';
import { analysisOf } from '../../src/accuracy/singularities/analysis.js';
import { modelOf } from '../../src/case/case.js';
import { pointInCell } from '../../src/meshing/queries/cell-points.js';
import { basisOf, caseOf, expectNear, expectRelative, settingFor } from '../support/helpers.js';

// u = x·(1 − x)/2
const PARABOLA = { mesh: { shape: 'square', cells: 4 }, equation: { source: 1 }, boundary: { left: 0, right: 0 } };

it('a point is located in a curved cell', () => {
  const { mesh } = settingFor({ geometry: [{ name: 'rim', circle: [0, 0], radius: 1 }] }, basisOf('P1'));
  const locator = new TriangleLocator(mesh);
  // This point lies outside the chord of its cell.
  const point = Float64Array.of(0.9999 * Math.cos(1), 0.9999 * Math.sin(1));
  const cell = locator.locate(locator.cellsNearPoint(point[0], point[1], 0), point);
  const [xi, eta] = locator.localPoint;
  expect(locator.isCurved(cell)).toBe(true);
  expect(Math.min(xi, eta, 1 - xi - eta)).toBeGreaterThan(0);
  pointInCell(mesh, cell, [xi, eta]).forEach((coordinate, axis) => expectNear(coordinate, point[axis], 1e-11));
});

it('a reference gives the value and the gradient of its solution at any point', () => {
  const reference = new Reference(new CertifiedSolution(settingFor(PARABOLA, basisOf('P1')), 2), true);
  const point = Float64Array.of(0.3, 0.85);
  reference.evaluate(reference.cellsOverlapping([...point]), point, 0);
  [0.105, 0.2, 0].forEach((value, k) => expectNear(reference.values[k], value, 1e-13));
});

it('the sequence gives a solution its true errors', () => {
  // Here linear elements interpolate the parabola, so the errors are h²/√120 in L2 and h/√12 in energy.
  const data = { ...PARABOLA, boundary: { all: 'x*(1 - x)/2' } };
  const { solution } = new CertifiedSolution(settingFor(data, basisOf('P1')), 1).solved;
  const { problem, domain } = modelOf(caseOf(data));
  const errors = referenceSequenceOf(analysisOf(problem, domain)).errorsOf(solution);
  const h = 1 / 4;
  expectRelative(errors.l2, h ** 2 / Math.sqrt(120), 1e-9);
  expectRelative(errors.h1, h / Math.sqrt(12), 1e-9);
  expect(errors.energy?.lower).toBeLessThan(h / Math.sqrt(12));
  expect(errors.energy?.upper).toBeGreaterThan(h / Math.sqrt(12));
});
