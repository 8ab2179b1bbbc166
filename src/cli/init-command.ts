// `ritzlab init`: copies one of the package's examples, which is a case or a basis file, for the user to start from.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { loadCase, pathIn } from '../node/disk.js';
import { writeWhole } from '../node/write.js';
import { printable } from '../report/formats/terminal.js';
import { planOneMesh } from '../study/planning/plan.js';
import { print } from './console.js';
import { singleOption } from './options.js';
import { checkOutputs } from './outputs.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
const EXAMPLES = join(PACKAGE, 'cases');
const BASES = join(EXAMPLES, 'bases');
const BASIS_ENDING = '.basis.yaml';

/** The content of the files to be written, by their paths. */
type FileContents = Map<string, Buffer>;

export function addInitCommand(program: Argv): void {
  program.command(
    'init [example] [file]',
    'Write a commented case or basis file to start from',
    (command) =>
      command
        .positional('example', { describe: 'A shipped case or basis file; starter by default', type: 'string' })
        .positional('file', { describe: "Where to write it; case.yaml, or the example's name", type: 'string' })
        .options({
          out: singleOption('out', 'The same as the file', String),
          list: { describe: 'List those that are shipped', type: 'boolean' },
          force: { describe: 'Replace files that exist', type: 'boolean' },
        })
        .example('$0 init', 'writes case.yaml')
        .example('$0 init nafems-t4 plate.yaml', ''),
    async (args) => {
      if (args.list) return print(listOfExamples());
      const { name, isBasis, target } = chooseExample(args.example, args.file ?? args.out);
      checkOutputs([target], ['yaml', 'yml']);
      const files = isBasis ? copyOfBasis(name, target) : copyOfCase(name, target);
      if (!args.force) refuseToReplace(files, target);
      for (const [path, content] of files) await writeWhole(path, [content]);
      const nextCommand = `ritzlab ${isBasis ? 'basis show' : 'study'} ${target}`;
      print(`${printable(`Wrote ${[...files.keys()].join(', ')}. Try: ${nextCommand}`)}\n`);
    },
  );
}

function namesIn(folder: string, ending: string): string[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => name.slice(0, -ending.length));
}

const caseNames = (): string[] => namesIn(EXAMPLES, '.yaml');
const basisNames = (): string[] => namesIn(BASES, BASIS_ENDING);
const pathOfCase = (name: string): string => join(EXAMPLES, `${name}.yaml`);
const withForwardSlashes = (path: string): string => path.replaceAll('\\', '/');

function listOfExamples(): string {
  const lines = caseNames().map((name) => `${name.padEnd(24)}${loadCase(pathOfCase(name)).title}\n`);
  return `${lines.join('')}\nBasis files: ${basisNames().join(', ')}\n`;
}

/** Decides from the two optional arguments which example is copied, and to which path. */
function chooseExample(example = '', file?: string): { name: string; isBasis: boolean; target: string } {
  const names = [...caseNames(), ...basisNames()];
  const typedName = example.replace(/^cases\/(bases\/)?|(\.basis)?\.yaml$/g, '');
  // A lone argument with an extension is the file to write, unless it is the file name of a shipped example.
  const isTarget = !file && /\.\w+$/.test(example) && !names.includes(typedName);
  const name = matchName(isTarget || !typedName ? 'starter' : typedName, names, 'example');
  const isBasis = basisNames().includes(name);
  const stem = name === 'starter' ? 'case' : name;
  const defaultTarget = stem + (isBasis ? BASIS_ENDING : '.yaml');
  return { name, isBasis, target: file ?? (isTarget ? example : defaultTarget) };
}

function copyOfBasis(name: string, target: string): FileContents {
  const example = join(BASES, name + BASIS_ENDING);
  return new Map([[target, withSchema('basis', example, readFileSync(example, 'utf8'), target)]]);
}

/** The case under its new name, with copies beside it of the mesh and basis files that it needs. */
function copyOfCase(name: string, target: string): FileContents {
  const example = pathOfCase(name);
  const source = loadCase(example);
  // Planning a solve with each of the case's bases finds out which files the case reads.
  const inputs = new Set(planOneMesh(source, {}, 'all').flatMap((planned) => planned.inputs));
  let { text } = source;
  for (const input of inputs) text = text.replaceAll(withForwardSlashes(relative(EXAMPLES, input)), basename(input));
  const files: FileContents = new Map([[target, withSchema('case', example, text, target)]]);
  for (const input of inputs) files.set(pathIn(dirname(target), basename(input)), readFileSync(input));
  return files;
}

/** The text of an example with a first line that points editors to its schema, and its new name in its comments. */
function withSchema(kind: 'case' | 'basis', example: string, text: string, target: string): Buffer {
  const schema = pathToFileURL(join(PACKAGE, `docs/${kind}.schema.json`));
  // With a function as the replacement, a "$" in the name has no special meaning.
  const renamedText = text.replaceAll(withForwardSlashes(relative(PACKAGE, example)), () => basename(target));
  return Buffer.from(`# yaml-language-server: $schema=${schema}\n${renamedText}`);
}

/** Throws if a file exists already. A mesh or basis file beside the target may exist if it has the same content. */
function refuseToReplace(files: FileContents, target: string): void {
  for (const [path, content] of files) {
    if (!existsSync(path)) continue;
    if (path !== target && readFileSync(path).equals(content)) continue;
    throw new InputError(`${path} exists already; choose another name, or pass --force to replace it.`);
  }
}
