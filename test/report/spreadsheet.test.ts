import { expect, it } from 'vitest';
import { Sheet } from '../../src/report/formats/spreadsheet.js';

it.each([
  [' 0,5', 0.5],
  ['−0,5', -0.5],
])('the cell %j alone shows that a sheet has decimal commas', (cell, value) => {
  expect(new Sheet(`status;x\nok;${cell}\n`).numberIn(cell)).toBe(value);
});
