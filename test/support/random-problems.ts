import { expect } from 'vitest';
import { compare, solve } from '../../src/index.js';
import { factorOf, inFrame, randomFrame } from './frames.js';
import { caseOf } from './helpers.js';
import {
  axisymmetricProblem,
  floatingProblem,
  generator,
  periodicProblem,
  singularProblem,
  smoothProblem,
} from './hidden-solutions.js';
import { trueFigures } from './true-figures.js';

const FAMILIES = [smoothProblem, periodicProblem, smoothProblem, floatingProblem, singularProblem, axisymmetricProblem, smoothProblem, singularProblem]; // prettier-ignore
/** These need no digits unless an output asks for them. */
const FREE = ['max_gradient', 'min_u', 'max_u'];

/** A random case with its true figures. The seed picks the family in turn. */
export function randomCase(seed) {
  const random = generator(seed);
  const problem = FAMILIES[seed % FAMILIES.length](random);
  const { figures, probes, mean } = trueFigures(problem);
  const data = { ...problem.data, probes };
  const { floating } = problem.truth;
  if (floating) data.boundary[floating.side] = { floating: figures[`flux_${floating.side}`] };
  const digits = random.pick([1, 2, 3, 4, 6]);
  // A gradient gains its digits slowly.
  const asked = random.pick([undefined, undefined, 'min_u', 'max_u', digits <= 3 ? 'max_gradient' : undefined]);
  if (asked) {
    data.outputs = { [`asked_${asked}`]: asked };
    figures[`output_asked_${asked}`] = figures[asked];
  }
  const frame = randomFrame(random, problem.truth.size, data.axisymmetric);
  const starved = { digits: random.pick([2, 4, 8]), dofs: random.pick([100, 1000, 10_000]) };
  return { data, figures, mean, digits, frame, starved };
}

/**
 * Solves a random problem as it is, in another frame, and within a small budget. Each interval must hold the hidden
 * solution's figure, so that those of the two frames agree, and the two must have the same exit status. `write` saves
 * a mesh file.
 */
export function checkIntervals(seed, write) {
  const { data, figures, mean, digits, frame, starved } = randomCase(seed);
  const rows = [
    solve(caseOf(data), { digits }).row,
    backFrom(frame, solve(caseOf(inFrame(data, frame, write)), { digits }).row, data.axisymmetric),
    solve(caseOf(data), starved).row,
  ];
  rows.forEach((row, k) => {
    const label = ['as it is', `in the frame ${JSON.stringify(frame)}`, `with ${JSON.stringify(starved)}`][k];
    expect(row.status, `${label}: ${row.message}`).toBe('ok');
    for (const name of Object.keys(figures)) expectTrue(row, name, figures, mean, label);
    if (row.message === null) expectDigits(row, k === 2 ? starved.digits : digits, label);
  });
  const [plain, framed] = rows;
  expect([plain.message, framed.message]).toEqual([null, null]);
  const kindsOf = ({ intervals }) =>
    Object.fromEntries(Object.keys(figures).map((name) => [name, intervals[name]?.kind]));
  expect(kindsOf(framed)).toEqual(kindsOf(plain));
  expect(Object.values(kindsOf(plain))).not.toContain(undefined);
  const isProvable = !data.axisymmetric && figures.energy < Infinity;
  expect(plain.intervals.integral.kind).toBe(isProvable ? 'bound' : 'estimate');
}

/** The row with its intervals in the units of the problem as it was made. */
function backFrom(frame, row, isAxisymmetric) {
  const intervals = Object.entries(row.intervals ?? {}).map(([name, interval]) => {
    const back = (end) => end && end / factorOf(name, frame, isAxisymmetric);
    return [
      name,
      { ...interval, value: back(interval.value), lower: back(interval.lower), upper: back(interval.upper) },
    ];
  });
  return { ...row, intervals: Object.fromEntries(intervals) };
}

/** The interval holds the true figure, or says truly that it is infinite, or is left out with a reason. */
function expectTrue({ intervals, note }, name, figures, mean, label) {
  const truth = figures[name];
  if (!intervals[name]) return expect(note, `${label}: ${name}`).toMatch(/No interval is given for/);
  const { lower, upper, kind, sign } = intervals[name];
  if (kind === 'infinite') return expect(sign * Infinity, `${label}: ${name}`).toBe(truth);
  // The true figures have round-off of their own, and their extremes come from a search.
  const isSearched = FREE.some((free) => name.endsWith(free));
  const terms = /flux_/.test(name) ? largestOfKind(name, figures) : Math.abs(truth) + Math.abs(mean);
  const slack = (isSearched ? 1e-11 : 2e-14) * terms;
  const holds = lower - slack <= truth && truth <= upper + slack;
  expect(holds, `${label}: ${name} = ${truth} in [${lower}, ${upper}], a ${kind}`).toBe(true);
}

const kindOf = (name) => (/^(probe_|floating_|m.._u$)/.test(name) ? 'u' : name.replace(/^flux_.*/, 'flux'));

function largestOfKind(name, values) {
  const sizes = Object.entries(values).map(([other, value]) => (kindOf(other) === kindOf(name) ? Math.abs(value) : 0));
  return Math.max(...sizes.filter(Number.isFinite));
}

/** As docs/reference/accuracy.md defines them: relative to the figure, or to the largest of its kind if it is below 1e-3 of that. */
function expectDigits({ intervals }, digits, label) {
  const values = Object.fromEntries(Object.entries(intervals).map(([name, { value }]) => [name, value ?? 0]));
  for (const [name, { value, lower, upper, kind }] of Object.entries(intervals)) {
    if (kind === 'infinite' || FREE.includes(name)) continue;
    const largest = largestOfKind(name, values);
    const size = Math.abs(value) < 1e-3 * largest ? largest : Math.abs(value);
    expect((upper - lower) / 2, `${label}: ${name} = ${value}`).toBeLessThanOrEqual(1.001 * 10 ** -digits * size);
  }
}

/** Compares a random basis against a reference, and holds the errors to those against the hidden solution. */
export function checkReference(seed) {
  const random = generator(seed);
  const { data, truth } = smoothProblem(random);
  const basis = random.pick(['linear', 'bilinear', 'quadratic', 'serendipity-8', 'bicubic', 'lagrange:degree=4']);
  // The border of the layers must lie on edges for the error norms to be right without a reference.
  const mesh = truth.border === undefined ? data.mesh : { ...data.mesh, cells: 20 };
  const [hidden] = compare(caseOf({ ...data, mesh, basis }));
  const [shown] = compare(caseOf({ ...data, mesh, basis, exact: truth.formulas[0] }));
  expect(hidden.message).toBeNull();
  if (hidden.reference_l2_error === null) expect(hidden.note).toMatch(/no reference solution/);
  else {
    expect(Math.abs(hidden.reference_l2_error / shown.l2_error - 1)).toBeLessThan(0.05);
    expect(Math.abs(hidden.reference_h1_error / shown.h1_error - 1)).toBeLessThan(0.05);
    expect(hidden.energy_error_upper / hidden.energy_error_lower).toBeLessThan(1.2);
  }
  return { hidden, shown };
}
