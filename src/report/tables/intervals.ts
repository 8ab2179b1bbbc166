import type { Interval } from '../../accuracy/intervals/enclose.js';
import { largestMagnitude } from '../../base/arrays.js';
import { pointText, roundedPointText } from '../../base/text.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { headingOf, probeIndexOf } from '../../poisson/figures/names.js';
import { placeOfFigure } from '../../study/rows/row-figures.js';
import type { Row } from '../../study/rows/row.js';
import { significant } from './numbers.js';
import { makeTable, type Column, type Table } from './table.js';

/** A double has no more digits to print. */
const MAX_DIGITS = 17;
/** For the signs −1, 0 and 1. */
const INFINITE_TEXTS = ['−∞', 'no finite limit', '∞'];

/** "0.21407580269 ± 1.3e-11": the value down to the first digit that is in doubt, and a half-width that holds its rounding too. */
export function intervalText({ value, lower, upper, sign = 1 }: Interval): [value: string, halfWidth: string] {
  if (value === null || lower === null || upper === null) return [INFINITE_TEXTS[sign + 1], ''];
  const half = Math.max(upper - value, value - lower);
  if (half === 0) return [String(value), '0'];
  const place = Math.floor(Math.log10(half));
  const digits = Math.min(MAX_DIGITS, Math.floor(Math.log10(Math.abs(value))) - place + 1);
  const text = digits < 1 ? '0' : significant(value, digits);
  const whole = half + Math.abs(Number(text) - value);
  const unit = 10 ** (Math.floor(Math.log10(whole)) - 1);
  return [text, (Math.ceil(whole / unit) * unit).toExponential(1)];
}

/** Digits of the place of an extreme, near which u is flat. */
const PLACE_DIGITS = 4;

/** With the decimals that suit the distance between some places. */
export function roughPlace(place: Point, all: readonly (Point | null)[]): string {
  const size = distanceBetween(all[0] ?? place, all[1] ?? place) || largestMagnitude(place) || 1;
  const unit = 10 ** (Math.ceil(Math.log10(size)) - PLACE_DIGITS);
  return roundedPointText(place, unit);
}

/** " at (0.5, 0.5)" for an extreme of a row, and nothing for any other figure. */
export function placeSuffix(row: Row, name: string): string {
  const place = placeOfFigure(row, name);
  return place ? ` at ${roughPlace(place, [row.min_u_at, row.max_u_at])}` : '';
}

export function intervalTable(row: Row): Table {
  const { intervals, probes } = row;
  const nameOf = (name: string): string => {
    const probe = probes[probeIndexOf(name) ?? -1];
    if (probe) return `${probe.name ? `${probe.name} = ` : ''}u${pointText(probe.x, probe.y)}`;
    return headingOf(name) + placeSuffix(row, name);
  };
  const columns: Column<[string, Interval]>[] = [
    { heading: 'figure', text: true, cell: ([name]) => nameOf(name) },
    { heading: 'value', cell: ([, interval]) => intervalText(interval)[0] },
    {
      heading: 'half-width',
      text: true,
      cell: ([, interval]) => (interval.value === null ? '' : `± ${intervalText(interval)[1]}`),
    },
    { heading: 'kind', text: true, cell: ([, { kind }]) => kind },
  ];
  return makeTable('', columns, [Object.entries(intervals ?? {})]);
}
