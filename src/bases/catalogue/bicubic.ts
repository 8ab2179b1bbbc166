// Twelve-node quadrilaterals on [−1, 1]², with four equally spaced nodes on each side and none inside: the standard
// serendipity element, and published alternatives that differ from it inside the cell. Each is given by the function C
// of the corner (−1, −1) and the function S of the side node (−1/3, −1). The symmetries of the square give the other
// ten.

import type { Scalar } from '../../formula/parsing/parameters.js';
import type { BasisDefinition, FormulaElement } from '../definition.js';

/** The element with these formulas for C and S. */
function twelveNodeElement(corner: string, side: string): FormulaElement {
  return {
    cell: 'quad',
    symmetric: true,
    functions: [
      { node: [-1, -1], formula: corner },
      { node: ['-1/3', -1], formula: side },
    ],
  };
}

/** The text of a value, safe to use as a factor in a formula. */
function asFactor(value: Scalar): string {
  return /^\w+$/.test(String(value)) ? String(value) : `(${value})`;
}

/**
 * The general twelve-node bicubic element that interpolates and reproduces linear functions:
 *
 *     C = (1 − x)(1 − y)·[a1 + a2·(x + y) + a3·(x² + y²) + a4·xy + a5·xy(x + y) + a6·x²y²]
 *     S = (1 − x²)(1 − y)·[b1 + b2·x + b3·y + b4·xy + b5·y² + b6·xy²]
 *
 * Those conditions leave five of the coefficients free. With all five at 0 it is the standard serendipity element.
 */
export function completeBicubic(free: Record<'a5' | 'a6' | 'b3' | 'b5' | 'b6', Scalar>): FormulaElement {
  const a5 = asFactor(free.a5);
  const a6 = asFactor(free.a6);
  const b3 = asFactor(free.b3);
  const b5 = asFactor(free.b5);
  const b6 = asFactor(free.b6);
  const a1 = `2*(${b5} - ${b3}) - 5/16`;
  const a2 = `${a5} - ${a6} + 2*(${b5} - ${b3})`;
  const a3 = `${a5} - ${a6} + 9/32`;
  const a4 = `2*${a5} - ${a6} + 2*(${b5} - ${b3})`;
  const b1 = `${b3} - ${b5} + 9/32`;
  const b2 = `3*(${a6} - ${a5} - ${b5}) - 27/32`;
  const b4 = `3*(${a6} - ${a5} - ${b5}) + ${b6}`;
  return twelveNodeElement(
    `(1-x)(1-y)(${a1} + (${a2})(x+y) + (${a3})(x^2+y^2) + (${a4})*xy + ${a5}*xy(x+y) + ${a6}*x^2*y^2)`,
    `(1-x^2)(1-y)(${b1} + (${b2})*x + ${b3}*y + (${b4})*xy + ${b5}*y^2 + ${b6}*x*y^2)`,
  );
}

/** The members of `completeBicubic` that reproduce the harmonic polynomials up to degree 3. */
function harmonicComplete(a6: string, b3: string, b5: string): FormulaElement {
  return completeBicubic({ a5: `${a6} - 4*${b5}`, a6, b3, b5, b6: `-3*${a6}/2` });
}

/** A one-parameter family whose corner load, the mean of C over the cell, is p. The standard element has p = −1/8. */
function withCornerLoad(p: string): FormulaElement {
  return twelveNodeElement(
    `(1-x)(1-y)(9(x^2+y^2) + (72*${p} + 9)(xy+x+y) + 72*${p} - 1)/32`,
    `9(1-x^2)(1-y)(1 - 8*${p} - 6x - (8*${p} + 1)*y)/64`,
  );
}

/** The corner load of an element is the mean of C over the cell: the share of a uniform source that a corner takes. */
export const BICUBIC: BasisDefinition[] = [
  {
    name: 'bicubic',
    description: 'Twelve-node serendipity element (Ergatoudis, Irons and Zienkiewicz, 1968)',
    ...twelveNodeElement('(1-x)(1-y)(9(x^2+y^2)-10)/32', '9(1-x^2)(1-y)(1-3x)/32'),
  },
  { name: 'bicubic-optimal', description: 'Twelve nodes, corner load 1/32', ...withCornerLoad('(1/32)') },
  { name: 'bicubic-lines', description: 'Twelve nodes, corner function zero on two lines', ...withCornerLoad('(1/8)') },
  {
    name: 'bicubic-hyperbola',
    description: 'Twelve nodes, corner function zero on a line and a hyperbola',
    ...completeBicubic({ a5: '-9/32', a6: 0, b3: '-3/16', b5: 0, b6: 0 }),
  },
  {
    name: 'bicubic-quasiharmonic',
    description: 'Twelve nodes, tuned to a mean-value rule at four inner points',
    ...harmonicComplete('27/64', '-405/4928', '81/896'),
  },
  {
    name: 'bicubic-quasiharmonic-alt',
    description: 'Twelve nodes, a mean-value rule at the centre and the least Laplacian residual',
    ...harmonicComplete('315/544', '189/1856 - 117/704', '189/1856'),
  },
  {
    name: 'bicubic-family',
    description: 'Twelve nodes, corner load p',
    parameters: { p: '-1/8' },
    ...withCornerLoad('p'),
  },
  {
    name: 'bicubic-harmonic-complete',
    description: 'Every twelve-node element that reproduces harmonic cubics',
    parameters: { a6: 0, b3: 0, b5: 0 },
    ...harmonicComplete('a6', 'b3', 'b5'),
  },
  {
    name: 'bicubic-complete',
    description: 'Every twelve-node element that reproduces linear functions',
    parameters: { a5: 0, a6: 0, b3: 0, b5: 0, b6: 0 },
    ...completeBicubic({ a5: 'a5', a6: 'a6', b3: 'b3', b5: 'b5', b6: 'b6' }),
  },
];
