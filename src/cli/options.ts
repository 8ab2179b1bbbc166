import type { Options } from 'yargs';
import type { Threads } from '../backends/kernels/team.js';
import { at, InputError, type Warn } from '../base/errors.js';
import { matchName } from '../base/names.js';
import type { Wording } from '../base/wording.js';
import {
  FLUX_STYLES,
  lineThrough,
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

/** The parser reads --no-NAME as the value false. */
function valuesOf(given: unknown): string[] {
  const values = [given].flat();
  if (values.includes(false)) {
    throw new InputError('a flag that takes a value has no form with --no-; give the value, or leave the flag out.');
  }
  return values as string[];
}

/** A flag that may be given several times. */
export const repeatable = (flag: string, describe: string) =>
  ({
    describe,
    type: 'string',
    array: true,
    requiresArg: true,
    default: [] as string[],
    defaultDescription: 'none',
    coerce: (given: unknown): string[] => at(`--${flag}`, () => valuesOf(given)),
  }) as const satisfies Options;

/** A flag with one value; given twice, the last holds. */
export const single = <T>(flag: string, describe: string, read: (text: string) => T) =>
  ({
    describe,
    type: 'string',
    requiresArg: true,
    coerce: (given: unknown): T => at(`--${flag}`, () => read(valuesOf(given).at(-1) ?? '')),
  }) as const satisfies Options;

export const OUTPUT_OPTIONS = {
  format: single(
    'format',
    'Standard output: table, csv or json',
    (text) => matchName(text, ['table', 'csv', 'json'], 'format') as 'table' | 'csv' | 'json',
  ),
  out: repeatable('out', 'Also write FILE, whose extension gives its kind'),
};

export const CASE_OPTIONS = {
  set: repeatable('set', 'NAME=VALUE: override a parameter of the case'),
  'max-dofs': single('max-dofs', 'Raise the limit of 20 million dofs', parseNumber),
  threads: single('threads', 'How many threads in all; by default one for each core', (text) =>
    threads(parseNumber(text)),
  ),
  'allow-discontinuous': { describe: 'Solve with a basis that is discontinuous on the mesh', type: 'boolean' } as const,
};

export const SOLVE_OPTIONS = {
  basis: repeatable('basis', 'SPEC: name, name:key=value,… or a basis file'),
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
  window: single('window', 'X0,Y0,X1,Y1: draw only this part of the domain', (text) =>
    windowBetween(parsePoints(text)),
  ),
};

export const PICTURE_OPTIONS = {
  show: single(
    'show',
    `What a picture shows: ${QUANTITIES.join(', ')}`,
    (text) => matchName(text, QUANTITIES, 'quantity') as PictureOptions['show'],
  ),
  flux: single(
    'flux',
    `How it shows the flux: ${FLUX_STYLES.join(', ')}`,
    (text) => matchName(text, FLUX_STYLES, 'style') as PictureOptions['flux'],
  ),
  ...WINDOW_OPTION,
  line: single('line', 'X0,Y0,X1,Y1,…: also plot u along this line', (text) => lineThrough(parsePoints(text))),
};

/** Those that are given. They are refused if no file would show them. */
export function pictureOptions(args: PictureOptions & { out: string[] }): PictureOptions {
  const given = Object.entries(args).filter(([flag, value]) => flag in PICTURE_OPTIONS && value !== undefined);
  if (given.length > 0 && !args.out.some((path) => ['html', ...PICTURE_KINDS].includes(extensionOf(path)))) {
    throw new InputError(`--${given[0][0]} is for a picture; add --out with a .svg or .png file.`);
  }
  return Object.fromEntries(given);
}

export const REFINE_OPTION = { refine: single('refine', 'Halve h this many times', parseNumber) };

/** The library's options for the flags of `CASE_OPTIONS`. */
export function commonOptions(args: { set: string[]; threads?: Threads }): {
  set: Overrides;
  warn: Warn;
  threads: Threads;
  wording: Wording;
} {
  return {
    set: Object.fromEntries(assignments('--set', args.set)),
    warn,
    threads: args.threads ?? threads(),
    wording: COMMAND_WORDING,
  };
}

export function assignments(flag: string, given: readonly string[]): [name: string, value: string][] {
  return given.map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (value === undefined) throw new InputError(`${flag} ${text}: write NAME=VALUE, as in ${flag} k=2.`);
    return [name, value];
  });
}
