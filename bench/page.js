// Times the page's first result in Chromium.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { FOLDER, ROOT, timed } from './programs.js';

const MAIN = join(ROOT, 'dist/bin/ritzlab.cjs');

/** In the page: the seconds from the start of its navigation to the first frame with each part. */
const WATCH = `window.shown = Promise.all(['#figures td', '#drawing svg', '#intervals td'].map((selector) => new Promise((resolve) => {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(selector)) return;
    observer.disconnect();
    requestAnimationFrame(() => resolve(performance.now() / 1000));
  });
  observer.observe(document, { childList: true, subtree: true });
})))`;

const medianOf = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/**
 * For the figures, the picture and the error bars of a shipped case: the median seconds of the page, in a new profile of a
 * running browser, and those of the command that gives the same.
 */
export async function pageAndCommand(name, repeats) {
  const source = join(ROOT, 'cases', `${name}.yaml`);
  const file = join(FOLDER, 'page.html');
  timed([process.execPath, MAIN, 'app', source, '--out', file]);
  const browser = await chromium.launch({
    executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  });
  const rounds = [];
  for (let round = 0; round < repeats; round++) {
    const page = await browser.newPage({ viewport: { width: 1360, height: 850 } });
    await page.addInitScript(WATCH);
    await page.waitForTimeout(1000);
    await page.goto(pathToFileURL(file).href, { waitUntil: 'commit' });
    const own = await page.evaluate('window.shown');
    await page.close();
    await setTimeout(500);
    const commands = [['run'], ['run', '--out', 'u.svg'], ['solve']].map(
      (words) => timed([process.execPath, MAIN, ...words, source]).seconds,
    );
    rounds.push({ own, commands });
  }
  await browser.close();
  return ['figures', 'picture', 'error bars'].map((part, k) => ({
    part,
    page: medianOf(rounds.map(({ own }) => own[k])),
    command: medianOf(rounds.map(({ commands }) => commands[k])),
  }));
}
