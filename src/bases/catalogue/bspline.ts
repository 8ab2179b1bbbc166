import type { BasisDefinition } from '../definition.js';
import { MAX_LAGRANGE_DEGREE } from './lagrange.js';

/** Splines have no definition on one cell. splines/ builds them on the lines of a grid. */
export const BSPLINE: BasisDefinition = {
  name: 'bspline',
  description: `Tensor-product B-splines of any degree up to ${MAX_LAGRANGE_DEGREE} and any continuity, on a grid`,
  parameters: { degree: 3, continuity: 'degree - 1' },
  spline: { degree: 'degree', continuity: 'continuity' },
};
