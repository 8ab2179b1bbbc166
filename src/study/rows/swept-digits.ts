// A spreadsheet that saves a CSV file rounds its numbers, so a swept value of 1/3 may be 0.333333333 in one shard of a
// study and 0.3333333333333333 in another. Their rows of results would then count as two convergence series when the
// shards, which are the parts run on separate machines, are merged. This file gives the digits back.

import { groupBy } from '../../base/arrays.js';
import type { Row } from './row.js';

/** A spreadsheet keeps at least this many significant digits of a plain number. */
const MIN_SAVED_DIGITS = 8;
/** Values that agree to this fraction may be roundings of one value. */
const ROUNDING_TOLERANCE = 1e-7;

/** The value of one swept parameter in one row. */
interface SweptValue {
  readonly row: Row;
  readonly name: string;
  readonly value: number;
}

/** Where a swept value is a rounding of a longer value of the same parameter, this gives its row the longer one. */
export function restoreSweptDigits(rows: readonly Row[]): void {
  const sweptValues = rows.flatMap((row) => Object.entries(row.sweep).map(([name, value]) => ({ row, name, value })));
  for (const ofParameter of groupBy(sweptValues, ({ name }) => name).values()) {
    for (const cluster of clustersOf(ofParameter)) {
      const longest = cluster.reduce((a, b) => (String(b.value).length > String(a.value).length ? b : a)).value;
      for (const { row, name, value } of cluster) {
        if (isRoundingOf(value, longest)) row.sweep[name] = longest;
      }
    }
  }
}

/** Sorts the values into clusters, each of which lies within the tolerance of its smallest member. */
function clustersOf(sweptValues: readonly SweptValue[]): SweptValue[][] {
  const clusters: SweptValue[][] = [];
  for (const swept of sweptValues.toSorted((a, b) => a.value - b.value)) {
    const cluster = clusters.at(-1);
    if (cluster && swept.value - cluster[0].value <= ROUNDING_TOLERANCE * Math.abs(swept.value)) cluster.push(swept);
    else clusters.push([swept]);
  }
  return clusters;
}

function isRoundingOf(value: number, longer: number): boolean {
  const [mantissa] = value.toExponential().split('e');
  const digitCount = mantissa.replace(/\D/g, '').length;
  return Number(longer.toPrecision(Math.max(MIN_SAVED_DIGITS, digitCount))) === value;
}
