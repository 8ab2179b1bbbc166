import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Argv } from 'yargs';
import { InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { loadCase, pathIn } from '../node/disk.js';
import { writeWhole } from '../node/write.js';
import { planOneMesh } from '../study/plan.js';
import { print } from './console.js';
import { single } from './options.js';
import { checkOutputs } from './outputs.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
const EXAMPLES = join(PACKAGE, 'cases');

export function addInitCommand(program: Argv): void {
  program.command(
    'init [example] [file]',
    'Write a commented case to start from',
    (command) =>
      command
        .positional('example', { describe: 'A shipped case; starter by default', type: 'string' })
        .positional('file', { describe: "Where to write it; case.yaml, or the example's name", type: 'string' })
        .options({
          out: single('out', 'The same as the file', String),
          list: { describe: 'List the shipped cases', type: 'boolean' },
          force: { describe: 'Replace files that exist', type: 'boolean' },
        })
        .example('$0 init', 'writes case.yaml')
        .example('$0 init nafems-t4 plate.yaml', ''),
    (args) => {
      const names = readdirSync(EXAMPLES).flatMap((name) => (name.endsWith('.yaml') ? name.slice(0, -5) : []));
      const pathOf = (name: string): string => join(EXAMPLES, `${name}.yaml`);
      if (args.list) return print(names.map((name) => `${name.padEnd(24)}${loadCase(pathOf(name)).title}\n`).join(''));
      // One argument with an extension is the file, unless it is a shipped case's own.
      const given = args.example?.replace(/^cases\/|\.yaml$/g, '');
      const isFile = !(args.file ?? args.out) && /\.\w+$/.test(args.example ?? '') && !names.includes(given ?? '');
      const name = matchName((!isFile && given) || 'starter', names, 'example');
      const target =
        args.file ?? args.out ?? (isFile ? String(args.example) : `${name === 'starter' ? 'case' : name}.yaml`);
      checkOutputs([target], ['yaml', 'yml']);
      const files = standingAlone(pathOf(name), target);
      for (const [path, content] of files) {
        if (args.force || !existsSync(path) || (path !== target && readFileSync(path).equals(content))) continue;
        throw new InputError(`${path} exists already; choose another name, or pass --force to replace it.`);
      }
      for (const [path, content] of files) writeWhole(path, [content]);
      print(`Wrote ${[...files.keys()].join(', ')}. Try: ritzlab study ${target}\n`);
    },
  );
}

/** The example under its new name, with the mesh and basis files that it needs beside it. */
function standingAlone(example: string, target: string): Map<string, Buffer> {
  const source = loadCase(example);
  const inputs = [...new Set(planOneMesh(source, {}, 'all').flatMap((planned) => planned.inputs))];
  const renamed = inputs.reduce(
    (text, input) => text.replaceAll(relative(EXAMPLES, input).replaceAll('\\', '/'), basename(input)),
    source.text.replaceAll(`cases/${basename(example)}`, () => basename(target)),
  );
  const forEditors = `# yaml-language-server: $schema=${pathToFileURL(join(PACKAGE, 'docs/case.schema.json'))}\n`;
  return new Map([
    [target, Buffer.from(forEditors + renamed)],
    ...inputs.map((input) => [pathIn(dirname(target), basename(input)), readFileSync(input)] as const),
  ]);
}
