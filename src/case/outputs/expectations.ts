import { matchName, unknownName } from '../../base/names.js';
import { rejoinSpecs } from '../../bases/spec.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { FLOATING, FLUX, memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import { probeName } from '../../poisson/figures/names.js';
import {
  EXPECTED_FIELDS,
  RATE_TOLERANCE,
  RELATIVE_TOLERANCE,
  type ExpectationData,
  type TargetData,
} from '../schema.js';
import type { Values } from '../values.js';
import type { Path } from '../yaml/conform.js';

/** A figure of a row, by the name of its column, and the bounds that it must lie within. */
export interface Check {
  quantity: string;
  min: number | null;
  max: number | null;
}

export interface Expectation {
  /** Undefined for all the bases of the case. */
  readonly bases?: readonly string[];
  /** Undefined for the finest level of the case. */
  readonly level?: number;
  readonly checks: readonly Check[];
}

/** Those that hold for these values of the parameters. `specs` and `levels` are the case's own. */
export function readExpectations(values: Values, specs: readonly string[], levels: number): Expectation[] {
  const { document } = values;
  const written = document.value.expect ?? [];
  return [written].flat().flatMap((entry, index) => {
    const path: Path = Array.isArray(written) ? ['expect', index] : ['expect'];
    const bases = entry.basis === undefined ? undefined : rejoinSpecs([entry.basis].flat()).map(({ spec }) => spec);
    for (const basis of bases ?? []) {
      if (!specs.includes(basis)) document.fail([...path, 'basis'], unknownName(basis, specs, 'basis of this case'));
    }
    const level = entry.level === undefined ? undefined : values.number([...path, 'level'], entry.level);
    if (level !== undefined && !(Number.isInteger(level) && level >= 0 && level < levels)) {
      document.fail([...path, 'level'], `is ${level}; the case has the levels 0 to ${levels - 1}.`);
    }
    const checks = targetsOf(values, path, entry).map(([quantity, place, target]) =>
      readCheck(values, quantity, place, target),
    );
    if (checks.length === 0) document.fail(path, 'nothing is expected here; add a figure such as l2_rate.');
    return entry.when === undefined || values.number([...path, 'when'], entry.when) ? [{ bases, level, checks }] : [];
  });
}

function targetsOf({ document }: Values, path: Path, entry: ExpectationData): [string, Path, TargetData][] {
  const { probes: given = [], outputs } = document.value;
  const probeNames = Array.isArray(given) ? [] : document.entries(['probes'], given).map(([name]) => name);
  const placeAmong = (key: string, name: string, names: string[], noun: string): number =>
    names.indexOf(document.at([...path, key, name], () => matchName(name, names, noun)));
  const probes = Object.entries(entry.probes ?? []).map(([key, target]): [string, Path, TargetData] =>
    Array.isArray(entry.probes)
      ? [probeName(Number(key)), [...path, 'probes', Number(key)], target]
      : [probeName(placeAmong('probes', key, probeNames, 'probe')), [...path, 'probes', key], target],
  );
  if (probes.length > Object.keys(given).length) {
    document.fail([...path, 'probes'], 'there are more values than probes; remove some.');
  }
  const outputNames = Object.keys(outputs ?? {});
  const named = (
    key: 'fluxes' | 'floating' | 'outputs',
    columnOf: (name: string) => string,
  ): [string, Path, TargetData][] =>
    Object.entries(entry[key] ?? {}).map(([name, target]) => [columnOf(name), [...path, key, name], target]);
  const fields = EXPECTED_FIELDS.flatMap((field): [string, Path, TargetData][] => {
    const target = entry[field];
    return target === undefined ? [] : [[field, [...path, field], target]];
  });
  return [
    ...fields,
    ...probes,
    ...named('fluxes', (name) => memberName(FLUX, name)),
    ...named('floating', (name) => memberName(FLOATING, name)),
    ...named('outputs', (name) => memberName(OUTPUT, outputNames[placeAmong('outputs', name, outputNames, 'output')])),
  ];
}

function readCheck(values: Values, quantity: string, path: Path, target: TargetData): Check {
  const isBound = /^((l2|h1|max|rms)_error|estimate|iterations)$/.test(quantity);
  const given: Exclude<TargetData, Scalar> =
    typeof target === 'object' ? target : isBound ? { max: target } : { value: target };
  const read = (key: keyof typeof given, written: Scalar | undefined = given[key]): number | null =>
    written === undefined ? null : values.number(typeof target === 'object' ? [...path, key] : path, written);
  const [value, tolerance, min, max] = (['value', 'tolerance', 'min', 'max'] as const).map((key) => read(key));
  if ((value === null) === ((min ?? max) === null) || (value === null && tolerance !== null) || Number(tolerance) < 0) {
    values.document.fail(path, 'give a value with a tolerance that is not negative, or else min, max or both.');
  }
  if (value === null) return { quantity, min, max };
  const width =
    tolerance ??
    (/^(l2_rate|h1_rate|integral_order)$/.test(quantity) ? RATE_TOLERANCE : RELATIVE_TOLERANCE * Math.abs(value));
  return { quantity, min: value - width, max: value + width };
}
