// `ritzlab study`, which solves cases × bases × refinement levels on worker processes, and `ritzlab merge`, which joins
// the results of a study that was split into shards, which are shares of its jobs. A job is one solve or one adaptive
// series, and each solve gives a row of results.

import { constants } from 'node:os';
import type { Argv } from 'yargs';
import { splitAtCommas } from '../base/brackets.js';
import { atPlace, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { countWithNoun } from '../base/text.js';
import { hasExpectations } from '../case/case.js';
import { readText } from '../case/files/files.js';
import type { Sweep } from '../case/sweep.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { diskFiles } from '../node/disk.js';
import type { BatchOptions } from '../node/run-study.js';
import { printable } from '../report/formats/terminal.js';
import { planStudy, type PlannedTask } from '../study/planning/plan.js';
import { mergeRows, numberRanges } from '../study/rows/merge.js';
import type { Row } from '../study/rows/row.js';
import { clearProgress, printMessage, print, showProgress, warn } from './console.js';
import {
  parseAssignments,
  commonOptions,
  OUTPUT_OPTIONS,
  REFERENCE_OPTION,
  repeatableOption,
  singleOption,
  SOLVE_OPTIONS,
} from './options.js';
import { checkOutputs, extensionOf } from './outputs.js';
import { outputResults, ROW_OUTPUTS } from './results.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const STUDY_OPTIONS = {
  ...SOLVE_OPTIONS,
  ...REFERENCE_OPTION,
  levels: singleOption('levels', 'How many meshes', parseNumber),
  sweep: repeatableOption('sweep', 'NAME=A,B,C or NAME=FROM:TO:COUNT: sweep a parameter of the case or a basis'),
  adapt: { describe: 'Refine where the estimated error is largest', type: 'boolean' },
  tolerance: singleOption('tolerance', 'With --adapt: stop once the H1 error is shown to be below this', parseNumber),
  dofs: singleOption('dofs', 'With --adapt: stop before exceeding this many dofs', parseNumber),
  jobs: { ...singleOption('jobs', 'How many workers; by default one for each core', parseNumber), alias: 'j' },
  resume: { describe: 'Do only the jobs that the last run with this --out lacks', type: 'boolean' },
  shard: singleOption('shard', 'K/N: run only share K of N', readShard),
} as const;

/** `workerCommand` is the script, with its arguments, that starts this program as a worker of the pool. */
export function addStudyCommands(program: Argv<{ plugin: string[] }>, workerCommand: readonly string[]): void {
  addStudy(program, workerCommand);
  addMerge(program);
}

function addStudy(program: Argv<{ plugin: string[] }>, workerCommand: readonly string[]): void {
  program.command(
    'study <cases..>',
    'Solve cases × bases × levels, with rates',
    (command) =>
      command
        .positional('cases', {
          describe: 'Case files, folders or globs',
          type: 'string',
          array: true,
          demandOption: true,
        })
        .options(STUDY_OPTIONS)
        .example('$0 study case.yaml --levels 5 --out report.html', '')
        .example('$0 study case.yaml --basis lagrange --sweep degree=1:6', 'a column for the degree')
        .example('$0 study cases/ --out rows.csv --resume', 'takes up an interrupted run'),
    async (args) => {
      const { findCases } = await import('../node/find-cases.js');
      const sweep = Object.fromEntries(
        parseAssignments('--sweep', args.sweep).map(([name, text]) => [name, readSweep(text)]),
      );
      const options = { ...args, ...commonOptions(args), sweep };
      const plan = planStudy(findCases(args.cases), options);
      checkOutputs(args.out, ROW_OUTPUTS);
      // The journal records each finished job, for --resume.
      const journal = args.out.length > 0 ? `${args.out[0]}.resume` : undefined;
      if (journal) checkOutputs([journal], ['resume']);
      const rows = await runUntilStopped(plan, { ...options, plugins: args.plugin, journal }, workerCommand);
      if (!rows) return;
      await outputResults({ rows, plan, picture: { mode: args.mode } }, args);
      // This remark is about the whole study, so a shard leaves it out. It would also spoil any format but the table.
      if ((args.format ?? 'table') === 'table' && !args.shard) print(uncheckedText(plan));
    },
  );
}

/** Runs a study with a progress bar. If a signal stops it, this tells the user and returns undefined. */
async function runUntilStopped(
  plan: readonly PlannedTask[],
  options: BatchOptions,
  workerCommand: readonly string[],
): Promise<Row[] | undefined> {
  const { runPlan } = await import('../node/run-study.js');
  const interruption = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => {
    interruption.abort(signal);
    // This is the shell's convention for a program that a signal has ended.
    process.exitCode = 128 + constants.signals[signal];
  };
  let progressText = '';
  const progress = (done: number, total: number, share: number): void => {
    progressText = `${done} of ${countWithNoun(total, 'job')}`;
    showProgress(progressText, share);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, interrupt);
  try {
    return await runPlan(plan, { ...options, signal: interruption.signal, progress }, workerCommand);
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
  } finally {
    clearProgress();
    for (const signal of STOP_SIGNALS) process.off(signal, interrupt);
  }
  const remedy = options.journal ? 'Add --resume to go on from there.' : 'With --out, a study can be resumed.';
  printMessage(`stopped after ${progressText}. ${remedy}`);
  return undefined;
}

function addMerge(program: Argv): void {
  program.command(
    'merge <files..>',
    'Join the results of a sharded study',
    (command) =>
      command
        .positional('files', {
          describe: 'The CSV or JSON files of the shards, or globs',
          type: 'string',
          array: true,
          demandOption: true,
        })
        .options(OUTPUT_OPTIONS)
        .example('$0 merge shard-*.csv --out study.csv --out study.html', ''),
    async (args) => {
      const { readRows } = await import('../report/formats/read-rows.js');
      const paths = await expandGlobs(args.files);
      checkOutputs(args.out, ROW_OUTPUTS, paths);
      const files = paths.map((path) => ({
        path,
        rows: atPlace(path, () =>
          readRows(readText(diskFiles, path, LIMITS.resultBytes), (message) => warn(`${path}: ${message}`)),
        ),
      }));
      const { rows, missing } = mergeRows(files);
      await outputResults({ rows, plan: [] }, args);
      if (missing.length === 0) return;
      const share = `${missing.length} of ${countWithNoun(Number(rows[0].jobs), 'job')}`;
      printMessage(`${share} missing: ${numberRanges(missing)}. Run their shards, and merge again.`);
      process.exitCode = 1;
    },
  );
}

/** The result files that some paths or globs name. A glob skips the journals that lie beside the results. */
async function expandGlobs(patterns: readonly string[]): Promise<string[]> {
  const { filesMatching, isGlob } = await import('../node/globs.js');
  return patterns.flatMap((pattern) => {
    if (!isGlob(pattern)) return [pattern];
    const matches = filesMatching(pattern).filter((path) => extensionOf(path) !== 'resume');
    if (matches.length === 0) throw new InputError(`${pattern}: no file matches; check the pattern.`);
    return matches;
  });
}

/**
 * A line for each case that has expectations, which are conditions on its results, of which none was checked, as
 * happens when flags choose other levels or bases than the case's own. Silence would look like success.
 */
function uncheckedText(plan: readonly PlannedTask[]): string {
  const cases = new Set(plan.map((planned) => planned.case));
  const checked = new Set(plan.filter(({ checks }) => checks.length > 0).map((planned) => planned.case));
  return [...cases]
    .filter((source) => hasExpectations(source) && !checked.has(source))
    .map(({ path }) => `No expectation of ${printable(path)} was checked, since they are about other solves.\n`)
    .join('');
}

function readSweep(text: string): Sweep {
  const [from, to, count, ...rest] = text.split(':');
  if (rest.length > 0) {
    throw new InputError(`--sweep: "${text}" is neither a list A,B,C nor a range FROM:TO:COUNT; correct it.`);
  }
  return to === undefined ? splitAtCommas(text) : { from, to, count };
}

/** Reads K/N, for share K of N. */
function readShard(text: string): [number, number] {
  const [, k, n] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  if (n === undefined) throw new InputError(`"${text}" is not K/N; write it as in --shard 2/8.`);
  return [Number(k), Number(n)];
}
