// `ritzlab app`: writes the browser page as one HTML file, with a case in it if one is named, and opens it.

import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Argv } from 'yargs';
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { bytesText } from '../base/text.js';
import { encodeFolder, type Folder } from '../case/files/folder.js';
import { loadCase } from '../node/disk.js';
import { printable } from '../report/formats/terminal.js';
import { folderOf } from '../study/planning/gather.js';
import { print, warn } from './console.js';
import { repeatableOption } from './options.js';
import { checkOutputs, writeOutputs } from './outputs.js';

/** The page holds its case in this element; see tools/page.js. */
const OPENING_TAG = '<script type="application/json" id="opening">';

export function addAppCommand(program: Argv<{ plugin: string[] }>): void {
  program.command(
    'app [case]',
    'Open ritzlab in the browser, or write it as one HTML file',
    (command) =>
      command
        .positional('case', { describe: 'The case that the page opens with', type: 'string' })
        .options({ out: repeatableOption('out', 'Write the page to this .html file, and do not open it') })
        .example('$0 app case.yaml --out lesson.html', 'a file that needs nothing installed'),
    async (args) => {
      // A plugin is a JavaScript module of the user's that adds bases.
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

/** The HTML of the page. With a `folder`, which is a case and its files, the page opens with that case. */
function pageWith(folder?: Folder): string {
  const page = readFileSync(new URL('../app/page.html', import.meta.url), 'utf8');
  if (!folder) return page;
  const tooLarge = folder.meshes.find(({ bytes }) => bytes.length > LIMITS.pageMeshBytes);
  if (tooLarge) {
    const limit = bytesText(LIMITS.pageMeshBytes);
    throw new InputError(
      `${tooLarge.path}: a page holds a mesh of up to ${limit}; use a coarser one, or the commands.`,
    );
  }
  // With "<" escaped, no text of the case can end the script element.
  const json = JSON.stringify(encodeFolder(folder)).replaceAll('<', '\\u003c');
  const position = page.indexOf(OPENING_TAG) + OPENING_TAG.length;
  return page.slice(0, position) + json + page.slice(position);
}
