import { expect, test } from 'vitest';
import { markBulk } from '../../src/study/adaptive/marking.js';

test.each([
  { indicators: [1, 4, 2, 3], marked: [1, 3] },
  { indicators: [1, 1, 2], marked: [2] },
  { indicators: [1, 1, 1, 1, 1], marked: [0, 1, 2] },
  { indicators: [0, 0], marked: [] },
])('Dörfler marking takes the fewest cells that hold half of $indicators', ({ indicators, marked }) => {
  expect(markBulk(Float64Array.from(indicators))).toEqual(marked);
});
