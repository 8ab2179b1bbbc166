// The value of a form at a given function.

import type { DiscreteFunction } from './field.js';
import type { Form, Integrand } from './form.js';
import { localIntegrals, type QuadratureOptions } from './integration-points.js';

/**
 * Evaluates a form with the function u in place of both the trial and the test function. So a linear form gives l(u), a
 * bilinear form gives a(u, u), and a term with neither factor gives the integral of its coefficient.
 */
export function integrate(form: Form, u: DiscreteFunction, options?: QuadratureOptions): number {
  let sum = 0;
  for (const { cell, rule, integrand } of localIntegrals(form, u, options)) {
    sum += integrateLocally(integrand, u.sample(cell, rule), rule.weights);
  }
  return sum;
}

/**
 * The integral of an integrand over one cell or side. `samples` holds u, ∂u/∂x and ∂u/∂y at each quadrature point, and
 * a term's `trial` and `test` are 0, 1 or 2 to choose among them.
 */
function integrateLocally(integrand: Integrand<Float64Array>, samples: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < integrand.length; k++) {
    const { coefficient, trial, test } = integrand[k];
    for (let q = 0; q < weights.length; q++) {
      const trialFactor = trial === undefined ? 1 : samples[3 * q + trial];
      const testFactor = test === undefined ? 1 : samples[3 * q + test];
      sum += weights[q] * coefficient[q] * trialFactor * testFactor;
    }
  }
  return sum;
}
