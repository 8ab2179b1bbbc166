import { findName } from '../base/names.js';

const STOPPING = { tolerance: 1e-10, sweeps: 50 };

/** The SPECs that name OMSE in place of an element, with the defaults of their options. */
export const OMSE_FORMS = {
  omse: {
    description: 'Functions optimised for the problem, piecewise linear',
    defaults: { r: 5, symmetric: 'true', shared: 'false', ...STOPPING },
  },
  'omse-analytic': {
    description: 'Functions optimised for the problem, from its differential equations',
    defaults: { degree: 20, ...STOPPING },
  },
};

export function omseFormOf(name: string): keyof typeof OMSE_FORMS | undefined {
  return findName(name, Object.keys(OMSE_FORMS)) as keyof typeof OMSE_FORMS | undefined;
}
