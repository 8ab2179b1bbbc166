// The quantities of a solution that a picture can show. A quantity has one or more channels, each a number at every
// point: channel 0 is what the colours show. Each is computed from the solution at some points of one cell, where
// `values` has u, ∂u/∂x and ∂u/∂y for each point, and `determinants` the Jacobian determinant of the cell's map.

import { largestMagnitude } from '../../base/arrays.js';
import { withCapacity } from '../../base/memory.js';
import { compile, type Kernel } from '../../formula/compile.js';
import type { Materials } from '../../poisson/problem/materials.js';
import { MIN_DETERMINANT_FRACTION } from '../../solution/extremes/steepest-sample.js';
import type { Quantity } from './raster.js';

/** The computed solution itself. */
export const SOLUTION_VALUE: Quantity = {
  channelCount: 1,
  evaluate({ values, count }, _cell, [out]) {
    for (let q = 0; q < count; q++) out[q] = values[3 * q];
  },
};

/** |∇u|. It is NaN where the cell's map is nearly singular, as at a cusp, since the gradient means nothing there. */
export const GRADIENT_NORM: Quantity = {
  channelCount: 1,
  evaluate({ values, count, determinants }, _cell, [out]) {
    const minDeterminant = MIN_DETERMINANT_FRACTION * largestMagnitude(determinants);
    for (let q = 0; q < count; q++) {
      out[q] = determinants[q] > minDeterminant ? Math.hypot(values[3 * q + 1], values[3 * q + 2]) : NaN;
    }
  },
};

/** The error |u − uₕ|, given a function that evaluates the exact or reference solution u at points. */
export function errorAgainst(evaluateReference: Kernel): Quantity {
  return {
    channelCount: 1,
    isError: true,
    evaluate({ points, values, count }, _cell, [out]) {
      evaluateReference(points, out);
      for (let q = 0; q < count; q++) out[q] = Math.abs(out[q] - values[3 * q]);
    },
  };
}

/**
 * Adds to a quantity of one channel the two components of the flux −K∇u, as channels 1 and 2. K is the symmetric
 * diffusion tensor of the cell's material.
 */
export function withFlux(quantity: Quantity, materials: Materials): Quantity {
  const evaluateDiffusion = materials.list.map(({ diffusion }) => compile(diffusion.entries));
  /** The entries xx, xy and yy of K at each point. */
  let K: Float64Array = new Float64Array(0);
  return {
    ...quantity,
    channelCount: 3,
    evaluate(sampled, cell, channels) {
      const { points, values, count } = sampled;
      quantity.evaluate(sampled, cell, channels);
      K = withCapacity(K, 3 * count);
      evaluateDiffusion[materials.ofCell[cell]](points, K);
      for (let q = 0; q < count; q++) {
        const uX = values[3 * q + 1];
        const uY = values[3 * q + 2];
        channels[1][q] = -(K[3 * q] * uX + K[3 * q + 1] * uY);
        channels[2][q] = -(K[3 * q + 1] * uX + K[3 * q + 2] * uY);
      }
    },
  };
}
