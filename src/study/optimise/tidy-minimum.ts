import { times } from '../../base/arrays.js';
import { MAX_DIGITS } from '../../base/limits.js';
import { polish, type Minimum, type Objective } from './minimise.js';

/** The decimals to which a minimum is printed. A search by values places it no more closely. */
export const MINIMUM_DECIMALS = 8;
/** A fraction p/q is tried if it is within this much over q² of a value, which is seldom chance. */
const MAX_FRACTION_MISS = 1e-5;
const MAX_DENOMINATOR = 2000;
/** Of the value: a point that is no higher by more is the same minimum. */
const MAX_RISE = 1e-9;

/** A variable that is `offset`, plus `sign` times another if it has a `leader`. */
interface Tie {
  readonly variable: number;
  readonly offset: number;
  readonly leader?: { readonly variable: number; readonly sign: number };
}

/**
 * The same minimum at the point that is printed. A family has its special properties, such as continuity, exactly at
 * simple values of a parameter or of a sum or difference of two, and a search ends only near those. So each is taken
 * where the objective is then no higher, and the other variables are rounded.
 */
export function tidyMinimum(objective: Objective, found: Minimum): Minimum {
  const ceiling = found.value + MAX_RISE * Math.abs(found.value);
  let best = found;
  let ties: Tie[] = [];
  for (const variable of found.point.keys()) {
    for (const tie of tiesNear(best.point, variable, ties)) {
      const tied = minimumWithTies(objective, best.point, [...ties, tie], ceiling);
      const isPrintedSo = rounded(tied.point[variable]) === rounded(best.point[variable]);
      if (!(tied.value <= ceiling || (isPrintedSo && tied.value < Infinity))) continue;
      best = tied;
      ties = [...ties, tie];
      break;
    }
  }
  const point = withTies(best.point.map(rounded), ties);
  const value = objective(point);
  return value < Infinity ? { point, value } : best;
}

const rounded = (value: number): number => Number(value.toFixed(MINIMUM_DECIMALS)) + 0;

function fractionNear(value: number): number | undefined {
  const denominator = times(MAX_DENOMINATOR, (k) => k + 1).find(
    (q) => Math.abs(value - Math.round(q * value) / q) < MAX_FRACTION_MISS / q ** 2,
  );
  return denominator && Math.round(denominator * value) / denominator + 0;
}

/** The ties that a variable nearly meets: a constant first, and then one to each free variable before it. */
function tiesNear(point: readonly number[], variable: number, ties: readonly Tie[]): Tie[] {
  const leaders = freeVariables(variable, ties).flatMap((other) => [1, -1].map((sign) => ({ variable: other, sign })));
  return [undefined, ...leaders].flatMap((leader) => {
    const offset = fractionNear(point[variable] - leaderTerm(point, leader));
    return offset === undefined ? [] : { variable, offset, leader };
  });
}

function freeVariables(count: number, ties: readonly Tie[]): number[] {
  return times(count, (k) => k).filter((k) => ties.every(({ variable }) => variable !== k));
}

function leaderTerm(point: readonly number[], leader: Tie['leader']): number {
  return leader ? leader.sign * point[leader.variable] : 0;
}

function withTies(point: readonly number[], ties: readonly Tie[]): number[] {
  const tied = [...point];
  for (const { variable, offset, leader } of ties) {
    // A sum of decimals is itself one, but for the last bit.
    tied[variable] = leader ? Number((offset + leaderTerm(point, leader)).toPrecision(MAX_DIGITS)) : offset;
  }
  return tied;
}

/** Searches the free variables again if the ties alone raise the objective above the ceiling, as they do along a crease. */
function minimumWithTies(objective: Objective, start: number[], ties: readonly Tie[], ceiling: number): Minimum {
  const free = freeVariables(start.length, ties);
  const pointOf = (values: readonly number[]): number[] =>
    withTies(
      start.map((value, k) => values[free.indexOf(k)] ?? value),
      ties,
    );
  const ofFree: Objective = (values) => objective(pointOf(values));
  const values = free.map((k) => start[k]);
  const first = { point: values, value: ofFree(values) };
  const { point, value } = first.value <= ceiling || free.length === 0 ? first : polish(ofFree, first);
  return { point: pointOf(point), value };
}
