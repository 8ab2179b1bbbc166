import type { BasisDefinition } from '../definition.js';

const GRADIENT = ['value', 'dx', 'dy'] as const;
const CENTROID = { value: ['1/3', '1/3'] } as const;

/** Elements whose dofs are not all values at nodes, or whose functions jump. */
export const BY_FUNCTIONALS: BasisDefinition[] = [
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
      interior: [CENTROID],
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
    dofs: { vertex: GRADIENT, interior: [CENTROID] },
  },
  {
    name: 'adini',
    description: 'Twelve-term quadrilateral with the value and gradient at each vertex',
    cell: 'quad',
    span: ['P3', 'x^3*y', 'x*y^3'],
    dofs: { vertex: GRADIENT },
  },
  {
    name: 'bogner-fox-schmit',
    description: 'Bicubic with the value, gradient and mixed derivative at each vertex',
    cell: 'quad',
    span: 'Q3',
    dofs: { vertex: [...GRADIENT, 'dxy'] },
  },
  {
    name: 'argyris',
    description: 'Quintic triangle with second derivatives at the vertices, and a normal derivative on each edge',
    cell: 'triangle',
    span: 'P5',
    dofs: { vertex: [...GRADIENT, 'dxx', 'dxy', 'dyy'], edge: [{ normal: '1/2' }] },
  },
  {
    name: 'morley',
    description: 'A quadratic plate element, which does not converge for this equation',
    cell: 'triangle',
    span: 'P2',
    dofs: { vertex: ['value'], edge: [{ normal: '1/2' }] },
  },
];

export const HARMONIC: BasisDefinition = {
  name: 'harmonic',
  description: "Any degree along the edges of the mesh's own cells, and solving the equation inside each",
  parameters: { degree: 2 },
  elements: ({ degree }) => [{ cell: 'quad', harmonic: degree }, { cell: 'triangle', harmonic: degree }], // prettier-ignore
};
