// A study solves one problem many times, and each solve gives the same warnings. The user is to see each only once.

import type { Warn } from '../base/errors.js';

/**
 * A number that stands after a space or an opening bracket. The line number in a place such as case.yaml:12 does not.
 */
const FREESTANDING_NUMBER = /(?<=[\s(])-?\d[\d.,e+-]*/g;

/**
 * Passes a warning on unless an earlier one had the same words. Their numbers may differ, as they do between levels.
 */
export function withoutRepeats(warn: Warn = () => {}): Warn {
  const seen = new Set<string>();
  return (message) => {
    const words = message.replace(FREESTANDING_NUMBER, '');
    if (!seen.has(words)) warn(message);
    seen.add(words);
  };
}
