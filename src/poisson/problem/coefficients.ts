import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import { compile, type Kernel } from '../../formula/compile.js';
import type { Expression } from '../../formula/tree.js';
import type { Formula, Material } from './problem.js';

/** Kxx, Kxy, Kyy and c, each at the same points. */
export type Coefficients = readonly Float64Array[];

/** The formulas of a material's `Coefficients`. */
export function coefficientFormulas({ diffusion: { entries, place }, reaction }: Material): Formula[] {
  return [...entries.map((expression) => ({ expression, place })), reaction];
}

/** Refuses values for which the problem is not elliptic. */
export function checkElliptic({ diffusion, reaction }: Material, points: Float64Array, values: Coefficients): void {
  for (let q = 0; q < values[0].length; q++) {
    const xx = values[0][q];
    const xy = values[1][q];
    const yy = values[2][q];
    if (!(xx > 0 && xx + yy < Infinity && yy > (xy / xx) * xy)) {
      throw notPositive(diffusion.place, [xx, xy, yy], points, q);
    }
    if (!(values[3][q] >= 0 && values[3][q] < Infinity)) {
      throw badValue(reaction.place, brief(values[3][q]), points, 2 * q, 'finite and not negative');
    }
  }
}

function notPositive(place: string, entries: number[], points: Float64Array, q: number): InputError {
  const [a, b, c] = entries.map((entry) => brief(entry));
  const scalar = a === c && entries[1] === 0;
  const value = scalar ? a : `[[${a}, ${b}], [${b}, ${c}]]`;
  return badValue(place, value, points, 2 * q, `finite and positive${scalar ? '' : ' definite'}`);
}

const kernelOfOne = perObject((expression: Expression) => compile([expression]));

/** A formula at some points, for work that is not done for every cell. */
export function valuesOf({ expression }: Pick<Formula, 'expression'>, points: Float64Array): Float64Array {
  const values = new Float64Array(points.length / 2);
  kernelOfOne(expression)(points, values);
  return values;
}

/** Evaluates one formula, and refuses values that are not finite. */
export function checkedKernel({ expression, place }: Formula, { nonNegative = false } = {}): Kernel {
  const kernel = compile([expression]);
  const least = nonNegative ? 0 : -Number.MAX_VALUE;
  return (points, out) => {
    kernel(points, out);
    for (let q = 0; q < points.length; q += 2) {
      const value = out[q >> 1];
      if (value >= least && value < Infinity) continue;
      throw badValue(place, brief(value), points, q, nonNegative ? 'finite and not negative' : 'finite');
    }
  };
}

export function badValue(
  place: string,
  value: string,
  points: Float64Array,
  index: number,
  wanted: string,
): InputError {
  const where = pointText(points[index], points[index + 1]);
  return new InputError(`${place}: the value is ${value} at ${where}; change it to be ${wanted} there.`);
}

/** Those and the source. */
export const materialFormulas = (material: Material): Expression[] =>
  [...coefficientFormulas(material), material.source].map(({ expression }) => expression);
