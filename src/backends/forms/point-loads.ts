// Loads that are concentrated at points, such as a point source q·v(x₀).

import { sumOf } from '../../base/arrays.js';
import { VALUE, type Form } from '../../core/form.js';
import { localIntegrals } from '../../core/integration-points.js';
import { addLocalVector } from '../../core/local-assembly.js';
import type { Space } from '../../core/space.js';

/** What one integral of a linear form at a point adds to the element vector of the cell that holds the point. */
export interface PointLoad {
  readonly cell: number;
  readonly load: Float64Array;
  /** The coefficient of v, which is what the integral gives for v = 1. */
  readonly strength: number;
}

export function pointLoadsOf(linear: Form, space: Space): PointLoad[] {
  const atPoints = linear.filter(({ over }) => over.kind === 'point');
  return Array.from(localIntegrals(atPoints, space), ({ cell, rule, integrand }) => {
    const shapes = space.values(cell, rule);
    const load = new Float64Array(shapes.size);
    addLocalVector(integrand, shapes, load);
    // The rule has a single point, so each coefficient has a single value.
    return { cell, load, strength: sumOf(integrand, ({ coefficient, test }) => (test === VALUE ? coefficient[0] : 0)) };
  });
}
