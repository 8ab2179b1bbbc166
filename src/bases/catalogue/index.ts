import type { BasisDefinition } from '../definition.js';
import { BICUBIC } from './bicubic.js';
import { DEFINED_BY_FUNCTIONALS } from './functionals.js';
import { HARMONIC } from './harmonic.js';
import { LAGRANGE } from './lagrange.js';
import { QUINTIC } from './quintic.js';
import { STANDARD } from './standard.js';
import { SIX_NODE_TRIANGLES } from './triangles.js';

/** The built-in bases, in the order in which they are listed to users. docs/reference/bases.md describes each. */
export const CATALOGUE: readonly BasisDefinition[] = [
  ...STANDARD,
  LAGRANGE,
  ...BICUBIC,
  ...QUINTIC,
  ...SIX_NODE_TRIANGLES,
  HARMONIC,
  ...DEFINED_BY_FUNCTIONALS,
];
