/**
 * Finds where f changes sign between `start` and `end` by bisection. The ends may be in either order, and f may jump.
 * The bracket is halved until its width is at most ε·max(`scale`, |t|), where ε is the machine epsilon. A value of 0
 * counts as positive. That the signs at the ends differ is assumed; if f never changes sign, the result is next to
 * `end`.
 */
export function rootBetween(f: (t: number) => number, start: number, end: number, scale = 1): number {
  const isNegativeAtStart = f(start) < 0;
  while (Math.abs(end - start) > Number.EPSILON * Math.max(scale, Math.abs(start))) {
    const middle = (start + end) / 2;
    const isNegativeAtMiddle = f(middle) < 0;
    if (isNegativeAtMiddle === isNegativeAtStart) start = middle;
    else end = middle;
  }
  return (start + end) / 2;
}
