import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectNear, ritzlab, ROOT, scratchFolder } from '../helpers.js';

const scratch = scratchFolder();
let browser;

beforeAll(async () => {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  expect(executablePath, 'chromium must be on the PATH').toBeDefined();
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

async function open(path, width) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const seen = { errors: [], requests: [] };
  page.on('console', (message) => seen.errors.push(message.text()));
  page.on('pageerror', (error) => seen.errors.push(error.message));
  page.on('request', (request) => request.url().startsWith('data:') || seen.requests.push(request.url()));
  await page.goto(pathToFileURL(path).href, { waitUntil: 'networkidle' });
  expect(seen).toEqual({ errors: [], requests: [pathToFileURL(path).href] });
  return page;
}

it('a report opens with no error and no request, and fits a phone', async () => {
  const title = '<img src=x onerror=alert(1)> & "more"';
  const text = readFileSync(`${ROOT}/cases/corner-load-sweep.yaml`, 'utf8').replace(/^title: .*/m, `title: '${title}'`);
  expect(ritzlab(['study', scratch('case.yaml', text), '--out', scratch('report.html')]).status).toBe(0);
  const page = await open(scratch('report.html'), 380);
  expect(await page.locator('h1').textContent()).toBe(title);
  expect(await page.locator('.finding').first().textContent()).toMatch(/^Best at equal dofsbicubic-quasiharmonic/);
  // Three convergence plots, the sweep, the solution, the error and the mesh.
  expect(await page.locator('figure > svg').count()).toBe(7);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(380);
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
    800,
  );
  const [integral, iterations] = JSON.parse(await page.title());
  expectNear(integral, 0.070288507478, 1e-8);
  expect(iterations).toBeGreaterThan(0);
});
