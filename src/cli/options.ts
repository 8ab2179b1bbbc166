import type { Options } from 'yargs';
import { at, InputError, type Warn } from '../base/errors.js';
import { matchName } from '../base/names.js';
import type { Overrides } from '../case/values.js';
import { parseNumber } from '../expression/parse.js';
import type { Threads } from '../kernels/team.js';
import { threads } from '../node/threads.js';
import { warn } from './console.js';

/** The parser reads --no-NAME as the value false. */
function valuesOf(given: unknown): string[] {
  const values = [given].flat();
  if (values.includes(false))
    throw new InputError('a flag that takes a value has no form with --no-; give the value, or leave the flag out.');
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
  'allow-discontinuous': { describe: 'Solve with a basis that is discontinuous on the mesh', type: 'boolean' } as const,
};

export const SOLVE_OPTIONS = {
  basis: repeatable('basis', 'SPEC: name, name:key=value,… or a basis file'),
  threads: single('threads', 'How many threads in all; by default one for each core', (text) =>
    threads(parseNumber(text)),
  ),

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

export const REFINE_OPTION = { refine: single('refine', 'Halve h this many times', parseNumber) };

/** The library's options for the flags of `CASE_OPTIONS`. */
export function commonOptions(args: { set: string[]; threads?: Threads }): {
  set: Overrides;
  warn: Warn;
  threads: Threads;
} {
  return { set: Object.fromEntries(assignments('--set', args.set)), warn, threads: args.threads ?? threads() };
}

export function assignments(flag: string, given: readonly string[]): [name: string, value: string][] {
  return given.map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (value === undefined) throw new InputError(`${flag} ${text}: write NAME=VALUE, as in ${flag} k=2.`);
    return [name, value];
  });
}
