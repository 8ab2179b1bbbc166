import { brief } from '../../base/text.js';
import { parseSpec, specText } from '../../bases/spec.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { answerOf } from '../engine/answer.js';
import { entriesIn, scalarAt, withValue } from './yaml-tree.js';

/** What a slider is for. */
export interface Parameter {
  readonly name: string;
  /** As the user wrote it, such as 1/32. */
  readonly written: string;
  /** NaN if what is written is no number. */
  readonly value: number;
  /** Whether it counts something, such as cells or a degree. */
  readonly isCount: boolean;
}

const MAX_PARAMETERS = 50;
/** Keys and options that take whole numbers, each with its value. */
const COUNTS = /\b(?:cells|levels|degree|bubbles|sweeps|max_iterations|r)"?\s*[:=]\s*(\[[^\]]*|[^,\]}#\n]*)/g;

const numberOf = (written: string): number => answerOf(() => parseNumber(written)).value ?? NaN;

/** Those of a case or basis file that have a value of their own. One that follows from others has none. */
export function parametersIn(text: string): Parameter[] {
  const usedAsCounts = new Set([...text.matchAll(COUNTS)].flatMap(([, value]) => value.split(/[^\p{L}\d_]+/u)));
  return entriesIn(text, 'parameters')
    .slice(0, MAX_PARAMETERS)
    .flatMap(({ key: name, scalar }) => {
      const written = scalar?.value ?? '';
      const value = numberOf(written);
      return Number.isNaN(value)
        ? []
        : { name, written, value, isCount: usedAsCounts.has(name) && Number.isInteger(value) };
    });
}

export function textWithParameter(text: string, name: string, written: string): string {
  const scalar = scalarAt(text, name, 'parameters');
  return scalar ? withValue(text, scalar, written) : text;
}

/** The name in a SPEC of the catalogue, also in one whose options cannot be read. */
export const nameIn = (spec: string): string => spec.replace(/:.*/s, '');

/** Those of a basis of the catalogue. `values` stand for any that the SPEC leaves open. */
export function parametersOfSpec(spec: string, values: Readonly<Record<string, number>>): Parameter[] {
  const given = new Map(answerOf(() => parseSpec(spec).options).value);
  return [...new Set([...Object.keys(values), ...given.keys()])].map((name) => {
    const written = given.get(name) ?? brief(values[name], 9);
    return { name, written, value: numberOf(written), isCount: `${name}=`.match(COUNTS) !== null };
  });
}

export function specWithParameter(spec: string, name: string, written: string): string {
  const parsed = answerOf(() => parseSpec(spec)).value ?? { name: nameIn(spec), options: [] };
  return specText({ name: parsed.name, options: [...new Map(parsed.options).set(name, written)] });
}
