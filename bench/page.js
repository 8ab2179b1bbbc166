// Times the page's first results in Chromium, and the commands that give the same results.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { medianOf, ROOT, SCRATCH_FOLDER, timeRitzlab } from './processes.js';

/** For each part of the page, a selector that matches once it is shown, and the command that gives the same. */
const PARTS = [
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
async function timePage(browser, file) {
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

/**
 * Calls the timers in turn, `repeats` times each. A timer takes the browser, and gives the seconds for each part. The
 * result has the name of each `part`, and the median `seconds` of each timer.
 */
async function medianSecondsByPart(timers, repeats) {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  const roundsByTimer = timers.map(() => []);
  for (let round = 0; round < repeats; round++) {
    for (const [index, timer] of timers.entries()) roundsByTimer[index].push(await timer(browser));
  }
  await browser.close();
  return PARTS.map(({ part }, index) => ({
    part,
    seconds: roundsByTimer.map((rounds) => medianOf(rounds.map((seconds) => seconds[index]))),
  }));
}

/** For each part of the results of a shipped case: the median seconds of the page, then those of the command. */
export function timePageAndCommand(caseName, repeats) {
  const file = writePage(caseName, ROOT);
  const timeCommands = () => PARTS.map(({ args }) => timeRitzlab([...args, casePathOf(caseName)]).seconds);
  return medianSecondsByPart([(browser) => timePage(browser, file), timeCommands], repeats);
}

/** The `bytes` of the page that each checkout writes, and the median seconds of each for the `parts` of the results. */
export async function timePagesOf(roots, caseName, repeats) {
  const files = roots.map((root) => writePage(caseName, root));
  const timers = files.map((file) => (browser) => timePage(browser, file));
  return { bytes: files.map((file) => statSync(file).size), parts: await medianSecondsByPart(timers, repeats) };
}
