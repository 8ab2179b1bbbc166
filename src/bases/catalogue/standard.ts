import type { BasisDefinition } from '../definition.js';

/**
 * The textbook elements of low degree, on the square [−1, 1]² and the triangle (0,0), (1,0), (0,1). Where an element is
 * `symmetric`, one node of each kind is listed, and the symmetries of the cell give the other functions.
 */
// prettier-ignore
export const STANDARD: BasisDefinition[] = [
  {
    name: 'bilinear',
    description: 'Lagrange quadrilateral of degree 1',
    cell: 'quad',
    symmetric: true,
    functions: [{ node: [-1, -1], formula: '(1-x)(1-y)/4' }],
  },
  {
    name: 'biquadratic',
    description: 'Lagrange quadrilateral of degree 2',
    cell: 'quad',
    symmetric: true,
    functions: [
      { node: [-1, -1], formula: 'xy(1-x)(1-y)/4' },
      { node: [0, -1], formula: '-y(1-x^2)(1-y)/2' },
      { node: [0, 0], formula: '(1-x^2)(1-y^2)' },
    ],
  },
  {
    name: 'serendipity-8',
    description: 'Quadratic quadrilateral with no inner node',
    cell: 'quad',
    symmetric: true,
    functions: [
      { node: [-1, -1], formula: '-(1-x)(1-y)(1+x+y)/4' },
      { node: [0, -1], formula: '(1-x^2)(1-y)/2' },
    ],
  },
  {
    name: 'bicubic-lagrange',
    description: 'Lagrange quadrilateral of degree 3, equally spaced nodes',
    cell: 'quad',
    symmetric: true,
    functions: [
      { node: [-1, -1], formula: '(1-x)(9x^2-1)(1-y)(9y^2-1)/256' },
      { node: ['-1/3', -1], formula: '9(1-x^2)(1-3x)(1-y)(9y^2-1)/256' },
      { node: ['-1/3', '-1/3'], formula: '81(1-x^2)(1-3x)(1-y^2)(1-3y)/256' },
    ],
  },
  {
    name: 'linear',
    description: 'Lagrange triangle of degree 1',
    cell: 'triangle',
    functions: [
      { node: [0, 0], formula: '1-x-y' },
      { node: [1, 0], formula: 'x' },
      { node: [0, 1], formula: 'y' },
    ],
  },
  {
    name: 'quadratic',
    description: 'Lagrange triangle of degree 2',
    cell: 'triangle',
    functions: [
      { node: [0, 0], formula: '(1-x-y)(1-2x-2y)' },
      { node: [1, 0], formula: 'x(2x-1)' },
      { node: [0, 1], formula: 'y(2y-1)' },
      { node: [0.5, 0], formula: '4x(1-x-y)' },
      { node: [0.5, 0.5], formula: '4xy' },
      { node: [0, 0.5], formula: '4y(1-x-y)' },
    ],
  },
];
