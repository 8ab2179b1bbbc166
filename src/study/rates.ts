import { groupBy } from '../base/arrays.js';
import { seriesKey, type Row } from './row.js';

/** A relative error or change below this may be round-off, and tells nothing of the order. */
const ROUND_OFF = 6e-14;
const NEGLIGIBLE_CHANGE = 1e-11;

/** Fills in what follows from comparing each row with the levels before it. */
export function addRates(rows: readonly Row[]): void {
  for (const series of groupBy(rows, seriesKey).values()) {
    const byLevel = new Map(series.filter(({ status }) => status === 'ok').map((row) => [row.level, row]));
    for (const row of byLevel.values()) {
      const [previous, beforeThat] = [byLevel.get(row.level - 1), byLevel.get(row.level - 2)];
      if (!previous) continue;
      const adaptive = row.estimate !== null;
      const refinement = adaptive ? Math.log(Number(row.dofs) / Number(previous.dofs)) / 2 : Math.LN2;
      const rate = (key: 'l2_error' | 'h1_error'): number | null =>
        atRoundOff(row) ? null : finiteOrNull(Math.log(Number(previous[key]) / Number(row[key])) / refinement);
      row.l2_rate = rate('l2_error');
      row.h1_rate = rate('h1_error');
      if (beforeThat && row.l2_error === null && !adaptive) extrapolate([beforeThat, previous, row]);
    }
  }
}

/** Round-off in a solution grows as the root of the dofs. */
export function atRoundOff({ l2_error: error, exact_l2_norm: norm, dofs }: Row): boolean {
  return error !== null && error <= Number(norm) * (ROUND_OFF + 2e-16 * Math.sqrt(Number(dofs)));
}

function extrapolate(rows: [Row, Row, Row]): void {
  const last = rows[2];
  const scale = Math.max(...last.probes.map(({ u }) => Math.abs(Number(u))), 0);
  [last.integral_order, last.integral_extrapolated] = richardson(
    rows.map(({ integral }) => Number(integral)),
    0,
  );
  last.probes.forEach((probe, i) => {
    [probe.order, probe.extrapolated] = richardson(
      rows.map(({ probes }) => Number(probes[i]?.u)),
      scale,
    );
  });
}

/** The order and the limit of values on meshes of h, h/2 and h/4, if they approach one from one side. */
function richardson([a, b, c]: number[], scale: number): [order: number | null, limit: number | null] {
  const ratio = (b - a) / (c - b);
  if (!(ratio > 1) || Math.abs(c - b) <= NEGLIGIBLE_CHANGE * Math.max(Math.abs(c), scale)) return [null, null];
  return [Math.log2(ratio), c + (c - b) / (ratio - 1)];
}

function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}
