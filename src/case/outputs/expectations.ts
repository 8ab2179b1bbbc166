// Reads the key `expect` of a case, which lists conditions that its results must meet, such as
//
//     expect: { basis: P2, l2_rate: 3, fluxes: { top: { value: 1, tolerance: 1e-4 } } }
//
// Each condition becomes a range for one column of a row, which holds the results of one solve. study/rows/checks.ts
// tests the rows against those ranges.

import { matchName, unknownNameMessage } from '../../base/names.js';
import { rejoinSpecs } from '../../bases/spec.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { FLOATING, FLUX, memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import { eigenvalueName, probeName } from '../../poisson/figures/names.js';
import { readEigenvalueRequest } from '../problem/read-eigenproblem.js';
import {
  EXPECTED_FIELDS,
  RATE_TOLERANCE,
  RELATIVE_TOLERANCE,
  type ExpectationData,
  type TargetData,
} from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { isOfEigenproblem, maxEigenvalueCount } from './outputs.js';

/** The range in which one quantity of a row must lie. An end that is null is open. */
export interface Check {
  /** The name of the quantity's CSV column, such as l2_rate or flux_top. */
  quantity: string;
  min: number | null;
  max: number | null;
}

/** One entry of `expect`. */
export interface Expectation {
  /** The bases that it applies to. If this is undefined, it applies to all those of the case. */
  readonly bases?: readonly string[];
  /** The refinement level that it applies to. If this is undefined, it applies to the finest of the case. */
  readonly level?: number;
  readonly checks: readonly Check[];
}

/** What the case file says of one quantity, and where. */
interface Target {
  readonly quantity: string;
  readonly path: Path;
  readonly written: TargetData;
}

/** For these quantities a plain number is an upper limit. For any other it is the value, within a default tolerance. */
const UPPER_LIMIT_QUANTITIES = ['l2_error', 'h1_error', 'max_error', 'rms_error', 'estimate', 'iterations'];
/** The default tolerance is absolute for these orders of convergence, and relative for any other quantity. */
const ORDER_QUANTITY = /^(l2_rate|h1_rate|integral_order|eigenvalue_rate_\d+)$/;
/** An eigenvalue, its error or its rate, with its number. */
const EIGENVALUE_QUANTITY = /^eigenvalue_(?:error_|rate_)?(\d+)$/;

/**
 * The expectations whose `when` is true for the present values of the parameters. All are checked for faults.
 * `caseSpecs` are the texts that name the bases of the case, and `levelCount` is the number of its meshes.
 */
export function readExpectations(values: CaseValues, caseSpecs: readonly string[], levelCount: number): Expectation[] {
  const { document } = values;
  const written = document.value.expect ?? [];
  const expectations: Expectation[] = [];
  for (const [index, entry] of [written].flat().entries()) {
    const path: Path = Array.isArray(written) ? ['expect', index] : ['expect'];
    const bases = readBases(values, path, entry, caseSpecs);
    const level = readLevel(values, path, entry, levelCount);
    const targets = targetsOf(values, path, entry);
    for (const target of targets) checkTargetExists(values, target);
    const checks = targets.map((target) => readCheck(values, target));
    if (checks.length === 0) document.fail(path, 'nothing is expected here; add a figure such as l2_rate.');
    // A condition evaluates to 1 if it is true and to 0 if it is false.
    const applies = entry.when === undefined || values.number([...path, 'when'], entry.when);
    if (applies) expectations.push({ bases, level, checks });
  }
  return expectations;
}

function readBases(
  { document }: CaseValues,
  path: Path,
  entry: ExpectationData,
  caseSpecs: readonly string[],
): string[] | undefined {
  if (entry.basis === undefined) return undefined;
  // In a YAML list, the commas between the options of one basis split it into several items.
  const specs = rejoinSpecs([entry.basis].flat()).map(({ spec }) => spec);
  for (const spec of specs) {
    if (!caseSpecs.includes(spec)) {
      document.fail([...path, 'basis'], unknownNameMessage(spec, caseSpecs, 'basis of this case'));
    }
  }
  return specs;
}

function readLevel(values: CaseValues, path: Path, entry: ExpectationData, levelCount: number): number | undefined {
  if (entry.level === undefined) return undefined;
  const level = values.number([...path, 'level'], entry.level);
  if (!(Number.isInteger(level) && level >= 0 && level < levelCount)) {
    values.document.fail([...path, 'level'], `is ${level}; the case has the levels 0 to ${levelCount - 1}.`);
  }
  return level;
}

/** The targets of one entry: those for plain fields, and then for probes, fluxes, floating boundaries and outputs. */
function targetsOf(values: CaseValues, path: Path, entry: ExpectationData): Target[] {
  const { document } = values;
  const targets: Target[] = [];
  for (const field of EXPECTED_FIELDS) {
    const written = entry[field];
    if (written !== undefined) targets.push({ quantity: field, path: [...path, field], written });
  }
  targets.push(...probeTargets(values, [...path, 'probes'], entry.probes ?? []));
  // The names of boundaries cannot be checked until there is a mesh.
  for (const [name, written] of Object.entries(entry.fluxes ?? {})) {
    targets.push({ quantity: memberName(FLUX, name), path: [...path, 'fluxes', name], written });
  }
  for (const [name, written] of Object.entries(entry.floating ?? {})) {
    targets.push({ quantity: memberName(FLOATING, name), path: [...path, 'floating', name], written });
  }
  targets.push(...eigenvalueTargets(path, entry));
  const outputNames = Object.keys(document.value.outputs ?? {});
  for (const [name, written] of Object.entries(entry.outputs ?? {})) {
    const outputPath = [...path, 'outputs', name];
    const output = document.atPlace(outputPath, () => matchName(name, outputNames, 'output'));
    targets.push({ quantity: memberName(OUTPUT, output), path: outputPath, written });
  }
  return targets;
}

/** Eigenvalues are expected in a list, or under numbered keys. Their errors and rates have such keys too. */
function eigenvalueTargets(path: Path, entry: ExpectationData): Target[] {
  const listed = (entry.eigenvalues ?? []).map((written, index) => ({
    quantity: eigenvalueName(index),
    path: [...path, 'eigenvalues', index],
    written,
  }));
  const numbered = Object.entries(entry)
    .filter(([key]) => EIGENVALUE_QUANTITY.test(key))
    .map(([quantity, written]) => ({ quantity, path: [...path, quantity], written: written as TargetData }));
  return [...listed, ...numbered];
}

/** Refuses a target that no solve of this kind of problem can meet. */
function checkTargetExists(values: CaseValues, { quantity, path }: Target): void {
  const request = readEigenvalueRequest(values);
  const number = EIGENVALUE_QUANTITY.exec(quantity)?.[1];
  if (number !== undefined && Number(number) > maxEigenvalueCount(request)) {
    values.document.fail(path, `the case does not ask for eigenvalue ${number}; set "eigenvalues" to at least that.`);
  }
  if (request && number === undefined && quantity !== 'iterations' && !isOfEigenproblem(quantity)) {
    values.document.fail(
      path,
      `an eigenvalue problem has no "${quantity}"; use eigenvalue_1, eigenvalue_rate_1 and so on.`,
    );
  }
}

/** The expected values of probes are a list in the order of the probes, or a mapping from their names. */
function probeTargets(
  { document }: CaseValues,
  path: Path,
  expected: NonNullable<ExpectationData['probes']>,
): Target[] {
  const { probes = [] } = document.value;
  const probeNames = Array.isArray(probes) ? [] : document.entries(['probes'], probes).map(([name]) => name);
  let targets: Target[];
  if (Array.isArray(expected)) {
    targets = expected.map((written, index) => ({ quantity: probeName(index), path: [...path, index], written }));
  } else {
    targets = Object.entries(expected).map(([key, written]) => {
      const name = document.atPlace([...path, key], () => matchName(key, probeNames, 'probe'));
      return { quantity: probeName(probeNames.indexOf(name)), path: [...path, key], written };
    });
  }
  if (targets.length > Object.keys(probes).length) {
    document.fail(path, 'there are more values than probes; remove some.');
  }
  return targets;
}

/** A target is a plain number, a value with an optional tolerance, or a range with one end or both. */
function readCheck(values: CaseValues, { quantity, path, written }: Target): Check {
  if (typeof written !== 'object') {
    const number = values.number(path, written);
    // The error of an eigenvalue has a sign, so the number limits its size.
    if (quantity.startsWith('eigenvalue_error')) return checkAround(quantity, 0, Math.abs(number));
    return UPPER_LIMIT_QUANTITIES.includes(quantity)
      ? { quantity, min: null, max: number }
      : checkAround(quantity, number);
  }
  const read = (key: keyof Exclude<TargetData, Scalar>): number | null =>
    written[key] === undefined ? null : values.number([...path, key], written[key]);
  const value = read('value');
  const tolerance = read('tolerance');
  const min = read('min');
  const max = read('max');

  const hasRange = min !== null || max !== null;
  if (hasRange && value === null && tolerance === null) return { quantity, min, max };
  if (!hasRange && value !== null && (tolerance ?? 0) >= 0) return checkAround(quantity, value, tolerance);
  return values.document.fail(path, 'give a value with a tolerance that is not negative, or else min, max or both.');
}

function checkAround(quantity: string, value: number, tolerance: number | null = null): Check {
  const defaultTolerance = ORDER_QUANTITY.test(quantity) ? RATE_TOLERANCE : RELATIVE_TOLERANCE * Math.abs(value);
  const halfWidth = tolerance ?? defaultTolerance;
  return { quantity, min: value - halfWidth, max: value + halfWidth };
}
