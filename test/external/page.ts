// What the tests of the page in Chromium share.
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { beforeAll, expect } from 'vitest';
import { ritzlab, scratchFolder } from '../support/helpers.js';
import { withChromium } from './chromium.js';

/** Writes the page, and gives the ways to open it. `open` waits until its results are there. */
export function withPage() {
  const scratch = scratchFolder();
  const openFile = withChromium();
  const file = scratch('page.html');
  beforeAll(() => expect(ritzlab(['app', '--out', file]).status).toBe(0));
  return { scratch, file, openFile, open: async (options) => settled(await openFile(file, options)) };
}

export const SOON = { timeout: 60_000 };
/** The parabola x(1 − x)·k, whose integral is k/6. */
export const PARABOLA =
  'parameters: { k: 3 }\nmesh: { cells: 4 }\nequation: { source: 2k }\nboundary: { left: 0, right: 0 }';
/** Its source jumps many times in every cell, so it takes long with few dofs. */
export const SLOW = 'mesh: { cells: 110 }\nequation: { source: sign(sin(5000x*y)) }';

export async function settled(page) {
  await page.locator('#editor .cm-content').waitFor();
  await page.locator('#stop').waitFor({ state: 'hidden' });
  return page;
}
export const fragmentOf = (data) =>
  `#case=${deflateSync(typeof data === 'string' ? data : JSON.stringify(data)).toString('base64url')}`;
export const linkOf = (text, rest = {}) =>
  fragmentOf({ version: 1, texts: [{ path: 'sent.yaml', text }], meshes: [], ...rest });
export const tab = (page, name) => page.getByRole('tab', { name }).click();
export const textOf = (page, selector) => expect.poll(() => page.locator(selector).first().textContent(), SOON);
export const cellsAfter = (page, id, name) =>
  page.locator(`${id} tr:has(td:first-child:text-is("${name}")) td:not(:first-child)`).allTextContents();
export const figure = async (page, name) => Number((await cellsAfter(await settled(page), '#figures', name))[0]);

export async function write(page, text) {
  await page.locator('#editor .cm-content').focus();
  await page.keyboard.press('Control+A');
  await page.keyboard.insertText(text);
}

export async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...Buffer.from(bytes)]],
  );
  await page.locator('#editor .cm-content').dispatchEvent('drop', { dataTransfer });
}

export async function download(page, kind) {
  await page.getByText('Download', { exact: true }).click();
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: kind, exact: true }).click(),
  ]);
  return readFileSync(await file.path());
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const editorText = async (page) => (await page.locator('.cm-line').allTextContents()).join('\n');
export const shown = (page) => expect.poll(() => editorText(page), SOON);
export const fileTabs = (page) => page.locator('#files button').allTextContents();
export const earlierWork = (page) => page.locator('optgroup[label="Your earlier work"] option').allTextContents();

/** By its label, or for earlier work by a pattern of it. */
export async function pick(page, label) {
  const option = page.locator('#examples option', {
    hasText: typeof label === 'string' ? RegExp(`^${label}$`) : label,
  });
  await page.getByLabel('Examples').selectOption(await option.getAttribute('value'));
}

export async function fragmentOfLink(page) {
  await press(await settled(page), 'Copy link');
  await page.locator('#link').waitFor();
  return new URL(await page.locator('#link').inputValue()).hash;
}

export async function newTab(page) {
  const other = await page.context().newPage();
  await other.goto(page.url());
  return settled(other);
}

/** An equilateral triangle with sides of this length. For −Δu = 1 its ∫u is √3·side⁴/320, and u is a cubic. */
export const triangleMesh = (side) =>
  `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 ${side} 0 0\n3 ${side / 2} ${(side * Math.sqrt(3)) / 2} 0\n$EndNodes\n` +
  '$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n';
