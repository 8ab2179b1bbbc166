import { ladderOf, type ReferenceErrors } from '../../accuracy/reference/ladder.js';
import { analysed } from '../../accuracy/singularities/analysed.js';
import { handBack } from '../../backends/kernels/workspace.js';
import { at, InputError, messageOf, type Warn } from '../../base/errors.js';
import { phase } from '../../base/phases.js';
import { grouped } from '../../base/text.js';
import type { Remedy, Wording } from '../../base/wording.js';
import type { Model } from '../../case/case.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { notesOnConstants } from '../../diagnostics/solved.js';
import type { Expression } from '../../formula/tree.js';
import { countByKind, largestDiameter } from '../../meshing/queries/sizes.js';
import type { Optimisation } from '../../omse/sweeps.js';
import { pinned } from '../../poisson/figures/pins.js';
import type { Solved } from '../../poisson/figures/solved.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { withMeansOf } from '../../solution/measures.js';
import type { Solution } from '../../solution/solution.js';
import { blankRow, type Row } from '../rows/row.js';
import { measure } from './measure.js';
import type { Method } from './method.js';
import { locateProbes } from './probes.js';
import { theoryOf, warnOfModel } from './theory.js';

/** One solve, ready to run. */
export interface Job {
  readonly model: Model;
  readonly method: Method;
  readonly level: number;
  readonly reference?: boolean;
  readonly wording?: Wording;
  /** Says which solve this is, and has no results yet. */
  readonly row: Row;
}

/** The exact solution, and the computed one as it is compared with it. */
export interface Comparison {
  readonly exact: Expression;
  readonly solution: Solution;
}

export interface Outcome {
  readonly row: Row;
  readonly model?: Model;
  readonly mesh?: Mesh;
  readonly setting?: Setting;
  readonly solution?: Solution;
  readonly comparison?: Comparison;
  /** The solution as it is compared with a reference, before any pin has raised it. */
  readonly unpinned?: Solution;
  readonly optimisation?: Optimisation;
  /** The coefficients of the solution in its space. OMSE has none. */
  readonly expansion?: Solved['expansion'];
  readonly errors?: ReferenceErrors;
  /** What the message of a row from `solve` proposes. */
  readonly remedy?: Remedy;
  /** Whether the row failed because of the input. */
  readonly badInput?: boolean;
}

/** What is kept of the outcomes of one job. */
export interface Report {
  readonly rows: readonly Row[];
  readonly badInput: boolean;
}

/** Never throws: a failure becomes a failed row. */
export function solveOn(job: Job, meshOf: () => Mesh, warn: Warn): Outcome {
  const { model, method } = job;
  const row = blankRow({ ...job.row, level: job.level });
  let dofs = method.dofs(model.domain.count(job.level, method.cell));
  try {
    const mesh = phase('mesh', () => at(row.case, meshOf));
    dofs = method.dofs(countByKind(mesh));
    Object.assign(row, { cells: cellCount(mesh), h: largestDiameter(mesh) });
    phase('measures', () => warnOfModel(model, warn));
    const places = locateProbes(model, mesh);
    const start = performance.now();
    const result = method.solve(model, mesh, warn);
    const seconds = (performance.now() - start) / 1000;
    const solved = pinned(result);
    const { optimisation } = result;
    const { solution } = solved;
    const { exact } = model.problem;
    const comparable = exact ? withMeansOf(exact, solution, solved.pureNeumann) : solution;
    const { locations } = solution.mesh === mesh ? places : locateProbes(model, solution.mesh);
    const figures = phase('measures', () => measure(model, solved, comparable, locations, warn));
    const { order, orderNote, unbounded, notes, unboundedNotes } = phase('measures', () =>
      theoryOf(model, result, figures, job.wording),
    );
    const errors = job.reference && !exact ? errorsAgainstReference(model, result.solution) : undefined;
    const note =
      [
        errors?.note,
        ...model.notes,
        ...notes,
        ...notesOnConstants(solved),
        ...result.notes,
        ...unboundedNotes,
        ...places.notes,
      ]
        .filter(Boolean)
        .join('\n') || null;
    if (solved.workspace) handBack(solved.workspace);
    const sweeps = optimisation && { nodes: optimisation.nodes, functional_by_sweep: optimisation.history };
    return {
      row: {
        ...row,
        ...figures,
        ...sweeps,
        ...(errors && fieldsOf(errors)),
        seconds,
        expected_l2_rate: order,
        note,
        order_note: orderNote,
        no_limit: unbounded.length > 0 ? [...unbounded] : null,
      },
      model,
      mesh,
      unpinned: result.solution,
      setting: solved.setting,
      solution,
      comparison: exact && { exact: exact.expression, solution: comparable },
      expansion: optimisation ? undefined : solved.expansion,
      optimisation,
      errors,
    };
  } catch (error) {
    return failure(row, error, { wording: job.wording, dofs });
  }
}

export function errorsAgainstReference({ problem, domain }: Model, solution: Solution): ReferenceErrors {
  return ladderOf(analysed(problem, domain)).errorsOf(solution);
}

function fieldsOf({ l2, h1, energy }: ReferenceErrors): Partial<Row> {
  return {
    reference_distance: l2 ?? null,
    reference_l2_error: l2 ?? null,
    reference_h1_error: h1 ?? null,
    energy_error_lower: energy?.lower ?? null,
    energy_error_upper: energy?.upper ?? null,
  };
}

/** `dofs` are about those of the solve, where they are known. */
export function failure(
  row: Row,
  error: unknown,
  { wording, dofs }: { wording?: Wording; dofs?: number } = {},
): Outcome {
  const { cells, h } = row;
  return {
    row: {
      ...blankRow(row),
      cells,
      h,
      status: 'failed',
      message: messageOf(error, { size: dofs ? `about ${grouped(dofs)} dofs` : undefined, wording }),
    },
    badInput: error instanceof InputError,
  };
}
