// The `solve` command, which gives each figure (reported quantity) of a case as an interval that contains its true
// value. `encloseFigures` does the numerical work: it chooses meshes and degrees until the intervals are narrow enough.
// This file checks the options, hands the problem to `encloseFigures`, and turns its last solve and its intervals into
// a row of results.

import type { Certified } from '../accuracy/certificate/certifier.js';
import { encloseFigures, type EnclosedFigures } from '../accuracy/intervals/enclose.js';
import { analysisOf, type ProblemAnalysis } from '../accuracy/singularities/analysis.js';
import { encloseEigenvalues } from '../accuracy/spectrum/enclose-eigenvalues.js';
import { times } from '../base/arrays.js';
import { atPlace, InputError, type Warn } from '../base/errors.js';
import { DEFAULT_DIGITS, DEFAULT_DOFS, LIMITS, MAX_DIGITS } from '../base/limits.js';
import { optionNames, remarkText, type Remark, type Wording } from '../base/wording.js';
import { modelOf, type Case, type Model } from '../case/case.js';
import type { Output } from '../case/outputs/outputs.js';
import { wholeNumber } from '../case/values.js';
import { cellCount, type Location, type Mesh } from '../core/mesh/mesh.js';
import { checkProblemWithoutMeshFit } from '../diagnostics/setting.js';
import { diagnoseSolved, notesOnConstants } from '../diagnostics/solved.js';
import { largestDiameter } from '../meshing/queries/sizes.js';
import { ENERGY, FIGURES } from '../poisson/figures/catalogue.js';
import { eigenvalueName } from '../poisson/figures/names.js';
import { applyPins } from '../poisson/figures/pins.js';
import type { Solved } from '../poisson/figures/solved.js';
import type { EigenvalueRequest } from '../poisson/problem/problem.js';
import { comparisonWithExact, failedOutcome, type Outcome } from './jobs/job.js';
import { measureRowFields } from './jobs/measure.js';
import { exactMismatchNotes, polygonNotes, warnOfModel } from './jobs/model-checks.js';
import { modesOf, sizeFieldsOf, withMode } from './jobs/modes.js';
import { bindOutputs } from './jobs/outputs.js';
import { locateProbes, moveProbesInside } from './jobs/probes.js';
import { checkedDofBudget, checkedMode, type CommonOptions } from './planning/options.js';
import { blankRowOfTask } from './planning/task.js';
import { fieldsOfFigures, placeOfFigure, type ReportedValue } from './rows/row-figures.js';
import { joinNotes, type Row } from './rows/row.js';
import { withoutRepeats } from './warnings.js';

export interface SolveOptions extends Pick<CommonOptions, 'set' | 'mode' | 'maxDofs' | 'warn' | 'wording'> {
  /** The half-width of each interval is to be at most 10^−digits times its figure. The default is 6. */
  readonly digits?: number;
  /** The most dofs that any one solve may have. */
  readonly dofs?: number;
  /** Is called after each solve, with its dofs and the digits that every figure has by then. */
  readonly progress?: (dofs: number, digits: number) => void;
}

/** The options once they have been checked and their defaults filled in. */
interface Request extends Pick<SolveOptions, 'progress' | 'wording'> {
  readonly digits: number;
  readonly dofs: number;
  readonly warn: Warn;
}

/** What every search for intervals starts from. */
interface Preparation {
  readonly analysis: ProblemAnalysis;
  /** The user's formulas of figures, which get intervals too. */
  readonly outputs: readonly Output[];
  /** The points at which u is reported, each moved into the domain if need be, and a note for each that was. */
  readonly probes: Model['probes'];
  readonly probeNotes: readonly string[];
  locateProbesIn(mesh: Mesh): Location[];
}

/** What the search for intervals leaves behind. */
interface SearchResult {
  /** The intervals, and the last solve. */
  readonly enclosed: EnclosedFigures;
  /** Where the probes, the points at which u is reported, lie in the mesh of the last solve. */
  readonly probeLocations: Location[];
  /** A note for each probe that had to be moved onto the boundary. */
  readonly probeNotes: readonly string[];
  /** The mesh of the last solve, with the names that the case gives to its boundaries and regions. */
  readonly namedMesh: Mesh;
}

/**
 * Solves a case to the requested digits. Bad input throws an `InputError`, and any other failure gives a failed row.
 */
export function solveOutcome(source: Case, options: SolveOptions): Outcome {
  const request = checkedRequest(options);
  const { set = {} } = options;
  const model = modelOf(source, set);
  // The search chooses the degree and the mesh, so the basis here is a placeholder and the level means nothing.
  const emptyRow = blankRowOfTask(source, {
    choice: { spec: 'lagrange', place: source.path },
    set,
    sweep: {},
    level: 0,
  });
  const startTime = performance.now();
  try {
    const mode = checkedMode(model, options) ?? 1;
    const { eigenvalues } = model.problem;
    const outcome = eigenvalues
      ? outcomeOfEigenvalues(model, eigenvalues, mode, emptyRow, request)
      : outcomeOfSearch(model, searchForIntervals(model, source.path, request), emptyRow, request);
    outcome.row.seconds = (performance.now() - startTime) / 1000;
    return outcome;
  } catch (error) {
    if (error instanceof InputError) throw error;
    return failedOutcome(emptyRow, error, { wording: request.wording });
  }
}

function checkedRequest(options: SolveOptions): Request {
  const { maxDofs = LIMITS.dofs, progress, wording } = options;
  const digitsName = optionNames(options).digits;
  const digits = atPlace(digitsName, () => wholeNumber(options.digits ?? DEFAULT_DIGITS, 1));
  if (digits > MAX_DIGITS) {
    throw new InputError(
      `${digitsName}: ${digits} is beyond double precision, which has ${MAX_DIGITS}; about 12 can be proved.`,
    );
  }
  const dofs = checkedDofBudget(options.dofs ?? Math.min(DEFAULT_DOFS, maxDofs), options);
  return { digits, dofs, progress, wording, warn: withoutRepeats(options.warn) };
}

/** Finds the singularities of the problem, warns of faults in it, and ties its outputs and probes to its mesh. */
function prepareSearch(model: Model, casePath: string, warn: Warn): Preparation {
  const analysis = atPlace(casePath, () => analysisOf(model.problem, model.domain));
  // `coarse` is the problem on the coarsest mesh of its domain, which every later mesh refines.
  const { coarse } = analysis;
  warnOfModel(model, warn);
  checkProblemWithoutMeshFit(coarse.setting, warn);
  const outputs = bindOutputs(model, coarse.setting, coarse.boundaryNames);
  const { probes, notes: probeNotes } = moveProbesInside(model, coarse.mesh);
  const locateProbesIn = (mesh: Mesh): Location[] => locateProbes({ ...model, probes }, mesh).locations;
  return { analysis, outputs, probes, probeNotes, locateProbesIn };
}

/** Refines until the figures have their digits. */
function searchForIntervals(model: Model, casePath: string, { digits, dofs, progress, warn }: Request): SearchResult {
  const { analysis, outputs, probes, probeNotes, locateProbesIn } = prepareSearch(model, casePath, warn);
  const enclosed = encloseFigures(analysis, {
    digits,
    dofs,
    progress,
    outputs,
    probes: probes.map(({ point }) => point),
    probeNames: probes.map(({ name }) => name),
    locateProbes: locateProbesIn,
  });
  const { setting } = enclosed.certified;
  return {
    enclosed,
    probeLocations: locateProbesIn(setting.mesh),
    probeNotes,
    namedMesh: analysis.coarse.meshWithNamedGroups(setting),
  };
}

/** Measures the last solve as any other is measured, and then replaces its figures with those of the intervals. */
function outcomeOfSearch(model: Model, search: SearchResult, emptyRow: Row, { warn, wording }: Request): Outcome {
  const { enclosed } = search;
  const { certified, shortfall } = enclosed;
  const { setting } = certified;
  // Where u is fixed only up to a constant, this adds the constant that gives u the value that the case sets at a
  // point.
  const solved = applyPins(certified.solved);
  diagnoseSolved(withoutErrorAllowances(solved), warn);

  const comparison = comparisonWithExact(model, solved);
  // The outputs get their values from their intervals, so they are not measured here. Without a workspace the cells are
  // measured one at a time, since batches gain nothing at the high degrees that the search chooses.
  const measured = measureRowFields(
    { ...model, outputs: [] },
    { ...solved, workspace: undefined },
    comparison,
    search.probeLocations,
    warn,
  );
  const note = joinNotes([
    ...model.notes,
    ...exactMismatchNotes(model, setting),
    ...polygonNotes(model),
    ...enclosed.notes,
    ...notesOnConstants(solved),
    ...search.probeNotes,
  ]);
  const row: Row = {
    ...emptyRow,
    ...measured,
    ...fieldsFromIntervals(enclosed, measured),
    ...fieldsOfLastSolve(enclosed, wording),
    note,
  };
  return {
    row,
    remedy: shortfall?.remedy,
    model,
    expansion: solved.expansion,
    setting,
    solution: solved.solution,
    mesh: search.namedMesh,
    comparison,
  };
}

/** Encloses the eigenvalues, and takes one of the eigenfunctions of the last solve as the solution. */
function outcomeOfEigenvalues(
  model: Model,
  { count, place }: EigenvalueRequest,
  mode: number,
  emptyRow: Row,
  request: Request,
): Outcome {
  if (count === 'all' || count > LIMITS.enclosedEigenvalues) {
    throw new InputError(
      `${place}: the true problem has infinitely many, of which up to ${LIMITS.enclosedEigenvalues} can be enclosed; ` +
        'give such a number, or solve with one basis.',
    );
  }
  const { analysis, outputs, probeNotes, locateProbesIn } = prepareSearch(model, emptyRow.case, request.warn);
  const enclosed = encloseEigenvalues(analysis, { ...request, count, outputs });
  const { intervals } = enclosed;
  const { spectrum, setting, factors } = enclosed.certified;
  const values = new Map(Object.entries(intervals));
  const row: Row = {
    ...emptyRow,
    ...sizeFieldsOf(spectrum),
    ...fieldsOfLastSolve(enclosed, request.wording),
    outputs: fieldsOfFigures(values, []).outputs ?? {},
    eigenvalues: times(count, (index) => values.get(eigenvalueName(index))?.value ?? spectrum.values[index]),
    intervals,
    note: joinNotes([...model.notes, ...polygonNotes(model), ...enclosed.notes, ...probeNotes]),
  };
  const modes = modesOf(spectrum, count, locateProbesIn(setting.mesh), factors.upper - factors.lower);
  const mesh = analysis.coarse.meshWithNamedGroups(setting);
  return withMode({ row, remedy: enclosed.shortfall?.remedy, model, setting, mesh, modes }, mode);
}

/** The basis and the mesh that a search has ended with, and why it has fallen short of its digits, if it has. */
function fieldsOfLastSolve(
  { certified, shortfall }: { certified: Certified; shortfall?: Remark },
  wording?: Wording,
): Partial<Row> {
  const { mesh } = certified.setting;
  return {
    basis: `lagrange:degree=${certified.degree}`,
    cells: cellCount(mesh),
    h: largestDiameter(mesh),
    message: shortfall ? remarkText(shortfall, wording) : null,
  };
}

/**
 * The same solve with no record of its quadrature error, its round-off, or the points at which two Dirichlet conditions
 * clash. `run` warns of those, but the intervals of `solve` already allow for them, so a warning would only mislead.
 */
function withoutErrorAllowances(solved: Solved): Solved {
  const { record } = solved;
  const log = { ...record.log, unconverged: new Map() };
  return { ...solved, record: { ...record, log, clashes: [], matrixRoundOff: 0, constantRoundOff: 0 } };
}

/**
 * The fields of a row that come from the intervals. A figure that is infinite, or has no interval, loses the value that
 * was `measured` on the mesh: it becomes null, or is left out of its mapping.
 */
function fieldsFromIntervals({ intervals, places }: EnclosedFigures, measured: Partial<Row>): Partial<Row> {
  const figures = new Map<string, ReportedValue>();
  for (const name of [...Object.keys(intervals), ...FIGURES.map((figure) => figure.name)]) {
    figures.set(name, { value: intervals[name]?.value ?? null, place: places[name] ?? placeOfFigure(measured, name) });
  }
  const infiniteFigures = Object.keys(intervals).filter((name) => intervals[name].kind === 'infinite');
  const hasEnergy = figures.get(ENERGY.name)?.value !== null;
  return {
    ...fieldsOfFigures(figures, measured.probes ?? []),
    // The functional J = a(u, u) − 2·l(u) has a value only if the energy a(u, u) has one.
    functional: hasEnergy ? measured.functional : null,
    intervals,
    no_limit: infiniteFigures.length > 0 ? infiniteFigures : null,
  };
}
