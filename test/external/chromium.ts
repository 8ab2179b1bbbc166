// Starts the installed Chromium for the tests that open the page, reports and pictures.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

/** The full path of an installed program. The test fails if it is missing. */
export function onPath(program) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
  expect(path, `${program} must be on the PATH`).toBeDefined();
  return path;
}

/**
 * Returns a function that opens a file in a new profile with no network. A test fails if one of its pages logs
 * anything, throws, opens a dialog, or requests anything but its own file.
 */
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
    const context = await browser.newContext({ viewport: { width, height: 850 }, offline: true, ...options });
    const page = await context.newPage();
    const { href } = pathToFileURL(path);
    page.setDefaultTimeout(60_000);
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`));
    page.on('request', (request) => {
      const url = request.url();
      if (url !== href && !/^(data|blob):/.test(url)) faults.push(url);
    });
    await page.goto(href + fragment);
    return page;
  };
}

/** The start of the HTML of each element that sticks out of the screen, or out of a box that scrolls. */
export const offScreen = (page) =>
  page.evaluate(`[...document.querySelectorAll('td, button, select, input, svg, p, h1')].flatMap((element) => {
    const { left, right, width } = element.getBoundingClientRect();
    const edge = element.closest('.wide')?.getBoundingClientRect().right ?? document.documentElement.clientWidth;
    return width > 0 && (left < 0 || right > edge + 1) ? element.outerHTML.slice(0, 80) : [];
  })`);
