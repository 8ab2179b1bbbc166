// A `Method` is what a job, one solve of a study, needs of a discretisation: which cells it takes, how large its solve
// will be, and the solve itself. This file defines that interface and implements it for finite elements. omse-method.ts
// has the other implementation, OMSE, which optimises its basis functions for the problem in repeated sweeps.

import { expectedOrder, type ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import { limitOrderOfSplines } from '../../accuracy/orders/spline-order.js';
import type { Threads } from '../../backends/kernels/team.js';
import { sumOf } from '../../base/arrays.js';
import { InputError, type Warn } from '../../base/errors.js';
import { timePhase } from '../../base/phases.js';
import { briefNumber } from '../../base/text.js';
import { jumpWarning } from '../../bases/analysis/conformity.js';
import type { Basis, Element } from '../../bases/element.js';
import { ACCEPTABLE_QUADRATURE_ERROR } from '../../bases/functions/resolution.js';
import { BasisSpace } from '../../bases/space.js';
import type { Model } from '../../case/case.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { warnOfImbalance } from '../../diagnostics/balance.js';
import { findDiscontinuity, limitOrderByJumps, type Discontinuity } from '../../diagnostics/continuity.js';
import { checkProblemAndMesh } from '../../diagnostics/setting.js';
import { diagnoseSolved, diagnoseSpectrum, notesOnDivergentSource } from '../../diagnostics/solved.js';
import { warnOfUnresolvedEnrichments } from '../../diagnostics/unresolved-data.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import type { Optimisation } from '../../omse/sweeps.js';
import { solveSpectrum, type Spectrum } from '../../poisson/eigen/solve.js';
import { measureGalerkin, type Solved } from '../../poisson/figures/solved.js';
import type { EigenvalueRequest, Problem } from '../../poisson/problem/problem.js';
import { settingOf, type Setting } from '../../poisson/problem/setting.js';
import { solveInSpace } from '../../poisson/solve.js';
import { spaceFor } from '../../poisson/space.js';

export interface Method {
  /** The kind of cell that the method needs, or undefined if it takes both triangles and quadrilaterals. */
  readonly cell?: CellKind;
  /** The finite-element basis. OMSE has none, since it finds its own functions. */
  readonly basis?: Basis;
  /** The paths of the files from which the basis was read. */
  readonly inputs?: readonly string[];
  /** About how many dofs the method has on a large mesh with these numbers of cells. */
  estimateDofs(cellCounts: Record<CellKind, number>): number;
  solve(model: Model, mesh: Mesh, warn: Warn): MethodResult;
  /** Solves an eigenvalue problem. OMSE cannot. */
  solveSpectrum?(model: Model, mesh: Mesh, request: EigenvalueRequest, warn: Warn): Spectrum & SmoothOrder;
}

export interface SmoothOrder {
  /** The L2 order that theory gives if u is smooth. It is a function because it may have to build a finer mesh. */
  smoothOrder(): ExpectedOrder;
}

export interface MethodResult extends Solved, SmoothOrder {
  /** The record of the sweeps, if the method is OMSE. */
  readonly optimisation?: Optimisation;
  /** Remarks for the user, which go with the results of the solve. */
  readonly notes: readonly string[];
}

export interface MethodOptions {
  /** Whether to solve with a basis that is discontinuous on the mesh, which is otherwise refused. */
  readonly allowDiscontinuous?: boolean;
  /** The threads that a large solve may use; by default one. The results do not depend on them. */
  readonly threads?: Threads;
}

/** Lays a problem on a mesh, and warns of the faults that this shows. */
export function checkedSetting(problem: Problem, mesh: Mesh, warn: Warn, threads?: Threads): Setting {
  return timePhase('assembly', () => {
    const setting = { ...settingOf(problem, mesh), threads };
    checkProblemAndMesh(setting, warn);
    return setting;
  });
}

/** The Galerkin method with a finite-element basis, which has an element for one kind of cell or for both. */
export function elementMethod(basis: Basis, { allowDiscontinuous = false, threads }: MethodOptions): Method {
  const { elements } = basis;
  /** Lays a problem on a mesh and builds its space, with the warnings that those call for. */
  const prepare = (model: Model, mesh: Mesh, warn: Warn): { setting: Setting; space: BasisSpace } & SmoothOrder => {
    const jump = findDiscontinuity(basis, mesh);
    if (jump) reportDiscontinuity(basis, jump, allowDiscontinuous, warn);
    warnOfQuadratureError(basis, warn);
    const setting = checkedSetting(model.problem, mesh, warn, threads);
    const space = timePhase('assembly', () => spaceFor(setting, basis));
    for (const warning of space.warnings) warn(warning);
    warnOfUnresolvedEnrichments(space, basis, warn);
    const smoothOrder = (): ExpectedOrder => {
      const order = smoothOrderOf(basis, model, setting, jump);
      const { splineGrid } = space;
      return basis.spline && splineGrid
        ? limitOrderOfSplines(order, basis.name, basis.spline, splineGrid, setting)
        : order;
    };
    return { setting, space, smoothOrder };
  };
  return {
    basis,
    cell: elements.length === 1 ? elements[0].cell : undefined,
    // At an absurd refinement level a count of cells is infinite. Times no dofs that is NaN, which counts as 0.
    estimateDofs: (cellCounts) =>
      sumOf(elements, (element) => cellCounts[element.cell] * dofsPerCell(basis, element) || 0),
    solve(model, mesh, warn) {
      const { setting, space, smoothOrder } = prepare(model, mesh, warn);
      const galerkin = solveInSpace(setting, space, model.solver);
      const solved = timePhase('measures', () => measureGalerkin(galerkin));
      diagnoseSolved(solved, warn);
      warnOfImbalance(solved, warn);
      return { ...solved, notes: notesOnDivergentSource(solved), smoothOrder };
    },
    solveSpectrum(model, mesh, request, warn) {
      const { setting, space, smoothOrder } = prepare(model, mesh, warn);
      const spectrum = solveSpectrum(setting, space, request, model.solver);
      diagnoseSpectrum(spectrum, warn);
      return { ...spectrum, smoothOrder };
    },
  };
}

/** A space whose jumps leave it no order of convergence is refused, unless it is allowed. Other jumps get a warning. */
function reportDiscontinuity(basis: Basis, jump: Discontinuity, isAllowed: boolean, warn: Warn): void {
  if (jump.order === 0) {
    const message = `${jump.finding} ${jump.verdict()}`;
    if (!isAllowed) throw new InputError(`${message} ${jump.remedy},`, { remedy: 'allowDiscontinuous' });
    warn(message);
    return;
  }
  for (const element of basis.elements) {
    const warning = jumpWarning(basis, element);
    if (warning !== undefined) warn(warning);
  }
}

function warnOfQuadratureError({ name, elements }: Basis, warn: Warn): void {
  const error = Math.max(...elements.map(({ quadratureError }) => quadratureError));
  if (error > ACCEPTABLE_QUADRATURE_ERROR) {
    warn(
      `${name}: the integrals of its functions are right only to about ${briefNumber(error, 1)}, ` +
        'and so are its figures.',
    );
  }
}

/**
 * The L2 order for a smooth u. It depends on the shapes of the cells and on the jumps between them as the mesh is
 * refined. A mesh of one cell has no jumps, and the coarsest mesh of a distorted family may have no distortion yet, so
 * those are judged by the mesh of level 1 instead.
 */
function smoothOrderOf(basis: Basis, model: Model, setting: Setting, jump: Discontinuity | undefined): ExpectedOrder {
  const { problem, domain } = model;
  const { refinement } = domain;
  const { mesh } = setting;
  const kind = kindOf(mesh, 0);
  const isDistorted = Boolean(refinement.distorted) && countByKind(mesh).quad > 0;
  const isNotYetDistorted = refinement.startsUndistorted && cellCount(mesh) <= domain.count(0, kind)[kind];
  if (cellCount(mesh) === 1 || isNotYetDistorted) {
    const finerLevel = 1;
    const finerMesh = domain.mesh(finerLevel, kind);
    const finerOrder = expectedOrder(basis, settingOf(problem, finerMesh), refinement);
    return limitOrderByJumps(basis.name, finerOrder, findDiscontinuity(basis, finerMesh), isDistorted);
  }
  return limitOrderByJumps(basis.name, expectedOrder(basis, setting, refinement), jump, isDistorted);
}

/** In a large mesh, two cells share an edge, and on average four quadrilaterals or six triangles share a vertex. */
function dofsPerCell({ spline }: Basis, { cell, dofs }: Element): number {
  if (spline) return (spline.degree - spline.continuity) ** 2;
  const shares = { vertex: cell === 'quad' ? 1 / 4 : 1 / 6, edge: 1 / 2, cell: 1 };
  return sumOf(dofs, ({ entity }) => shares[entity]);
}
