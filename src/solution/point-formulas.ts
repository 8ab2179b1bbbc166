// Formulas of a solution at a point: expressions in x, y, u, u_x and u_y. An integrand is written once as such a
// formula, and is then compiled for a loop over cells or given to a program for batches of cells.

import type { FormulaCoefficient } from '../backends/forms/formula-form.js';
import type { Derivative, Integrand, Term } from '../core/form.js';
import { compile, type Kernel } from '../formula/compile.js';
import { add, multiply, ONE, variable, ZERO, type Expression } from '../formula/tree.js';

/**
 * The variables for the solution and its gradient, in the order of the core's `Derivative`, which therefore indexes
 * this list.
 */
export const SOLUTION_VARIABLES = ['u', 'u_x', 'u_y'];

const INPUTS = ['x', 'y', ...SOLUTION_VARIABLES];

/** How many numbers a compiled formula takes for each point. */
export const INPUTS_PER_POINT = INPUTS.length;

/** Compiles some formulas to a kernel that takes x, y, u, u_x and u_y for each point. */
export function compilePointFormulas(formulas: readonly Expression[]): Kernel {
  return compile(formulas, INPUTS);
}

/** Writes the inputs of such a kernel. `points` holds x and y, and `samples` u, ∂u/∂x and ∂u/∂y, of each point. */
export function packInputs(points: Float64Array, samples: Float64Array, inputs: Float64Array): void {
  for (let q = 0, k = 0; k < inputs.length; q++, k += INPUTS_PER_POINT) {
    inputs[k] = points[2 * q];
    inputs[k + 1] = points[2 * q + 1];
    inputs[k + 2] = samples[3 * q];
    inputs[k + 3] = samples[3 * q + 1];
    inputs[k + 4] = samples[3 * q + 2];
  }
}

/** A term of a form as a formula, with the solution in place of both the trial and the test function. */
export function formulaOfTerm({ coefficient, trial, test }: Term<FormulaCoefficient>): Expression {
  const { formula, normalVector } = coefficient;
  if (normalVector) throw new Error(`${formula.place}: a form with the normal in it cannot be integrated here.`);
  return multiply(formula.expression, multiply(factorOf(trial), factorOf(test)));
}

/** The sum of the formulas of an integrand's terms. For the integrand of a(u, v), it is the energy density of u. */
export function formulaOfIntegrand(integrand: Integrand<FormulaCoefficient>): Expression {
  return integrand.reduce((sum, term) => add(sum, formulaOfTerm(term)), ZERO);
}

/** The variable for the trial or the test factor of a term, or 1 if the term has no such factor. */
function factorOf(derivative?: Derivative): Expression {
  return derivative === undefined ? ONE : variable(SOLUTION_VARIABLES[derivative]);
}
