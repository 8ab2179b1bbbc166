// Reads and writes the parameters that sliders control. They stand under "parameters" in a case or basis file, or are
// the options in a SPEC, which is the name of a basis with optional ":key=value,…".

import { briefNumber } from '../../base/text.js';
import { parseSpec, specText } from '../../bases/spec.js';
import { parseNumber } from '../../formula/parsing/parse.js';
import { answerOf } from '../engine/answer.js';
import { entriesIn, scalarAt, withValue } from './yaml-tree.js';

export interface Parameter {
  readonly name: string;
  /** The value as the user wrote it, such as 1/32. */
  readonly written: string;
  /** NaN if the written value is not a number. */
  readonly value: number;
  /** Whether it counts something, such as cells or a degree. */
  readonly isCount: boolean;
}

const MAX_PARAMETERS = 50;
/** Matches a key or option that takes whole numbers. The group captures its value, which may be a list. */
const COUNT_SETTINGS =
  /\b(?:cells|levels|degree|continuity|bubbles|sweeps|max_iterations|r)"?\s*[:=]\s*(\[[^\]]*|[^,\]}#\n]*)/g;
const DIGITS_OF_DEFAULTS = 9;

/** `answerOf` catches the error of a text that is no number, which then gives NaN. */
const numberOf = (written: string): number => answerOf(() => parseNumber(written)).value ?? NaN;

/** The parameters of a case or basis file that are plain numbers. One that depends on others gets no slider. */
export function parametersIn(text: string): Parameter[] {
  // A parameter is a count if it is used in a setting that takes whole numbers, as n is in "cells: [n, n]".
  const countValues = [...text.matchAll(COUNT_SETTINGS)].map(([, value]) => value);
  const namesInCounts = new Set(countValues.flatMap((value) => value.split(/[^\p{L}\d_]+/u)));
  const parameters: Parameter[] = [];
  for (const { key: name, scalar } of entriesIn(text, 'parameters').slice(0, MAX_PARAMETERS)) {
    const written = scalar?.value ?? '';
    const value = numberOf(written);
    if (Number.isNaN(value)) continue;
    parameters.push({ name, written, value, isCount: namesInCounts.has(name) && Number.isInteger(value) });
  }
  return parameters;
}

/** The text of a file with a new value for one parameter. Comments and layout are kept. */
export function textWithParameter(text: string, name: string, written: string): string {
  const scalar = scalarAt(text, name, 'parameters');
  return scalar ? withValue(text, scalar, written) : text;
}

/** The name of the catalogue basis in a SPEC. It is found even if the options cannot be parsed. */
export const nameInSpec = (spec: string): string => spec.replace(/:.*/s, '');

/** The parameters of a catalogue basis. `defaults` gives the values of those that the SPEC does not set. */
export function parametersOfSpec(spec: string, defaults: Readonly<Record<string, number>>): Parameter[] {
  const options = new Map(answerOf(() => parseSpec(spec).options).value);
  const names = new Set([...Object.keys(defaults), ...options.keys()]);
  return [...names].map((name) => {
    const written = options.get(name) ?? briefNumber(defaults[name], DIGITS_OF_DEFAULTS);
    return { name, written, value: numberOf(written), isCount: `${name}=`.match(COUNT_SETTINGS) !== null };
  });
}

/** The SPEC with one option set. If its other options cannot be parsed, they are dropped. */
export function specWithParameter(spec: string, name: string, written: string): string {
  const parsed = answerOf(() => parseSpec(spec)).value ?? { name: nameInSpec(spec), options: [] };
  return specText({ name: parsed.name, options: [...new Map(parsed.options).set(name, written)] });
}
