import { at, InputError, messageOf, type Warn } from '../base/errors.js';
import { phase } from '../base/phases.js';
import { pointText } from '../base/text.js';
import type { BasisChoice, Case, Model } from '../case/case.js';
import { valueAt } from '../expression/tree.js';
import { errorNorms } from '../fem/error-norms.js';
import { largestGradient, valuesAt, withMeansOf } from '../fem/measures.js';
import type { Solution, Solved } from '../fem/solution.js';
import { locate, type Location } from '../mesh/locate.js';
import { boundsOf, cellCount, largestDiameter, type Mesh } from '../mesh/mesh.js';
import type { Optimisation } from '../omse/sweeps.js';
import type { Adaptation } from './adapt.js';
import type { Method } from './method.js';
import { blankRow, type Row } from './row.js';

/** One solve: a case with its parameters set, a basis and a level. */
export interface Job {
  readonly case: Case;
  readonly model: Model;
  readonly choice: BasisChoice;
  readonly method: Method;
  readonly level: number;
  /** Set for an adaptive series, which is one job with a row for each step. */
  readonly adapt?: Adaptation;
}

export interface Outcome {
  readonly row: Row;
  readonly solution?: Solution;
  readonly optimisation?: Optimisation;
  /** Whether the row failed because of the input. */
  readonly badInput?: boolean;
}

const ZERO_MEAN =
  'Where only fluxes are given, u is free by a constant: it has mean zero, and is compared with "exact" less its mean.';

/** Never throws: a failure becomes a failed row. */
export function solveOn(job: Job, meshOf: () => Mesh, warn: Warn): Outcome {
  const { model, method } = job;
  const row = rowOf(job);
  try {
    model.domain.file?.warnings.forEach((warning) => warn(warning));
    const mesh = phase('mesh', () => at(job.case.path, meshOf));
    Object.assign(row, { cells: cellCount(mesh), h: largestDiameter(mesh) });
    const locations = locateProbes(model, mesh);
    const start = performance.now();
    const solved = method.solve(model, mesh, warn);
    const seconds = (performance.now() - start) / 1000;
    const { solution, optimisation } = solved;
    const figures = phase('measures', () =>
      measure(model, solved, solution.mesh === mesh ? locations : locateProbes(model, solution.mesh), warn),
    );
    const expected = phase('measures', () => method.expect(model, mesh));
    const note =
      [expected.note, optimisation?.note, solved.floating.length > 0 && ZERO_MEAN].filter(Boolean).join('\n') || null;
    const sweeps = optimisation && { nodes: optimisation.nodes, functional_by_sweep: optimisation.history };
    return {
      row: { ...row, ...figures, ...sweeps, seconds, expected_l2_rate: expected.order, note },
      solution,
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

export function rowOf(job: Job): Row {
  return blankRow({ case: job.case.path, basis: job.choice.spec, level: job.level });
}

/** When the input is at fault in every job there is nothing to show, and the first message says it all. */
export function rejectBadInput(outcomes: readonly Outcome[]): void {
  if (outcomes.length > 0 && outcomes.every(({ badInput }) => badInput))
    throw new InputError(outcomes[0].row.message ?? '');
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
  locations: Location[],
  warn: Warn,
): Partial<Row> {
  const { solution, dofs, unknowns, iterations, integral, energy, functional, fluxes } = solved;
  const comparable = exact ? withMeansOf(exact, solution, solved.floating) : solution;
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
