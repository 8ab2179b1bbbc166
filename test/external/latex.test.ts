// Tests that pdflatex compiles the LaTeX tables with no package, no error, and nothing that overflows the page.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compare, formatRows, solve, study } from '../../src/index.js';
import { caseOf, scratchFolder } from '../support/helpers.js';

const scratch = scratchFolder();

/** Compiles the rows' tables in an article, and gives their source and the warnings. */
function compileTables(rows, title = '', size = 10) {
  const warnings = [];
  const tables = formatRows(rows, 'tex', {
    titles: new Map([[rows[0].case, title]]),
    warn: (message) => warnings.push(message),
  });
  scratch('article.tex', `\\documentclass[${size}pt]{article}\n\\begin{document}\nText.\n${tables}\n\\end{document}\n`);
  const { status } = spawnSync('pdflatex', ['-interaction=nonstopmode', '-halt-on-error', 'article'], {
    cwd: scratch(),
  });
  const log = readFileSync(scratch('article.log'), 'latin1');
  expect(log.match(/^!.*|Overfull.*|Float too large.*|Missing character.*/gm)).toBeNull();
  expect(status).toBe(0);
  return { tables, warnings };
}

const PLATE = {
  mesh: { shape: 'l-shape', cells: 2 },
  equation: { source: -1e-7 },
  probes: [[0.123456789, 0.323456789]],
};
const LONG_SPEC = 'bicubic-family:p=0.0123456789012345+0.000000000000000001*(1+2+3)';

it.each([10, 11, 12])('wide tables stay on a page at %d pt', (size) => {
  const data = { ...PLATE, basis: ['quadratic', 'bicubic-quasiharmonic', LONG_SPEC], parameters: { MWM: 1, b: 1 } };
  compileTables(
    study(caseOf({ ...data, sweep: { MWM: [-1.234567e-9], b: [1 / 3] } }), { levels: 3 }),
    'A long title. '.repeat(50),
    size,
  );
  compileTables(compare(caseOf({ ...data, exact: 'sin(x + y)', equation: {} })), 'W'.repeat(200), size);
  compileTables([solve(caseOf(PLATE), { digits: 4 }).row], '', size);
});

it('a long table keeps every row, and many tables compile', () => {
  const rows = study(
    caseOf({
      mesh: { cells: 1 },
      parameters: { k: 1 },
      exact: 'sin(k x)',
      sweep: { k: { from: 1, to: 2, count: 60 } },
    }),
    { levels: 2 },
  );
  const { tables } = compileTables(rows, '', 12);
  for (const { integral } of rows) expect(tables).toContain(integral.toPrecision(9));
  compileTables(rows.map((row, k) => ({ ...row, case: `folder_${k}/case.yaml` })));
  compileTables(rows.map((row) => ({ ...row, status: 'failed', message: 'It failed at a/very/long/path'.repeat(9) })));
});

it('symbols need no package, and text that does is warned of', () => {
  const rows = study(caseOf(PLATE), { levels: 1, reference: false });
  const { tables, warnings } = compileTables(
    rows,
    'α ≤ 20 °C, ∇²u = x₁ ± ½; Wärme, Łódź, naïve 5 % & $#_^~\\{}<|> --adapt',
  );
  expect(warnings).toEqual([]);
  expect(tables).toMatch(/^[\n -~]*$/);
  const foreign = compileTables(rows, 'Кручение вала 扭转');
  expect(foreign.warnings).toEqual([expect.stringMatching(/needs a package for "Кр/)]);
  expect(foreign.tables).toContain('Кручение вала 扭转');
});
