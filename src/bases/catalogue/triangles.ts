import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { BasisDefinition, FormulaElement } from '../definition.js';

const HIGHEST_HARMONIC = 99;

/** The vertex functions follow from those of the legs and the hypotenuse, so linear functions are reproduced. */
function sixNodes(leg: (x: string, y: string) => string, hypotenuse: string): FormulaElement {
  const bottom = leg('x', 'y');
  const left = leg('y', 'x');
  return {
    cell: 'triangle',
    functions: [
      { node: [0, 0], formula: `1 - x - y - ((${bottom}) + (${left}))/2` },
      { node: [1, 0], formula: `x - ((${bottom}) + ${hypotenuse})/2` },
      { node: [0, 1], formula: `y - ((${left}) + ${hypotenuse})/2` },
      { node: [0.5, 0], formula: bottom },
      { node: [0.5, 0.5], formula: hypotenuse },
      { node: [0, 0.5], formula: left },
    ],
  };
}

export const TRIANGLES: BasisDefinition[] = [
  {
    name: 'quadratic-harmonic',
    description: 'Six nodes, functions harmonic on a right isosceles triangle',
    parameters: { highest: 31 },
    elements({ highest }) {
      if (!Number.isInteger(highest) || highest < 1 || highest > HIGHEST_HARMONIC) {
        throw new InputError(`highest is ${highest}; give a whole number from 1 to ${HIGHEST_HARMONIC}.`);
      }
      const odd = times(Math.ceil(highest / 2), (n) => 2 * n + 1);
      const coefficient = (k: number): number => 32 / (Math.PI * k) ** 3;
      // Harmonic on the unit square, 4x(1−x) on its bottom side. sinh(kπ(1−y))/sinh(kπ) is in decaying exponentials.
      const onSquare = (x: string, y: string): string =>
        odd
          .map((k) => {
            const scale = coefficient(k) / (1 - Math.exp(-2 * Math.PI * k));
            return `${scale}*sin(${k}pi*${x})*(exp(-${k}pi*${y})-exp(-${k}pi*(2-${y})))`;
          })
          .join('+');
      // Σ 1/k³ over all odd k is 7ζ(3)/8.
      const tail = odd.reduce((rest, k) => rest - coefficient(k), coefficient(1) * 1.051799790264645);
      const element = sixNodes((x, y) => `${onSquare(x, y)} - (${onSquare(`(1-${y})`, `(1-${x})`)})`, '4xy');
      return [{ ...element, tolerance: tail }];
    },
  },
  {
    name: 'quadratic-modified',
    description: 'Six nodes, cubic functions with three free parameters',
    parameters: { a00: 1, a01: 0, b00: 1 },
    ...sixNodes((x, y) => `4${x}*(1-x-y)(a00 + 2(1-a00)*${x} + a01*${y})`, '4xy(b00 + (1-b00)(x+y))'),
  },
];
