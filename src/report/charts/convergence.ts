// The charts of a study: the error against the cost of a solve, and against each swept parameter. Where no error is
// known, a main figure such as ∫u is plotted instead, which at least shows whether the solution settles. A row holds
// the results of one solve. A series is the rows of one basis at one value of each swept parameter, from the coarsest
// mesh to the finest.

import { groupBy, largestMagnitude } from '../../base/arrays.js';
import { capitalised } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';
import { headingOf } from '../../poisson/figures/names.js';
import { isWholeSpectrum } from '../../study/rows/eigenvalues.js';
import { figureOf, mainFigureOf } from '../../study/rows/row-figures.js';
import type { Row } from '../../study/rows/row.js';
import type { Markup } from '../svg/markup.js';
import { finestPointOf, groupBySweptValues, type CurvePoint, type ErrorCurves } from '../tables/error-curves.js';
import { lastOfEachSeries } from '../tables/notes.js';
import { formatOrder, seriesName } from '../tables/numbers.js';
import type { Axis } from './axis.js';
import { chartPicture, type Series } from './chart.js';

/** The fields of a row that the error can be plotted against, with their words in a title and on an axis. */
const COSTS = {
  h: { name: 'h', axisTitle: 'h' },
  dofs: { name: 'dofs', axisTitle: 'degrees of freedom' },
  seconds: { name: 'time', axisTitle: 'time of the solve, s' },
};
export type Cost = keyof typeof COSTS;

/** The six markers and three patterns of dashes in chart.ts tell this many curves apart without colour. */
const MAX_CURVES = 18;
/** A swept parameter gets a logarithmic axis if its values are positive and span at least this factor. */
const MIN_LOG_AXIS_RATIO = 50;

/**
 * The error against a cost, on log–log axes. If there are too many curves, it shows only those of the first combination
 * of swept values.
 */
export function convergenceChart({ measure, curves }: ErrorCurves, cost: Cost, title?: string): Markup {
  const shown = curves.length > MAX_CURVES ? groupBySweptValues(curves)[0] : curves;
  const series = shown.map(({ name, points }, style): Series => {
    const plotted = cost === 'seconds' ? withoutWarmUp(points) : points;
    return { name, style, points: plotted.map(({ row, error }) => [Number(row[cost]), error]) };
  });
  const orders = shown.filter(({ order, points }) => order > 0 && points.length > 1).map(({ order }) => order);
  // An error of order p goes as hᵖ. In two dimensions the dofs, and ideally the time, go as 1/h², so against them it
  // has the slope −p/2.
  const slopes = [...new Set(orders)].map((order) => ({
    slope: cost === 'h' ? order : -order / 2,
    text: `order ${formatOrder(order)}`,
  }));
  return chartPicture({
    title: title ?? `${titleOfMeasure(measure)} against ${COSTS[cost].name}`,
    x: { title: COSTS[cost].axisTitle, log: true },
    y: { title: measure, log: true },
    series,
    slopes,
  });
}

/** Leaves out each solve that took longer than a finer one, since the JavaScript engine was still warming up in it. */
function withoutWarmUp(points: readonly CurvePoint[]): CurvePoint[] {
  const secondsOf = ({ row }: CurvePoint): number => Number(row.seconds);
  return points.filter((point, k) => points.slice(k).every((finer) => secondsOf(finer) >= secondsOf(point)));
}

/**
 * A chart for each swept parameter, of the error on the finest mesh or, if no error is known, of the main figure.
 */
export function sweepCharts(rows: readonly Row[], { measure, curves }: ErrorCurves): Markup[] {
  const finestRows = [...groupBy(rows, seriesName).values()]
    .map((series) => series[series.length - 1])
    .filter(({ status }) => status === 'ok');
  const parameters = [...new Set(finestRows.flatMap(({ sweep }) => Object.keys(sweep)))];
  if (curves.length === 0) {
    const { title, name } = mainFigureOf(rows);
    return parameters.map((parameter) =>
      sweepChart(finestRows, parameter, { title }, (row) => figureOf(row, name) ?? NaN),
    );
  }
  const finestErrors = new Map(curves.map(finestPointOf).map(({ row, error }) => [row, error]));
  // The chart leaves out a point whose value is NaN.
  const errorOf = (row: Row): number => finestErrors.get(row) ?? NaN;
  return parameters.map((parameter) => sweepChart(finestRows, parameter, { title: measure, log: true }, errorOf));
}

/**
 * Plots `valueOf` against one parameter, with a series for each basis and each combination of the other swept values.
 */
function sweepChart(rows: readonly Row[], parameter: string, yAxis: Axis, valueOf: (row: Row) => number): Markup {
  const hasParameter = ({ sweep }: Row): boolean => Object.hasOwn(sweep, parameter);
  const values = rows.filter(hasParameter).map(({ sweep }) => sweep[parameter]);
  const min = values.reduce((a, b) => Math.min(a, b));
  const max = values.reduce((a, b) => Math.max(a, b));

  const nameWithoutParameter = ({ basis, sweep }: Row): string => {
    const otherValues = Object.entries(sweep).filter(([name]) => name !== parameter);
    return seriesName({ basis, sweep: Object.fromEntries(otherValues) });
  };
  const pointsOf = (row: Row): Point[] => {
    // A basis that does not have the parameter is drawn as a horizontal line across the chart.
    const xs = hasParameter(row) ? [row.sweep[parameter]] : [min, max];
    return xs.map((x) => [x, valueOf(row)]);
  };
  const series = [...groupBy(rows, nameWithoutParameter)].map(([name, group], style): Series => {
    return { name, style, points: group.flatMap(pointsOf).sort(([a], [b]) => a - b) };
  });
  return chartPicture({
    title: `${titleOfMeasure(yAxis.title)} against ${parameter}, finest mesh`,
    x: { title: parameter, log: min > 0 && max >= MIN_LOG_AXIS_RATIO * min },
    y: yAxis,
    series,
  });
}

/** The main figure against the dofs, for rows that have no errors. */
export function mainFigureChart(rows: readonly Row[], title?: string): Markup {
  const solved = rows.filter(({ status }) => status === 'ok');
  const figure = mainFigureOf(solved);
  const series = [...groupBy(solved, seriesName)].slice(0, MAX_CURVES).map(([name, levels], style): Series => {
    return { name, style, points: levels.map((row) => [Number(row.dofs), figureOf(row, figure.name) ?? NaN]) };
  });
  return chartPicture({
    title: title ?? `${titleOfMeasure(headingOf(figure.name))} against dofs`,
    x: { title: COSTS.dofs.axisTitle, log: true },
    y: { title: figure.title },
    series,
  });
}

/**
 * A chart of λₕ/λ against the index, with the finest whole spectrum of each series. There is none if no such spectrum
 * has errors.
 */
export function spectrumCharts(rows: readonly Row[]): Markup[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  const series = lastOfEachSeries(solved)
    .slice(0, MAX_CURVES)
    .map((row, style): Series => {
      const errors = (isWholeSpectrum(row) && row.eigenvalue_errors) || [];
      // Up to the last error that is known, one that is not is too small to measure.
      const known = errors.slice(0, errors.findLastIndex((error) => error !== null) + 1);
      return { name: seriesName(row), style, points: known.map((error, index) => [index + 1, 1 + (error ?? 0)]) };
    });
  const ratios = series.flatMap(({ points }) => points.map(([, ratio]) => ratio));
  if (ratios.length === 0) return [];
  const y = { title: 'λₕ/λ', log: largestMagnitude(ratios) >= MIN_LOG_AXIS_RATIO };
  return [chartPicture({ title: 'Computed over true eigenvalues, finest mesh', x: { title: 'index' }, y, series })];
}

/**
 * The name of what is plotted, as it opens a title. A title does not say that an error is measured against a reference
 * solution, since the axis does.
 */
function titleOfMeasure(measure: string): string {
  return capitalised(measure.replace(' against a reference', ''));
}
