// The last step of every command that solves: its rows, one for each solve, go to the terminal and to the output files.

import { formatRows, type Format } from '../report/formats/format.js';
import type { Results } from '../report/html/results-report.js';
import { rowName } from '../report/tables/numbers.js';
import type { Row } from '../study/rows/row.js';
import { colour, printMessage, print, warn } from './console.js';
import { writeOutputs } from './outputs.js';
import { PICTURE_KINDS } from './picture-file.js';

const TABLE_KINDS = ['csv', 'json', 'md', 'tex'];
/** The extensions of the files that any list of rows can be written to. */
export const ROW_OUTPUTS = [...TABLE_KINDS, 'html', ...PICTURE_KINDS];
const MAX_LISTED_MISSES = 10;

/** Prints the rows, writes each file, and sets the exit status. */
export async function outputResults(results: Results, args: { format?: Format; out: string[] }): Promise<void> {
  const { rows, plan, source } = results;
  const cases = source ? [source] : plan.map((planned) => planned.case);
  const titles = new Map(cases.map(({ path, title }) => [path, title]));
  print(formatRows(rows, args.format, { titles, colour }));
  reportFailures(rows);
  await writeOutputs(args.out, async (kind, path) => {
    if (TABLE_KINDS.includes(kind)) {
      return formatRows(rows, kind as Format, { titles, warn: (message) => warn(`${path}: ${message}`) });
    }
    // The code for reports and pictures is loaded only if it is needed, which keeps the start-up short.
    const { exportContent } = await import('./exports.js');
    return exportContent(kind, results, titles);
  });
}

/**
 * The command fails if a solve failed, missed a condition that its case sets on the results, or did not reach the
 * digits asked for.
 */
function reportFailures(rows: readonly Row[]): void {
  const failed = rows.filter(({ status }) => status === 'failed');
  const missed = rows.filter((row) => row.missed);
  // Only `solve` gives `intervals`, or error bars. Its row has a message if they are wider than was asked for.
  const shortOfDigits = rows.filter(({ intervals, message }) => intervals && message);
  if (failed.length > 0) {
    printMessage(`${failed.length} of ${rows.length} solves failed; the first: ${failed[0].message}`);
  }
  for (const row of missed.slice(0, MAX_LISTED_MISSES)) {
    printMessage(`expectation missed: ${row.case}, ${rowName(row)}: ${row.missed}.`);
  }
  for (const row of shortOfDigits) printMessage(`the digits were not reached: ${row.message}`);
  if (failed.length + missed.length + shortOfDigits.length > 0) process.exitCode = 1;
}
