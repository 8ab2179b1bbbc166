import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

export function onPath(program) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  expect(path, `${program} must be on the PATH`).toBeDefined();
  return path;
}

/** Gives a function that opens a file with no network. A test fails if its pages log anything, or request anything else. */
export function withChromium() {
  let browser;
  const faults = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: onPath('chromium') });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async (path, { width = 1360, fragment = '', ...options } = {}) => {
    const page = await (
      await browser.newContext({ viewport: { width, height: 850 }, offline: true, ...options })
    ).newPage();
    const { href } = pathToFileURL(path);
    page.setDefaultTimeout(60_000);
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`));
    page.on(
      'request',
      (request) => /^(data|blob):/.test(request.url()) || request.url() === href || faults.push(request.url()),
    );
    await page.goto(href + fragment);
    return page;
  };
}

/** The text of whatever sticks out of the screen, or of a box that scrolls. */
export const offScreen = (page) =>
  page.evaluate(`[...document.querySelectorAll('td, button, select, input, svg, p, h1')].flatMap((element) => {
    const { left, right, width } = element.getBoundingClientRect();
    const edge = element.closest('.wide')?.getBoundingClientRect().right ?? document.documentElement.clientWidth;
    return width > 0 && (left < 0 || right > edge + 1) ? element.outerHTML.slice(0, 80) : [];
  })`);
