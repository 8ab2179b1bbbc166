import { groupBy } from '../../base/arrays.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { settingText } from './numbers.js';

/** The solved rows of one basis at one setting, coarsest first, each with a positive error. */
export interface Curve {
  readonly basis: string;
  readonly name: string;
  readonly sweep: Readonly<Record<string, number>>;
  readonly points: readonly { readonly row: Row; readonly error: number }[];
  /** The order in h that theory gives this error; 0 if none. */
  readonly order: number;
}

export interface Accuracy {
  /** What the error is. */
  readonly measure: string;
  readonly curves: readonly Curve[];
}

/** The rows of one case as curves of the best measure of error that they hold. */
export function accuracyOf(rows: readonly Row[]): Accuracy {
  const solved = rows.filter(({ status }) => status === 'ok');
  const series = [...groupBy(solved, seriesKey).values()];
  const known = solved.some((row) => (row.l2_error ?? row.reference_distance) !== null);
  const errorOf = (row: Row): number => (known ? (row.l2_error ?? row.reference_distance) : row.estimate) ?? NaN;
  const curves = series.map((list): Curve => {
    const [{ basis, sweep }] = list;
    return {
      basis,
      sweep,
      name: [basis, settingText(list[0])].filter(Boolean).join(', '),
      points: list.map((row) => ({ row, error: errorOf(row) })).filter(({ error }) => error > 0),
      order: Math.max(0, Number(list[list.length - 1].expected_l2_rate) - (known ? 0 : 1)),
    };
  });
  const measure = !known
    ? 'estimated H1 error'
    : solved[0].l2_error === null
      ? 'L2 error against a reference'
      : 'L2 error';
  // At a singularity the H1 order is half the L2 order, not one less.
  const reordered = curves.map((curve) => (known || Number.isInteger(curve.order) ? curve : { ...curve, order: 0 }));
  return { measure, curves: reordered.filter(({ points }) => points.length > 0) };
}

/** The curves that solve the same problem: those of each setting, with the bases that no swept value reaches. */
export function bySetting(curves: readonly Curve[]): Curve[][] {
  const groups = [...groupBy(curves, (curve) => settingText(curve)).values()];
  const within = (part: Curve, whole: Curve): boolean =>
    Object.entries(part.sweep).every(([name, value]) => whole.sweep[name] === value);
  const most = Math.max(...groups.map(([{ sweep }]) => Object.keys(sweep).length));
  const [full, partial] = [true, false].map((wanted) =>
    groups.filter(([{ sweep }]) => (Object.keys(sweep).length === most) === wanted),
  );
  return full.map((group) => [...group, ...partial.flat().filter((curve) => within(curve, group[0]))]);
}
