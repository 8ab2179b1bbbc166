import type { BasisDefinition } from '../definition.js';
import { BICUBIC } from './bicubic.js';
import { BSPLINE } from './bspline.js';
import { DEFINED_BY_FUNCTIONALS } from './functionals.js';
import { HARMONIC } from './harmonic.js';
import { HIERARCHICAL } from './hierarchical.js';
import { LAGRANGE } from './lagrange.js';
import { QUINTIC } from './quintic.js';
import { SERENDIPITY } from './serendipity.js';
import { STANDARD } from './standard.js';
import { SIX_NODE_TRIANGLES } from './triangles.js';
import { UNMAPPED } from './unmapped.js';

// The built-in bases, in the order in which they are listed to users. docs/reference/bases.md describes each.

/** Those of the first release. No user's basis can have one of their names. */
export const FIRST_CATALOGUE: readonly BasisDefinition[] = [
  ...STANDARD,
  LAGRANGE,
  ...BICUBIC,
  ...QUINTIC,
  ...SIX_NODE_TRIANGLES,
  HARMONIC,
  ...DEFINED_BY_FUNCTIONALS,
];

/** New bases go here. A user's basis of the same name hides one, so that no addition breaks a program. */
export const LATER_CATALOGUE: readonly BasisDefinition[] = [HIERARCHICAL, SERENDIPITY, BSPLINE, ...UNMAPPED];
