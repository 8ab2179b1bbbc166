/**
 * A function whose loops have been written out. The engine spends more on a loop of a few steps than on the arithmetic
 * in it, and this makes such a kernel about three times faster. The lines hold only our own names and numbers.
 */
export function unrolled<Kernel>(parameters: string, lines: readonly string[]): Kernel {
  return new Function(parameters, lines.join(';\n')) as Kernel;
}
