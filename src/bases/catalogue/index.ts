import type { BasisDefinition } from '../definition.js';
import { BICUBIC } from './bicubic.js';
import { BY_FUNCTIONALS, HARMONIC } from './functionals.js';
import { LAGRANGE } from './lagrange.js';
import { QUINTIC } from './quintic.js';
import { STANDARD } from './standard.js';
import { TRIANGLES } from './triangles.js';

export const CATALOGUE: readonly BasisDefinition[] = [
  ...STANDARD,
  LAGRANGE,
  ...BICUBIC,
  ...QUINTIC,
  ...TRIANGLES,
  HARMONIC,
  ...BY_FUNCTIONALS,
];
