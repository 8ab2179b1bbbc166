// Published alternatives to the quadratic triangle. They have its six nodes, on the triangle (0,0), (1,0), (0,1), but
// other functions.

import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { BasisDefinition, FormulaElement } from '../definition.js';

const MAX_WAVE_NUMBER = 99;
/** Σ 1/k³ over all odd k, which is 7ζ(3)/8. */
const SUM_OF_ODD_INVERSE_CUBES = 1.051799790264645;

/**
 * The element with the formula `leg(x, y)` at the node (1/2, 0), its mirror image at (0, 1/2), and the formula
 * `hypotenuse` at (1/2, 1/2). The functions of the vertices follow from the condition that linear ones are reproduced.
 */
function sixNodeElement(leg: (x: string, y: string) => string, hypotenuse: string): FormulaElement {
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

/**
 * The element with harmonic functions and quadratic traces. That of the hypotenuse, 4xy, is harmonic already. That of a
 * leg is F(x, y) − F(1 − y, 1 − x), where F is harmonic on the unit square, 4x(1 − x) on its bottom side and 0
 * elsewhere:
 *
 *     F = Σ 32/(πk)³·sin(kπx)·sinh(kπ(1 − y))/sinh(kπ), over odd k.
 *
 * The series is cut after k = `highest`. The sum of the coefficients that are left out is the element's tolerance: how
 * closely its nodal values and its continuity hold.
 */
function harmonicSixNodeElement(highest: number): FormulaElement {
  if (!Number.isInteger(highest) || highest < 1 || highest > MAX_WAVE_NUMBER) {
    throw new InputError(`highest is ${highest}; give a whole number from 1 to ${MAX_WAVE_NUMBER}.`);
  }
  const waveNumbers = times(Math.ceil(highest / 2), (n) => 2 * n + 1);
  const coefficient = (k: number): number => 32 / (Math.PI * k) ** 3;
  // The ratio of sinh is written in decaying exponentials, which cannot overflow.
  const term = (k: number, x: string, y: string): string => {
    const scale = coefficient(k) / (1 - Math.exp(-2 * Math.PI * k));
    return `${scale}*sin(${k}pi*${x})*(exp(-${k}pi*${y})-exp(-${k}pi*(2-${y})))`;
  };
  const F = (x: string, y: string): string => waveNumbers.map((k) => term(k, x, y)).join('+');
  const leg = (x: string, y: string): string => `${F(x, y)} - (${F(`(1-${y})`, `(1-${x})`)})`;

  let tail = coefficient(1) * SUM_OF_ODD_INVERSE_CUBES;
  for (const k of waveNumbers) tail -= coefficient(k);
  return { ...sixNodeElement(leg, '4xy'), tolerance: tail };
}

export const SIX_NODE_TRIANGLES: BasisDefinition[] = [
  {
    name: 'quadratic-harmonic',
    description: 'Six nodes, functions harmonic on a right isosceles triangle',
    parameters: { highest: 31 },
    elements: ({ highest }) => [harmonicSixNodeElement(highest)],
  },
  {
    name: 'quadratic-modified',
    description: 'Six nodes, cubic functions with three free parameters',
    parameters: { a00: 1, a01: 0, b00: 1 },
    ...sixNodeElement((x, y) => `4${x}*(1-x-y)(a00 + 2(1-a00)*${x} + a01*${y})`, '4xy(b00 + (1-b00)(x+y))'),
  },
];
