// What a raster can hold.

import { largestMagnitude } from '../../base/arrays.js';
import { withCapacity } from '../../base/memory.js';
import { compile, type Kernel } from '../../formula/compile.js';
import type { Materials } from '../../poisson/problem/materials.js';
import { DEGENERATE } from '../../solution/extremes/largest-gradient.js';
import type { Quantity } from './raster.js';

export const VALUE: Quantity = {
  channels: 1,
  measure({ values, count }, _, [out]) {
    for (let q = 0; q < count; q++) out[q] = values[3 * q];
  },
};

export const GRADIENT: Quantity = {
  channels: 1,
  measure({ values, count, determinants }, _, [out]) {
    const degenerate = DEGENERATE * largestMagnitude(determinants);
    for (let q = 0; q < count; q++) {
      out[q] = determinants[q] > degenerate ? Math.hypot(values[3 * q + 1], values[3 * q + 2]) : NaN;
    }
  },
};

/** |u − u_h| */
export function errorFrom(truth: Kernel): Quantity {
  return {
    channels: 1,
    isError: true,
    measure({ points, values, count }, _, [out]) {
      truth(points, out);
      for (let q = 0; q < count; q++) out[q] = Math.abs(out[q] - values[3 * q]);
    },
  };
}

/** With −K∇u as a second and third channel. */
export function withFlux(shown: Quantity, { list, ofCell }: Materials): Quantity {
  const diffusions = list.map(({ diffusion }) => compile(diffusion.entries));
  let k: Float64Array = new Float64Array(0);
  return {
    ...shown,
    channels: 3,
    measure(sampled, cell, out) {
      const { points, values, count } = sampled;
      shown.measure(sampled, cell, out);
      diffusions[ofCell[cell]](points, (k = withCapacity(k, 3 * count)));
      for (let q = 0, i = 0; q < count; q++, i += 3) {
        out[1][q] = -(k[i] * values[i + 1] + k[i + 1] * values[i + 2]);
        out[2][q] = -(k[i + 1] * values[i + 1] + k[i + 2] * values[i + 2]);
      }
    },
  };
}
