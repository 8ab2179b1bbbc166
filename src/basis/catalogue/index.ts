import type { BasisDefinition } from '../definition.js';
import { BICUBIC } from './bicubic.js';
import { LAGRANGE } from './lagrange.js';
import { STANDARD } from './standard.js';

export const CATALOGUE: readonly BasisDefinition[] = [...STANDARD, LAGRANGE, ...BICUBIC];
