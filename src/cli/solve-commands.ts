import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import type { Case } from '../case/case.js';
import { parseNumber } from '../expression/parse.js';
import { loadCase } from '../node/disk.js';
import { formatRows, type Format } from '../report/format.js';
import { svgFile } from '../report/markup.js';
import { compare, run, study } from '../study/commands.js';
import type { Row } from '../study/row.js';
import { colour, complain, print } from './console.js';
import { commonOptions, REFINE_OPTION, repeatable, single, SOLVE_OPTIONS } from './options.js';
import { checkOutputs, writeOutputs } from './outputs.js';

const CASE = { describe: 'A case file, YAML or JSON', type: 'string', demandOption: true } as const;

export function addSolveCommands(program: Argv): void {
  program.command(
    'run <case>',
    'Solve a case with one basis',
    (command) =>
      command.positional('case', CASE).options({
        ...SOLVE_OPTIONS,
        ...REFINE_OPTION,
        functions: repeatable('Write the functions that OMSE optimised: .csv or .svg'),
      }),
    async (args) => {
      if (args.basis.length > 1) throw new InputError('run takes one --basis; use compare for several.');
      const source = loadCase(args.case);
      checkOutputs(args.functions, ['csv', 'svg']);
      const { row, functions } = run(source, { ...args, ...commonOptions(args) });
      await deliver([source], args, () => [row]);
      await writeOutputs(args.functions, async (kind) => {
        const { functionsAsCsv, functionsPicture } = await import('../report/omse-functions.js');
        return kind === 'csv' ? functionsAsCsv(functions()) : svgFile(functionsPicture(row.basis, functions()));
      });
    },
  );
  program.command(
    'compare <case>',
    'Rank several bases on one mesh',
    (command) => command.positional('case', CASE).options({ ...SOLVE_OPTIONS, ...REFINE_OPTION }),
    async (args) => {
      const source = loadCase(args.case);
      await deliver([source], args, () => compare(source, { ...args, ...commonOptions(args) }));
    },
  );
  program.command(
    'study <cases..>',
    'Solve cases × bases × levels, with rates',
    (command) =>
      command.positional('cases', { ...CASE, array: true }).options({
        ...SOLVE_OPTIONS,
        levels: single('levels', 'How many meshes', parseNumber),
        adapt: { describe: 'Refine where the estimated error is largest', type: 'boolean' },
        tolerance: single('tolerance', 'With --adapt: stop at this estimated H1 error', parseNumber),
        dofs: single('dofs', 'With --adapt: stop before exceeding this many dofs', parseNumber),
      }),
    async (args) => {
      const cases = args.cases.map(loadCase);
      await deliver(cases, args, () => study(cases, { ...args, ...commonOptions(args) }));
    },
  );
}

async function deliver(cases: Case[], args: { format?: Format; out: string[] }, solve: () => Row[]): Promise<void> {
  checkOutputs(
    args.out,
    ['csv', 'json'],
    cases.map(({ path }) => path),
  );
  const rows = solve();
  const titles = new Map(cases.map(({ path, title }) => [path, title]));
  print(formatRows(rows, args.format, { titles, colour }));
  await writeOutputs(args.out, (kind) => formatRows(rows, kind as Format, { titles }));
  const failed = rows.filter(({ status }) => status === 'failed');
  if (failed.length === 0) return;
  complain(`${failed.length} of ${rows.length} solves failed; the first: ${failed[0].message}`);
  process.exitCode = 1;
}
