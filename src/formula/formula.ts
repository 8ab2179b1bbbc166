// Expressions as the user gave them: with their place in the input, so that a bad value can be reported there.

import { memoizePerObject } from '../base/cache.js';
import { InputError } from '../base/errors.js';
import { briefNumber, pointText } from '../base/text.js';
import { compile, type Kernel } from './compile.js';
import type { Expression } from './tree.js';

/** An expression, and the place in the input that a message about it should name. */
export interface Formula {
  readonly expression: Expression;
  readonly place: string;
}

const kernelOf = memoizePerObject((expression: Expression) => compile([expression]));

/** The values of a formula at some points. It allocates the result, so it is not for loops over all cells. */
export function valuesOf({ expression }: Pick<Formula, 'expression'>, points: Float64Array): Float64Array {
  const values = new Float64Array(points.length / 2);
  kernelOf(expression)(points, values);
  return values;
}

/** Compiles a formula into a kernel that refuses values which are not finite or, on request, are negative. */
export function checkedKernel({ expression, place }: Formula, { nonNegative = false } = {}): Kernel {
  const kernel = compile([expression]);
  const minValue = nonNegative ? 0 : -Number.MAX_VALUE;
  const requirement = nonNegative ? 'finite and not negative' : 'finite';
  return (points, values) => {
    kernel(points, values);
    for (let q = 0; 2 * q < points.length; q++) {
      // NaN fails both comparisons.
      if (values[q] >= minValue && values[q] < Infinity) continue;
      throw badValue(place, briefNumber(values[q]), points, 2 * q, requirement);
    }
  };
}

/** The error for a value that breaks a requirement at the point whose x is `points[index]`. */
export function badValue(
  place: string,
  value: string,
  points: Float64Array,
  index: number,
  requirement: string,
): InputError {
  const point = pointText(points[index], points[index + 1]);
  return new InputError(`${place}: the value is ${value} at ${point}; change it to be ${requirement} there.`);
}
