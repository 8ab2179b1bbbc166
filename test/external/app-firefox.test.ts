// The main flows of the page in Firefox. Playwright drives only its own build of that, so Puppeteer is used here.
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { decode } from 'fast-png';
import puppeteer from 'puppeteer-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { expectNear, expectRelative, ritzlab, ROOT, scratchFolder } from '../support/helpers.js';
import { onPath } from './chromium.js';
import { PARABOLA, SOON, triangleMesh } from './page.js';

const scratch = scratchFolder();
const PAGE = scratch('page.html');
const DOWNLOADS = scratch('downloads');
const faults = [];
let browser;
let context;

beforeAll(async () => {
  expect(ritzlab(['app', '--out', PAGE]).status).toBe(0);
  mkdirSync(DOWNLOADS);
  browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: onPath('firefox-esr'),
    defaultViewport: { width: 1360, height: 850 },
    extraPrefsFirefox: {
      'browser.download.dir': DOWNLOADS,
      'browser.download.folderList': 2,
      'browser.download.alwaysOpenPanel': false,
    },
  });
});
afterEach(async () => {
  await context?.close();
  context = undefined;
  expect(faults.splice(0)).toEqual([]);
});
afterAll(() => browser?.close());

async function settled(page) {
  await page.waitForSelector('#editor .cm-content');
  await page.waitForSelector('#stop', { hidden: true });
  return page;
}

/** Opens the page in a new tab. The tabs of one test share their storage. */
async function open(fragment = '') {
  context ??= await browser.createBrowserContext();
  const page = await context.newPage();
  page.setDefaultTimeout(SOON.timeout);
  page.on('pageerror', (error) => faults.push(error.message));
  await page.goto(pathToFileURL(PAGE).href + fragment);
  return settled(page);
}

const textsOf = (page, selector) => page.$$eval(selector, (elements) => elements.map(({ textContent }) => textContent));
const expectText = (page, selector) => expect.poll(async () => (await textsOf(page, selector)).join('\n'), SOON);
const clickTab = (page, name) => page.locator(`[role=tab]::-p-text(${name})`).click();

async function integral(page) {
  const cells = await textsOf(await settled(page), '#figures td');
  return Number(cells[cells.indexOf('integral') + 1]);
}

/** Replaces the editor's text key by key. The editor closes brackets itself, and steps over them when they come. */
async function write(page, text) {
  await page.bringToFront();
  await page.focus('#editor .cm-content');
  await page.keyboard.down('Control');
  await page.keyboard.press('a');
  await page.keyboard.up('Control');
  await page.keyboard.press('Backspace');
  await page.keyboard.type(text);
}

async function pick(page, pattern) {
  await expectText(page, '#examples option').toMatch(pattern);
  const options = await page.$$eval('#examples option', (elements) =>
    elements.map(({ value, text }) => ({ value, text })),
  );
  await page.select('#examples', options.find(({ text }) => pattern.test(text)).value);
}

async function download(page, kind, name) {
  await (await settled(page)).click('#downloads summary');
  await page.click(`[data-kind=${kind}]`);
  const path = `${DOWNLOADS}/${name}`;
  await expect.poll(() => existsSync(path) && statSync(path).size > 0, SOON).toBe(true);
  return readFileSync(path);
}

it('a case is typed, solved, read, and downloaded in every kind', async () => {
  const page = await open();
  await write(page, `basis: P2\n${PARABOLA}`);
  expectNear(await integral(page), 0.5, 1e-8);
  await page.hover('#field');
  await expectText(page, '#readout').toMatch(/^u\(0\.[456]\d*, 0\.\d+\) = 0\.7/);
  expect((await download(page, 'case', 'starter.yaml')).toString()).toBe(`basis: P2\n${PARABOLA}`);
  expect((await download(page, 'basis', 'ellipse.basis.yaml')).toString()).toContain('curves:');
  const rows = parse(await download(page, 'csv', 'starter.csv'), { columns: true });
  expect(rows.map((row) => Number(row.integral))).toEqual([expect.closeTo(0.5, 9), expect.closeTo(0.5, 9)]);
  const [, width] = /<svg [^>]*width="(\d+)"/.exec((await download(page, 'svg', 'starter.svg')).toString());
  const png = decode(await download(page, 'png', 'starter.png'));
  // The colours of the field are an image within the SVG, which must have been drawn too.
  const middle = png.channels * (Math.floor(png.height / 2) * png.width + Math.floor(png.width / 3));
  expect([png.width, Math.min(...png.data.subarray(middle, middle + 3)) < 200]).toEqual([2 * width, true]);
  expect((await download(page, 'html', 'starter.html')).toString()).toMatch(
    /Figures with error bars.*Figures of P2.*Solution: P2/s,
  );
});

it('work survives a reload, another example and another tab, in one entry', async () => {
  const first = await open();
  await write(first, `title: one\n${PARABOLA}`);
  await (await settled(first)).reload();
  await expectText(first, '.cm-line').toMatch(/^title: one/);
  const second = await open();
  await write(first, `title: two\n${PARABOLA}`);
  await settled(first);
  await second.bringToFront();
  await second.reload();
  await expectText(second, '.cm-line').toMatch(/^title: one/);
  await pick(second, /Torsion of a round bar/);
  const titles = async () =>
    (await textsOf(second, 'optgroup[label^=Your] option')).map((name) => name.split(' · ')[1]);
  await expect.poll(async () => (await titles()).sort(), SOON).toEqual(['one', 'two']);
  await pick(second, / · two · /);
  await expectText(second, '.cm-line').toMatch(/^title: two/);
});

it('a mesh is opened, and goes with its case into a link', async () => {
  const page = await open();
  await (await page.$('#chosen-files')).uploadFile(scratch('triangle.msh', triangleMesh(2)));
  await expectText(page, '#files').toMatch(/triangle.yaml/);
  await (await settled(page)).select('#basis', 'P3');
  await (await settled(page)).click('#share');
  await page.waitForSelector('#link', { visible: true });
  const { hash } = new URL(await page.$eval('#link', ({ value }) => value));
  await context.close();
  context = undefined;
  expectRelative(await integral(await open(hash)), Math.sqrt(3) / 20, 1e-8);
});

it('a link of version 1 opens, and bases are compared', async () => {
  const page = await open(JSON.parse(readFileSync(`${ROOT}/test/data/version-1-page/links.json`, 'utf8')).compare);
  await write(page, 'mesh: { cells: 2 }\nexact: exp(x)*sin(2y)\nbasis: Q1');
  await expectText(page, '#comparison .finding').toMatch(/^Best at equal dofsP3.*Q1 is next/);
});

it('a new basis is drawn within its triangle, and a box takes a formula', async () => {
  const page = await open();
  await page.click('#new-basis');
  await expectText(page, '#functions .finding').toMatch(/^Order in L22On/);
  const { width, height, channels, data } = decode(await (await page.$('#functions g[clip-path] + path')).screenshot());
  const blueAt = (x, y) => data[channels * (Math.round((1 - y) * height) * width + Math.round(x * width)) + 2];
  expect([blueAt(0.15, 0.1) < 200, blueAt(0.7, 0.7)]).toEqual([true, 255]);
  await clickTab(page, 'ellipse');
  await page.locator('[aria-label="Value of c"]').fill('1/32');
  await expectText(page, '.cm-line').toContain('{ c: 1/32 }');
});
