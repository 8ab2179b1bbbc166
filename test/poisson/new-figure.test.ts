// A figure is added to the catalogue, as a developer would add one, and must then appear everywhere with no other
// change. The catalogue is read when the library loads, so this runs in a process of its own.

import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { expectEncloses, expectNear, ROOT, scratchFolder } from '../support/helpers.js';

const moduleAt = (path) => JSON.stringify(pathToFileURL(`${ROOT}/dist/${path}.js`));

const PROGRAM = `
  import { FormulaCoefficient } from ${moduleAt('backends/forms/formula-form')};
  import { ALL_CELLS, timesV } from ${moduleAt('core/form')};
  import { parseExpression } from ${moduleAt('formula/parsing/parse')};
  import { FIGURES } from ${moduleAt('poisson/figures/catalogue')};

  const weight = new FormulaCoefficient({ expression: parseExpression('exp(x) - 2'), place: 'moment' });
  FIGURES.push({
    name: 'moment',
    heading: 'first moment',
    phrase: 'the first moment',
    functional: () => [{ over: ALL_CELLS, integrand: timesV(weight) }],
  });
  FIGURES.push({ name: 'cubes', heading: 'cubes', phrase: 'the cubes', measure: () => ({ value: 8 }) });

  const { defineCase, formatRows, run, solve } = await import(${moduleAt('index')});
  const results = JSON.parse(process.argv[2]).map((definition) => {
    const { row } = run(defineCase(definition), { basis: 'P6' });
    const solved = [2, 5, 9].map((digits) => solve(defineCase(definition), { digits }).row);
    return { row, solved, table: formatRows([row]), csv: formatRows([row], 'csv'), intervals: formatRows(solved.slice(2)) };
  });
  console.log(JSON.stringify(results));
`;

const { E, PI, sin, cos } = Math;
// Each has u = X(x)·Y(y) on the unit square, so that ∫(eˣ − 2)·u is the product of two elementary integrals.
const PROBLEMS = [
  {
    definition: {
      mesh: {},
      exact: 'sin(pi*x)*sin(pi*y)',
      boundary: { all: 0 },
      outputs: { twice: '2*moment' },
      basis: 'P6',
      expect: { moment: 1, level: 0 },
    },
    moment: ((PI * (E + 1)) / (1 + PI * PI) - 4 / PI) * (2 / PI),
  },
  {
    // Dirichlet data that is no polynomial, and Neumann and Robin data.
    definition: {
      mesh: {},
      exact: 'exp(x)*cos(y)',
      boundary: {
        top: { neumann: 'exact' },
        right: { robin: { alpha: 2, value: 'exact' } },
        all: { dirichlet: 'exact' },
      },
    },
    moment: ((E * E - 1) / 2 - 2 * (E - 1)) * sin(1),
  },
  {
    // Only flux conditions, so u = cos πx has mean zero.
    definition: { mesh: {}, equation: { source: 'pi^2*cos(pi*x)' }, boundary: {} },
    moment: (E * cos(PI) - 1) / (1 + PI * PI),
  },
];

const scratch = scratchFolder();
let results;
beforeAll(() => {
  const definitions = JSON.stringify(PROBLEMS.map(({ definition }) => definition));
  results = JSON.parse(
    execFileSync(process.execPath, [scratch('figure.mjs', PROGRAM), definitions], { encoding: 'utf8' }),
  );
}, 60_000);

it.each(PROBLEMS.map(({ moment }, k) => [k, moment]))(
  'problem %d has its value, and a true bound at any accuracy',
  (k, moment) => {
    expectNear(results[k].row.moment, moment, 1e-8);
    results[k].solved.forEach(({ intervals }, step) => {
      expect(intervals.moment.kind).toBe('bound');
      expectEncloses(intervals.moment, moment, [2, 5, 9][step]);
    });
  },
);

it('it appears in tables, CSV files, outputs and expectations', () => {
  const [{ row, solved, table, csv, intervals }] = results;
  const [{ moment }] = PROBLEMS;
  expect(table).toMatch(/first moment +-0\.126/);
  expect(intervals).toMatch(/first moment +-0\.126\d+ +± \S+ +bound/);
  expect(csv.split('\n')[0].split(',')).toContain('moment');
  expectNear(row.outputs.twice, 2 * moment, 1e-8);
  expectEncloses(solved[2].intervals.output_twice, 2 * moment, 9);
  expect(row.missed).toMatch(/^moment is -0\.126/);
});

it('a figure that is not linear has a value, and solve says that it has no interval', () => {
  const [{ row, solved }] = results;
  expect([row.cubes, solved[0].cubes, solved[0].intervals.cubes]).toEqual([8, null, undefined]);
  expect(solved[0].note).toMatch(/No interval is given for the cubes/);
});
