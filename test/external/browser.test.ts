// Tests the command's reports and pictures as Chromium renders them, and the library when it is bundled for a browser.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { expectNear, ritzlab, ROOT, scratchFolder } from '../support/helpers.js';
import { offScreen, withChromium } from './chromium.js';

const scratch = scratchFolder();
const open = withChromium();

it('a report opens with no error and no request, and fits a phone', async () => {
  const title = '<img src=x onerror=alert(1)> & "more"';
  const text = readFileSync(`${ROOT}/cases/corner-load-sweep.yaml`, 'utf8').replace(/^title: .*/m, `title: '${title}'`);
  expect(ritzlab(['study', scratch('case.yaml', text), '--out', scratch('report.html')]).status).toBe(0);
  const page = await open(scratch('report.html'), { width: 380 });
  expect(await page.locator('h1').textContent()).toBe(title);
  expect(await page.locator('.finding').first().textContent()).toMatch(/^Best at equal dofsbicubic-quasiharmonic/);
  // Three convergence plots, the sweep, the solution, the error and the mesh.
  expect(await page.locator('figure > svg').count()).toBe(7);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(380);
  expect(await offScreen(page)).toEqual([]);
});

it('no text of a picture is clipped, however long its title', async () => {
  const title = 'WIDE MMMM letters, Тепловой мост, and_a_word_that_goes_on_and_on_and_on_and_on_and_on_and_on; '
    .repeat(2)
    .trim();
  const mesh = { shape: 'rectangle', size: [0.001, 1], origin: [1e6, -5000.5], cells: 2 };
  const file = scratch(
    'long.yaml',
    JSON.stringify({
      title,
      mesh,
      boundary: { top: 293.001, bottom: 293 },
      picture: {
        line: [
          [1e6, -5000.5],
          [1e6, -4999.5],
        ],
      },
    }),
  );
  for (const command of [['run'], ['run', '--show', 'mesh'], ['study', '--levels', '2']]) {
    expect(ritzlab([...command, file, '--out', scratch('long.svg')]).status).toBe(0);
    const page = await open(scratch('long.svg'));
    const clipped = await page.evaluate(`[...document.querySelectorAll('text')].flatMap((text) => {
      const box = text.getBoundingClientRect();
      const svg = text.closest('svg').getBoundingClientRect();
      const overhang = Math.max(svg.left - box.left, box.right - svg.right, svg.top - box.top, box.bottom - svg.bottom);
      return overhang > 1 ? text.textContent : [];
    })`);
    expect(clipped).toEqual([]);
    expect((await page.locator('text[font-weight]').allTextContents()).join('').replaceAll(' ', '')).toContain(
      title.replaceAll(' ', ''),
    );
  }
});

it('the library solves a case in a browser', async () => {
  const contents = `import { parseCase, run } from 'ritzlab';
    const { row } = run(parseCase('{ mesh: { cells: 64 }, equation: { source: 2 }, basis: bicubic }'));
    document.title = JSON.stringify([row.integral, row.iterations]);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    platform: 'browser',
    write: false,
  });
  const page = await open(
    scratch('solve.html', `<!doctype html><meta charset="utf-8"><script>${outputFiles[0].text}</script>`),
  );
  const [integral, iterations] = JSON.parse(await page.title());
  expectNear(integral, 0.070288507478, 1e-8);
  expect(iterations).toBeGreaterThan(0);
});
