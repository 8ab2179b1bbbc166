import { InputError } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { compile, type Kernel } from '../expression/compile.js';
import type { Formula, Material } from './problem.js';

/** Kxx, Kxy, Kyy and c. */
export const COEFFICIENTS = 4;

/** Evaluates Kxx, Kxy, Kyy and c, and refuses values for which the problem is not elliptic. */
export function coefficientKernel({ diffusion, reaction }: Material): Kernel {
  const kernel = compile([...diffusion.entries, reaction.expression]);
  return (points, out) => {
    kernel(points, out);
    for (let q = 0, k = 0; q < points.length; q += 2, k += COEFFICIENTS) {
      const xx = out[k];
      const xy = out[k + 1];
      const yy = out[k + 2];
      if (!(xx > 0 && xx + yy < Infinity && yy > (xy / xx) * xy)) {
        const [a, b, c] = [xx, xy, yy].map((entry) => brief(entry));
        const scalar = a === c && xy === 0;
        const value = scalar ? a : `[[${a}, ${b}], [${b}, ${c}]]`;
        throw badValue(diffusion.place, value, points, q, `finite and positive${scalar ? '' : ' definite'}`);
      }
      if (!(out[k + 3] >= 0 && out[k + 3] < Infinity)) {
        throw badValue(reaction.place, brief(out[k + 3]), points, q, 'finite and not negative');
      }
    }
  };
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
