import { at, InputError, messageOf, type Warn } from '../base/errors.js';
import { phase } from '../base/phases.js';
import { pointText } from '../base/text.js';
import type { Model } from '../case/case.js';
import { valueAt, type Expression } from '../expression/tree.js';
import { locate, type Location } from '../mesh/locate.js';
import { boundsOf, cellCount, largestDiameter, type Mesh } from '../mesh/mesh.js';
import type { Optimisation } from '../omse/sweeps.js';
import { errorNorms } from '../post/error-norms.js';
import { largestGradient } from '../post/largest-gradient.js';
import { valuesAt, withMeansOf } from '../post/measures.js';
import type { Solution } from '../post/solution.js';
import type { Solved } from '../post/solved.js';
import type { Setting } from '../problem/setting.js';
import type { Method } from './method.js';
import { blankRow, type Row } from './row.js';

/** One solve, ready to run. */
export interface Job {
  readonly model: Model;
  readonly method: Method;
  readonly level: number;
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
  readonly mesh?: Mesh;
  readonly setting?: Setting;
  readonly solution?: Solution;
  readonly comparison?: Comparison;
  readonly optimisation?: Optimisation;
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
  try {
    model.domain.file?.warnings.forEach((warning) => warn(warning));
    const mesh = phase('mesh', () => at(row.case, meshOf));
    Object.assign(row, { cells: cellCount(mesh), h: largestDiameter(mesh) });
    const locations = locateProbes(model, mesh);
    const start = performance.now();
    const solved = method.solve(model, mesh, warn);
    const seconds = (performance.now() - start) / 1000;
    const { solution, optimisation } = solved;
    const { exact } = model.problem;
    const comparable = exact ? withMeansOf(exact, solution, solved.pureNeumann) : solution;
    const figures = phase('measures', () =>
      measure(model, solved, comparable, solution.mesh === mesh ? locations : locateProbes(model, solution.mesh), warn),
    );
    const expected = phase('measures', solved.expect);
    const note = [expected.note, ...solved.notes].filter(Boolean).join('\n') || null;
    const sweeps = optimisation && { nodes: optimisation.nodes, functional_by_sweep: optimisation.history };
    return {
      row: { ...row, ...figures, ...sweeps, seconds, expected_l2_rate: expected.order, note },
      mesh,
      setting: solved.setting,
      solution,
      comparison: exact && { exact: exact.expression, solution: comparable },
      optimisation,
    };
  } catch (error) {
    return failure(row, error);
  }
}

export function failure(row: Row, error: unknown): Outcome {
  const { cells, h } = row;
  return {
    row: { ...blankRow(row), cells, h, status: 'failed', message: messageOf(error) },
    badInput: error instanceof InputError,
  };
}

function locateProbes({ probes }: Model, mesh: Mesh): Location[] {
  const points = probes.map(({ point }) => point);
  return locate(mesh, points).map((location, i) => {
    if (location) return location;
    const { left, right, bottom, top } = boundsOf(mesh.points);
    throw new InputError(
      `${probes[i].place}: the probe ${pointText(...points[i])} is outside the domain, which reaches from ` +
        `${pointText(left, bottom)} to ${pointText(right, top)}; move it inside.`,
    );
  });
}

function measure(
  { problem: { exact }, probes }: Model,
  solved: Solved,
  comparable: Solution,
  locations: Location[],
  warn: Warn,
): Partial<Row> {
  const { solution, dofs, unknowns, iterations, integral, energy, functional, fluxes } = solved;
  const norms = exact && errorNorms(comparable, exact);
  if (norms && !norms.settled) {
    warn(`${exact.place}: its gradient is too singular or too rough to integrate here, so h1_error may be too low.`);
  }
  return {
    ...{ dofs, unknowns, iterations, integral, energy, functional, fluxes },
    ...(norms && { l2_error: norms.l2, h1_error: norms.h1, max_error: norms.max }),
    ...(norms && { rms_error: norms.rms, exact_l2_norm: norms.exactL2, exact_h1_norm: norms.exactH1 }),
    max_gradient: largestGradient(solution),
    insulated_edges: solved.insulatedEdges,
    probes: probes.map(({ point: [x, y] }, i) => {
      const [u] = valuesAt(solution, locations[i]);
      const wanted = exact ? valueAt(exact.expression, x, y) + (u - valuesAt(comparable, locations[i])[0]) : NaN;
      return { x, y, u, exact: Number.isFinite(wanted) ? wanted : null, order: null, extrapolated: null };
    }),
  };
}
