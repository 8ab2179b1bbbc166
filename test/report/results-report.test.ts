import { expect, it } from 'vitest';
import { study } from '../../src/index.js';
import { reportOfResults } from '../../src/report/html/results-report.js';
import { planStudy } from '../../src/study/planning/plan.js';
import { caseOf, L_SHAPE } from '../support/helpers.js';

it('the report of an adaptive series draws the step that it has chosen, and not the last', () => {
  const source = caseOf({ mesh: L_SHAPE, equation: { source: 1 } });
  const options = { basis: 'P1', adapt: true, dofs: 300, reference: false };
  const [plan, rows] = [planStudy([source], options), study(source, options)];
  expect(rows.length).toBeGreaterThan(3);
  // The report chooses the most accurate of the rows that it is given.
  const report = reportOfResults({ rows: rows.slice(0, 3), plan }, '');
  expect(/Mesh at level \d+/.exec(report)[0]).toBe('Mesh at level 2');
});
