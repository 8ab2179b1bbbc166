import type { SolverOptions } from '../backends/algebra/linear-solver.js';
import { EIGENVALUE_TOLERANCE } from '../backends/eigen/iterative-solve.js';
import type { Threads } from '../backends/kernels/team.js';
import { rejoinSpecs, type Spec } from '../bases/spec.js';
import { namesOf } from '../meshing/queries/groups.js';
import type { Problem } from '../poisson/problem/problem.js';
import { readDomain } from './domain/domain.js';
import type { Domain } from './domain/mesh-sequence.js';
import { NO_FILES, type Files } from './files/files.js';
import { checkVersion } from './format-version.js';
import { readExpectations, type Expectation } from './outputs/expectations.js';
import { readOutputs, readProbes, type Output, type ProbePoint } from './outputs/outputs.js';
import { checkedPolyline, windowBetween, type PictureOptions } from './outputs/picture.js';
import { withPins } from './problem/pins.js';
import { checkedIfEigenproblem, readEigenvalueRequest } from './problem/read-eigenproblem.js';
import { readProblem } from './problem/read-problem.js';
import { caseSchema, type CaseData } from './schema.js';
import type { Sweep } from './sweep.js';
import { CaseValues, type Overrides } from './values.js';
import { Document } from './yaml/document.js';

// A case is the user's whole statement of a problem, in one YAML or JSON file. It is read in two stages. `parseCase`
// checks the file against its schema, once. `modelOf` then evaluates its formulas for one setting of the parameters,
// which a sweep does many times. A place, here, is the text by which a message points into the file, such as
// "case.yaml:3:8: basis".

/** A case file that has been read and checked. */
export interface Case {
  /** What results and messages call the file. */
  readonly path: string;
  /** The title in the file, which is empty if there is none. */
  readonly title: string;
  readonly text: string;
}

/** A `Case` with the members that users of the library do not see. Every `Case` is one. */
export interface OpenCase extends Case {
  readonly document: Document<CaseData>;
  readonly files: Files;
}

/** A basis as the user has asked for it. */
export interface BasisChoice {
  /** The SPEC: a name or a path with any options, such as lagrange:degree=2. */
  readonly spec: string;
  /** Where it was written, for messages. */
  readonly place: string;
  /** The file to which a path in the SPEC is relative. */
  readonly from?: string;
  /** Further options, which a sweep sets. */
  readonly options?: Spec['options'];
}

/** What it takes to plan the solves of a case, for one setting of its parameters. */
export interface StudyOutline {
  readonly parameters: ReadonlyMap<string, number>;
  readonly domain: Domain;
  readonly study: {
    /** The number of meshes, which in an adaptive study is an upper limit. */
    readonly levels: number;
    readonly adapt: boolean;
    /** The estimated H1 error at which an adaptive study stops. */
    readonly tolerance?: number;
    /** The dofs that an adaptive study may not exceed. */
    readonly dofs?: number;
  };
  /** How many eigenvalues a solve finds. It is 0 for a source problem. */
  readonly eigenvalueCount: number | 'all';
  /** The values that the results must meet. */
  readonly expectations: readonly Expectation[];
}

/** All that a case states, evaluated for one setting of its parameters. */
export interface Model extends StudyOutline {
  readonly problem: Problem;
  /** The points at which u is reported. */
  readonly probes: readonly ProbePoint[];
  /** The user's own formulas of the reported quantities. */
  readonly outputs: readonly Output[];
  /** Warnings about formulas that may not have been read as they were meant. */
  readonly warnings: readonly string[];
  /** Reminders of a convention, which suggest no fault. */
  readonly notes: readonly string[];
  readonly solver: SolverOptions;
  readonly picture: PictureOptions;
  readonly files: Files;
}

const POLAR_RADIUS_NOTE = 'In formulas r is √(x² + y²), the distance from the origin; the distance from the axis is x.';
const DEFAULT_BASIS = 'lagrange:degree=2';
/** The linear solver cannot reach a relative error below the round-off of a double. */
const MIN_SOLVER_TOLERANCE = 1e-16;
/** The number of meshes in a study with uniform refinement, unless the case says otherwise. */
export const DEFAULT_LEVELS = 4;
/** The default limit on the meshes of an adaptive study. A case or an option may set a higher or a lower one. */
export const DEFAULT_ADAPTIVE_STEPS = 200;

/** Reads the text of a case file, YAML or JSON. `path` names it in results and messages. */
export function parseCase(text: string, options: { path?: string; files?: Files } = {}): Case {
  const { path = 'case', files = NO_FILES } = options;
  const document = new Document(text, path, caseSchema);
  checkVersion(document);
  const openCase: OpenCase = { path, title: document.value.title ?? '', text, document, files };
  return openCase;
}

/** The bases that a case lists, or else the default one. */
export function basesOf(source: Case): BasisChoice[] {
  const { document } = source as OpenCase;
  const { basis = DEFAULT_BASIS } = document.value;
  // A wrong indent can make YAML join two items, which would then be taken for the name of one basis. If some other
  // indent makes the list read better, the file is refused, and `fail` puts that repair into its message.
  if (document.indentRepairAt(['basis'])) document.fail(['basis'], 'two items are read as one.');
  // In a list in brackets, YAML splits a SPEC such as name:a=1,b=2 at its comma, so those items are joined again.
  const choices = rejoinSpecs([basis].flat()).map(({ spec, index }) => ({
    spec,
    place: document.place(Array.isArray(basis) ? ['basis', index] : ['basis']),
    from: source.path,
  }));
  return choices.length > 0 ? choices : document.fail(['basis'], 'the list is empty; name a basis, or remove the key.');
}

export function parameterNames(source: Case): string[] {
  return Object.keys((source as OpenCase).document.value.parameters ?? {});
}

export function hasExpectations(source: Case): boolean {
  return (source as OpenCase).document.value.expect !== undefined;
}

/** The parameters that a case sweeps, in the file's order. */
export function sweepsOf(source: Case): { name: string; sweep: Sweep; place: string }[] {
  const { document } = source as OpenCase;
  return document
    .entries(['sweep'], document.value.sweep)
    .map(([name, sweep]) => ({ name, sweep, place: document.place(['sweep', name]) }));
}

/**
 * The sections of a case that state its problem and what is measured, as a text whose checksum shows whether they have
 * changed. It leaves out the title, the comments, the picture, the expectations and the choice of solves (basis, study
 * and sweep). It has the name of a mesh file, but not its contents. `jobKeys` in node/journal.ts adds those, the basis,
 * the level and any overrides. Resume files hold the checksum, so the form of the text must not change.
 */
export function problemText(source: Case): string {
  const { document } = source as OpenCase;
  const { parameters, mesh, equation, regions, boundary, exact, probes, solver } = document.value;
  // The order of regions and of conditions matters, since the later of two that overlap wins.
  const inOrder = [document.entries(['regions'], regions), boundary && document.entries(['boundary'], boundary)];
  const sections: unknown[] = [parameters, mesh, equation, inOrder, exact, probes, solver];
  // These sections are appended only if a case has one of them, so that the stored checksums of other cases stay valid.
  const { geometry, axisymmetric, point_sources: pointSources, outputs } = document.value;
  const optionalSections = [geometry, axisymmetric, pointSources, outputs];
  if (optionalSections.some((section) => section !== undefined)) sections.push(...optionalSections);
  if (document.value.eigenvalues !== undefined) sections.push({ eigenvalues: document.value.eigenvalues });
  return JSON.stringify(sections);
}

/** Evaluates a case, with `overrides` in place of some parameters. The `threads` help to read a large mesh file. */
export function modelOf(source: Case, overrides: Overrides = {}, threads?: Threads): Model {
  const { document, files } = source as OpenCase;
  const values = new CaseValues(document, overrides);
  const problem = readProblem(values);
  const studyOutline = readStudyOutline(source, values, threads);
  const probes = readProbes(values);
  const boundaryNames = (): string[] => [
    ...new Set([...namesOf(studyOutline.domain.coarsest().facetSets), ...problem.conditions.map(({ name }) => name)]),
  ];
  return {
    ...studyOutline,
    // A condition that names a point becomes a pin, which sets u there. Only a Gmsh file can name points.
    problem: checkedIfEigenproblem(withPins(problem, studyOutline.domain.file)),
    probes,
    outputs: readOutputs(values, probes, boundaryNames, problem.eigenvalues),
    notes: problem.isAxisymmetric && values.usesPolarRadius ? [POLAR_RADIUS_NOTE] : [],
    solver: readSolver(values),
    picture: readPicture(values),
    // The warnings are taken last, when all formulas have been read.
    warnings: [...values.warnings],
    files,
  };
}

/** Evaluates only as much of a case as it takes to plan its solves. */
export function studyOutlineOf(source: Case, overrides: Overrides): StudyOutline {
  return readStudyOutline(source, new CaseValues((source as OpenCase).document, overrides));
}

/** The number of meshes in a case's study, which for an adaptive one is an upper limit. */
export function levelCountOf(values: CaseValues): number {
  const { study } = values.document.value;
  const defaultCount = study?.adapt ? DEFAULT_ADAPTIVE_STEPS : DEFAULT_LEVELS;
  return values.count(['study', 'levels'], study?.levels ?? defaultCount);
}

function readStudyOutline(source: Case, values: CaseValues, threads?: Threads): StudyOutline {
  const { study } = values.document.value;
  const levels = levelCountOf(values);
  return {
    parameters: values.parameters,
    domain: readDomain(values, (source as OpenCase).files, threads),
    eigenvalueCount: readEigenvalueRequest(values)?.count ?? 0,
    study: {
      levels,
      adapt: study?.adapt ?? false,
      tolerance: study?.tolerance === undefined ? undefined : values.positive(['study', 'tolerance'], study.tolerance),
      dofs: study?.dofs === undefined ? undefined : values.count(['study', 'dofs'], study.dofs),
    },
    expectations: readExpectations(
      values,
      basesOf(source).map(({ spec }) => spec),
      levels,
    ),
  };
}

function readSolver(values: CaseValues): SolverOptions {
  const data = values.document.value.solver ?? {};
  const tolerance = data.tolerance === undefined ? undefined : values.number(['solver', 'tolerance'], data.tolerance);
  // The error of an eigenvalue is the square of its eigenfunction's, and may be asked to be smaller.
  const minTolerance =
    values.document.value.eigenvalues === undefined ? MIN_SOLVER_TOLERANCE : EIGENVALUE_TOLERANCE.small;
  if (tolerance !== undefined && !(tolerance >= minTolerance && tolerance < 1)) {
    values.document.fail(['solver', 'tolerance'], `is ${tolerance}; give a number from ${minTolerance} to below 1.`);
  }
  const maxIterations =
    data.max_iterations === undefined ? undefined : values.count(['solver', 'max_iterations'], data.max_iterations);
  return { method: data.method, tolerance, maxIterations };
}

function readPicture(values: CaseValues): PictureOptions {
  const { document } = values;
  const { show, flux, window, line } = document.value.picture ?? {};
  const windowPath = ['picture', 'window'];
  const linePath = ['picture', 'line'];
  return {
    show,
    flux,
    window: window && document.atPlace(windowPath, () => windowBetween(values.points(windowPath, window))),
    line: line && document.atPlace(linePath, () => checkedPolyline(values.points(linePath, line))),
  };
}
