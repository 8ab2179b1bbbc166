import { groupBy } from '../../base/arrays.js';
import type { Row } from '../../study/rows/row.js';
import type { Markup } from '../svg/markup.js';
import { bySetting, type Accuracy, type Curve } from '../tables/accuracy.js';
import { orderText, settingText } from '../tables/numbers.js';
import { chartPicture, type Series } from './chart.js';

const MAX_CURVES = 18;
const AXES = { h: 'h', dofs: 'degrees of freedom', seconds: 'time of the solve, s' };

/** Error against a cost, log-log. Of a long sweep it shows the first setting. */
export function convergenceChart({ measure, curves }: Accuracy, against: keyof typeof AXES, title?: string): Markup {
  const shown = curves.length > MAX_CURVES ? bySetting(curves)[0] : curves;
  const series = shown.map((curve, style): Series => ({
    name: curve.name,
    // A coarser solve that took longer than a finer one was slowed by the engine warming up.
    points: curve.points
      .filter(
        ({ row }, k) =>
          against !== 'seconds' ||
          curve.points.slice(k).every((finer) => Number(finer.row.seconds) >= Number(row.seconds)),
      )
      .map(({ row, error }) => [Number(row[against]), error]),
    style,
  }));
  const orders = new Set(shown.flatMap(({ order, points }) => (order > 0 && points.length > 1 ? order : [])));
  const slopes = [...orders].map((order) => ({
    slope: against === 'h' ? order : -order / 2,
    text: `order ${orderText(order)}`,
  }));
  return chartPicture({
    title: title ?? `${capitalised(withoutReference(measure))} against ${against === 'seconds' ? 'time' : against}`,
    x: { title: AXES[against], log: true },
    y: { title: measure, log: true },
    series,
    slopes,
  });
}

/** For each swept name, the error on the finest mesh against it; or the integral, where no error is known. */
export function sweepCharts(rows: readonly Row[], accuracy: Accuracy): Markup[] {
  const finest = new Map(
    accuracy.curves.map(({ points }: Curve) => [points[points.length - 1].row, points[points.length - 1].error]),
  );
  const lastRows = [...groupBy(rows, (row) => `${row.basis} ${settingText(row)}`).values()].map(
    (list) => list[list.length - 1],
  );
  const solved = lastRows.filter(({ status }) => status === 'ok');
  const measure = finest.size > 0 ? accuracy.measure : 'integral of u';
  const valueOf = (row: Row): number => (finest.size > 0 ? (finest.get(row) ?? NaN) : Number(row.integral));
  return [...new Set(solved.flatMap(({ sweep }) => Object.keys(sweep)))].map((name) => {
    const others = ({ basis, sweep }: Row): string =>
      [basis, settingText({ sweep: Object.fromEntries(Object.entries(sweep).filter(([key]) => key !== name)) })]
        .filter(Boolean)
        .join(', ');
    const values = solved.flatMap(({ sweep }) => (Object.hasOwn(sweep, name) ? sweep[name] : [])).sort((a, b) => a - b);
    const ends = [values[0], values[values.length - 1]];
    const series = [...groupBy(solved, others)].map(([label, list], style): Series => {
      // A basis that the parameter does not reach is a level line.
      const points = list.flatMap((row) =>
        (Object.hasOwn(row.sweep, name) ? [row.sweep[name]] : ends).map((x) => [x, valueOf(row)] as const),
      );
      return { name: label, points: points.sort(([a], [b]) => a - b), style };
    });
    return chartPicture({
      title: `${capitalised(withoutReference(measure))} against ${name}, finest mesh`,
      x: { title: name, log: ends[0] > 0 && ends[1] >= 50 * ends[0] },
      y: { title: measure, log: finest.size > 0 },
      series,
    });
  });
}

/** Where nothing tells the error: how the integral moves. */
export function integralChart(rows: readonly Row[], title = 'Integral against dofs'): Markup {
  const solved = rows.filter(({ status }) => status === 'ok');
  const series = [...groupBy(solved, (row) => [row.basis, settingText(row)].filter(Boolean).join(', '))].slice(
    0,
    MAX_CURVES,
  );
  return chartPicture({
    title,
    x: { title: AXES.dofs, log: true },
    y: { title: 'integral of u' },
    series: series.map(([name, list], style) => ({
      name,
      style,
      points: list.map((row) => [Number(row.dofs), Number(row.integral)]),
    })),
  });
}

/** For a title; the axis says it in full. */
const withoutReference = (measure: string): string => measure.replace(' against a reference', '');

function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
