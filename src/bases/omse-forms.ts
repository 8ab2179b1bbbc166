// OMSE, the method with optimal basis functions in src/omse/, is chosen like a basis, as in `--basis omse:r=8`, though
// it has no element. Its names stand here, so that lists of bases can show them and no basis can take them.

import { findName } from '../base/names.js';

/**
 * OMSE minimises the energy by sweeps, in x and y in turn. They stop when the energy changes by less than `tolerance`
 * of itself, or after `sweeps` of them.
 */
const STOPPING_DEFAULTS = { tolerance: 1e-10, sweeps: 50 };

/** The forms of OMSE by name, with the defaults of their options. docs/reference/omse.md explains the options. */
export const OMSE_FORMS = {
  omse: {
    description: 'Functions optimised for the problem, piecewise linear',
    defaults: { r: 5, symmetric: 'true', shared: 'false', ...STOPPING_DEFAULTS },
  },
  'omse-analytic': {
    description: 'Functions optimised for the problem, from its differential equations',
    defaults: { degree: 20, ...STOPPING_DEFAULTS },
  },
};

/** The form that a name means, or undefined if it means none. */
export function omseFormOf(name: string): keyof typeof OMSE_FORMS | undefined {
  return findName(name, Object.keys(OMSE_FORMS)) as keyof typeof OMSE_FORMS | undefined;
}
