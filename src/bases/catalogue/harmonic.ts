import type { BasisDefinition } from '../definition.js';

/** Harmonic finite elements. They have no formulas: building/harmonic.ts computes their functions on each cell. */
export const HARMONIC: BasisDefinition = {
  name: 'harmonic',
  description: "Any degree along the edges of the mesh's own cells, and solving the equation inside each",
  parameters: { degree: 2 },
  elements: ({ degree }) => [
    { cell: 'quad', harmonic: degree },
    { cell: 'triangle', harmonic: degree },
  ],
};
