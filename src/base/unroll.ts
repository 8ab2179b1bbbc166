/**
 * Compiles a function from its list of parameters and its statements, which the caller generates by unrolling a loop.
 * A JavaScript engine spends more on a loop of a few steps than on the arithmetic in it, so an unrolled kernel is about
 * three times faster. The statements are executed, so they must never contain text from the user.
 */
export function compileUnrolled<Kernel>(parameters: string, statements: readonly string[]): Kernel {
  return new Function(parameters, statements.join(';\n')) as Kernel;
}
