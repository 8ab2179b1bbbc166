import { expect, it } from 'vitest';
import { study } from '../../src/index.js';
import { reportOfResults } from '../../src/report/html/results-report.js';
import { planStudy } from '../../src/study/planning/plan.js';
import { caseOf, L_SHAPE } from '../support/helpers.js';

it('the report of an adaptive series draws the step that it has chosen, and not the last', () => {
  const source = caseOf({ mesh: L_SHAPE, equation: { source: 1 } });
  const options = { basis: 'P1', adapt: true, dofs: 300, reference: false };
  const [plan, rows] = [planStudy([source], options), study(source, options)];
  // The report chooses among the rows that it is given. The L-shape starts with 24 triangles and 21 vertices.
  const report = reportOfResults({ rows: rows.slice(0, 1), plan }, '');
  expect(rows.length).toBeGreaterThan(1);
  expect(report).toMatch(/24 cells, 21 dofs/);
});
