import { cellTermsOf } from '../../backends/forms/cell-terms.js';
import { coefficientRangeOf, type CoefficientRange } from '../../backends/solver/contrast.js';
import { memoizePerObject } from '../../base/cache.js';
import { weakFormOf } from '../forms.js';
import type { Setting } from './setting.js';

/**
 * How much the K of −∇·(K∇u) + c·u = f varies over the domain: its contrast (largest over smallest), and its minimum.
 */
export const diffusionRangeOf = memoizePerObject((setting: Setting): CoefficientRange =>
  coefficientRangeOf(setting.mesh, cellTermsOf(weakFormOf(setting), setting.mesh)),
);
