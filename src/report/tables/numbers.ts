// How tables and charts print each kind of number, and how they name a row, which is the results of one solve. A
// missing number gives an empty cell.

import { briefNumber, integerText } from '../../base/text.js';
import type { Row } from '../../study/rows/row.js';

type NumberFormat = (value: number | null | undefined) => string;

/** A number of smaller size than this is printed with an exponent. */
const MIN_WITHOUT_EXPONENT = 1e-4;

function orBlank(format: (value: number) => string): NumberFormat {
  return (value) => (value === null || value === undefined ? '' : format(value));
}

/** A whole number: "12,345". */
export const formatCount = orBlank(integerText);
/** An observed order of convergence: "2.00". */
export const formatRate = orBlank((value) => value.toFixed(2));
/** An order from theory: "2" or "1.33". */
export const formatOrder = orBlank((value) => value.toFixed(Number.isInteger(value) ? 0 : 2));
/** An error: "1.234e-05". The exponent has at least two digits, so that a column lines up. */
export const formatError = orBlank((value) => value.toExponential(3).replace(/(?<=e[+-])\d$/, '0$&'));
/** The size h of cells: "0.1250". */
export const formatCellSize = orBlank((value) => withSignificantDigits(value, 4));
/** A reported quantity, such as the integral of u: "0.140577015". */
export const formatValue = orBlank((value) => withSignificantDigits(value, 9));
/** A time in seconds: "2.5 ms", "250 ms" or "2.50 s". */
export const formatTime = orBlank((seconds) => {
  // From this value on, milliseconds would round to 1000.
  if (seconds >= 0.9995) return `${seconds.toFixed(2)} s`;
  return `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
});

/** Prints exactly so many significant digits, with any trailing zeros. */
export function withSignificantDigits(value: number, digits: number): string {
  const needsExponent = value !== 0 && Math.abs(value) < MIN_WITHOUT_EXPONENT;
  return needsExponent ? value.toExponential(digits - 1) : value.toPrecision(digits);
}

/**
 * The values in a row of the parameters that its study sweeps: "k=2, p=0.125". Curves are grouped by this text, so it
 * has 12 digits, which keep close values apart and still hide round-off.
 */
export function sweepText({ sweep }: Pick<Row, 'sweep'>): string {
  return Object.entries(sweep)
    .map(([name, value]) => `${name}=${briefNumber(value, 12)}`)
    .join(', ');
}

/** The basis of a row with its swept values: "P2, k=2". */
export function seriesName(row: Pick<Row, 'basis' | 'sweep'>): string {
  return [row.basis, sweepText(row)].filter(Boolean).join(', ');
}

/** Says which solve of its case a row is: "P2, k=2, level 3". */
export function rowName(row: Row): string {
  return `${seriesName(row)}, level ${row.level}`;
}
