/** Where a function changes sign between two arguments, by bisection, to the round-off in that place or in `scale`. */
export function rootBetween(f: (t: number) => number, first: number, last: number, scale = 1): number {
  const isNegative = f(first) < 0;
  while (Math.abs(last - first) > Number.EPSILON * Math.max(scale, Math.abs(first))) {
    const middle = (first + last) / 2;
    if (f(middle) < 0 === isNegative) first = middle;
    else last = middle;
  }
  return (first + last) / 2;
}
