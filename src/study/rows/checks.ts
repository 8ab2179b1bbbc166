import { brief } from '../../base/text.js';
import type { Check } from '../../case/outputs/expectations.js';
import { figureLabel } from '../../poisson/figures/names.js';
import { figureOf } from './row-figures.js';
import type { Row } from './row.js';

/** These come from several levels, so only a whole study can be held to them. */
export function needsSeries({ quantity }: Check): boolean {
  return /^(l2_rate|h1_rate|integral_order|integral_extrapolated)$/.test(quantity);
}

/** Sets `missed` on each row that does not meet its `checks`. A `partial` study is not held to figures it lacks. */
export function applyChecks(rows: readonly Row[], partial = false): void {
  for (const row of rows) {
    const misses = (row.status === 'ok' ? (row.checks ?? []) : []).flatMap((check) => {
      const { quantity, min, max } = check;
      const value = figureOf(row, quantity);
      if (value === null ? partial && needsSeries(check) : value >= (min ?? value) && value <= (max ?? value)) {
        return [];
      }
      const wanted =
        min === null
          ? `at most ${max}`
          : max === null
            ? `at least ${min}`
            : `${brief((min + max) / 2, 12)} ± ${brief((max - min) / 2, 3)}`;
      const label = figureLabel(
        quantity,
        row.probes.map(({ name }) => name),
      );
      return `${label} ${value === null ? 'has no value' : `is ${brief(value, 10)}`}, where ${wanted} is expected`;
    });
    row.missed = misses.length > 0 ? misses.join('; ') : null;
  }
}
