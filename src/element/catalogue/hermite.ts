import type { BasisDefinition } from '../definition.js';

export const HERMITE: BasisDefinition = {
  name: 'hermite',
  description: 'Cubic triangle with the value and gradient at each vertex',
  cell: 'triangle',
  span: ['1', 'x', 'y', 'x^2', 'x*y', 'y^2', 'x^3', 'x^2*y', 'x*y^2', 'y^3'],
  dofs: { vertex: ['value', 'dx', 'dy'], interior: [{ value: ['1/3', '1/3'] }] },
};
