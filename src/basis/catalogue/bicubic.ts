import type { BasisDefinition } from '../definition.js';

export const BICUBIC: BasisDefinition[] = [
  {
    name: 'bicubic',
    description: 'Twelve-node serendipity element (Ergatoudis, Irons and Zienkiewicz, 1968)',
    cell: 'quad',
    symmetric: true,
    functions: [
      { node: [-1, -1], formula: '(1-x)(1-y)(9(x^2+y^2)-10)/32' },
      { node: ['-1/3', -1], formula: '9(1-x^2)(1-y)(1-3x)/32' },
    ],
  },
];
