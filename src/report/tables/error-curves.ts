// Turns the rows of one case into error curves, one for each convergence series. A row holds the results of one solve,
// and a series is the refinement levels of one basis at one value of each swept parameter. Charts plot these curves,
// and the findings of a report compare them.

import { groupBy } from '../../base/arrays.js';
import { largestEigenvalueErrorOf } from '../../study/rows/eigenvalues.js';
import { expectedRateOf, seriesKey, type Row } from '../../study/rows/row.js';
import { seriesName, sweepText } from './numbers.js';

export interface CurvePoint {
  readonly row: Row;
  /** It is positive, so that a logarithmic axis can show it. */
  readonly error: number;
}

/** The errors of one basis at one combination of swept values. */
export interface Curve {
  readonly basis: string;
  /** The basis with the swept values, as in "P2, k=3". */
  readonly name: string;
  readonly sweep: Readonly<Record<string, number>>;
  /** A point for each level, the coarsest first. There is at least one. */
  readonly points: readonly CurvePoint[];
  /** The order in h that theory gives this error, or 0 if it gives none. */
  readonly order: number;
}

export interface ErrorCurves {
  /** The name of the error that the curves hold, such as "L2 error". */
  readonly measure: string;
  readonly curves: readonly Curve[];
}

interface ErrorMeasure {
  readonly name: string;
  errorOf(row: Row): number | null;
  /** The order of this error, given the expected order of its row. */
  orderOf(expectedOrder: number): number;
}

const L2_ERROR: ErrorMeasure = {
  name: 'L2 error',
  // With no exact solution, the error is against a much more accurate reference solution. `reference_distance` equals
  // `reference_l2_error`, which older result files lack.
  errorOf: (row) => row.l2_error ?? row.reference_distance,
  orderOf: (l2Order) => l2Order,
};

const EIGENVALUE_ERROR: ErrorMeasure = {
  name: 'largest eigenvalue error',
  errorOf: largestEigenvalueErrorOf,
  orderOf: (order) => order,
};

const H1_ESTIMATE: ErrorMeasure = {
  name: 'estimated H1 error',
  errorOf: (row) => row.estimate,
  // An order that is no whole number comes from a singularity, and the H1 order is then not simply one less.
  orderOf: (l2Order) => (Number.isInteger(l2Order) ? l2Order - 1 : 0),
};

/**
 * The curves of the eigenvalues' error, or of the L2 error if any row has one, and otherwise those of the estimate from
 * adaptive refinement.
 */
export function errorCurvesOf(rows: readonly Row[]): ErrorCurves {
  const solved = rows.filter(({ status }) => status === 'ok');
  const measure = bestMeasureIn(solved);
  const curves: Curve[] = [];
  for (const series of groupBy(solved, seriesKey).values()) {
    const points = series.map((row) => ({ row, error: measure.errorOf(row) ?? NaN })).filter(({ error }) => error > 0);
    if (points.length === 0) continue;
    const [first] = series;
    const order = Math.max(0, measure.orderOf(expectedRateOf(series[series.length - 1]) ?? 0));
    curves.push({ basis: first.basis, sweep: first.sweep, name: seriesName(first), points, order });
  }
  return { measure: measure.name, curves };
}

function bestMeasureIn(solved: readonly Row[]): ErrorMeasure {
  if (solved.some(({ eigenvalues }) => eigenvalues)) return EIGENVALUE_ERROR;
  if (solved.every((row) => L2_ERROR.errorOf(row) === null)) return H1_ESTIMATE;
  return solved[0].l2_error === null ? { ...L2_ERROR, name: 'L2 error against a reference' } : L2_ERROR;
}

export const finestPointOf = ({ points }: Curve): CurvePoint => points[points.length - 1];

/**
 * Groups the curves that can be compared, which are those with the same swept values. A basis that lacks a swept
 * parameter has fewer such values, and its curve joins every group that agrees with those that it has.
 */
export function groupBySweptValues(curves: readonly Curve[]): Curve[][] {
  const groups = [...groupBy(curves, sweepText).values()];
  const sweptCount = (group: readonly Curve[]): number => Object.keys(group[0].sweep).length;
  const maxSweptCount = Math.max(...groups.map(sweptCount));
  const fullGroups = groups.filter((group) => sweptCount(group) === maxSweptCount);
  const partlySwept = groups.filter((group) => sweptCount(group) < maxSweptCount).flat();
  return fullGroups.map((group) => {
    const agreesWithGroup = ({ sweep }: Curve): boolean =>
      Object.entries(sweep).every(([name, value]) => group[0].sweep[name] === value);
    return [...group, ...partlySwept.filter(agreesWithGroup)];
  });
}
