import { formatRows, type Format } from '../report/formats/format.js';
import type { Results } from '../report/html/exhibits.js';
import { rowName } from '../report/tables/numbers.js';
import { colour, complain, print, warn } from './console.js';
import { writeOutputs } from './outputs.js';
import { PICTURE_KINDS } from './picture-file.js';

const TABLES = ['csv', 'json', 'md', 'tex'];
export const ROW_OUTPUTS = [...TABLES, 'html', ...PICTURE_KINDS];

/** Prints the rows, writes each file, and sets the exit status. */
export async function deliver(results: Results, args: { format?: Format; out: string[] }): Promise<void> {
  const { rows, plan, source } = results;
  const titles = new Map(
    (source ? [source] : plan.map((planned) => planned.case)).map(({ path, title }) => [path, title]),
  );
  print(formatRows(rows, args.format, { titles, colour }));
  const failed = rows.filter(({ status }) => status === 'failed');
  const missed = rows.filter((row) => row.missed);
  if (failed.length > 0) complain(`${failed.length} of ${rows.length} solves failed; the first: ${failed[0].message}`);
  for (const row of missed.slice(0, 10)) complain(`expectation missed: ${row.case}, ${rowName(row)}: ${row.missed}.`);
  const short = rows.filter(({ intervals, message }) => intervals && message);
  for (const row of short) complain(`the digits were not reached: ${row.message}`);
  if (failed.length + missed.length + short.length > 0) process.exitCode = 1;
  await writeOutputs(args.out, async (kind, path) =>
    TABLES.includes(kind)
      ? formatRows(rows, kind as Format, { titles, warn: (message) => warn(`${path}: ${message}`) })
      : (await import('./figures.js')).figureContent(kind, results, titles),
  );
}
