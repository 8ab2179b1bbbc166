// What the error norms integrate, as formulas in x, y and the variables u, u_x and u_y, which stand for the computed
// solution u_h and its gradient. Everywhere else in this file, u is the exact solution. The loop over single cells and
// the program for batches of cells both execute these formulas.

import { withGradient } from '../../formula/differentiate.js';
import { add, multiply, ONE, subtract, variable, type Expression } from '../../formula/tree.js';
import { SOLUTION_VARIABLES } from '../point-formulas.js';

// The indices of the five integrals in an array of them, for the exact solution u and the error e = u − u_h.
/** ∫e² dx */
export const L2_ERROR = 0;
/** ∫‖∇e‖² dx */
export const H1_ERROR = 1;
/** ∫u² dx */
export const L2_EXACT = 2;
/** ∫‖∇u‖² dx */
export const H1_EXACT = 3;
/** ∫dx */
export const AREA = 4;
export const INTEGRAL_COUNT = 5;

/** If the top Legendre coefficients of the exact gradient are below this fraction of it, it counts as a polynomial. */
export const POLYNOMIAL_TOLERANCE = 1e-11;

export interface ErrorFormulas {
  /** The five integrands, in the order of the indices above. */
  readonly integrands: readonly Expression[];
  /** e = u − u_h, and its two derivatives. */
  readonly error: Expression;
  readonly errorGradient: readonly Expression[];
  /** The two derivatives of u, whose smoothness shows how far a Gauss rule can be trusted. */
  readonly exactGradient: readonly Expression[];
}

export function errorFormulasOf(exact: Expression): ErrorFormulas {
  const [u, ux, uy] = withGradient(exact);
  const [computed, computedX, computedY] = SOLUTION_VARIABLES.map((name) => variable(name));
  const e = subtract(u, computed);
  const ex = subtract(ux, computedX);
  const ey = subtract(uy, computedY);
  return {
    integrands: [square(e), add(square(ex), square(ey)), square(u), add(square(ux), square(uy)), ONE],
    error: e,
    errorGradient: [ex, ey],
    exactGradient: [ux, uy],
  };
}

function square(a: Expression): Expression {
  return multiply(a, a);
}
