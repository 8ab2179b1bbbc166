// Moves a minimum that a search has found to the point that will be printed. A family of bases has its special
// properties, such as continuity, exactly where a parameter, or the sum or difference of two, is a simple fraction. A
// search ends only near such a point, and the printed parameters should have the property exactly.

import { times } from '../../base/arrays.js';
import { MAX_DIGITS } from '../../base/limits.js';
import { polish, type Minimum, type Objective } from './minimise.js';

/** The decimals to which a minimum is printed. A search by values locates it no more closely. */
export const MINIMUM_DECIMALS = 8;
/** A fraction p/q is tried if it is within this tolerance over q² of a number, which is seldom so by chance. */
const FRACTION_TOLERANCE = 1e-5;
const MAX_DENOMINATOR = 2000;
/** A point whose value is higher by no more than this fraction counts as the same minimum. */
const MAX_RELATIVE_RISE = 1e-9;

/** The term sign·x[variable], with a sign of 1 or −1. */
interface SignedVariable {
  readonly variable: number;
  readonly sign: number;
}

/** The constraint x[variable] = fraction, or with a `term`, x[variable] = fraction + term. */
interface Constraint {
  readonly variable: number;
  readonly fraction: number;
  readonly term?: SignedVariable;
}

/**
 * Takes the variables in turn, and imposes on each the first constraint that it nearly meets and that does not raise
 * the minimum. The variables that stay free are rounded to `MINIMUM_DECIMALS`.
 */
export function tidyMinimum(objective: Objective, minimum: Minimum): Minimum {
  const maxValue = minimum.value + MAX_RELATIVE_RISE * Math.abs(minimum.value);
  const constraints: Constraint[] = [];
  let best = minimum;
  for (const variable of minimum.point.keys()) {
    for (const candidate of constraintsNearlyMet(best.point, variable, constraints)) {
      const constrained = constrainedMinimum(objective, best.point, [...constraints, candidate], maxValue);
      // A change too small to show in print is taken even if the value rises, since rounding would do the same.
      const printsAlike = roundForPrint(constrained.point[variable]) === roundForPrint(best.point[variable]);
      if (constrained.value <= maxValue || (printsAlike && constrained.value < Infinity)) {
        best = constrained;
        constraints.push(candidate);
        break;
      }
    }
  }
  const point = applyConstraints(best.point.map(roundForPrint), constraints);
  const value = objective(point);
  return value < Infinity ? { point, value } : best;
}

function roundForPrint(x: number): number {
  return withoutNegativeZero(Number(x.toFixed(MINIMUM_DECIMALS)));
}

function withoutNegativeZero(x: number): number {
  return x === 0 ? 0 : x;
}

/** The fraction with the smallest denominator that is remarkably near x, if there is one. */
function fractionNear(x: number): number | undefined {
  for (let q = 1; q <= MAX_DENOMINATOR; q++) {
    const fraction = Math.round(q * x) / q;
    if (Math.abs(x - fraction) < FRACTION_TOLERANCE / q ** 2) return withoutNegativeZero(fraction);
  }
  return undefined;
}

/**
 * The constraints that a variable nearly meets: first to a fraction alone, and then to each free variable before it.
 */
function constraintsNearlyMet(
  point: readonly number[],
  variable: number,
  imposed: readonly Constraint[],
): Constraint[] {
  // An undefined term stands for the fraction alone.
  const terms: (SignedVariable | undefined)[] = [undefined];
  for (const earlier of freeVariables(variable, imposed)) {
    terms.push({ variable: earlier, sign: 1 }, { variable: earlier, sign: -1 });
  }
  const candidates: Constraint[] = [];
  for (const term of terms) {
    const fraction = fractionNear(point[variable] - (term ? term.sign * point[term.variable] : 0));
    if (fraction !== undefined) candidates.push({ variable, fraction, term });
  }
  return candidates;
}

/** Those of the first `count` variables that no constraint determines. */
function freeVariables(count: number, constraints: readonly Constraint[]): number[] {
  return times(count, (k) => k).filter((k) => constraints.every(({ variable }) => variable !== k));
}

/** A copy of a point, with the constrained variables computed from the free ones. */
function applyConstraints(point: readonly number[], constraints: readonly Constraint[]): number[] {
  const constrained = [...point];
  for (const { variable, fraction, term } of constraints) {
    if (term) {
      // The sum of two short decimals can be off in its last bit, which would show in print.
      const sum = fraction + term.sign * point[term.variable];
      constrained[variable] = Number(sum.toPrecision(MAX_DIGITS));
    } else {
      constrained[variable] = fraction;
    }
  }
  return constrained;
}

/**
 * Applies constraints to a point. If that raises the objective above `maxValue`, as it does beside a kink, the free
 * variables are searched again.
 */
function constrainedMinimum(
  objective: Objective,
  start: readonly number[],
  constraints: readonly Constraint[],
  maxValue: number,
): Minimum {
  const free = freeVariables(start.length, constraints);
  const fullPoint = (freeValues: readonly number[]): number[] => {
    const point = [...start];
    for (const [k, variable] of free.entries()) point[variable] = freeValues[k];
    return applyConstraints(point, constraints);
  };
  const objectiveOfFree: Objective = (freeValues) => objective(fullPoint(freeValues));

  const freeStart = free.map((variable) => start[variable]);
  const unmoved = { point: freeStart, value: objectiveOfFree(freeStart) };
  const reached = unmoved.value <= maxValue || free.length === 0 ? unmoved : polish(objectiveOfFree, unmoved);
  return { point: fullPoint(reached.point), value: reached.value };
}
