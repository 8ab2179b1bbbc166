import { estimateError } from '../accuracy/grading/estimate.js';
import { WitnessSearch } from '../backends/integration/witness.js';
import { squaredDistance } from '../backends/kernels/portable/corners.js';
import { sumOf } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { brief, counted, grouped } from '../base/text.js';
import { worded } from '../base/wording.js';
import { harmonicDegree } from '../bases/analysis/degrees.js';
import { lagrangeTriangle } from '../bases/catalogue/lagrange.js';
import { elementFor, type Basis } from '../bases/element.js';
import { buildBasis } from '../bases/registry.js';
import { createSpace } from '../bases/space.js';
import { resolveBasis } from '../case/basis/resolve-basis.js';
import type { Model } from '../case/case.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { NO_PARAMETERS } from '../formula/parsing/scope.js';
import { bisect } from '../meshing/refinement/bisect.js';
import { largestAngleFirst } from '../meshing/refinement/subdivide.js';
import { ENERGY } from '../poisson/figures/catalogue.js';
import { measureGalerkin } from '../poisson/figures/solved.js';
import { periodicParts, withMatchingSides } from '../poisson/problem/periodic.js';
import type { Setting } from '../poisson/problem/setting.js';
import { solveGalerkin } from '../poisson/solve.js';
import type { Solution } from '../solution/solution.js';
import { errorsAgainstReference, failure, solveOn, type Job, type Outcome } from './jobs/job.js';

/** Refinement stops at whichever comes first. */
export interface Adaptation {
  /** For the H1 error. */
  readonly tolerance: number;
  readonly dofs: number;
  readonly steps: number;
}

/** Each step refines the fewest cells that hold this share of the squared error (Dörfler's marking). */
const BULK = 0.5;
/** A last step that is cut short by the budget must still add this share, or its rate would be noise. */
const MIN_GROWTH = 1.1;
/** A step that passes the budget is tried again with this share of its cells. */
const RETREAT = 0.8;
/** An estimate that is this many times below the known error has missed something, and that error takes its place. */
const MAX_UNDERESTIMATE = 10;
/** A reference is right to 5 %, so one that finds this many times the error against `exact` has seen more. */
const MISSED = 1.2;
/** A squared error below this share of the energy is round-off. */
const ROUND_OFF = 1e-24;
/** The least squared side that is split: against the coordinates, so that six digits are left, and against underflow. */
const MIN_SIDE = { relative: 1e-20, absolute: 1e-120 };

/** Solves, estimates, marks and bisects. Only the last outcome keeps its solution. */
export function runAdaptive(job: Job, basis: Basis, goal: Adaptation, warn: Warn): Outcome[] {
  const { domain, solver } = job.model;
  const definition = {
    name: 'richer',
    ...lagrangeTriangle(Math.max(1, harmonicDegree(elementFor(basis, 'triangle'))) + 1),
  };
  const richer = buildBasis(definition, [], { scope: NO_PARAMETERS, resolve: (spec) => resolveBasis(spec) });
  const model = { ...job.model, domain: { ...domain, refinement: { adaptive: true } } };
  const outcomes: Outcome[] = [];
  let mesh: Mesh | undefined = domain.mesh(0, 'triangle');
  for (let level = 0; mesh; level++) {
    const step = { ...job, model, level };
    const current: Mesh = mesh;
    const outcome = solveOn(step, () => largestAngleFirst(current), warn);
    const { row, solution, setting } = outcome;
    if (!solution || !setting) return [...outcomes, outcome];
    try {
      const better = measureGalerkin(solveGalerkin(setting, richer, solver)).solution;
      const estimate = estimateError(solution, better, setting);
      const isTempting =
        estimate.h1 <= goal.tolerance || sumOf(estimate.indicators, Number) <= ROUND_OFF * Number(row.energy);
      const { known, bound, cells } = knownError(model, outcome, solution, estimate.h1, isTempting);
      const isBlind =
        Number(known) > MAX_UNDERESTIMATE * estimate.h1 && Number(known) ** 2 > ROUND_OFF * Number(row.energy);
      const h1 = (row.estimate = isBlind ? Number(known) : estimate.h1);
      const indicators = isBlind ? (cells ?? estimate.indicators.fill(1)) : estimate.indicators;
      const isShown = Number(bound) <= goal.tolerance && h1 <= goal.tolerance;
      const settled = isShown || (goal.tolerance === 0 && !isBlind && isTempting);
      mesh =
        settled || level + 1 >= goal.steps
          ? undefined
          : refined(setting, indicators, basis, goal.dofs, Number(row.dofs));
      if (!mesh && !settled && goal.tolerance > 0) {
        const stop =
          `${row.basis} stopped with the estimate at ${brief(h1, 3)}, ${h1 > goal.tolerance ? 'above' : 'but no bound within'} the tolerance of ${brief(goal.tolerance)}, after ` +
          `${counted(level + 1, 'step')} and with ${grouped(Number(row.dofs))} of ${grouped(goal.dofs)} dofs;`;
        const note = row.no_limit?.includes(ENERGY.name)
          ? `${stop} the H1 error is infinite, so none can be met.`
          : worded({ text: stop, remedy: 'allowMoreSteps' }, job.wording);
        row.note = [row.note, note].filter(Boolean).join('\n');
        warn(note);
      }
    } catch (error) {
      return [...outcomes, failure(row, error, { wording: job.wording })];
    }
    outcomes.push(mesh ? { row } : outcome);
  }
  return outcomes;
}

/**
 * The H1 error apart from the estimate, a bound on it, and where it lies. An exact solution gives the first two, unless it
 * has a feature that its norms may miss and a reference shows that they did. One is made only `beforeStopping`, or where the estimate has missed it.
 */
function knownError(
  model: Model,
  { row, errors: given }: Outcome,
  solution: Solution,
  estimate: number,
  beforeStopping: boolean,
): { known?: number; bound?: number; cells?: Float64Array } {
  const { exact } = model.problem;
  const mayMiss = (): boolean =>
    !exact || new WitnessSearch(solution.mesh, exact.expression).suspects(Number(row.max_error), () => true).length > 0;
  const isNeeded = (beforeStopping || Number(row.h1_error) > MAX_UNDERESTIMATE * estimate) && mayMiss();
  const errors = given ?? (isNeeded ? errorsAgainstReference(model, solution) : undefined);
  const cells = errors?.distance?.cells;
  const isTrusted = row.h1_error !== null && !(Number(errors?.h1) > MISSED * row.h1_error);
  return isTrusted
    ? { known: Number(row.h1_error), bound: Number(row.h1_error), cells }
    : { known: errors?.h1, bound: errors?.h1Bound, cells };
}

/** Undefined if the budget, or the precision of the coordinates, allows no further step. */
function refined(
  { mesh, problem }: Setting,
  indicators: Float64Array,
  basis: Basis,
  budget: number,
  dofs: number,
): Mesh | undefined {
  const { points, corners } = mesh;
  const total = indicators.reduce((a, b) => a + b);
  const canSplit = (cell: number): boolean => {
    const vertex = corners[4 * cell];
    return (
      squaredDistance(points, vertex, corners[4 * cell + 1]) >
      MIN_SIDE.relative * (points[2 * vertex] ** 2 + points[2 * vertex + 1] ** 2) + MIN_SIDE.absolute
    );
  };
  const worstFirst = new Int32Array(indicators.length)
    .map((_, cell) => cell)
    .sort((a, b) => indicators[b] - indicators[a]);
  let bulk = 0;
  for (let held = 0; held < BULK * total; bulk++) held += indicators[worstFirst[bulk]];
  for (let count = bulk; count > 0; count = Math.floor(RETREAT * count)) {
    const marked = [...worstFirst.subarray(0, count)].filter(canSplit);
    const next = withMatchingSides(bisect(mesh, marked), (each) => periodicParts(problem.conditions, each));
    const reached = createSpace(next, basis).dofs;
    if (reached <= budget) return reached > (count === bulk ? dofs : MIN_GROWTH * dofs) ? next : undefined;
  }
  return undefined;
}
