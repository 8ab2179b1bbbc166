import { sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { phase } from '../../base/phases.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Multiply } from '../algebra/conjugate-gradients.js';
import type { LinearSolver } from '../algebra/linear-solver.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, expand, restrict } from '../assembly/constrained-vectors.js';
import type { Field } from '../assembly/field.js';
import { subtractProduct, type Energy } from '../assembly/residual.js';
import type { CellTerms } from '../forms/cell-terms.js';
import { coefficientRangeOf } from './contrast.js';
import { liftingOf } from './lifting.js';

export interface Refined {
  readonly field: Field;
  /** a(u, Nᵢ) − l(Nᵢ) for each dof that is constrained or tied: what flows in there. */
  readonly nodalFluxes: ReadonlyMap<number, number>;
  /** a(w, w) for w = u − level, less the system's `interiorEnergy`. */
  readonly condensedEnergy: Energy;
  /** A flow below this is round-off. */
  readonly leastFlow: number;
}

/**
 * What the equations leave over, Σ|residual|, bounds the error in any flux. It may be this many tolerances of the flow,
 * which a solve with no contrast reaches at once, and need never be less than `MIN_LEFT_OVER` of it.
 */
const LEFT_OVER_TOLERANCES = 1e3;
const MIN_LEFT_OVER = 1e-10;
/**
 * What passes through the least K alone sets u in a part that this K encloses, so the flow counts for no more than this many
 * times that.
 */
const MAX_OVER_WEAKEST = 100;
/**
 * Two steps that together gain less than this factor have met the round-off in the cells' own matrices. One may not: it can
 * spend all its digits on the height of a plateau, which has far more energy than the rest of the residual.
 */
const MIN_GAIN = 4;
/** Each step aims this far past the goal, but for no more than the digits that any solve can give. */
const OVERSHOOT = 0.1;
const MIN_TOLERANCE = 1e-8;
/** Against the first residual: the digits of two doubles, less those that are wanted of a flux. */
const MIN_FLOW = 1e-20;
/** Beyond this, a true flow through the least K could pass for round-off in the greatest. */
const MAX_CONTRAST = 1e12;

/** Adjoint problems solve the same system many times, so its range is found once. */
const rangeOf = perObject((mesh: Mesh) => perObject((cellTerms: CellTerms) => coefficientRangeOf(mesh, cellTerms)));

/**
 * Solves, and then corrects the solution for as long as the residual, computed cell by cell, shows in the fluxes
 * (iterative refinement). The assembled matrix is right only to K·u·ε, which contrast makes large.
 */
export function solveWithRefinement(constrained: ConstrainedSystem, solver: LinearSolver, tolerance: number): Refined {
  const { system, constraints, tied } = constrained;
  const { space, size, level } = system;
  const isValue = dropConstrained(constraints, space.unity.slice(0, size));
  let field: Field = { space, level, coefficients: floats(space.dofs) };

  const { contrast, minCoefficient } = rangeOf(space.mesh)(system.cellTerms);
  const first = field.coefficients.subarray(0, size);
  const lifting = phase('assembly', () => liftingOf(space, constraints));
  const lift = (u: Float64Array): void => lifting.values.forEach((value, dof) => (u[dof] += value));
  const leastFlow = phase('assembly', () => {
    first.set(system.load.subarray(0, size));
    if (lifting.values.size === 0) return 0;
    system.workspace.scoped(() => {
      const g = system.workspace.floats(size);
      lift(g);
      subtractProduct(system, { space, level, coefficients: g }, first, lifting.cells);
    });
    return MIN_FLOW * sumOfSizes(first, space.unity) * Math.min(1, MAX_CONTRAST / contrast);
  });
  if (system.matrices.lendDuring(() => solver.solve(restrict(constraints, first), tolerance))) solver.forgetSetUp();
  expand(constraints, first);
  lift(first);

  const residual = system.workspace.reserve<Float64Array>(Float64Array, size);
  let multiply: Multiply | undefined;
  for (let older = Infinity, previous = Infinity, leftOver; ; older = previous, previous = leftOver) {
    residual.set(system.load.subarray(0, size));
    const condensedEnergy = phase('measures', () => subtractProduct(system, field, residual));
    const nodalFluxes = new Map([...constraints.constrained, ...tied.dofs].map((dof) => [dof, -residual[dof]]));
    const flow =
      leastFlow + netLoad(system, field) + sumOf(nodalFluxes, ([dof, flux]) => space.unity[dof] * Math.abs(flux));
    const weakestFlow =
      contrast > MAX_OVER_WEAKEST ? Math.max(flow / contrast, minCoefficient * spreadOf(first, space.unity)) : flow;
    const goal =
      Math.max(LEFT_OVER_TOLERANCES * tolerance, MIN_LEFT_OVER) * Math.min(flow, MAX_OVER_WEAKEST * weakestFlow);
    leftOver = sumOfSizes(restrict(constraints, residual), isValue);
    if (!(leftOver > goal && MIN_GAIN * leftOver < older)) {
      system.workspace.release(residual);
      return { field, nodalFluxes, condensedEnergy, leastFlow };
    }

    multiply ??= cellwiseProduct(constrained);
    solver.solve(
      residual.subarray(0, constraints.unknowns),
      Math.max(MIN_TOLERANCE, (OVERSHOOT * goal) / leftOver),
      multiply,
    );
    expand(constraints, residual);
    const remainders = field.remainders ?? floats(space.dofs);
    addExactly(field.coefficients, remainders, residual);
    field = { ...field, remainders };
  }
}

/** y = CᵀAC·x, to the accuracy of the residual. */
function cellwiseProduct({ system, constraints }: ConstrainedSystem): Multiply {
  const [coefficients, product] = times(2, () => system.workspace.floats(system.size));
  return (x, y) => {
    for (let i = 0; i < x.length; i++) coefficients[i] = -x[i];
    expand(constraints, coefficients);
    subtractProduct(system, { space: system.space, coefficients, level: 0 }, product.fill(0));
    y.set(restrict(constraints, product));
  };
}

/** (high + low) += change, with what rounding takes off `high` kept in `low` (Knuth's two-sum). */
function addExactly(high: Float64Array, low: Float64Array, change: Float64Array): void {
  for (let i = 0; i < change.length; i++) {
    const added = low[i] + change[i];
    const sum = high[i] + added;
    const taken = sum - high[i];
    low[i] = high[i] - (sum - taken) + (added - taken);
    high[i] = sum;
  }
}

function sumOfSizes(values: Float64Array, counts: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += counts[i] * Math.abs(values[i]);
  return sum;
}

function spreadOf(values: Float64Array, counts: Uint8Array): number {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (!counts[i]) continue;
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  return most - least;
}

/** About what sources and sinks together bring to the dofs, each taken by its size. */
function netLoad(
  { space, size, load, facetTerms, totals, cellRowSums, facetRowSums }: CellSystem,
  { coefficients }: Field,
): number {
  if (!cellRowSums && facetTerms.length === 0) return totals.sourceSize;
  const own = load.subarray(0, size);
  return sumOfSizes(
    own.map((value, i) => value - ((cellRowSums?.[i] ?? 0) + (facetRowSums?.[i] ?? 0)) * coefficients[i]),
    space.unity,
  );
}
