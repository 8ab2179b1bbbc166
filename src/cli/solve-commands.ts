import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { DEFAULT_DIGITS, DEFAULT_DOFS } from '../base/limits.js';
import { counted, grouped } from '../base/text.js';
import { specWithValues } from '../bases/spec.js';
import { modelOf } from '../case/case.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { loadCase } from '../node/disk.js';
import { freeMemory } from '../node/free-memory.js';
import { BYTES_PER_DOF, needText } from '../node/needs.js';
import { compareAll, runOne } from '../study/commands.js';
import { planOneMesh, type Planned } from '../study/planning/plan.js';
import { prepare } from '../study/planning/task.js';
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
  repeatable,
  single,
  SOLVE_OPTIONS,
} from './options.js';
import { checkOutputs, extensionOf, writeOutputs } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';
import { deliver, ROW_OUTPUTS } from './results.js';

const CASE = { describe: 'A case file, YAML or JSON', type: 'string', demandOption: true } as const;

export function addSolveCommands(program: Argv): void {
  program.command(
    'solve <case>',
    'Solve a case to so many digits, each figure with its error bar',
    (command) =>
      command
        .positional('case', CASE)
        .options({
          digits: single('digits', `How many; ${DEFAULT_DIGITS} by default`, parseNumber),
          dofs: single('dofs', `The most dofs of one solve; ${grouped(DEFAULT_DOFS)} by default`, parseNumber),
          set: CASE_OPTIONS.set,
          'max-dofs': CASE_OPTIONS['max-dofs'],
          ...OUTPUT_OPTIONS,
          ...PICTURE_OPTIONS,
        })
        .example('$0 solve case.yaml --digits 10 --out u.svg', ''),
    async (args) => {
      const source = loadCase(args.case);
      const { set } = commonOptions(args);
      const { digits: wanted = DEFAULT_DIGITS } = args;
      modelOf(source, set);
      const picture = pictureOptions(args);
      checkOutputs(args.out, [...ROW_OUTPUTS, 'vtu', 'mtx']);
      const progress = (dofs: number, digits: number): void => {
        const reached = Math.max(0, Math.min(wanted, digits));
        showProgress(
          `${Math.floor(reached)} of ${counted(wanted, 'digit')}, with ${grouped(dofs)} dofs`,
          reached / wanted,
        );
      };
      showProgress('solving', 0);
      const outcome = solveOutcome(source, { ...args, ...commonOptions(args), progress });
      clearProgress();
      await deliver({ rows: [outcome.row], plan: [], source, outcome, picture }, args);
    },
  );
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
          functions: repeatable('functions', 'Write the functions that OMSE optimised: .csv, .svg or .png'),
        })
        .example('$0 run case.yaml --basis lagrange:degree=4 --refine 2', '')
        .example('$0 run case.yaml --out u.svg --out u.vtu', 'a picture, and a file for ParaView'),
    async (args) => {
      if (args.basis.length > 1) throw new InputError('run takes one --basis; use compare for several.');
      const plan = planOneMesh(loadCase(args.case), { ...args, ...commonOptions(args) }, 'first');
      const { model, method } = prepare(plan[0].case, plan[0].task);
      const isOmse = !method.basis;
      if (!isOmse && args.functions.length > 0) {
        throw new InputError('--functions is for OMSE; to draw another basis, use basis show.');
      }
      if (isOmse && args.out.map(extensionOf).includes('mtx')) {
        throw new InputError('OMSE has no one stiffness matrix; leave out the .mtx file.');
      }
      checkOutputs(args.out, [...ROW_OUTPUTS, 'vtu', 'mtx']);
      checkOutputs(args.functions, ['csv', ...PICTURE_KINDS], args.out);
      const picture = pictureOptions(args);
      warnOfMemory(plan);
      const outcome = runOne(plan[0], warn);
      await deliver({ rows: [outcome.row], plan, outcome, picture }, args);
      await writeOutputs(outcome.optimisation ? args.functions : [], async (kind) => {
        const { functionsAsCsv, functionsPicture } = await import('../report/charts/omse-functions.js');
        const functions = outcome.optimisation?.functions() ?? [];
        return kind === 'csv'
          ? functionsAsCsv(functions)
          : pictureFile(kind, functionsPicture(specWithValues(outcome.row.basis, model.parameters), functions));
      });
    },
  );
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
      await deliver({ rows: compareAll(plan, warn), plan }, args);
    },
  );
}

/** A system that kills a process for its memory leaves it no last word, so this is said beforehand. */
function warnOfMemory(plan: readonly Planned[]): void {
  const dofs = Math.max(...plan.map((planned) => planned.dofs));
  // This process has its own memory already. Node's figure is never too high, and is the quicker to get.
  const needed = BYTES_PER_DOF * dofs;
  if (needed <= process.availableMemory()) return;
  const free = freeMemory();
  if (needed > free) warn(`memory may run out: ${needText(dofs, free)}.`);
}
