import type { BasisDefinition } from '../definition.js';

/**
 * Elements whose spans are written on the physical cell, so that they keep their order on any convex quadrilateral. In
 * them x and y are affine coordinates of the cell, (xk, yk) is corner k, and dk is the distance from side k.
 */
export const UNMAPPED: BasisDefinition[] = [
  {
    name: 'rannacher-turek-unmapped',
    description: 'Rotated bilinear in the physical coordinates, with the mean of each edge; weakly continuous',
    cell: 'quad',
    mapping: 'affine',
    span: ['P1', 'x^2 - y^2'],
    dofs: { edge: [{ moment: 1 }] },
  },
  {
    name: 'wachspress',
    description: 'Rational coordinates of any convex quadrilateral, with the value at each vertex',
    cell: 'quad',
    mapping: 'affine',
    // Ak is twice the area between the point and side k, and Ck twice that of the triangle at corner k. So wk is the
    // sine of the angle at corner k times the distances from the two far sides, but for a factor that all four share.
    define: {
      A1: '(x2 - x1)(y - y1) - (y2 - y1)(x - x1)',
      A2: '(x3 - x2)(y - y2) - (y3 - y2)(x - x2)',
      A3: '(x4 - x3)(y - y3) - (y4 - y3)(x - x3)',
      A4: '(x1 - x4)(y - y4) - (y1 - y4)(x - x4)',
      C1: '(x2 - x1)(y4 - y1) - (y2 - y1)(x4 - x1)',
      C2: '(x3 - x2)(y1 - y2) - (y3 - y2)(x1 - x2)',
      C3: '(x4 - x3)(y2 - y3) - (y4 - y3)(x2 - x3)',
      C4: '(x1 - x4)(y3 - y4) - (y1 - y4)(x3 - x4)',
      w1: 'C1*A2*A3',
      w2: 'C2*A3*A4',
      w3: 'C3*A4*A1',
      w4: 'C4*A1*A2',
      total: 'w1 + w2 + w3 + w4',
    },
    span: ['w1/total', 'w2/total', 'w3/total', 'w4/total'],
    dofs: { vertex: ['value'] },
  },
  {
    name: 'direct-serendipity',
    description: 'Eight nodes, with all quadratics on any convex quadrilateral',
    cell: 'quad',
    mapping: 'affine',
    define: { across: '(d1 - d3)/(d1 + d3)', along: '(d2 - d4)/(d2 + d4)' },
    span: ['P2', 'd2*d4*across', 'd1*d3*along'],
    dofs: { vertex: ['value'], edge: [{ value: '1/2' }] },
  },
];
