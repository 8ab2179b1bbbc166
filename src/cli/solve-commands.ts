// The commands that solve one case in this process: `solve` to a number of digits, `run` with one basis, and `compare`
// with several. A plan lists the solves to be made, and each solve gives a row of results.

import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { DEFAULT_DIGITS, DEFAULT_DOFS } from '../base/limits.js';
import { countWithNoun, integerText } from '../base/text.js';
import { specWithValues } from '../bases/spec.js';
import { modelOf } from '../case/case.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { isSameFileAsAny, loadCase } from '../node/disk.js';
import { freeMemory } from '../node/free-memory.js';
import { bytesOfSolve, memoryShortageText } from '../node/memory-estimate.js';
import { planOneMesh, type PlannedTask } from '../study/planning/plan.js';
import { prepareJob } from '../study/planning/task.js';
import { runComparison, runSingleSolve } from '../study/run-tasks.js';
import { solveOutcome } from '../study/solve.js';
import { clearProgress, showProgress, warn } from './console.js';
import {
  CASE_OPTIONS,
  commonOptions,
  OUTPUT_OPTIONS,
  PICTURE_OPTIONS,
  pictureOptions,
  REFERENCE_OPTION,
  REFINE_OPTION,
  repeatableOption,
  singleOption,
  SOLVE_OPTIONS,
} from './options.js';
import { checkOutputs, extensionOf, writeOutputs } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';
import { outputResults, ROW_OUTPUTS } from './results.js';

const CASE = { describe: 'A case file, YAML or JSON', type: 'string', demandOption: true } as const;

/** A single solution can also be written for ParaView, and its matrix in the Matrix Market format. */
const SOLUTION_OUTPUTS = [...ROW_OUTPUTS, 'vtu', 'mtx'];

export function addSolveCommands(program: Argv): void {
  addSolve(program);
  addRun(program);
  addCompare(program);
}

function addSolve(program: Argv): void {
  program.command(
    'solve <case>',
    'Solve a case to so many digits, each figure with its error bar',
    (command) =>
      command
        .positional('case', CASE)
        .options({
          digits: singleOption('digits', `How many; ${DEFAULT_DIGITS} by default`, parseNumber),
          dofs: singleOption(
            'dofs',
            `The most dofs of one solve; ${integerText(DEFAULT_DOFS)} by default`,
            parseNumber,
          ),
          set: CASE_OPTIONS.set,
          mode: CASE_OPTIONS.mode,
          'max-dofs': CASE_OPTIONS['max-dofs'],
          ...OUTPUT_OPTIONS,
          ...PICTURE_OPTIONS,
        })
        .example('$0 solve case.yaml --digits 10 --out u.svg', ''),
    async (args) => {
      const source = loadCase(args.case);
      const { set } = commonOptions(args);
      const targetDigits = args.digits ?? DEFAULT_DIGITS;
      // Evaluating the case with its parameters reports any fault in it before the output folders are created.
      modelOf(source, set);
      const picture = pictureOptions(args);
      checkOutputs(args.out, SOLUTION_OUTPUTS);
      const progress = (dofs: number, digits: number): void => {
        const reached = Math.max(0, Math.min(targetDigits, digits));
        const digitsText = `${Math.floor(reached)} of ${countWithNoun(targetDigits, 'digit')}`;
        showProgress(`${digitsText}, with ${integerText(dofs)} dofs`, reached / targetDigits);
      };
      showProgress('solving', 0);
      const outcome = solveOutcome(source, { ...args, ...commonOptions(args), progress });
      clearProgress();
      await outputResults({ rows: [outcome.row], plan: [], source, outcome, picture }, args);
    },
  );
}

function addRun(program: Argv): void {
  program.command(
    'run <case>',
    'Solve a case with one basis',
    (command) =>
      command
        .positional('case', CASE)
        .options({
          ...SOLVE_OPTIONS,
          ...REFINE_OPTION,
          ...PICTURE_OPTIONS,
          functions: repeatableOption('functions', 'Write the functions that OMSE optimised: .csv, .svg or .png'),
          mass: repeatableOption('mass', 'Write the mass matrix ∫ρ·u·v on the unknowns: .mtx'),
        })
        .example('$0 run case.yaml --basis lagrange:degree=4 --refine 2', '')
        .example('$0 run case.yaml --out u.svg --out u.vtu', 'a picture, and a file for ParaView'),
    async (args) => {
      if (args.basis.length > 1) throw new InputError('run takes one --basis; use compare for several.');
      // The plan has one solve, with the first of the bases.
      const plan = planOneMesh(loadCase(args.case), { ...args, ...commonOptions(args) }, 'first');
      const { model, method } = prepareJob(plan[0].case, plan[0].task);
      // OMSE, the optimal-basis method, finds its functions while it solves, and so has no basis beforehand.
      const isOmse = !method.basis;
      if (!isOmse && args.functions.length > 0) {
        throw new InputError('--functions is for OMSE; to draw another basis, use basis show.');
      }
      if (isOmse && [...args.out, ...args.mass].map(extensionOf).includes('mtx')) {
        throw new InputError('OMSE has no one stiffness matrix; leave out the .mtx file.');
      }
      checkOutputs(args.out, SOLUTION_OUTPUTS);
      checkFurtherOutputs('--functions', args.functions, ['csv', ...PICTURE_KINDS], args.out);
      checkFurtherOutputs('--mass', args.mass, ['mtx'], args.out);
      const picture = pictureOptions(args);
      warnOfMemory(plan);
      const outcome = runSingleSolve(plan[0], warn);
      await outputResults({ rows: [outcome.row], plan, outcome, picture }, args);
      await writeOutputs(args.mass, async () => (await import('./exports.js')).matrixContent(outcome, 'mass'));
      // A solve that failed has no `optimisation`, and so no functions to write.
      await writeOutputs(outcome.optimisation ? args.functions : [], async (kind) => {
        const { functionsAsCsv, functionsPicture } = await import('../report/charts/omse-functions.js');
        const functions = outcome.optimisation?.functions() ?? [];
        return kind === 'csv'
          ? functionsAsCsv(functions)
          : pictureFile(kind, functionsPicture(specWithValues(outcome.row.basis, model.parameters), functions));
      });
    },
  );
}

/** Checks the files that a flag other than --out names. */
function checkFurtherOutputs(flag: string, paths: string[], kinds: string[], outPaths: string[]): void {
  checkOutputs(paths, kinds, [], flag);
  const sharedPath = paths.find((path) => isSameFileAsAny(path, outPaths));
  if (sharedPath) throw new InputError(`${flag} ${sharedPath}: --out writes that file too; choose another name.`);
}

function addCompare(program: Argv): void {
  program.command(
    'compare <case>',
    'Rank several bases on one mesh',
    (command) =>
      command
        .positional('case', CASE)
        .options({ ...SOLVE_OPTIONS, ...REFINE_OPTION, ...REFERENCE_OPTION })
        .example('$0 compare case.yaml --basis bicubic --basis my-basis.yaml', ''),
    async (args) => {
      const plan = planOneMesh(loadCase(args.case), { ...args, ...commonOptions(args) }, 'all');
      checkOutputs(args.out, ROW_OUTPUTS);
      warnOfMemory(plan);
      await outputResults({ rows: runComparison(plan, warn), plan, picture: { mode: args.mode } }, args);
    },
  );
}

/** Warns beforehand if memory may run out, since a process that is killed for its memory cannot print a message. */
function warnOfMemory(plan: readonly PlannedTask[]): void {
  const largest = plan.reduce((a, b) => (bytesOfSolve(b) > bytesOfSolve(a) ? b : a));
  // The base memory of a process is not counted, since this process has it already.
  const needed = bytesOfSolve(largest);
  // Node's figure for the free memory is quicker to get than ours, and never too high.
  if (needed <= process.availableMemory()) return;
  const free = freeMemory();
  if (needed > free) warn(`memory may run out: ${memoryShortageText(largest, free)}.`);
}
