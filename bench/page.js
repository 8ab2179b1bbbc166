// Times the page's first results in Chromium, and the commands that give the same results.
import { execFileSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { medianOf, ROOT, SCRATCH_FOLDER, timeRitzlab } from './processes.js';

/** For each part of the page, a selector that matches once it is shown, and the command that gives the same. */
export const PARTS = [
  { part: 'figures', selector: '#figures td', args: ['run'] },
  { part: 'picture', selector: '#drawing svg', args: ['run', '--out', 'u.svg'] },
  { part: 'error bars', selector: '#intervals td', args: ['solve'] },
];

/** Runs in the page. It resolves `secondsUntilShown` to the time of the first frame in which each selector matches. */
function watchFor(selectors) {
  const { document, MutationObserver, requestAnimationFrame } = globalThis;
  const secondsUntil = (selector) =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => {
        if (!document.querySelector(selector)) return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() / 1000));
      });
      observer.observe(document, { childList: true, subtree: true });
    });
  globalThis.secondsUntilShown = Promise.all(selectors.map(secondsUntil));
}

/** Loads the file in a new profile, and returns the seconds from the start of the navigation to each part. */
export async function timePage(browser, file) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 850 } });
  const selectors = PARTS.map(({ selector }) => selector);
  await page.addInitScript(watchFor, selectors);
  // The two pauses let the browser finish opening and closing the profile, which must not slow either measurement.
  await page.waitForTimeout(1000);
  await page.goto(pathToFileURL(file).href, { waitUntil: 'commit' });
  const seconds = await page.evaluate('secondsUntilShown');
  await page.close();
  await setTimeout(500);
  return seconds;
}

const casePathOf = (caseName) => join(ROOT, 'cases', `${caseName}.yaml`);

/** Writes the page of a shipped case with the build in the checkout `root`, and returns the path of the file. */
export function writePage(caseName, root) {
  const file = join(SCRATCH_FOLDER, `page-${basename(root)}.html`);
  timeRitzlab(['app', casePathOf(caseName), '--out', file], root);
  return file;
}

/** Starts Chromium for the duration of an asynchronous action, which is given the browser. */
export async function withBrowser(action) {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  return action(browser).finally(() => browser.close());
}

/** For each part of the results of a shipped case: the median seconds of the `page`, and those of the `command`. */
export async function timePageAndCommand(caseName, repeats) {
  const file = writePage(caseName, ROOT);
  const pageRounds = [];
  const commandRounds = [];
  await withBrowser(async (browser) => {
    for (let round = 0; round < repeats; round++) {
      pageRounds.push(await timePage(browser, file));
      commandRounds.push(PARTS.map(({ args }) => timeRitzlab([...args, casePathOf(caseName)]).seconds));
    }
  });
  return PARTS.map(({ part }, index) => ({
    part,
    page: medianOf(pageRounds.map((seconds) => seconds[index])),
    command: medianOf(commandRounds.map((seconds) => seconds[index])),
  }));
}
