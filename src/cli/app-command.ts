import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Argv } from 'yargs';
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { bytesText } from '../base/text.js';
import { writeFolder, type Folder } from '../case/files/folder.js';
import { loadCase } from '../node/disk.js';
import { printable } from '../report/formats/terminal.js';
import { folderOf } from '../study/planning/gather.js';
import { print, warn } from './console.js';
import { repeatable } from './options.js';
import { checkOutputs, writeOutputs } from './outputs.js';

/** The page holds its case in this element; see tools/page.js. */
const OPENING = '<script type="application/json" id="opening">';

export function addAppCommand(program: Argv<{ plugin: string[] }>): void {
  program.command(
    'app [case]',
    'Open ritzlab in the browser, or write it as one HTML file',
    (command) =>
      command
        .positional('case', { describe: 'The case that the page opens with', type: 'string' })
        .options({ out: repeatable('out', 'Write the page to this .html file, and do not open it') })
        .example('$0 app case.yaml --out lesson.html', 'a file that needs nothing installed'),
    async (args) => {
      if (args.plugin.length > 0) {
        throw new InputError('--plugin: the page cannot hold code; write the basis as a basis file.');
      }
      const page = pageWith(args.case === undefined ? undefined : folderOf(loadCase(args.case)));
      const paths = args.out.length > 0 ? args.out : [join(mkdtempSync(join(tmpdir(), 'ritzlab-')), 'ritzlab.html')];
      checkOutputs(paths, ['html', 'htm']);
      await writeOutputs(paths, () => page);
      print(`Wrote ${printable(paths.join(', '))}.\n`);
      if (args.out.length > 0) return;
      print('If no browser shows it, open that file in one.\n');
      const { default: open } = await import('open');
      await open(pathToFileURL(paths[0]).href).catch((error: unknown) =>
        warn(`no browser could be started: ${messageOf(error)}`),
      );
    },
  );
}

function pageWith(folder?: Folder): string {
  const page = readFileSync(new URL('../app/page.html', import.meta.url), 'utf8');
  if (!folder) return page;
  const large = folder.meshes.find(({ bytes }) => bytes.length > LIMITS.pageMeshBytes);
  if (large) {
    throw new InputError(
      `${large.path}: a page holds a mesh of up to ${bytesText(LIMITS.pageMeshBytes)}; use a coarser one, or the commands.`,
    );
  }
  const end = page.indexOf(OPENING) + OPENING.length;
  return page.slice(0, end) + JSON.stringify(writeFolder(folder)).replaceAll('<', '\\u003c') + page.slice(end);
}
