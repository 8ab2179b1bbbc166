import { describe, expect, it } from 'vitest';
import { estimateError } from '../../src/accuracy/grading/estimate.js';
import { intersectCell } from '../../src/accuracy/reference/cell-intersections.js';
import { Workspace } from '../../src/backends/kernels/workspace.js';
import { sumOf } from '../../src/base/arrays.js';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { singleCell } from '../../src/core/mesh/mesh.js';
import { CORNERS } from '../../src/core/mesh/reference-cell.js';
import { polygonArea } from '../../src/meshing/polygons/clip.js';
import { BatchedErrors } from '../../src/solution/errors/batched-errors.js';
import { errorNorms } from '../../src/solution/errors/error-norms.js';
import { errorFormulasOf } from '../../src/solution/errors/integrands.js';
import { WorstCells } from '../../src/solution/errors/worst-cells.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { SolutionBatches } from '../../src/solution/solution-batches.js';
import { basisOf, expectRelative, settingFor } from '../support/helpers.js';

/** The bilinear interpolant of a function. The dofs of this basis are the vertices. */
function interpolant({ mesh }, f: (x: number, y: number) => number) {
  const space = createSpace(mesh, basisOf('bilinear'));
  const coefficients = new Float64Array(space.dofs);
  mesh.corners.forEach((vertex, k) => {
    coefficients[space.cellDofs[k]] = f(mesh.points[2 * vertex], mesh.points[2 * vertex + 1]);
  });
  return solutionOf({ space, coefficients, offset: 0 });
}

const settingOf = (data) => settingFor(data, basisOf('bilinear'));

describe('error norms', () => {
  // On each cell the error of x² is t·(t − h), with t measured from the left side. That of 2y² is twice as large.
  it.each(['cell by cell', 'in batches'])('are those of theory for the interpolant of a quadratic, %s', (way) => {
    const h = 1 / 20;
    const setting = settingOf({ mesh: { cells: 20 }, exact: 'x^2 + 2*y^2' });
    const solution = interpolant(setting, (x, y) => x * x + 2 * y * y);
    const batches = way === 'in batches' ? new SolutionBatches(new Workspace(2 ** 22), setting.mesh) : undefined;
    const norms = errorNorms(solution, setting.problem.exact, batches);
    expectRelative(norms.l2, h * h * Math.sqrt(5 / 30 + 4 / 36), 1e-11);
    expectRelative(norms.h1, h * Math.sqrt(5 / 3), 1e-11);
    expectRelative(norms.max, (3 * h * h) / 4, 1e-11);
    expectRelative(norms.exactL2, Math.sqrt(1 + 4 / 9), 1e-13);
    expectRelative(norms.exactH1, Math.sqrt(20 / 3), 1e-13);
    if (!batches) return;
    const batched = new BatchedErrors(batches, errorFormulasOf(setting.problem.exact.expression));
    batched.computeRecords(solution.blocks[0].element, solution.blocks, 3);
    expect(batched.isDone).not.toContain(0);
  });

  it('integrate a gradient that is singular along a side', () => {
    const setting = settingOf({ mesh: { cells: 1 }, exact: 'x^0.6' });
    const zero = interpolant(setting, () => 0);
    const { h1, settled } = errorNorms(zero, setting.problem.exact);
    expectRelative(h1, Math.sqrt(0.36 / 0.2), 1e-4);
    expect(settled).toBe(true);
  });

  it('refuse an exact solution that is not finite on part of a cell', () => {
    const setting = settingOf({ mesh: { cells: 1 }, exact: 'x' });
    const { exact } = settingOf({ mesh: { cells: 1, origin: 1 }, exact: 'sqrt(x - 0.6)' }).problem;
    const zero = interpolant(setting, () => 0);
    expect(() => errorNorms(zero, exact)).toThrow(/change it to be finite/);
  });
});

it('the error indicators integrate every term of the energy density', () => {
  const equation = {
    diffusion: [
      [2, 0.5],
      [0.5, '3 + x'],
    ],
    reaction: 6,
  };
  const setting = settingOf({ mesh: { cells: 2 }, equation });
  const solution = interpolant(setting, () => 1);
  const richer = interpolant(setting, (x, y) => 1 + x + 2 * y);
  const { h1, indicators } = estimateError(solution, richer, setting);
  // Each cell gets the midpoint rule. It is exact for K∇e·∇e, and gives 6·(1.5² + 5/16) for c·e².
  expectRelative(h1, Math.sqrt(5), 1e-14);
  expectRelative(sumOf(indicators, Number), 2 + 2 + 14 + 6 * (2.25 + 5 / 16), 1e-14);
});

it('the worst cells survive a long stream', () => {
  const worst = new WorstCells(3);
  // 37·cell takes every value modulo 101 once, and 37·30, 37·60 and 37·90 are 100, 99 and 98.
  for (let cell = 0; cell < 101; cell++) worst.offer(cell, (37 * cell) % 101);
  expect(worst.cells()).toEqual([30, 60, 90]);
});

it('a cell is cut along the edges of another mesh only if that mesh covers it', () => {
  // prettier-ignore
  const square = singleCell([[0.25, 0], [0.75, 0], [0.75, 0.5], [0.25, 0.5]]);
  const halves = {
    ...square,
    points: Float64Array.of(0, 0, 1, 0, 1, 1, 0, 1),
    corners: Int32Array.of(0, 1, 2, -1, 0, 2, 3, -1),
  };
  const parts = intersectCell(square, 0, [CORNERS.quad], halves, [0, 1])!;
  const areas = parts.map(({ triangles }) => sumOf(triangles, polygonArea));
  expectRelative(areas[0], 7 / 32, 1e-14);
  expectRelative(areas[1], 1 / 32, 1e-14);
  expect(intersectCell(square, 0, [CORNERS.quad], halves, [0])).toBeUndefined();
});
