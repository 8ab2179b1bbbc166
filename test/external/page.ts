// The steps and the sample inputs that the tests of the page share. `page` is Playwright's handle on a tab.
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { beforeAll, expect } from 'vitest';
import { ritzlab, scratchFolder } from '../support/helpers.js';
import { withChromium } from './chromium.js';

/** Writes the page's file. `open` opens it and waits for its results, and `openFile` opens any file without waiting. */
export function withPage() {
  const scratch = scratchFolder();
  const openFile = withChromium();
  const file = scratch('page.html');
  beforeAll(() => expect(ritzlab(['app', '--out', file]).status).toBe(0));
  return { scratch, file, openFile, open: async (options) => settled(await openFile(file, options)) };
}

/** The options for polling until something holds. */
export const SOON = { timeout: 60_000 };
/** A case whose solution is the parabola k·x(1 − x), whose integral is k/6. */
export const PARABOLA =
  'parameters: { k: 3 }\nmesh: { cells: 4 }\nequation: { source: 2k }\nboundary: { left: 0, right: 0 }';
/** A case whose source jumps many times in every cell, so it takes long with few dofs. */
export const SLOW = 'mesh: { cells: 110 }\nequation: { source: sign(sin(5000x*y)) }';

/** Waits until the editor is there and nothing is being solved, and returns the page. */
export async function settled(page) {
  await page.locator('#editor .cm-content').waitFor();
  await page.locator('#stop').waitFor({ state: 'hidden' });
  return page;
}

/** The fragment of a link that holds this JSON, given as data or as text. */
export const fragmentOf = (data) =>
  `#case=${deflateSync(typeof data === 'string' ? data : JSON.stringify(data)).toString('base64url')}`;

/** The fragment of a link to a case with this text. `fields` are added to the link's JSON. */
export const linkOf = (text, fields = {}) =>
  fragmentOf({ version: 1, texts: [{ path: 'sent.yaml', text }], meshes: [], ...fields });

export const clickTab = (page, name) => page.getByRole('tab', { name }).click();

/** Like `expect` for the text of an element, but it polls until the matcher holds. */
export const expectText = (page, selector) => expect.poll(() => page.locator(selector).first().textContent(), SOON);

/** The texts of the other cells in the row of a table that starts with `name`. */
export const cellsAfter = (page, selector, name) =>
  page.locator(`${selector} tr:has(td:first-child:text-is("${name}")) td:not(:first-child)`).allTextContents();

/** The value of a figure of the chosen basis, once it is solved. */
export async function readFigure(page, name) {
  const [value] = await cellsAfter(await settled(page), '#figures', name);
  return Number(value);
}

/** Replaces the text in the editor. */
export async function write(page, text) {
  await page.locator('#editor .cm-content').focus();
  await page.keyboard.press('Control+A');
  await page.keyboard.insertText(text);
}

/** Drops a file with this name and content on the editor. */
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

/** Presses a button of the Download menu, and returns the bytes of the file. */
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
export const expectEditorText = (page) => expect.poll(() => editorText(page), SOON);
export const fileTabs = (page) => page.locator('#files button').allTextContents();
export const earlierWork = (page) => page.locator('optgroup[label="Your earlier work"] option').allTextContents();

/** Picks an item of the Examples menu by its whole label, or by a regular expression. */
export async function pick(page, label) {
  const option = page.locator('#examples option', {
    hasText: typeof label === 'string' ? RegExp(`^${label}$`) : label,
  });
  await page.getByLabel('Examples').selectOption(await option.getAttribute('value'));
}

/** Presses "Copy link", and returns the fragment of that link. */
export async function fragmentOfLink(page) {
  await press(await settled(page), 'Copy link');
  await page.locator('#link').waitFor();
  return new URL(await page.locator('#link').inputValue()).hash;
}

/** Opens the page again in a tab that shares its storage. */
export async function newTab(page) {
  const secondPage = await page.context().newPage();
  await secondPage.goto(page.url());
  return settled(secondPage);
}

/** A Gmsh file of one equilateral triangle. For −Δu = 1, u is a cubic there, and ∫u = √3·side⁴/320. */
export const triangleMesh = (side) =>
  '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n' +
  `$Nodes\n3\n1 0 0 0\n2 ${side} 0 0\n3 ${side / 2} ${(side * Math.sqrt(3)) / 2} 0\n$EndNodes\n` +
  '$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n';
