import { expectedOrder, type ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import type { Threads } from '../../backends/kernels/team.js';
import { sumOf } from '../../base/arrays.js';
import { InputError, type Warn } from '../../base/errors.js';
import { phase } from '../../base/phases.js';
import { brief } from '../../base/text.js';
import { jumpWarning } from '../../bases/analysis/conformity.js';
import type { Basis, Element } from '../../bases/element.js';
import { GOOD_ENOUGH } from '../../bases/functions/resolution.js';
import type { Model } from '../../case/case.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { warnOfImbalance } from '../../diagnostics/balance.js';
import { discontinuity, withJumps } from '../../diagnostics/continuity.js';
import { diagnoseSetting } from '../../diagnostics/setting.js';
import { diagnoseSolved, notesOn } from '../../diagnostics/solved.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import type { Optimisation } from '../../omse/sweeps.js';
import { measureGalerkin, type Solved } from '../../poisson/figures/solved.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { settingOf, type Setting } from '../../poisson/problem/setting.js';
import { solveGalerkin } from '../../poisson/solve.js';

/** What a SPEC stands for: a way to solve a model on a mesh. */
export interface Method {
  /** The cells that it needs, or undefined if it takes either kind. */
  readonly cell?: CellKind;
  /** Undefined for OMSE. */
  readonly basis?: Basis;
  /** The files that were read for it. */
  readonly inputs?: readonly string[];
  /** About how many dofs it has on a large mesh with these cells. */
  dofs(counts: Record<CellKind, number>): number;
  solve(model: Model, mesh: Mesh, warn: Warn): Result;
}

export interface Result extends Solved {
  readonly optimisation?: Optimisation;
  /** Remarks that belong with the figures. */
  readonly notes: readonly string[];
  /** The order that theory gives for a smooth solution; found only when it is asked for. */
  expect(): ExpectedOrder;
}

export interface MethodOptions {
  /** Solves with a basis that is discontinuous on the mesh, which is otherwise refused. */
  readonly allowDiscontinuous?: boolean;
  /** Those that a large solve may use; by default one. The figures do not depend on them. */
  readonly threads?: Threads;
}

/** The setting of a solve, once the user has been told what it shows. */
export function diagnosed(problem: Problem, mesh: Mesh, warn: Warn, threads?: Threads): Setting {
  return phase('assembly', () => {
    const setting = { ...settingOf(problem, mesh), threads };
    diagnoseSetting(setting, warn);
    return setting;
  });
}

export function elementMethod(basis: Basis, { allowDiscontinuous = false, threads }: MethodOptions): Method {
  const { elements } = basis;
  return {
    basis,
    cell: elements.length === 1 ? elements[0].cell : undefined,
    dofs: (counts) => elements.reduce((sum, element) => sum + (counts[element.cell] * dofsPerCell(element) || 0), 0),
    solve({ problem, solver, domain }, mesh, warn) {
      const jump = discontinuity(basis, mesh);
      if (jump?.order === 0 && !allowDiscontinuous) {
        throw new InputError(`${jump.finding} ${jump.verdict()} ${jump.remedy},`, { remedy: 'allowDiscontinuous' });
      }
      if (jump?.order === 0) warn(`${jump.finding} ${jump.verdict()}`);
      else if (jump) {
        for (const warning of elements.flatMap((element) => jumpWarning(basis, element) ?? [])) warn(warning);
      }
      const roughness = Math.max(...elements.map(({ quadratureError }) => quadratureError));
      if (roughness > GOOD_ENOUGH) {
        warn(
          `${basis.name}: the integrals of its functions are right only to about ${brief(roughness, 1)}, and so are its figures.`,
        );
      }
      const setting = diagnosed(problem, mesh, warn, threads);
      const galerkin = solveGalerkin(setting, basis, solver);
      const solved = phase('measures', () => measureGalerkin(galerkin));
      diagnoseSolved(solved, warn);
      warnOfImbalance(solved, warn);
      const isDistorted = Boolean(domain.refinement.distorted) && countByKind(mesh).quad > 0;
      const expect = (): ExpectedOrder => {
        const finer = levelToJudgeOrder(domain, mesh);
        const smooth = expectedOrder(basis, finer ? settingOf(problem, finer) : setting, domain.refinement);
        return withJumps(basis.name, smooth, finer ? discontinuity(basis, finer) : jump, isDistorted);
      };
      return { ...solved, notes: notesOn(solved), expect };
    },
  };
}

/**
 * An order of convergence depends on the jumps and the cell shapes of the finer levels. A single cell has no jumps, and a
 * single row no distortion, so for those this gives the next level to judge by.
 */
function levelToJudgeOrder(domain: Model['domain'], mesh: Mesh): Mesh | undefined {
  const kind = kindOf(mesh, 0);
  const isUndistorted = domain.refinement.startsUndistorted && cellCount(mesh) <= domain.count(0, kind)[kind];
  return cellCount(mesh) === 1 || isUndistorted ? domain.mesh(1, kind) : undefined;
}

/** An edge belongs to two cells, and a vertex on average to four quadrilaterals or six triangles. */
function dofsPerCell({ cell, dofs }: Element): number {
  const shares = { vertex: cell === 'quad' ? 1 / 4 : 1 / 6, edge: 1 / 2, cell: 1 };
  return sumOf(dofs, ({ entity }) => shares[entity]);
}
