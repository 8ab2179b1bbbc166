// Solves a constrained system, and then improves the solution by iterative refinement (Wilkinson, 1963).
//
// An assembled matrix times u is right only to about ε·|A|·|u|. Where the coefficient has a high contrast, that is more
// than the flux through the regions where it is low. The residual is therefore computed cell by cell, from differences
// of u, and the solution is corrected by it for as long as it shows in the fluxes. "The flow" below is the sum of the
// sizes of all loads and reactions, which is the scale for a flux. The contrast is the coefficient's largest value over
// its smallest.
//
// The constraints are u = C·û + g, with the unknowns û. `restrict` applies Cᵀ and `expand` applies C, both in place.
// `space.unity` is 1 for a dof that is a value or a mean, and 0 for any other.

import { sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { timePhase } from '../../base/phases.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Multiply } from '../algebra/conjugate-gradients.js';
import type { LinearSolver } from '../algebra/linear-solver.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, expand, restrict } from '../assembly/constrained-vectors.js';
import type { OffsetField } from '../assembly/field.js';
import { subtractProduct, type Energy } from '../assembly/residual.js';
import type { CellTerms } from '../forms/cell-terms.js';
import { coefficientRangeOf } from './contrast.js';
import { liftingOf } from './lifting.js';

/** A solution, with what its last residual shows. */
export interface Refined {
  readonly field: OffsetField;
  /**
   * The reaction a(u, Nᵢ) − l(Nᵢ) at each dof that is constrained, or tied to others as on a periodic side, which is
   * the flux that enters there.
   */
  readonly nodalFluxes: ReadonlyMap<number, number>;
  /** a(w, w) by the condensed matrices, for w = u − offset. It lacks the system's `interiorEnergy`. */
  readonly condensedEnergy: Energy;
  /** A flow below this is round-off. */
  readonly minFlow: number;
}

/**
 * Σ|residual| bounds the error in any flux. Its goal is this factor times the solver's tolerance times the flow, which
 * a solve with no contrast reaches at once. The goal need never be below `MIN_RELATIVE_RESIDUAL` of the flow.
 */
const RESIDUAL_TOLERANCES = 1e3;
const MIN_RELATIVE_RESIDUAL = 1e-10;
/**
 * In a region that a low coefficient encloses, u depends on the small flux through that enclosure. So the flow counts
 * as no more than this many times that flux.
 */
const MAX_FLOW_OVER_WEAKEST = 100;
/**
 * Two steps that together gain less than this factor have met the round-off in the element matrices. One step may gain
 * little: it can spend all its digits on the value of u in a highly conducting region, which has far more energy than
 * the rest of the residual.
 */
const MIN_GAIN = 4;
/**
 * Each correction aims at this fraction of the goal for the residual, but at no finer tolerance than
 * `MIN_CORRECTION_TOLERANCE`, which any solve can reach.
 */
const OVERSHOOT = 0.1;
const MIN_CORRECTION_TOLERANCE = 1e-8;
/**
 * A flow below this fraction of the first residual is round-off. The solution is kept as a sum of two doubles, and this
 * is their digits less those that a flux needs.
 */
const MIN_RELATIVE_FLOW = 1e-20;
/** Beyond this contrast, a true flux through the lowest coefficient could pass for round-off in the highest. */
const MAX_CONTRAST = 1e12;

/** Adjoint problems solve one system many times, so the range of its coefficient is found once. */
const rangeOf = memoizePerObject((mesh: Mesh) =>
  memoizePerObject((cellTerms: CellTerms) => coefficientRangeOf(mesh, cellTerms)),
);

/**
 * Finds the coefficients of the dofs that static condensation has left in a system. `tolerance` is for the relative
 * error in energy.
 */
export function solveWithRefinement(constrained: ConstrainedSystem, solver: LinearSolver, tolerance: number): Refined {
  const { system, constraints, tied } = constrained;
  const { space, size, workspace } = system;
  const { contrast, minCoefficient } = rangeOf(space.mesh)(system.cellTerms);
  // Only the residuals of dofs that are values are fluxes; those of derivatives have other units.
  const isValueUnknown = dropConstrained(constraints, space.unity.slice(0, size));

  const { coefficients, liftedLoadSize } = solveOnce(constrained, solver, tolerance);
  // Where the Dirichlet data makes u constant, the true flow is 0, and only the round-off of cancelling A·g is left.
  const minFlow = MIN_RELATIVE_FLOW * liftedLoadSize * Math.min(1, MAX_CONTRAST / contrast);
  let field: OffsetField = { space, offset: system.offset, coefficients };

  // `reserve` allocates without clearing, which suffices since each step begins by overwriting the residual.
  const residual = workspace.reserve<Float64Array>(Float64Array, size);
  let product: CellwiseProduct | undefined;
  let previousSize = Infinity;
  let sizeBeforePrevious = Infinity;
  for (;;) {
    residual.set(system.load.subarray(0, size));
    const condensedEnergy = timePhase('measures', () => subtractProduct(system, field, residual));
    const nodalFluxes = new Map([...constraints.constrained, ...tied.dofs].map((dof) => [dof, -residual[dof]]));
    const flow =
      minFlow + netLoadSize(system, field) + sumOf(nodalFluxes, ([dof, flux]) => space.unity[dof] * Math.abs(flux));
    // An estimate of the flux through the lowest coefficient: that coefficient times the range of u, or the flow
    // divided by the contrast if that is more.
    const weakestFlow =
      contrast > MAX_FLOW_OVER_WEAKEST
        ? Math.max(flow / contrast, minCoefficient * spreadOf(coefficients.subarray(0, size), space.unity))
        : flow;
    const goal =
      Math.max(RESIDUAL_TOLERANCES * tolerance, MIN_RELATIVE_RESIDUAL) *
      Math.min(flow, MAX_FLOW_OVER_WEAKEST * weakestFlow);
    const residualOfUnknowns = restrict(constraints, residual);
    const residualSize = sumOfSizes(residualOfUnknowns, isValueUnknown);
    const isWorthCorrecting = residualSize > goal && MIN_GAIN * residualSize < sizeBeforePrevious;
    if (!isWorthCorrecting) {
      workspace.release(residual);
      product?.release();
      return { field, nodalFluxes, condensedEnergy, minFlow };
    }

    // The solver overwrites the residual with the correction.
    product ??= cellwiseProduct(constrained);
    const correctionTolerance = Math.max(MIN_CORRECTION_TOLERANCE, (OVERSHOOT * goal) / residualSize);
    solver.solve(residual.subarray(0, constraints.unknowns), correctionTolerance, product.multiply);
    expand(constraints, residual);
    const remainders = field.remainders ?? floats(space.dofs);
    addExactly(coefficients, remainders, residual);
    field = { ...field, remainders };
    sizeBeforePrevious = previousSize;
    previousSize = residualSize;
  }
}

/**
 * Solves CᵀAC·û = Cᵀ(b − A·g) for the lifting g, a function that meets the constraints, and gives u = C·û + g. One
 * array holds first the right side and then the solution. `liftedLoadSize` is Σ|b − A·g|, or 0 if g is 0.
 */
function solveOnce(
  { system, constraints }: ConstrainedSystem,
  solver: LinearSolver,
  tolerance: number,
): { coefficients: Float64Array; liftedLoadSize: number } {
  const { space, size, offset, workspace } = system;
  const coefficients = floats(space.dofs);
  const vector = coefficients.subarray(0, size);
  const lifting = timePhase('assembly', () => liftingOf(space, constraints));
  const addLifting = (u: Float64Array): void => {
    for (const [dof, value] of lifting.values) u[dof] += value;
  };
  const liftedLoadSize = timePhase('assembly', () => {
    vector.set(system.load.subarray(0, size));
    if (lifting.values.size === 0) return 0;
    workspace.scoped(() => {
      const g = workspace.floats(size);
      addLifting(g);
      subtractProduct(system, { space, offset, coefficients: g }, vector, lifting.cells);
    });
    return sumOfSizes(vector, space.unity);
  });
  // Large element matrices lend their memory to the solver. Taking it back destroys the solver's set-up.
  const hasReclaimedMemory = system.matrices.lendDuring(() => {
    const rightSide = restrict(constraints, vector);
    solver.solve(rightSide, tolerance);
  });
  if (hasReclaimedMemory) solver.forgetSetUp();
  expand(constraints, vector);
  addLifting(vector);
  return { coefficients, liftedLoadSize };
}

interface CellwiseProduct {
  readonly multiply: Multiply;
  /** Gives its arrays back to the workspace. */
  release(): void;
}

/** The product y = CᵀAC·x, computed cell by cell to the accuracy of the residual. */
export function cellwiseProduct({ system, constraints }: ConstrainedSystem): CellwiseProduct {
  const minusX = system.workspace.floats(system.size);
  const product = system.workspace.floats(system.size);
  const multiply: Multiply = (x, y) => {
    for (let i = 0; i < x.length; i++) minusX[i] = -x[i];
    expand(constraints, minusX);
    // Subtracting A·(−C·x) from 0 leaves A·C·x.
    product.fill(0);
    subtractProduct(system, { space: system.space, coefficients: minusX, offset: 0 }, product);
    y.set(restrict(constraints, product));
  };
  return { multiply, release: () => system.workspace.release(minusX, product) };
}

/** Adds `change` to the numbers high + low, and keeps in `low` what rounding takes off `high` (Knuth's two-sum). */
function addExactly(high: Float64Array, low: Float64Array, change: Float64Array): void {
  for (let i = 0; i < change.length; i++) {
    const added = low[i] + change[i];
    const sum = high[i] + added;
    const taken = sum - high[i];
    low[i] = high[i] - (sum - taken) + (added - taken);
    high[i] = sum;
  }
}

/** Σ|values[i]| over the entries whose flag is 1. */
function sumOfSizes(values: Float64Array, isCounted: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += isCounted[i] * Math.abs(values[i]);
  return sum;
}

/** The largest less the smallest of the entries whose flag is 1. */
function spreadOf(values: Float64Array, isCounted: Uint8Array): number {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (!isCounted[i]) continue;
    min = Math.min(min, values[i]);
    max = Math.max(max, values[i]);
  }
  return max - min;
}

/**
 * About Σ|l(Nᵢ) − wᵢ·a(1, Nᵢ)|: the loads, less what the reaction and Robin terms take of them. Both the loads and the
 * coefficients are those of w = u − offset, and the row sums are the a(1, Nᵢ). With no such terms and no integrals over
 * facets, it is ∫|f|.
 */
function netLoadSize(system: CellSystem, { coefficients }: OffsetField): number {
  const { space, size, load, facetTerms, totals, cellRowSums, facetRowSums } = system;
  if (!cellRowSums && facetTerms.length === 0) return totals.sizeOverCells;
  const netLoad = load
    .subarray(0, size)
    .map((value, i) => value - ((cellRowSums?.[i] ?? 0) + (facetRowSums?.[i] ?? 0)) * coefficients[i]);
  return sumOfSizes(netLoad, space.unity);
}
