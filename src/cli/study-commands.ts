import { constants } from 'node:os';
import type { Argv } from 'yargs';
import { at, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { counted } from '../base/text.js';
import { splitAtCommas } from '../bases/spec.js';
import { hasExpectations } from '../case/case.js';
import { readText } from '../case/files/files.js';
import type { Sweep } from '../case/sweep.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { diskFiles } from '../node/disk.js';
import { printable } from '../report/formats/terminal.js';
import { planStudy, type Planned } from '../study/planning/plan.js';
import { mergeRows, numberRanges } from '../study/rows/merge.js';
import { clearProgress, complain, print, showProgress, warn } from './console.js';
import {
  assignments,
  commonOptions,
  OUTPUT_OPTIONS,
  REFERENCE_OPTION,
  repeatable,
  single,
  SOLVE_OPTIONS,
} from './options.js';
import { checkOutputs, extensionOf } from './outputs.js';
import { deliver, ROW_OUTPUTS } from './results.js';

const STOPS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const STUDY_OPTIONS = {
  ...SOLVE_OPTIONS,
  ...REFERENCE_OPTION,
  levels: single('levels', 'How many meshes', parseNumber),
  sweep: repeatable('sweep', 'NAME=A,B,C or NAME=FROM:TO:COUNT: sweep a parameter of the case or a basis'),
  adapt: { describe: 'Refine where the estimated error is largest', type: 'boolean' },
  tolerance: single('tolerance', 'With --adapt: stop once the H1 error is shown to be below this', parseNumber),
  dofs: single('dofs', 'With --adapt: stop before exceeding this many dofs', parseNumber),
  jobs: { ...single('jobs', 'How many workers; by default one for each core', parseNumber), alias: 'j' },
  resume: { describe: 'Do only the jobs that the last run with this --out lacks', type: 'boolean' },
  shard: single('shard', 'K/N: run only share K of N', readShard),
} as const;

/** `worker` starts this program as a worker of the pool. */
export function addStudyCommands(program: Argv<{ plugin: string[] }>, worker: readonly string[]): void {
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
      const { runPlan } = await import('../node/run-study.js');
      const sweep = Object.fromEntries(
        assignments('--sweep', args.sweep).map(([name, text]) => [name, readSweep(text)]),
      );
      const options = { ...args, ...commonOptions(args), sweep };
      const plan = planStudy(findCases(args.cases), options);
      checkOutputs(args.out, ROW_OUTPUTS);
      const journal = args.out.length > 0 ? `${args.out[0]}.resume` : undefined;
      if (journal) checkOutputs([journal], ['resume']);
      const interruption = new AbortController();
      const interrupt = (signal: NodeJS.Signals): void => {
        interruption.abort(signal);
        process.exitCode = 128 + constants.signals[signal];
      };
      let reached = '';
      const progress = (done: number, total: number, share: number): void =>
        showProgress((reached = `${done} of ${counted(total, 'job')}`), share);
      for (const signal of STOPS) process.on(signal, interrupt);
      const rows = await runPlan(
        plan,
        { ...options, plugins: args.plugin, journal, signal: interruption.signal, progress },
        worker,
      )
        .catch((error: unknown) => (interruption.signal.aborted ? undefined : Promise.reject(error)))
        .finally(() => {
          clearProgress();
          for (const signal of STOPS) process.off(signal, interrupt);
        });
      if (rows) {
        await deliver({ rows, plan }, args);
        if ((args.format ?? 'table') === 'table' && !args.shard) print(uncheckedText(plan));
      } else {
        complain(
          `stopped after ${reached}. ${journal ? 'Add --resume to go on from there.' : 'With --out, a study can be resumed.'}`,
        );
      }
    },
  );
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
      const { filesMatching, isGlob } = await import('../node/globs.js');
      const paths = args.files.flatMap((pattern) => {
        const found = isGlob(pattern)
          ? filesMatching(pattern).filter((path) => extensionOf(path) !== 'resume')
          : [pattern];
        if (found.length === 0) throw new InputError(`${pattern}: no file matches; check the pattern.`);
        return found;
      });
      checkOutputs(args.out, ROW_OUTPUTS, paths);
      const files = paths.map((path) => ({
        path,
        rows: at(path, () =>
          readRows(readText(diskFiles, path, LIMITS.resultBytes), (message) => warn(`${path}: ${message}`)),
        ),
      }));
      const { rows, missing } = mergeRows(files);
      await deliver({ rows, plan: [] }, args);
      if (missing.length === 0) return;
      complain(
        `${missing.length} of ${counted(Number(rows[0].jobs), 'job')} missing: ${numberRanges(missing)}. Run their shards, and merge again.`,
      );
      process.exitCode = 1;
    },
  );
}

/** Other levels or bases than a case's own meet no expectation, which must not pass for success. */
function uncheckedText(plan: readonly Planned[]): string {
  const checked = new Set(plan.flatMap((planned) => (planned.checks.length > 0 ? planned.case : [])));
  const unchecked = [...new Set(plan.map((planned) => planned.case))].filter(
    (source) => hasExpectations(source) && !checked.has(source),
  );
  return unchecked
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

function readShard(text: string): [number, number] {
  const [, k, n] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  if (n === undefined) throw new InputError(`"${text}" is not K/N; write it as in --shard 2/8.`);
  return [Number(k), Number(n)];
}
