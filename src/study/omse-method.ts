import { InputError } from '../base/errors.js';
import { findName, matchName } from '../base/names.js';
import type { Spec } from '../basis/spec.js';
import { resolveBasis } from '../case/resolve-basis.js';
import { resolveParameters, type Scalar } from '../expression/parameters.js';
import type { Scope } from '../expression/scope.js';
import { withSingularity } from '../fem/expected-order.js';
import { solveAnalytic } from '../omse/analytic.js';
import { solveSpline } from '../omse/spline.js';
import type { Method } from './method.js';

const STOPPING = { tolerance: 1e-10, sweeps: 50 };

/** The two forms, with the defaults of their options. */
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

/** Undefined if the SPEC names something else. */
export function omseMethod(spec: Spec, scope: Scope): Method | undefined {
  const name = findName(spec.name, Object.keys(OMSE_FORMS)) as keyof typeof OMSE_FORMS | undefined;
  if (!name) return undefined;
  const written = new Map<string, Scalar>(Object.entries(OMSE_FORMS[name].defaults));
  for (const [key, value] of spec.options) written.set(matchName(key, [...written.keys()], 'option'), value);
  const asNumber = (value: Scalar): Scalar =>
    /^(true|yes|on)$/i.test(`${value}`) ? 1 : /^(false|no|off)$/i.test(`${value}`) ? 0 : value;
  const values = resolveParameters(new Map([...written].map(([key, value]) => [key, asNumber(value)])), {
    outer: scope,
  });
  const whole = (key: string, least: number, most: number): number => {
    const value = Number(values.get(key));
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InputError(
      `${key} is ${value}; give ${most === 1 ? 'true or false' : `a whole number from ${least} to ${most}`}.`,
    );
  };
  const tolerance = Number(values.get('tolerance'));
  if (!(tolerance >= 0 && tolerance < 1))
    throw new InputError(`tolerance is ${tolerance}; give a number from 0 to below 1.`);
  const common = { tolerance, sweeps: whole('sweeps', 1, 100_000), bilinear: resolveBasis('bilinear') };

  if (name === 'omse-analytic') {
    const degree = whole('degree', 2, 60);
    return {
      cell: 'quad',
      dofs: ({ quad }) => quad * degree ** 2,
      solve: ({ problem }, mesh, warn) => solveAnalytic(problem, mesh, { ...common, degree, warn }),
      expect: () => ({ order: null }),
    };
  }
  const [r, symmetric, shared] = [whole('r', 1, 256), whole('symmetric', 0, 1), whole('shared', 0, 1)];
  if (shared && !symmetric)
    throw new InputError('the shared function is even; leave out symmetric=false or shared=true.');
  const form = shared ? 'shared' : symmetric ? 'symmetric' : 'free';
  return {
    cell: 'quad',
    // Memory goes with the fine grid.
    dofs: ({ quad }) => quad * r * r,
    solve: ({ problem }, mesh, warn) => solveSpline(problem, mesh, { ...common, r, form, warn }),
    expect: ({ problem, domain }, mesh) => withSingularity({ order: 2 }, problem, mesh, domain.refinement),
  };
}
