// Prints the error bars of the `solve` command. Each is an interval for the true value of a figure, which is a reported
// quantity such as a flux. Its kind is "bound" if a theorem gives it, and "estimate" if it is cautious but unproved. It
// is shown as a value and a half-width, and the printed interval contains the computed one.

import type { Interval } from '../../accuracy/intervals/enclose.js';
import { largestMagnitude } from '../../base/arrays.js';
import { pointText, roundedPointText } from '../../base/text.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { MAX_U, MIN_U } from '../../poisson/figures/catalogue.js';
import { headingOf, probeIndexOf } from '../../poisson/figures/names.js';
import { placeOfFigure } from '../../study/rows/row-figures.js';
import type { Row } from '../../study/rows/row.js';
import { withSignificantDigits } from './numbers.js';
import { makeTable, type Column, type Table } from './table.js';

/** A double has no more significant digits than this. */
const MAX_PRINTED_DIGITS = 17;
/** The place of an extreme gets only this many digits. It is poorly determined, since u is flat there. */
const PLACE_DIGITS = 4;

/** The power of ten of the first digit of a positive number. */
const leadingPower = (value: number): number => Math.floor(Math.log10(value));

/**
 * The two parts of a text such as "0.21407580269 ± 1.3e-11". The value ends at its first uncertain digit. The
 * half-width grows by the error of that rounding, and is itself rounded up to two digits. An infinite figure, whose
 * value and ends are null, has no half-width.
 */
export function intervalText({ value, lower, upper, sign = 1 }: Interval): [value: string, halfWidth: string] {
  if (value === null || lower === null || upper === null) return [infinityText(sign), ''];
  const halfWidth = Math.max(upper - value, value - lower);
  if (halfWidth === 0) return [String(value), '0'];
  const digits = Math.min(MAX_PRINTED_DIGITS, leadingPower(Math.abs(value)) - leadingPower(halfWidth) + 1);
  // If the half-width has a higher leading power than the value, no digit is worth printing.
  const valueText = digits < 1 ? '0' : withSignificantDigits(value, digits);
  const widened = halfWidth + Math.abs(Number(valueText) - value);
  const unit = 10 ** (leadingPower(widened) - 1);
  return [valueText, (Math.ceil(widened / unit) * unit).toExponential(1)];
}

/** A sign of 0 says that the figure is unbounded, but with no one sign that is known. */
function infinityText(sign: number): string {
  if (sign === 0) return 'no finite limit';
  return sign > 0 ? '∞' : '−∞';
}

/** A text such as " at (0.5, 0.5)" if the figure is an extreme of u, and otherwise an empty one. */
export function placeSuffix(row: Row, name: string): string {
  const place = placeOfFigure(row, name);
  if (!place) return '';
  // A row does not hold the size of its domain, so the distance between the two extremes stands in for that.
  const placeOfMin = placeOfFigure(row, MIN_U.name) ?? place;
  const placeOfMax = placeOfFigure(row, MAX_U.name) ?? place;
  const size = distanceBetween(placeOfMin, placeOfMax) || largestMagnitude(place) || 1;
  const unit = 10 ** (Math.ceil(Math.log10(size)) - PLACE_DIGITS);
  return ` at ${roundedPointText(place, unit)}`;
}

/** A table with a line for each figure of the row that has an error bar. */
export function intervalTable(row: Row): Table {
  const lines = Object.entries(row.intervals ?? {}).map(([name, interval]) => {
    const [value, halfWidth] = intervalText(interval);
    const isInfinite = interval.value === null;
    return { label: labelOf(row, name), value, halfWidth: isInfinite ? '' : `± ${halfWidth}`, kind: interval.kind };
  });
  const columns: Column<(typeof lines)[number]>[] = [
    { heading: 'figure', isText: true, cell: ({ label }) => label },
    { heading: 'value', cell: ({ value }) => value },
    { heading: 'half-width', isText: true, cell: ({ halfWidth }) => halfWidth },
    { heading: 'kind', isText: true, cell: ({ kind }) => kind },
  ];
  return makeTable('', columns, [lines]);
}

/**
 * A probe, which is the value of u at a point, is labelled as in "centre = u(0.5, 0.5)", and any other figure by its
 * heading.
 */
function labelOf(row: Row, name: string): string {
  const probeIndex = probeIndexOf(name);
  const probe = probeIndex === undefined ? undefined : row.probes[probeIndex];
  if (!probe) return headingOf(name) + placeSuffix(row, name);
  const valueAtPoint = `u${pointText(probe.x, probe.y)}`;
  return probe.name ? `${probe.name} = ${valueAtPoint}` : valueAtPoint;
}
