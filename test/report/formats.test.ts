// The parts of reports that compute something, on inputs whose results can be worked out by hand.

import { expect, test } from 'vitest';
import { latexOfCharacter } from '../../src/report/formats/latex-characters.js';
import { Sheet } from '../../src/report/formats/spreadsheet.js';
import { bestAtEqualDofs } from '../../src/report/tables/best-basis.js';
import type { Curve } from '../../src/report/tables/error-curves.js';
import { intervalText } from '../../src/report/tables/intervals.js';
import { blankRow } from '../../src/study/rows/row.js';

/** The curve of an error that is exactly dofs^(−order/2). */
function powerLaw(basis: string, order: number, dofCounts: number[]): Curve {
  const points = dofCounts.map((dofs) => ({ row: { ...blankRow(), basis, dofs }, error: dofs ** (-order / 2) }));
  return { basis, name: basis, sweep: {}, order, points };
}

test.each([
  { secondDofs: [40, 160], isProjected: false },
  { secondDofs: [400], isProjected: true },
])('bases are compared at the greatest dofs that both reach, from $secondDofs', ({ secondDofs, isProjected }) => {
  const curves = [powerLaw('P1', 2, [25, 100]), powerLaw('P3', 4, secondDofs)];
  const { answer, detail } = bestAtEqualDofs([curves], 'L2 error');
  expect(answer).toBe('P3');
  expect(detail).toContain('At 100 dofs its L2 error is 1.000e-04; P1 is next, with 100 times that.');
  expect(detail.includes('projected')).toBe(isProjected);
});

test('a printed error bar contains the computed one', () => {
  for (const value of [Math.PI, -1234.5678, 2.5e-7, 0.99999]) {
    for (const halfWidth of [3e-2, 9.96e-5, 1.01e-9]) {
      const interval = { value, lower: value - halfWidth, upper: value + halfWidth / 2, kind: 'bound' } as const;
      const [printedValue, printedHalfWidth] = intervalText(interval).map(Number);
      expect(printedValue - printedHalfWidth).toBeLessThanOrEqual(interval.lower);
      expect(printedValue + printedHalfWidth).toBeGreaterThanOrEqual(interval.upper);
      expect(printedHalfWidth).toBeLessThan(2.1 * halfWidth);
    }
  }
});

test('among decimal commas, 1.234 is a count of 1234 but no other number', () => {
  const sheet = new Sheet('sep=;\nh;dofs\n0,5;1.234\n');
  expect(sheet.header).toEqual(['h', 'dofs']);
  expect(sheet.numberIn('−0,5')).toBe(-0.5);
  expect(sheet.integerIn('1.234')).toBe(1234);
  expect(sheet.numberIn('1.234')).toBeNaN();
});

test.each([
  ['λ', '$\\lambda$'],
  ['%', '\\%'],
  ['í', "\\'{\\i}"],
  ['ç', '\\c{c}'],
  ['₂', '$_{2}$'],
  ['ﬁ', 'fi'],
  ['ж', undefined],
])('LaTeX with no package writes %s as %s', (character, latex) => {
  expect(latexOfCharacter(character)).toBe(latex);
});
