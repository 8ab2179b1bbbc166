import { enclose, type Enclosed } from '../accuracy/intervals/enclose.js';
import { analysed } from '../accuracy/singularities/analysed.js';
import { at, InputError } from '../base/errors.js';
import { DEFAULT_DIGITS, DEFAULT_DOFS, LIMITS, MAX_DIGITS } from '../base/limits.js';
import { optionNames, worded } from '../base/wording.js';
import { modelOf, type Case } from '../case/case.js';
import { wholeNumber } from '../case/values.js';
import { cellCount, type Mesh } from '../core/mesh/mesh.js';
import { checkSetting } from '../diagnostics/setting.js';
import { diagnoseSolved, notesOnConstants } from '../diagnostics/solved.js';
import type { Location } from '../meshing/queries/locate.js';
import { largestDiameter } from '../meshing/queries/sizes.js';
import { ENERGY, FIGURES } from '../poisson/figures/catalogue.js';
import { pinned } from '../poisson/figures/pins.js';
import type { Solved } from '../poisson/figures/solved.js';
import { withMeansOf } from '../solution/measures.js';
import { withoutRepeats } from './commands.js';
import { failure, type Outcome } from './jobs/job.js';
import { measure } from './jobs/measure.js';
import { outputsOn } from './jobs/outputs.js';
import { locateProbes, probesWithin } from './jobs/probes.js';
import { misfitNotes, polygonNotes, warnOfModel } from './jobs/theory.js';
import { budgetOf, type CommonOptions } from './planning/plan.js';
import { rowOf } from './planning/task.js';
import { fieldsOfFigures, placeOfFigure, type ReportedValue } from './rows/row-figures.js';
import type { Row } from './rows/row.js';

export interface SolveOptions extends Pick<CommonOptions, 'set' | 'maxDofs' | 'warn' | 'wording'> {
  /** Each half-width is at most 10^−digits of its figure; 6 by default. */
  readonly digits?: number;
  /** The most dofs of one solve. */
  readonly dofs?: number;
  /** Called after each solve, with the digits that every figure has by then. */
  readonly progress?: (dofs: number, digits: number) => void;
}

/** Chooses the mesh and the degree, and gives each figure as an interval. */
export function solveOutcome(source: Case, options: SolveOptions): Outcome {
  const { set = {}, maxDofs = LIMITS.dofs, progress, wording } = options;
  const digitsName = optionNames(options).digits;
  const digits = at(digitsName, () => wholeNumber(options.digits ?? DEFAULT_DIGITS, 1));
  if (digits > MAX_DIGITS) {
    throw new InputError(
      `${digitsName}: ${digits} is beyond double precision, which has ${MAX_DIGITS}; about 12 can be proved.`,
    );
  }
  const dofs = budgetOf(options.dofs ?? Math.min(DEFAULT_DOFS, maxDofs), options);
  const model = modelOf(source, set);
  const warn = withoutRepeats(options.warn);
  const row = rowOf(source, { choice: { spec: 'lagrange', place: source.path }, set, sweep: {}, level: 0 });
  const start = performance.now();
  try {
    const { problem, domain } = model;
    const analysis = at(row.case, () => analysed(problem, domain));
    const { outline } = analysis;
    warnOfModel(model, warn);
    checkSetting(outline.setting, warn);
    const outputs = outputsOn(model, outline.setting, outline.names);
    const probes = probesWithin(model, outline.mesh);
    const locate = (mesh: Mesh): Location[] => locateProbes({ ...model, probes: probes.moved }, mesh).locations;
    const points = probes.moved.map(({ point }) => point);
    const probeNames = model.probes.map(({ name }) => name);
    const enclosed = enclose(analysis, {
      digits,
      dofs,
      progress,
      outputs,
      probes: points,
      probeNames,
      locateProbes: locate,
    });
    const { setting, degree } = enclosed.certified;
    const solved = pinned(enclosed.certified.solved);
    const { solution } = solved;
    diagnoseSolved(withoutAllowances(solved), warn);
    const comparable = problem.exact ? withMeansOf(problem.exact, solution, solved.pureNeumann) : solution;
    // At these degrees batches gain nothing.
    const unbatched = { ...solved, workspace: undefined };
    const measured = measure({ ...model, outputs: [] }, unbatched, comparable, locate(setting.mesh), warn);
    const notes = [
      ...model.notes,
      ...misfitNotes(model, setting),
      ...polygonNotes(model),
      ...enclosed.notes,
      ...notesOnConstants(solved),
      ...probes.notes,
    ];
    Object.assign(row, measured, enclosedFields(enclosed, measured), {
      basis: `lagrange:degree=${degree}`,
      cells: cellCount(setting.mesh),
      h: largestDiameter(setting.mesh),
      message: enclosed.shortfall ? worded(enclosed.shortfall, wording) : null,
      note: notes.join('\n') || null,
      seconds: (performance.now() - start) / 1000,
    });
    return {
      row,
      remedy: enclosed.shortfall?.remedy,
      model,
      expansion: solved.expansion,
      setting,
      solution,
      mesh: outline.withNames(setting),
      comparison: problem.exact && { exact: problem.exact.expression, solution: comparable },
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    return failure(row, error, { wording });
  }
}

/** The intervals hold what quadrature and round-off leave open, so there is nothing to warn of in those. */
function withoutAllowances(solved: Solved): Solved {
  const { record } = solved;
  const log = { ...record.log, unsettled: new Map() };
  return { ...solved, record: { ...record, log, clashes: [], matrixDoubt: 0, levelDoubt: 0 } };
}

/** The fields of a row that come from the intervals. A figure that has none is null, or is left out of its mapping. */
function enclosedFields({ intervals, places }: Enclosed, measured: Partial<Row>): Partial<Row> {
  const figures = new Map<string, ReportedValue>();
  for (const name of [...Object.keys(intervals), ...FIGURES.map((figure) => figure.name)]) {
    figures.set(name, { value: intervals[name]?.value ?? null, place: places[name] ?? placeOfFigure(measured, name) });
  }
  const infinite = Object.keys(intervals).filter((name) => intervals[name].kind === 'infinite');
  return {
    ...fieldsOfFigures(figures, measured.probes ?? []),
    // The functional holds the energy, so it has a value only if that has.
    functional: figures.get(ENERGY.name)?.value === null ? null : measured.functional,
    intervals,
    no_limit: infinite.length > 0 ? infinite : null,
  };
}
