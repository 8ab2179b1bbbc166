// Checks of what programs pass to the library. The types say the same, but plain JavaScript is not held to them.
//
// A wrong argument is refused with an `InputError`, unless a released version ran with it. Programs must keep working,
// so such an argument gets a warning instead.

import { InputError, type Warn } from '../base/errors.js';
import { nearestName } from '../base/names.js';
import { pointText } from '../base/text.js';
import type { Case } from '../case/case.js';
import { Document } from '../case/yaml/document.js';
import type { Location, Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import { locate } from '../meshing/queries/locate.js';

export const warnOnConsole: Warn = (message) => console.warn(message);

/** "a number", "an array" or "null", for a message. */
function kindOfValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value !== 'object') return `a ${typeof value}`;
  return isPlainObject(value) ? 'an object' : `an instance of ${value.constructor?.name}`;
}

/** Whether a value is written as { … }, rather than being an array, a Map or an instance of another class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** The error for an argument of the wrong kind. `subject` is such as "run: the case". */
export function wrongArgument(subject: string, value: unknown, remedy: string): InputError {
  return new InputError(`${subject} is ${kindOfValue(value)}; give ${remedy}.`);
}

export function checkString(subject: string, value: unknown, remedy: string): void {
  if (typeof value !== 'string' && !(value instanceof String)) throw wrongArgument(subject, value, remedy);
}

export function isCase(value: unknown): value is Case {
  return typeof value === 'object' && value !== null && 'document' in value && value.document instanceof Document;
}

export function checkCase(caller: string, source: unknown): void {
  if (!isCase(source)) {
    throw wrongArgument(`${caller}: the case`, source, 'what defineCase, parseCase or loadCase returns');
  }
}

/** Checks one case or a list of them. */
export function checkCases(caller: string, cases: unknown): void {
  const sources = [cases].flat();
  if (sources.length === 0) throw new InputError(`${caller}: the list of cases is empty; give at least one.`);
  for (const source of sources) checkCase(caller, source);
}

/**
 * Where the point (x, y) lies in a mesh. One outside it is refused. A coordinate that is no number but converts to one,
 * such as "0.5", is taken with a warning.
 */
export function checkedLocation(caller: string, mesh: Mesh, x: unknown, y: unknown, warn = warnOnConsole): Location {
  const toNumber = (coordinate: unknown): number => {
    const value = Number(coordinate);
    if (typeof coordinate === 'number' && Number.isFinite(value)) return value;
    const error = wrongArgument(`${caller}: a coordinate`, coordinate, 'x and y as two finite numbers');
    if (!Number.isFinite(value)) throw error;
    warn(`${error.message} It is taken as ${value}.`);
    return value;
  };
  const point: Point = [toNumber(x), toNumber(y)];
  const [location] = locate(mesh, [point]);
  if (!location) throw new InputError(`${pointText(...point)} is outside the domain.`);
  return location;
}

interface OptionType {
  readonly accepts: (value: unknown) => boolean;
  /** Completes "give …". */
  readonly remedy: string;
  /** Whether a released version ran with a value of another type, which is therefore ignored with a warning. */
  readonly isForgiving?: boolean;
}

const isString = (value: unknown): boolean => typeof value === 'string';
const isListOf = (accepts: (item: unknown) => boolean, value: unknown): boolean =>
  Array.isArray(value) && value.every(accepts);
const hasMethods = (value: unknown, ...names: string[]): boolean =>
  names.every((name) => typeof (value as Record<string, unknown>)[name] === 'function');
const isMapping = (value: unknown): boolean => typeof value === 'object' && !(value instanceof Map);
const FUNCTION: OptionType = { accepts: (value) => typeof value === 'function', remedy: 'a function' };

/** The options whose type matters. Numbers are checked where they are used, and anything serves as true or false. */
const OPTION_TYPES: Record<string, OptionType | undefined> = {
  basis: {
    accepts: (value) => isString(value) || isListOf(isString, value),
    remedy: 'a name such as "P2", or a list of names',
  },
  set: { accepts: isMapping, remedy: 'an object such as { k: 2 }', isForgiving: true },
  sweep: { accepts: isMapping, remedy: 'an object such as { k: [1, 2] }', isForgiving: true },
  threads: {
    accepts: (value) => hasMethods(value, 'start'),
    remedy: 'what threads(count) of ritzlab/node returns',
    isForgiving: true,
  },
  files: {
    accepts: (value) => hasMethods(value, 'read'),
    remedy: 'an object with the methods resolve and read',
    isForgiving: true,
  },
  titles: { accepts: (value) => hasMethods(value, 'get'), remedy: 'a Map from the path of a case to its title' },
  plugins: { accepts: (value) => isListOf(isString, value), remedy: 'a list of paths' },
  shard: { accepts: Array.isArray, remedy: 'a pair [k, n]' },
  signal: { accepts: (value) => hasMethods(value, 'addEventListener'), remedy: 'an AbortSignal' },
  warn: { ...FUNCTION, isForgiving: true },
  progress: FUNCTION,
  journal: { accepts: isString, remedy: 'a path as a string' },
};

/**
 * Checks the options of a function that takes those named in `known`, and gives them without any that are null. Any
 * other option is warned of: through the option `warn` if there is one, and else on the console.
 */
export function checkOptions<T extends object>(caller: string, options: T | undefined, known: readonly string[]): T {
  // A number is what `cases.map(run)` passes here.
  if (!options || typeof options === 'number' || typeof options === 'boolean') return {} as T;
  if (typeof options !== 'object' || Array.isArray(options)) {
    const example = known.includes('basis') ? ", such as { basis: 'P2' }" : '';
    const error = wrongArgument(`${caller}: the argument for the options`, options, `an object${example}`);
    warnOnConsole(`${error.message} It is ignored.`);
    return {} as T;
  }
  const checked = options as Record<string, unknown>;
  const warn = typeof checked.warn === 'function' ? (checked.warn as Warn) : warnOnConsole;
  const values: Record<string, unknown> = { ...checked };
  // Options may also be inherited, or be getters of a class.
  for (const name of known) if (checked[name] !== undefined) values[name] = checked[name];

  for (const [name, value] of Object.entries(values)) {
    const type = OPTION_TYPES[name];
    if (value === undefined || value === null || (value === false && type)) {
      values[name] = undefined;
    } else if (!known.includes(name)) {
      const nearest = nearestName(name, known);
      const advice = nearest ? `Did you mean "${nearest}"?` : `Its options are ${known.join(', ')}.`;
      warn(`${caller} has no option "${name}", so it is ignored. ${advice}`);
    } else if (type && !type.accepts(value)) {
      const error = wrongArgument(`${caller}: the option "${name}"`, value, type.remedy);
      if (!type.isForgiving) throw error;
      warn(`${error.message} It is ignored.`);
      values[name] = undefined;
    }
  }
  checkParameterValues(caller, values, warn);
  return values as T;
}

/** Checks the entries of the options `set` and `sweep`. In `set`, a list of one value is replaced by that value. */
function checkParameterValues(caller: string, options: Record<string, unknown>, warn: Warn): void {
  const { set, sweep } = options;
  const isScalar = (value: unknown): boolean =>
    typeof value === 'number' || typeof value === 'string' || value instanceof String;
  for (const [name, value] of Object.entries(set ?? {})) {
    if (value === undefined || isScalar(value)) continue;
    const error = wrongArgument(`${caller}: set.${name}`, value, 'a number, or a formula as a string');
    if (!Array.isArray(value) || value.length !== 1 || !isScalar(value[0])) throw error;
    warn(`${error.message} Its one item is taken.`);
    options.set = { ...(options.set as object), [name]: value[0] };
  }
  for (const [name, values] of Object.entries(sweep ?? {})) {
    const isList = Array.isArray(values) || ArrayBuffer.isView(values);
    if (isList ? Array.from(values as unknown[]).every(isScalar) : isScalar(values?.from) && isScalar(values.to)) {
      continue;
    }
    throw wrongArgument(
      `${caller}: sweep.${name}`,
      values,
      'a list of numbers, or a range such as { from: 1, to: 2, count: 5 }',
    );
  }
}
