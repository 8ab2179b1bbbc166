import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { run } from '../../../src/index.js';
import {
  caseOf,
  CORNER,
  expectNear,
  expectRelative,
  finest,
  L_SHAPE,
  ROOT,
  scratchFolder,
  WAVE,
} from '../../support/helpers.js';

const scratch = scratchFolder();

function conditionNumberOf({ stiffness: { rowStart, columnIndex, values }, freeDofs }) {
  const placeOf = new Map([...freeDofs].map((dof, k) => [dof, k]));
  const matrix = Matrix.zeros(placeOf.size, placeOf.size);
  for (const [dof, i] of placeOf) {
    for (let k = rowStart[dof]; k < rowStart[dof + 1]; k++) {
      if (placeOf.has(columnIndex[k])) matrix.set(i, placeOf.get(columnIndex[k]), values[k]);
    }
  }
  const { realEigenvalues } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return Math.max(...realEigenvalues) / Math.min(...realEigenvalues);
}

it.each(parse(readFileSync(`${ROOT}/test/data/errors-spaces.csv`), { columns: true }))(
  '$basis on $cells² cells with the distortion $distortion agrees with an independent code',
  ({ basis, exact, cells, distortion, ...wanted }) => {
    const result = run(caseOf({ mesh: { cells, distortion }, exact, basis }));
    expect(result.row.dofs).toBe(Number(wanted.dofs));
    expectRelative(result.row.l2_error, Number(wanted.l2_error), 1e-4);
    expectRelative(result.row.h1_error, Number(wanted.h1_error), 1e-4);
    // The dense eigenvalue problem is slow for larger matrices.
    if (wanted.condition && wanted.dofs < 450) {
      expectRelative(conditionNumberOf(result.system()), Number(wanted.condition), 1e-4);
    }
  },
);

it.each([
  ['rannacher-turek-unmapped', 2],
  ['wachspress', 2],
  ['direct-serendipity', 3],
])('%s keeps order %d on trapezoids', (basis, order) => {
  const row = finest({ mesh: { cells: 8, distortion: 0.5 }, exact: WAVE, basis });
  expect(row.expected_l2_rate).toBe(order);
  expectNear(row.l2_rate, order, 0.05);
  expectNear(row.h1_rate, order - 1, 0.05);
});

describe('splines have order p + 1', () => {
  const sides = { left: 'exact', top: { robin: { alpha: 2, value: 'exact' } }, all: { neumann: 'exact' } };
  it.each([1, 2, 3, 4, 5].flatMap((p) => Array.from({ length: p }, (_, k) => [p, k])))(
    'at degree %d and continuity %d',
    (p, k) => {
      const basis = `bspline:degree=${p},continuity=${k}`;
      const row = finest({ mesh: { cells: 8 }, exact: WAVE, boundary: sides, basis, study: { levels: 3 } });
      expect(row.expected_l2_rate).toBe(p + 1);
      expectNear(row.l2_rate, p + 1, 0.2);
    },
  );

  it('unless they are smoother than the solution', () => {
    // The second derivative of u jumps at x = ½.
    const problem = { mesh: { cells: 8 }, exact: 'sin(3x + y) + (x > 1/2 ? 5(x - 1/2)^2 : 0)' };
    for (const [basis, order] of [
      ['bspline', 2.5],
      ['bspline:continuity=1', 4],
    ]) {
      const row = finest({ ...problem, basis });
      expect(row.expected_l2_rate).toBe(order);
      expectNear(row.l2_rate, order, 0.1);
    }
  });
});

describe('on the L-shape', () => {
  const CUT_OFF = `(1 - x^2)(1 - y^2)*${CORNER}`;
  const enriched = (base, entry) => scratch(`${base}.yaml`, JSON.stringify({ base, enrich: [entry] }));

  it.each(['P1', 'Q1'])('%s with a local enrichment has order 1 in H1', (base) => {
    const basis = enriched(base, { function: CORNER, at: [0, 0], radius: 0.5 });
    const row = finest({ mesh: L_SHAPE, exact: CORNER, basis, study: { levels: 5 } });
    expect(row.expected_l2_rate).toBe(2);
    expectNear(row.h1_rate, 1, 0.03);
    expectNear(row.l2_rate, 2, 0.05);
  });

  it('P3 with one global function has order 4 in L2', () => {
    const basis = enriched('P3', { function: CUT_OFF });
    const row = finest({ mesh: L_SHAPE, exact: `${CUT_OFF} + sin(x + 2y)`, basis });
    expect(row.expected_l2_rate).toBe(4);
    expectNear(row.l2_rate, 4, 0.05);
  });

  it('a function with the wrong exponent is not promised the full order', () => {
    const basis = enriched('Q1', { function: `r^0.8*${CORNER}`, at: [0, 0], radius: 0.5 });
    const row = finest({ mesh: L_SHAPE, exact: CORNER, basis, study: { levels: 5 } });
    expect(row.h1_rate).toBeLessThan(0.8);
    expect(row.expected_l2_rate ?? 0).toBeLessThan(1.4);
  });
});
