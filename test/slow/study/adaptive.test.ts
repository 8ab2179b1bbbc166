import { describe, expect, it } from 'vitest';
import { modelOf } from '../../../src/case/case.js';
import { cellCount, vertexPoint } from '../../../src/core/mesh/mesh.js';
import { study } from '../../../src/index.js';
import { bisect } from '../../../src/meshing/refinement/bisect.js';
import { caseOf, CORNER, expectNear, expectRelative, L_SHAPE } from '../../support/helpers.js';

describe('adaptive refinement at the re-entrant corner', () => {
  const corner = caseOf({ mesh: L_SHAPE, exact: CORNER });

  it.each([
    [1, 4000],
    [2, 28_000],
    [3, 8000],
  ])('has the best rate for degree %d', (p, dofs) => {
    const rows = study(corner, { basis: `lagrange:degree=${p}`, adapt: true, dofs });
    const [first, last] = [rows.find((row) => row.dofs > dofs / 5), rows.at(-1)];
    expectRelative(Math.log(first.h1_error / last.h1_error) / Math.log(last.dofs / first.dofs), p / 2, 0.1);
    const ratios = rows.map((row) => row.estimate / row.h1_error);
    expect(Math.max(...ratios) / Math.min(...ratios)).toBeLessThan(2);
    expectNear(ratios.at(-1), 1, 0.15);
    expect(last.dofs).toBeLessThanOrEqual(dofs);
    // One step's rate wavers, but on the whole they give the order that a smooth solution has.
    const rates = rows.slice(rows.indexOf(first) + 1).map((row) => row.h1_rate);
    expectRelative(rates.reduce((a, b) => a + b) / rates.length, p, 0.1);
    if (p === 2) expect(last.h1_error).toBeLessThan(2e-4);
  });

  it('keeps triangles right isosceles', () => {
    let mesh = modelOf(corner).domain.mesh(0, 'triangle');
    for (let step = 0; step < 12; step++)
      mesh = bisect(
        mesh,
        [step, 7 * step, cellCount(mesh) - 1].filter((cell) => cell < cellCount(mesh)),
      );
    expect(cellCount(mesh)).toBeGreaterThan(80);
    for (let cell = 0; cell < cellCount(mesh); cell++) {
      const at = (k) => vertexPoint(mesh, mesh.corners[4 * cell + (k % 3)]);
      const angles = [0, 1, 2].map((k) => {
        const [[x, y], [ax, ay], [bx, by]] = [k, k + 1, k + 2].map(at);
        return Math.atan2((ax - x) * (by - y) - (ay - y) * (bx - x), (ax - x) * (bx - x) + (ay - y) * (by - y));
      });
      expect(angles.sort()).toEqual([4, 4, 2].map((parts) => expect.closeTo(Math.PI / parts, 12)));
    }
  });

  it('stops when the true error, and not just its estimate, meets the tolerance', () => {
    const rows = study(corner, { basis: 'quadratic-harmonic:highest=7', adapt: true, tolerance: 0.03 });
    expect(rows.map(({ h1_error }) => h1_error <= 0.03).indexOf(true)).toBe(rows.length - 1);
    // The harmonic triangle is expected to have order 3 on such cells only.
    expect(new Set(rows.map((row) => row.expected_l2_rate))).toEqual(new Set([3]));
  });

  it('says so if the budget ends first, and refuses quadrilaterals', () => {
    expect(study(corner, { adapt: true, tolerance: 1e-9, dofs: 200 }).at(-1).note).toMatch(/above the tolerance/);
    expect(() => study(corner, { basis: 'bicubic', adapt: true })).toThrow(/not a triangular basis.*grading/);
  });
});
