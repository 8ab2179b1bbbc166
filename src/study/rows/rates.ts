import { groupBy } from '../../base/arrays.js';
import { probeName } from '../../poisson/figures/names.js';
import { seriesKey, type Row } from './row.js';

/** A relative error or change below this may be round-off, and tells nothing of the order. */
const ROUND_OFF = 6e-14;
const NEGLIGIBLE_CHANGE = 1e-11;

/** Fills in what follows from comparing each row with the levels before it. */
export function addRates(rows: readonly Row[]): void {
  for (const series of groupBy(rows, seriesKey).values()) {
    const byLevel = new Map(series.filter(({ status }) => status === 'ok').map((row) => [row.level, row]));
    for (const row of byLevel.values()) {
      const previous = byLevel.get(row.level - 1);
      if (!previous) continue;
      const adaptive = row.estimate !== null;
      const refinement = adaptive ? Math.log(Number(row.dofs) / Number(previous.dofs)) / 2 : Math.LN2;
      const rate = (key: `${'' | 'reference_'}${'l2' | 'h1'}_error`): number | null =>
        atRoundOff(row) ? null : finiteOrNull(Math.log(Number(previous[key]) / Number(row[key])) / refinement);
      row.l2_rate = rate('l2_error');
      row.h1_rate = rate('h1_error');
      row.reference_l2_rate = rate('reference_l2_error');
      row.reference_h1_rate = rate('reference_h1_error');
      const last = [3, 2, 1, 0].map((back) => byLevel.get(row.level - back));
      if (row.l2_error === null && !adaptive) extrapolate(last.slice(last.lastIndexOf(undefined) + 1) as Row[]);
    }
  }
}

export function atRoundOff(row: Row): boolean {
  const error = row.l2_error ?? row.reference_l2_error;
  return error !== null && error <= roundOffOf(row);
}

/** The L2 error that may be round-off, which grows as the root of the dofs. */
export function roundOffOf(row: Row): number {
  // ‖u‖ is at least |∫u| over the root of the area, and the area at most cells·h².
  const norm = row.exact_l2_norm ?? Math.abs(Number(row.integral)) / (Number(row.h) * Math.sqrt(Number(row.cells)));
  return norm * (ROUND_OFF + 2e-16 * Math.sqrt(Number(row.dofs)));
}

/** An observed order this near to another, or to one from theory, is the same. */
const AS_IN_THEORY = 0.1;
/** A rate nears its limit about as h does, so on a coarse mesh it may be this far from it. */
const NEARING = 0.4;

/** From the last three or four levels. */
function extrapolate(rows: readonly Row[]): void {
  const last = rows[rows.length - 1];
  const scale = Math.max(...last.probes.map(({ u }) => Math.abs(Number(u))), 0);
  // A smooth figure has the order of the L2 error, one more or, at best, twice that of the H1 error.
  const expected = last.expected_l2_rate ?? NaN;
  const orders = expected > 2 ? [expected, expected + 1, 2 * (expected - 1)] : [expected];
  [last.integral_order, last.integral_extrapolated] = richardson(
    rows.map(({ integral }) => Number(integral)),
    0,
    orders,
    true,
  );
  last.probes.forEach((probe, i) => {
    const values = last.no_limit?.includes(probeName(i)) ? [] : rows.map(({ probes }) => Number(probes[i]?.u));
    [probe.order, probe.extrapolated] = richardson(
      values,
      scale,
      orders,
      rows.at(-3)?.probes_at_vertices?.includes(i + 1) ?? false,
    );
  });
}

/**
 * The order and the limit of values on meshes of h, h/2, h/4 and perhaps h/8. They must approach it from one side, at a
 * steady order that theory gives. The error at a point that is no vertex is not `isRegular`, since the
 * point moves in its cell, and it must show that closely, over four levels.
 */
function richardson(
  values: number[],
  scale: number,
  orders: number[],
  isRegular: boolean,
): [order: number | null, limit: number | null] {
  const steps = values
    .slice(1)
    .map((value, k) => value - values[k])
    .reverse();
  const [order, before] = [0, 1].map((k) => Math.log2(steps[k + 1] / steps[k]));
  const fitsTheory = orders.some((each) => Math.abs(order - each) < AS_IN_THEORY);
  const isNear = orders.some((each) => Math.abs(order - each) < NEARING);
  const drift = Math.abs(order - before);
  const isSupported = isRegular ? isNear && (steps.length < 3 || drift < NEARING) : fitsTheory && drift < AS_IN_THEORY;
  const last = values[values.length - 1];
  if (!isSupported || !(order > 0) || Math.abs(steps[0]) <= NEGLIGIBLE_CHANGE * Math.max(Math.abs(last), scale)) {
    return [null, null];
  }
  return [order, last + steps[0] / (2 ** order - 1)];
}

function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
