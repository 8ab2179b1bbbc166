import { analysed } from '../accuracy/analysed.js';
import { enclose } from '../accuracy/enclose.js';
import { at, InputError } from '../base/errors.js';
import { DEFAULT_DIGITS, DEFAULT_DOFS, LIMITS, MOST_DIGITS } from '../base/limits.js';
import { modelOf, type Case } from '../case/case.js';
import { wholeNumber } from '../case/values.js';
import { checkSetting } from '../diagnostics/setting.js';
import { diagnoseSolved, notesOnConstants } from '../diagnostics/solved.js';
import { cellCount, largestDiameter } from '../mesh/mesh.js';
import { withMeansOf } from '../post/measures.js';
import { pinned } from '../post/pins.js';
import { resultOf, withoutRepeats, type RunResult } from './commands.js';
import { failure, type Outcome } from './job.js';
import { measure } from './measure.js';
import { outputsOn } from './outputs.js';
import { budgetOf, type CommonOptions } from './plan.js';
import { locateProbes } from './probes.js';
import { rowOf } from './task.js';
import { misfitNotes, polygonNotes, warnOfModel } from './theory.js';

export interface SolveOptions extends Pick<CommonOptions, 'set' | 'maxDofs' | 'warn'> {
  /** Each half-width is at most 10^−digits of its figure; 6 by default. */
  readonly digits?: number;
  /** The most dofs of one solve. */
  readonly dofs?: number;
  /** Called after each solve, with the digits that every figure has by then. */
  readonly progress?: (dofs: number, digits: number) => void;
}

/** Chooses the mesh and the degree, and gives each figure as an interval. */
export function solve(source: Case, options: SolveOptions = {}): RunResult {
  return resultOf(solveOutcome(source, options));
}

export function solveOutcome(source: Case, options: SolveOptions): Outcome {
  const { set = {}, maxDofs = LIMITS.dofs, progress } = options;
  const digits = at('--digits', () => wholeNumber(options.digits ?? DEFAULT_DIGITS, 1));
  if (digits > MOST_DIGITS)
    throw new InputError(
      `--digits: ${digits} is beyond double precision, which has ${MOST_DIGITS}; about 12 can be proved.`,
    );
  const dofs = budgetOf(options.dofs ?? Math.min(DEFAULT_DOFS, maxDofs), maxDofs);
  const [model, warn] = [modelOf(source, set), withoutRepeats(options.warn)];
  const row = rowOf(source, { choice: { spec: 'lagrange', place: source.path }, set, sweep: {}, level: 0 });
  const start = performance.now();
  try {
    const { problem, domain, probes } = model;
    const analysis = at(row.case, () => analysed(problem, domain));
    warnOfModel(model, warn);
    checkSetting(analysis.outline.setting, warn);
    const outputs = outputsOn(model, analysis.outline.setting, analysis.outline.names);
    const places = locateProbes(model, analysis.outline.mesh);
    const { certified, intervals, notes, shortfall } = enclose(analysis, {
      ...{ digits, dofs, progress },
      probes: probes.map(({ point }) => point),
      outputs,
      locateProbes: (mesh) => locateProbes(model, mesh).locations,
    });
    const [solved, { setting, degree }] = [pinned(certified.solved), certified];
    const { solution } = solved;
    // The intervals hold what quadrature and round-off leave open, so of those there is nothing more to say.
    diagnoseSolved(
      {
        ...solved,
        record: {
          ...solved.record,
          log: { ...solved.record.log, unsettled: new Map() },
          clashes: [],
          matrixDoubt: 0,
          levelDoubt: 0,
        },
      },
      warn,
    );
    const comparable = problem.exact ? withMeansOf(problem.exact, solution, solved.pureNeumann) : solution;
    const measured = measure(
      { ...model, outputs: [] },
      // At these degrees batches gain nothing, and without them the extremes are known already.
      { ...solved, workspace: undefined },
      comparable,
      locateProbes(model, setting.mesh).locations,
      warn,
    );
    const valueOf = (name: string): number | null => intervals[name]?.value ?? null;
    const infinite = Object.keys(intervals).filter((name) => intervals[name].kind === 'infinite');
    const { names } = analysis.outline;
    const byName = (start: string, own: readonly string[]): Record<string, number> =>
      Object.fromEntries(
        own.flatMap((name) =>
          valueOf(`${start}_${name}`) === null ? [] : [[name, Number(valueOf(`${start}_${name}`))]],
        ),
      );
    const [outputNames, floating] = [outputs.map(({ name }) => name), Object.keys(measured.floating ?? {})];
    Object.assign(row, measured, {
      basis: `lagrange:degree=${degree}`,
      cells: cellCount(setting.mesh),
      h: largestDiameter(setting.mesh),
      ...{ integral: valueOf('integral'), energy: valueOf('energy'), max_gradient: valueOf('max_gradient') },
      functional: valueOf('energy') === null ? null : solved.functional,
      ...{ min_u: valueOf('min_u'), max_u: valueOf('max_u') },
      fluxes: byName('flux', names),
      outputs: byName('output', outputNames),
      floating: byName('floating', floating),
      probes: measured.probes?.map((probe, k) => ({ ...probe, u: valueOf(`probe_${k + 1}`) })),
      intervals: Object.fromEntries(
        [
          ...outputNames.map((name) => `output_${name}`),
          'integral',
          'energy',
          'max_gradient',
          'min_u',
          'max_u',
          ...probes.map((_, k) => `probe_${k + 1}`),
          ...floating.map((name) => `floating_${name}`),
          ...names.map((name) => `flux_${name}`),
        ].flatMap((name) => (intervals[name] ? [[name, intervals[name]]] : [])),
      ),
      no_limit: infinite.length > 0 ? infinite : null,
      note:
        [
          ...model.notes,
          ...misfitNotes(model, setting),
          ...polygonNotes(model),
          ...notes,
          ...notesOnConstants(solved),
          ...places.notes,
        ].join('\n') || null,
      message: shortfall ? `${shortfall}.` : null,
      seconds: (performance.now() - start) / 1000,
    });
    return {
      row,
      model,
      space: certified.discrete.system.space,
      setting,
      solution,
      mesh: analysis.outline.withNames(setting),
      comparison: problem.exact && { exact: problem.exact.expression, solution: comparable },
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    return failure(row, error);
  }
}
