import type { BasisDefinition } from '../definition.js';

const VALUE_AND_GRADIENT = ['value', 'dx', 'dy'] as const;
const VALUE_AT_CENTROID = { value: ['1/3', '1/3'] } as const;

/**
 * The catalogue's Hermite-type and nonconforming elements. Each is defined in Ciarlet's way, by a span and the
 * functionals that its functions are dual to. An entry under `vertex` or `edge` applies to every vertex or edge. On an
 * edge, `value` and `normal` give the share of its length at which u or ∂u/∂n is taken, and `moment` gives a weight.
 */
export const DEFINED_BY_FUNCTIONALS: BasisDefinition[] = [
  {
    name: 'crouzeix-raviart',
    description: 'Linear triangle with the value at the middle of each edge; weakly continuous',
    cell: 'triangle',
    span: 'P1',
    dofs: { edge: [{ value: '1/2' }] },
  },
  {
    name: 'crouzeix-falk',
    description: 'Cubic triangle with values at three Gauss points of each edge; weakly continuous',
    cell: 'triangle',
    span: 'P3',
    dofs: {
      edge: [{ value: '1/2 - sqrt(15)/10' }, { value: '1/2' }, { value: '1/2 + sqrt(15)/10' }],
      interior: [VALUE_AT_CENTROID],
    },
  },
  {
    name: 'rannacher-turek',
    description: 'Rotated bilinear quadrilateral with the mean of each edge; weakly continuous',
    cell: 'quad',
    span: ['P1', 'x^2 - y^2'],
    dofs: { edge: [{ moment: 1 }] },
  },
  {
    name: 'wilson',
    description: 'Bilinear with the inner functions 1 − x² and 1 − y²; weakly continuous on parallelograms',
    cell: 'quad',
    span: 'P2',
    dofs: { vertex: ['value'], interior: [{ dxx: [0, 0] }, { dyy: [0, 0] }] },
  },
  {
    name: 'hermite',
    description: 'Cubic triangle with the value and gradient at each vertex',
    cell: 'triangle',
    span: 'P3',
    dofs: { vertex: VALUE_AND_GRADIENT, interior: [VALUE_AT_CENTROID] },
  },
  {
    name: 'adini',
    description: 'Twelve-term quadrilateral with the value and gradient at each vertex',
    cell: 'quad',
    span: ['P3', 'x^3*y', 'x*y^3'],
    dofs: { vertex: VALUE_AND_GRADIENT },
  },
  {
    name: 'bogner-fox-schmit',
    description: 'Bicubic with the value, gradient and mixed derivative at each vertex',
    cell: 'quad',
    span: 'Q3',
    dofs: { vertex: [...VALUE_AND_GRADIENT, 'dxy'] },
  },
  {
    name: 'argyris',
    description: 'Quintic triangle with second derivatives at the vertices, and a normal derivative on each edge',
    cell: 'triangle',
    span: 'P5',
    dofs: { vertex: [...VALUE_AND_GRADIENT, 'dxx', 'dxy', 'dyy'], edge: [{ normal: '1/2' }] },
  },
  {
    name: 'morley',
    description: 'A quadratic plate element, which does not converge for this equation',
    cell: 'triangle',
    span: 'P2',
    dofs: { vertex: ['value'], edge: [{ normal: '1/2' }] },
  },
];
