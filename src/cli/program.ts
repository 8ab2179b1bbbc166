// Sets up the command line with yargs: the global flags, the help, and each command.

import yargs, { type Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { loadPlugins } from '../node/plugins.js';
import { addAppCommand } from './app-command.js';
import { explainParserError, readSwitches, withoutDoubleDash } from './arguments.js';
import { addBasisCommands } from './basis-commands.js';
import { printMessage, print } from './console.js';
import { addInitCommand } from './init-command.js';
import { addMeshCommand } from './mesh-command.js';
import { repeatableOption } from './options.js';
import { addSolveCommands } from './solve-commands.js';
import { addStudyCommands } from './study-commands.js';
import { watchPhases } from './timings.js';

/** Tells yargs to run a middleware before it validates the arguments. */
const BEFORE_VALIDATION = true;

/**
 * Parses the command line and runs the command that it names. `workerCommand` is the script, with its arguments, that
 * starts this program as a worker of a study.
 */
export async function runProgram(commandLine: string[], workerCommand: readonly string[]): Promise<void> {
  const args = withoutDoubleDash(commandLine);
  const program: Argv<{ plugin: string[]; timings?: boolean }> = yargs(args)
    .scriptName('ritzlab')
    .locale('en')
    .version(VERSION)
    .alias('h', 'help')
    // A repeatable flag takes one value each time, so that it does not swallow the case file. A dot in a flag's name
    // makes no object, and a file name such as 1e3 stays text.
    .parserConfiguration({ 'greedy-arrays': false, 'dot-notation': false, 'parse-positional-numbers': false })
    .wrap(Math.min(110, process.stdout.columns ?? 110))
    .option('plugin', repeatableOption('plugin', 'A JavaScript module that adds bases'))
    .option('timings', {
      describe: 'Print the time in each phase, and the peak memory, to standard error',
      type: 'boolean',
    })
    .middleware((parsed) => readSwitches(args, parsed), BEFORE_VALIDATION)
    .middleware(async ({ plugin }) => {
      await loadPlugins([...new Set(plugin)]);
    })
    .usage('$0: which finite-element basis, and how accurate, for 2D Laplace and Poisson problems')
    .example('$0 init', 'writes case.yaml, a case to start from')
    .example('$0 solve case.yaml --digits 8', 'gives its figures to eight digits, with error bars')
    .example('$0 run case.yaml --out u.svg', 'solves it with one basis, and draws the solution')
    .example('$0 study case.yaml --out report.html', 'compares its bases on finer and finer meshes')
    .example('$0 basis show bicubic', "prints an element's functions and properties")
    .example('$0 app case.yaml', 'opens it in the browser, with an editor and sliders')
    .example('$0 study --help', 'the flags of a command')
    .demandCommand(1, 'name a command')
    .strict()
    .exitProcess(false)
    .fail((message, error) => {
      // A YError is yargs's own complaint about the arguments. Any other error comes from our code.
      if (error && error.name !== 'YError') throw error;
      const words = program.parsed ? program.parsed.argv._.map(String) : [];
      throw new InputError(explainParserError(message, args, words));
    });
  addSolveCommands(program);
  addStudyCommands(program, workerCommand);
  addBasisCommands(program);
  addMeshCommand(program);
  addInitCommand(program);
  addAppCommand(program);
  skipHelpOfFailures(program);
  const timings = watchPhases();
  // With a callback, yargs hands over its help and version instead of printing them.
  const parsed = await program.parseAsync(args, {}, (error, _, output) => {
    if (output && !error) print(`${output}\n`);
  });
  if (parsed.timings) printMessage(`timings: ${timings()}`);
}

/**
 * Stops yargs from laying out a command's help before running it, in case the command fails. That help is never
 * printed, and costs 3 % of a small solve. The method is internal to yargs, so nothing happens if it is missing.
 */
function skipHelpOfFailures(program: object): void {
  const usage = (program as { getInternalMethods?(): { getUsageInstance?(): object } })
    .getInternalMethods?.()
    .getUsageInstance?.();
  Object.assign(usage ?? {}, { cacheHelpMessage: () => {} });
}
