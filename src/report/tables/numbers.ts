import { brief, grouped } from '../../base/text.js';
import type { Row } from '../../study/rows/row.js';

type Figure = number | null | undefined;

const orBlank =
  (format: (value: number) => string) =>
  (value: Figure): string =>
    value === null || value === undefined ? '' : format(value);

export const countText = orBlank(grouped);
export const rateText = orBlank((value) => value.toFixed(2));
export const orderText = orBlank((value) => value.toFixed(Number.isInteger(value) ? 0 : 2));
export const errorText = orBlank((value) => value.toExponential(3).replace(/e([+-])(\d)$/, 'e$10$2'));
export const sizeText = orBlank((value) => significant(value, 4));
export const valueText = orBlank((value) => significant(value, 9));
export const timeText = orBlank((value) =>
  value < 0.9995 ? `${(1000 * value).toFixed(value < 0.01 ? 1 : 0)} ms` : `${value.toFixed(2)} s`,
);

/** "k=2, p=0.125" */
export function settingText({ sweep }: Pick<Row, 'sweep'>): string {
  return Object.entries(sweep)
    .map(([name, value]) => `${name}=${brief(value, 12)}`)
    .join(', ');
}

export function rowName(row: Row): string {
  return [row.basis, settingText(row), `level ${row.level}`].filter(Boolean).join(', ');
}

export function significant(value: number, digits: number): string {
  return value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);
}
