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
import { single } from './options.js';
import { checkOutputs } from './outputs.js';

const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));
const EXAMPLES = join(PACKAGE, 'cases');
const BASES = join(EXAMPLES, 'bases');
const BASIS_ENDING = '.basis.yaml';

const namesIn = (folder: string, ending: string): string[] =>
  readdirSync(folder).flatMap((name) => (name.endsWith(ending) ? name.slice(0, -ending.length) : []));

export function addInitCommand(program: Argv): void {
  program.command(
    'init [example] [file]',
    'Write a commented case or basis file to start from',
    (command) =>
      command
        .positional('example', { describe: 'A shipped case or basis file; starter by default', type: 'string' })
        .positional('file', { describe: "Where to write it; case.yaml, or the example's name", type: 'string' })
        .options({
          out: single('out', 'The same as the file', String),
          list: { describe: 'List those that are shipped', type: 'boolean' },
          force: { describe: 'Replace files that exist', type: 'boolean' },
        })
        .example('$0 init', 'writes case.yaml')
        .example('$0 init nafems-t4 plate.yaml', ''),
    async (args) => {
      const cases = namesIn(EXAMPLES, '.yaml');
      const bases = namesIn(BASES, BASIS_ENDING);
      const pathOf = (name: string): string => join(EXAMPLES, `${name}.yaml`);
      if (args.list) {
        const lines = cases.map((name) => `${name.padEnd(24)}${loadCase(pathOf(name)).title}\n`);
        return print(`${lines.join('')}\nBasis files: ${bases.join(', ')}\n`);
      }

      const names = [...cases, ...bases];
      // One argument with an extension is the file, unless it is a shipped case's own.
      const given = args.example?.replace(/^cases\/(bases\/)?|(\.basis)?\.yaml$/g, '');
      const isFile = !(args.file ?? args.out) && /\.\w+$/.test(args.example ?? '') && !names.includes(given ?? '');
      const name = matchName((!isFile && given) || 'starter', names, 'example');
      const isBasis = bases.includes(name);
      const own = isBasis ? name + BASIS_ENDING : `${name === 'starter' ? 'case' : name}.yaml`;
      const target = args.file ?? args.out ?? (isFile ? String(args.example) : own);
      checkOutputs([target], ['yaml', 'yml']);
      const files = isBasis
        ? new Map([[target, withSchema('basis', join(BASES, own), readFileSync(join(BASES, own), 'utf8'), target)]])
        : standingAlone(pathOf(name), target);
      for (const [path, content] of files) {
        if (args.force || !existsSync(path) || (path !== target && readFileSync(path).equals(content))) continue;
        throw new InputError(`${path} exists already; choose another name, or pass --force to replace it.`);
      }
      for (const [path, content] of files) await writeWhole(path, [content]);
      const next = `ritzlab ${isBasis ? 'basis show' : 'study'} ${target}`;
      print(`${printable(`Wrote ${[...files.keys()].join(', ')}. Try: ${next}`)}\n`);
    },
  );
}

/** The example under its new name, with the mesh and basis files that it needs beside it. */
function standingAlone(example: string, target: string): Map<string, Buffer> {
  const source = loadCase(example);
  const inputs = [...new Set(planOneMesh(source, {}, 'all').flatMap((planned) => planned.inputs))];
  const renamed = inputs.reduce(
    (text, input) => text.replaceAll(relative(EXAMPLES, input).replaceAll('\\', '/'), basename(input)),
    source.text,
  );
  return new Map([
    [target, withSchema('case', example, renamed, target)],
    ...inputs.map((input) => [pathIn(dirname(target), basename(input)), readFileSync(input)] as const),
  ]);
}

/** With the line that points editors to its schema, and with its new name in its comments. */
function withSchema(kind: 'case' | 'basis', example: string, text: string, target: string): Buffer {
  const schema = pathToFileURL(join(PACKAGE, `docs/${kind}.schema.json`));
  const renamed = text.replaceAll(relative(PACKAGE, example).replaceAll('\\', '/'), () => basename(target));
  return Buffer.from(`# yaml-language-server: $schema=${schema}\n${renamed}`);
}
