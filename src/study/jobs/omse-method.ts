// OMSE as a `Method`. OMSE solves on a rectangular grid, and optimises its one-dimensional basis functions for the
// problem in repeated sweeps (see src/omse/). Its analytic form represents those functions as polynomials of high
// degree, and its spline form as piecewise linear functions. This file checks the options of a SPEC, the text that
// names the method (such as omse:r=5), and calls the right form.

import type { ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import { InputError, type Warn } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { truthOfWord } from '../../base/text.js';
import type { Basis } from '../../bases/element.js';
import { OMSE_FORMS, omseFormOf } from '../../bases/omse-forms.js';
import type { Spec } from '../../bases/spec.js';
import { resolveBasis } from '../../case/basis/resolve-basis.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { describeImbalance } from '../../diagnostics/balance.js';
import { diagnoseSolved, notesOnDivergentSource } from '../../diagnostics/solved.js';
import { resolveParameters, type Scalar } from '../../formula/parsing/parameters.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { solveAnalytic } from '../../omse/analytic.js';
import { gridOf, type Grid } from '../../omse/grid.js';
import { requireSupportedProblem } from '../../omse/requirements.js';
import { solveSpline } from '../../omse/spline.js';
import { fineMesh } from '../../omse/spline/fine-mesh.js';
import type { OmseSolved } from '../../omse/sweeps.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { checkedSetting, type Method, type MethodResult } from './method.js';

const MAX_SWEEPS = 100_000;
const MAX_DEGREE = 60;
const MAX_SUBDIVISIONS = 256;

/** The value of each option by its name, with 1 for true and 0 for false. */
type OptionValues = Pick<ReadonlyMap<string, number>, 'get'>;

/** What both forms take. */
interface SweepOptions {
  /** The sweeps stop when the energy functional changes by less than this fraction of itself. */
  readonly tolerance: number;
  /** The maximum number of sweeps. */
  readonly sweeps: number;
  readonly bilinear: Basis;
}

/**
 * The method for a SPEC that names a form of OMSE, or else undefined. Its options may use the parameters in `scope`.
 */
export function omseMethod(spec: Spec, scope: Scope): Method | undefined {
  const formName = omseFormOf(spec.name);
  if (!formName) return undefined;
  const values = optionValues(OMSE_FORMS[formName].defaults, spec, scope);
  const tolerance = Number(values.get('tolerance'));
  if (!(tolerance >= 0 && tolerance < 1)) {
    throw new InputError(`tolerance is ${tolerance}; give a number from 0 to below 1.`);
  }
  const sweeps = integerOption(values, 'sweeps', 1, MAX_SWEEPS);
  const sweepOptions = { tolerance, sweeps, bilinear: resolveBasis('bilinear') };
  return formName === 'omse-analytic' ? analyticMethod(values, sweepOptions) : splineMethod(values, sweepOptions);
}

function analyticMethod(values: OptionValues, sweepOptions: SweepOptions): Method {
  const degree = integerOption(values, 'degree', 2, MAX_DEGREE);
  return {
    cell: 'quad',
    estimateDofs: ({ quad }) => quad * degree ** 2,
    solve({ problem }, mesh, warn) {
      const grid = gridFor(problem, mesh);
      const solved = solveAnalytic(grid, checkedSetting(problem, grid.mesh, warn), { ...sweepOptions, degree });
      // This form shows order 4 in L2 on a smooth case, but we know of no proof, so no order in h is promised.
      return omseResult(solved, { order: null }, warn);
    },
  };
}

function splineMethod(values: OptionValues, sweepOptions: SweepOptions): Method {
  // Each cell is divided into r × r cells of a fine grid, on which the solution is bilinear.
  const r = integerOption(values, 'r', 1, MAX_SUBDIVISIONS);
  const form = splineForm(values);
  return {
    cell: 'quad',
    // The estimate serves to limit memory, which grows with the fine grid.
    estimateDofs: ({ quad }) => quad * r * r,
    solve({ problem }, mesh, warn) {
      const grid = gridFor(problem, mesh);
      const solved = solveSpline(grid, checkedSetting(problem, fineMesh(grid, r), warn), { ...sweepOptions, r, form });
      // The solution lies in the bilinear space of the fine grid, which has order 2 in L2.
      return omseResult(solved, { order: 2 }, warn);
    },
  };
}

/**
 * Which one-dimensional functions the spline form may use: one even function for all nodes and both directions
 * ("shared"), an even one for each node ("symmetric"), or independent halves on the two sides of a node ("free").
 */
function splineForm(values: OptionValues): 'shared' | 'symmetric' | 'free' {
  const isSymmetric = booleanOption(values, 'symmetric');
  const isShared = booleanOption(values, 'shared');
  if (isShared && !isSymmetric) {
    throw new InputError('the shared function is even; leave out symmetric=false or shared=true.');
  }
  if (isShared) return 'shared';
  return isSymmetric ? 'symmetric' : 'free';
}

/** Evaluates the options of a SPEC, each of which is a formula or a word for true or false, over their defaults. */
function optionValues(defaults: Readonly<Record<string, Scalar>>, spec: Spec, scope: Scope): OptionValues {
  const formulas = new Map(Object.entries(defaults));
  for (const [key, value] of spec.options) formulas.set(matchName(key, [...formulas.keys()], 'option'), value);
  for (const [key, value] of formulas) {
    const truth = truthOfWord(String(value));
    if (truth !== undefined) formulas.set(key, truth ? 1 : 0);
  }
  return resolveParameters(formulas, { outer: scope });
}

function integerOption(values: OptionValues, key: string, min: number, max: number): number {
  const value = Number(values.get(key));
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(`${key} is ${value}; give a whole number from ${min} to ${max}.`);
}

function booleanOption(values: OptionValues, key: string): boolean {
  const value = Number(values.get(key));
  if (value === 0 || value === 1) return value === 1;
  throw new InputError(`${key} is ${value}; give true or false.`);
}

/** Refuses a problem or a mesh that OMSE does not cover. */
function gridFor(problem: Problem, mesh: Mesh): Grid {
  requireSupportedProblem(problem);
  return gridOf(mesh);
}

/** Gives the warnings of a finished solve, and adds its notes and the L2 order to expect for a smooth u. */
function omseResult(solved: OmseSolved, order: ExpectedOrder, warn: Warn): MethodResult {
  diagnoseSolved(solved, warn);
  for (const note of solved.optimisation.notes) warn(note);
  const notes = [...solved.optimisation.notes, ...notesOnDivergentSource(solved)];
  // Fluxes balance the source exactly only if v = 1 is a test function.
  const imbalance = describeImbalance(solved.balance);
  if (imbalance) notes.push(`OMSE's functions do not hold a constant, so ${imbalance}.`);
  return { ...solved, smoothOrder: () => order, notes };
}
