// Runs the examples of the manual, and checks its links.
//
// A code block whose first line is a comment with a file's name is saved as that file. In a `console` block, each line
// after "$ " is run, and the lines below it are what a terminal shows of it, warnings included. A line that holds only
// "…" stands for any number of whole lines. Each page starts in an empty folder, as a new user does.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAIN, ROOT, scratchFolder } from '../../support/helpers.js';

const OMITTED_LINES = '…';
const CODE_BLOCK = /^```(\w*)\n(.*?)^```/gms;
const NUMBER = /-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/g;
const TIME = /[\d.]+ m?s\b/g;
/** A value and its half-width, as `solve` prints them. */
const INTERVAL = /(\S+) ± (\S+)/;
/** The message of a command that refuses its input. */
const REFUSAL = /^ritzlab: (?!warning:)/;
const BAD_INPUT_STATUS = 2;

/** Round-off may change the last digit of a decimal by one, but a short decimal such as 0.2 may not change by much. */
const MAX_LAST_DIGIT_CHANGE = 1.5;
const MAX_RELATIVE_CHANGE = 0.01;
/** A half-width depends on the mesh that `solve` ends with, which round-off can change. */
const MAX_HALF_WIDTH_RATIO = 10;

const filesUnder = (folder: string): string[] =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((path) => join(folder, path));

const MANUAL = ['README.md', ...filesUnder('docs').filter((path) => path.endsWith('.md'))];
const SOURCE_READMES = filesUnder('src').filter((path) => basename(path) === 'README.md');
const scratch = scratchFolder();

const textOf = (page: string): string => readFileSync(join(ROOT, page), 'utf8');

/** The lines that are not blank, without what depends on the machine: times, and so the widths of columns and rules. */
function normalisedLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(TIME, 'TIME').replace(/─+/g, '─').replace(/\s+/g, ' ').trim())
    .filter((line) => line !== '');
}

/** A whole number must be the same. A decimal may differ in its last digit. */
function numbersAgree(shown: string, printed: string): boolean {
  const [, decimals, exponent = '0'] = /\.(\d+)(?:e(.+))?/.exec(shown) ?? [];
  if (decimals === undefined) return Number(shown) === Number(printed);
  const lastDigit = 10 ** (Number(exponent) - decimals.length);
  const tolerance = Math.min(MAX_LAST_DIGIT_CHANGE * lastDigit, MAX_RELATIVE_CHANGE * Math.abs(Number(shown)));
  return Math.abs(Number(shown) - Number(printed)) <= tolerance;
}

/** Both intervals hold the true value, so they must overlap. They must also be of a similar width. */
function intervalsAgree(shown: RegExpExecArray, printed: RegExpExecArray): boolean {
  const [, shownValue, shownHalfWidth] = shown.map(Number);
  const [, printedValue, printedHalfWidth] = printed.map(Number);
  return (
    Math.abs(shownValue - printedValue) <= shownHalfWidth + printedHalfWidth &&
    Math.max(shownHalfWidth, printedHalfWidth) <= MAX_HALF_WIDTH_RATIO * Math.min(shownHalfWidth, printedHalfWidth)
  );
}

/** Whether two normalised lines have the same words, and numbers that agree. */
function linesAgree(shown: string, printed: string): boolean {
  if (shown.replace(NUMBER, '#') !== printed.replace(NUMBER, '#')) return false;
  const shownInterval = INTERVAL.exec(shown);
  const printedInterval = INTERVAL.exec(printed);
  if (shownInterval && printedInterval && !intervalsAgree(shownInterval, printedInterval)) return false;
  const otherNumbers = (line: string): string[] => line.replace(INTERVAL, '').match(NUMBER) ?? [];
  const printedNumbers = otherNumbers(printed);
  return otherNumbers(shown).every((number, k) => numbersAgree(number, printedNumbers[k]));
}

/** Says where the output that a page shows departs from what a command printed. Gives undefined if it does not. */
function firstMismatch(shownText: string, printedText: string): string | undefined {
  const printed = normalisedLines(printedText);
  // Each entry is a number of printed lines that the lines shown so far could stand for.
  let positions = [0];
  for (const line of normalisedLines(shownText)) {
    if (line === OMITTED_LINES) {
      const [earliest] = positions;
      positions = [...printed.keys(), printed.length].filter((position) => position >= earliest);
      continue;
    }
    positions = positions
      .filter((position) => position < printed.length && linesAgree(line, printed[position]))
      .map((position) => position + 1);
    if (positions.length === 0) return `This line is not printed, or not in this place: ${line}`;
  }
  return positions.includes(printed.length) ? undefined : `More lines are printed. Show them, or end with "…".`;
}

function runCommand(command: string, shownLines: string[], folder: string): void {
  const preamble = `set -e; exec 2>&1; ritzlab() { "${process.execPath}" "${MAIN}" "$@"; };`;
  const { status, stdout } = spawnSync('bash', ['-c', preamble + command], { cwd: folder, encoding: 'utf8' });
  const transcript = `$ ${command}\n${stdout}`;
  const isRefused = shownLines.some((line) => REFUSAL.test(line));
  expect(status, transcript).toBe(isRefused ? BAD_INPUT_STATUS : 0);
  expect(firstMismatch(shownLines.join('\n'), stdout), transcript).toBeUndefined();
}

function runExamples(page: string): void {
  const folder = scratch(page.replace(/\W/g, '-'));
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/ritzlab'));

  for (const [, language, body] of textOf(page).matchAll(CODE_BLOCK)) {
    const fileName = /^(?:#|\/\/) (\S+\.\w+)\n/.exec(body)?.[1];
    if (fileName) writeFileSync(join(folder, fileName), body);
    if (language !== 'console') continue;
    for (const step of body.split(/^\$ /m).slice(1)) {
      const [command, ...shownLines] = step.split('\n');
      runCommand(command, shownLines, folder);
    }
  }
}

/** The anchors that GitHub gives to the headings of a page. A repeated heading gets a number. */
function anchorsOf(text: string): string[] {
  const counts = new Map<string, number>();
  return [...text.replace(CODE_BLOCK, '').matchAll(/^#+ (.+)$/gm)].map(([, heading]) => {
    const anchor = heading
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd}_ -]/gu, '')
      .replaceAll(' ', '-');
    const earlierCount = counts.get(anchor) ?? 0;
    counts.set(anchor, earlierCount + 1);
    return earlierCount === 0 ? anchor : `${anchor}-${earlierCount}`;
  });
}

/** The targets of the links and pictures in a text, apart from those in code and those that have a scheme. */
function relativeLinksIn(text: string): string[] {
  const prose = text.replace(CODE_BLOCK, '').replace(/`[^`\n]*`/g, '');
  const links = prose.matchAll(/(?:\]\(|^\[[^\]\n]+\]: +|\b(?:src|href)=")([^\s)"]+)/gm);
  return [...links].map(([, target]) => target).filter((target) => !/^[a-z]+:/.test(target));
}

/** The page that a link on `page` leads to, as a path from the root of the project. */
function pathOfLink(page: string, link: string): string {
  const [path] = link.split('#');
  return path === '' ? page : join(dirname(page), decodeURIComponent(path));
}

function linkResolves(page: string, link: string): boolean {
  const target = pathOfLink(page, link);
  const [, anchor] = link.split('#');
  if (!existsSync(join(ROOT, target))) return false;
  return anchor === undefined || !target.endsWith('.md') || anchorsOf(textOf(target)).includes(anchor);
}

describe('the examples', () => {
  it.each(MANUAL.filter((page) => textOf(page).includes('```console')))('of %s print what is shown', runExamples);
});

describe('the links', () => {
  it.each([...MANUAL, ...SOURCE_READMES])('of %s resolve', (page) => {
    expect(relativeLinksIn(textOf(page)).filter((link) => !linkResolves(page, link))).toEqual([]);
  });

  it('of the index lead to every page', () => {
    const index = 'docs/README.md';
    const listed = relativeLinksIn(textOf(index)).map((link) => pathOfLink(index, link));
    expect(MANUAL.filter((page) => basename(page) !== 'README.md' && !listed.includes(page))).toEqual([]);
  });

  it.each([
    ['../README.md#limits', true],
    ['#tutorials', true],
    ['../README.md#no-such-heading', false],
    ['#no-such-heading', false],
    ['no-such-page.md', false],
  ])('are followed to their anchor: %s', (link, resolves) => {
    expect(relativeLinksIn(`See [\`this\`](${link}), \`[1](x)\` and [that](https://example.org).`)).toEqual([link]);
    expect(linkResolves('docs/README.md', link)).toBe(resolves);
  });
});

describe('the comparison of outputs', () => {
  const PRINTED = 'heat  367.37179706  ± 4.7e-8  bound\n\nP2  289  6.774e-05  0.2  72 ms\nDone.\n';

  it.each([
    ['another last digit', '6.774e-05', '6.775e-05'],
    ['another time', '72 ms', '1.16 s'],
    ['a wider interval that overlaps', '367.37179706  ± 4.7e-8', '367.3717972  ± 2.0e-7'],
    ['a line that is marked as left out', /P2.*/, '…'],
  ])('allows %s', (_, printed, shown) => {
    expect(firstMismatch(PRINTED.replace(printed, shown), PRINTED)).toBeUndefined();
  });

  it.each([
    ['a wrong last digit', '6.774e-05', '6.776e-05'],
    ['a wrong exponent', '6.774e-05', '6.774e-06'],
    ['a wrong sign', '6.774e-05', '-6.774e-05'],
    ['a wrong short decimal', '0.2', '0.3'],
    ['a wrong count', '289', '290'],
    ['a value outside the error bars', '367.37179706', '367.37179726'],
    ['a far narrower error bar', '4.7e-8', '4.7e-10'],
    ['a far wider error bar', '4.7e-8', '4.7e-6'],
    ['a wrong word', 'bound', 'estimate'],
    ['part of a line', '4.7e-8', '…'],
    ['a line that is left out with no mark', /P2.*/, ''],
    ['a last line that is left out with no mark', 'Done.', ''],
    ['lines in another order', /(P2.*)\n(Done.)/, '…\n$2\n…\n$1\n…'],
  ])('refuses %s', (_, printed, shown) => {
    expect(firstMismatch(PRINTED.replace(printed, shown), PRINTED)).toBeDefined();
  });
});
