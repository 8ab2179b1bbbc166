// The flags that several commands share, declared for the parser yargs, and their translation into library options.
// `atPlace` puts the name of a flag before the message of any input error in its value.

import type { Options } from 'yargs';
import type { Threads } from '../backends/kernels/team.js';
import { atPlace, InputError, type Warn } from '../base/errors.js';
import { matchName } from '../base/names.js';
import type { Wording } from '../base/wording.js';
import {
  FLUX_STYLES,
  checkedPolyline,
  parsePoints,
  QUANTITIES,
  windowBetween,
  type PictureOptions,
} from '../case/outputs/picture.js';
import type { Overrides } from '../case/values.js';
import { parseNumber } from '../formula/parsing/parse.js';
import { threads } from '../node/threads.js';
import { warn } from './console.js';
import { extensionOf } from './outputs.js';
import { PICTURE_KINDS } from './picture-file.js';
import { COMMAND_WORDING } from './wording.js';

/** The values of a flag as a list. The parser reads --no-NAME as the value false, which is refused here. */
function valuesOf(parsed: unknown): string[] {
  const values = [parsed].flat();
  if (values.includes(false)) {
    throw new InputError('a flag that takes a value has no form with --no-; give the value, or leave the flag out.');
  }
  return values as string[];
}

/** A flag that may be given several times. */
export const repeatableOption = (flag: string, describe: string) =>
  ({
    describe,
    type: 'string',
    array: true,
    requiresArg: true,
    default: [] as string[],
    defaultDescription: 'none',
    coerce: (parsed: unknown): string[] => atPlace(`--${flag}`, () => valuesOf(parsed)),
  }) as const satisfies Options;

/** A flag with one value, which `read` converts. If the flag is repeated, the last value counts. */
export const singleOption = <T>(flag: string, describe: string, read: (text: string) => T) =>
  ({
    describe,
    type: 'string',
    requiresArg: true,
    coerce: (parsed: unknown): T => atPlace(`--${flag}`, () => read(valuesOf(parsed).at(-1) ?? '')),
  }) as const satisfies Options;

export const OUTPUT_OPTIONS = {
  format: singleOption(
    'format',
    'Standard output: table, csv or json',
    (text) => matchName(text, ['table', 'csv', 'json'], 'format') as 'table' | 'csv' | 'json',
  ),
  out: repeatableOption('out', 'Also write FILE, whose extension gives its kind'),
};

export const CASE_OPTIONS = {
  set: repeatableOption('set', 'NAME=VALUE: override a parameter of the case'),
  mode: singleOption('mode', 'With eigenvalues: the eigenfunction for pictures, probes and files', parseNumber),
  'max-dofs': singleOption('max-dofs', 'Raise the limit of 20 million dofs', parseNumber),
  threads: singleOption('threads', 'How many threads in all; by default one for each core', (text) =>
    threads(parseNumber(text)),
  ),
  'allow-discontinuous': { describe: 'Solve with a basis that is discontinuous on the mesh', type: 'boolean' } as const,
};

/** The flags of the commands that solve with chosen bases: `run`, `compare` and `study`. */
export const SOLVE_OPTIONS = {
  basis: repeatableOption('basis', 'SPEC: name, name:key=value,… or a basis file'),
  ...CASE_OPTIONS,
  ...OUTPUT_OPTIONS,
};

export const REFERENCE_OPTION = {
  reference: {
    describe: 'With no exact solution, find the errors against a reference; --no-reference skips that',
    type: 'boolean',
    default: true,
  } as const,
};

export const WINDOW_OPTION = {
  window: singleOption('window', 'X0,Y0,X1,Y1: draw only this part of the domain', (text) =>
    windowBetween(parsePoints(text)),
  ),
};

export const PICTURE_OPTIONS = {
  show: singleOption(
    'show',
    `What a picture shows: ${QUANTITIES.join(', ')}`,
    (text) => matchName(text, QUANTITIES, 'quantity') as PictureOptions['show'],
  ),
  flux: singleOption(
    'flux',
    `How it shows the flux: ${FLUX_STYLES.join(', ')}`,
    (text) => matchName(text, FLUX_STYLES, 'style') as PictureOptions['flux'],
  ),
  ...WINDOW_OPTION,
  line: singleOption('line', 'X0,Y0,X1,Y1,…: also plot u along this line', (text) =>
    checkedPolyline(parsePoints(text)),
  ),
};

/** The picture options that the user has set. They are refused if no output file would show a picture. */
export function pictureOptions(args: PictureOptions & { out: string[] }): PictureOptions {
  const entries = Object.entries(args).filter(([flag, value]) => flag in PICTURE_OPTIONS && value !== undefined);
  const writesPicture = args.out.some((path) => ['html', ...PICTURE_KINDS].includes(extensionOf(path)));
  if (entries.length > 0 && !writesPicture) {
    const [firstFlag] = entries[0];
    throw new InputError(`--${firstFlag} is for a picture; add --out with a .svg or .png file.`);
  }
  return { ...Object.fromEntries(entries), mode: args.mode };
}

export const REFINE_OPTION = { refine: singleOption('refine', 'Halve h this many times', parseNumber) };

/**
 * The library's options for --set and --threads, with the command line's warnings and wording. The other flags of
 * `CASE_OPTIONS` need no translation, since yargs also gives them as `maxDofs` and `allowDiscontinuous`.
 */
export function commonOptions(args: { set: string[]; threads?: Threads }): {
  set: Overrides;
  warn: Warn;
  threads: Threads;
  wording: Wording;
} {
  return {
    set: Object.fromEntries(parseAssignments('--set', args.set)),
    warn,
    threads: args.threads ?? threads(),
    wording: COMMAND_WORDING,
  };
}

/** Splits each NAME=VALUE that was written after `flag`. */
export function parseAssignments(flag: string, texts: readonly string[]): [name: string, value: string][] {
  return texts.map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (value === undefined) throw new InputError(`${flag} ${text}: write NAME=VALUE, as in ${flag} k=2.`);
    return [name, value];
  });
}
