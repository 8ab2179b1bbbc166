import type { SolverOptions } from '../backends/algebra/linear-solver.js';
import type { Threads } from '../backends/kernels/team.js';
import { rejoinSpecs, type Spec } from '../bases/spec.js';
import type { Point } from '../core/mesh/point.js';
import type { Scalar } from '../formula/parsing/parameters.js';
import { namesOf } from '../meshing/queries/groups.js';
import type { Problem } from '../poisson/problem/problem.js';
import { readDomain } from './domain/domain.js';
import type { Domain } from './domain/meshes.js';
import { NO_FILES, type Files } from './files/files.js';
import { readExpectations, type Expectation } from './outputs/expectations.js';
import { readOutputs, readProbes, type Output, type ProbePoint } from './outputs/outputs.js';
import { lineThrough, windowBetween, type PictureOptions } from './outputs/picture.js';
import { withPins } from './problem/pins.js';
import { readProblem } from './problem/read-problem.js';
import { caseSchema, type CaseData } from './schema.js';
import type { Sweep } from './sweep.js';
import { checkVersion, Values, type Overrides } from './values.js';
import { Document } from './yaml/document.js';

/** A case file that has been read and checked. */
export interface Case {
  readonly path: string;
  readonly title: string;
  readonly text: string;
}

/** What a `Case` holds beyond what users of the library see. */
export interface OpenCase extends Case {
  readonly document: Document<CaseData>;
  readonly files: Files;
}

/** A SPEC, where it was written, and the file that a path in it is relative to. */
export interface BasisChoice {
  readonly spec: string;
  readonly place: string;
  readonly from?: string;
  /** Swept values, to go with those in the SPEC. */
  readonly options?: Spec['options'];
}

/** What it takes to plan the solves of a case, for one setting of its parameters. */
export interface Layout {
  readonly parameters: ReadonlyMap<string, number>;
  readonly domain: Domain;
  readonly study: {
    readonly levels: number;
    readonly adapt: boolean;
    readonly tolerance?: number;
    readonly dofs?: number;
  };
  readonly expectations: readonly Expectation[];
}

/** A case for one setting of its parameters. */
export interface Model extends Layout {
  readonly problem: Problem;
  readonly probes: readonly ProbePoint[];
  readonly outputs: readonly Output[];
  /** Of how its formulas were read. */
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  readonly solver: SolverOptions;
  readonly picture: PictureOptions;
  readonly files: Files;
}

const POLAR_RADIUS = 'In formulas r is √(x² + y²), the distance from the origin; the distance from the axis is x.';
const DEFAULT_BASIS = 'lagrange:degree=2';
/** The round-off of a double: no solve can give more digits. */
const MIN_TOLERANCE = 1e-16;
export const DEFAULT_LEVELS = 4;
export const MAX_ADAPTIVE_STEPS = 200;

/** Reads the text of a case file, YAML or JSON. `path` names it in rows and messages. */
export function parseCase(text: string, options: { path?: string; files?: Files } = {}): Case {
  const { path = 'case', files = NO_FILES } = options;
  const document = new Document(text, path, caseSchema);
  checkVersion(document);
  const opened: OpenCase = { path, title: document.value.title ?? '', text, document, files };
  return opened;
}

export function basesOf(source: Case): BasisChoice[] {
  const { document } = source as OpenCase;
  const { basis = DEFAULT_BASIS } = document.value;
  // Two items that YAML has joined would be taken for the name of a basis.
  if (document.indentMendAt(['basis'])) document.fail(['basis'], 'two items are read as one.');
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

export function sweepsOf(source: Case): { name: string; sweep: Sweep; place: string }[] {
  const { document } = source as OpenCase;
  return document
    .entries(['sweep'], document.value.sweep)
    .map(([name, sweep]) => ({ name, sweep, place: document.place(['sweep', name]) }));
}

/** All in a case that one solve depends on: not its title, comments, or list of solves. */
export function problemText(source: Case): string {
  const { document } = source as OpenCase;
  const { parameters, mesh, equation, regions, boundary, exact, probes, solver } = document.value;
  const ordered = [document.entries(['regions'], regions), boundary && document.entries(['boundary'], boundary)];
  const { geometry, axisymmetric, point_sources: sources, outputs } = document.value;
  // Resume files hold a checksum of this text, so keys that a case does not use must leave no trace in it.
  const further = [geometry, axisymmetric, sources, outputs].some((each) => each !== undefined)
    ? [geometry, axisymmetric, sources, outputs]
    : [];
  return JSON.stringify([parameters, mesh, equation, ordered, exact, probes, solver, ...further]);
}

/** The `threads` are for reading a large mesh file. */
export function modelOf(source: Case, overrides: Overrides = {}, threads?: Threads): Model {
  const { document, files } = source as OpenCase;
  const values = new Values(document, overrides);
  const problem = readProblem(values);
  const layout = readLayout(source, values, threads);
  const probes = readProbes(values);
  const boundaryNames = (): string[] => [
    ...new Set([...namesOf(layout.domain.coarsest().facetSets), ...problem.conditions.map(({ name }) => name)]),
  ];
  return {
    ...layout,
    problem: withPins(problem, layout.domain.file),
    probes,
    outputs: readOutputs(values, probes, boundaryNames),
    notes: problem.isAxisymmetric && values.radiusAt ? [POLAR_RADIUS] : [],
    solver: readSolver(values),
    picture: readPicture(values),
    // Last, when all formulas have been read.
    warnings: [...values.warnings],
    files,
  };
}

export function layoutOf(source: Case, overrides: Overrides): Layout {
  return readLayout(source, new Values((source as OpenCase).document, overrides));
}

export function levelCountOf(values: Values): number {
  const { study } = values.document.value;
  return values.count(['study', 'levels'], study?.levels ?? (study?.adapt ? MAX_ADAPTIVE_STEPS : DEFAULT_LEVELS));
}

function readLayout(source: Case, values: Values, threads?: Threads): Layout {
  const { study } = values.document.value;
  const levels = levelCountOf(values);
  return {
    parameters: values.parameters,
    domain: readDomain(values, (source as OpenCase).files, threads),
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

function readSolver(values: Values): SolverOptions {
  const { method, tolerance: written, max_iterations: most } = values.document.value.solver ?? {};
  const tolerance = written === undefined ? undefined : values.number(['solver', 'tolerance'], written);
  if (tolerance !== undefined && !(tolerance >= MIN_TOLERANCE && tolerance < 1)) {
    values.document.fail(['solver', 'tolerance'], `is ${tolerance}; give a number from ${MIN_TOLERANCE} to below 1.`);
  }
  return {
    method,
    tolerance,
    maxIterations: most === undefined ? undefined : values.count(['solver', 'max_iterations'], most),
  };
}

function readPicture(values: Values): PictureOptions {
  const { document } = values;
  const { show, flux, window, line } = document.value.picture ?? {};
  const read = <T>(
    key: string,
    written: readonly (readonly [Scalar, Scalar])[] | undefined,
    make: (points: Point[]) => T,
  ): T | undefined =>
    written &&
    document.at(['picture', key], () => make(written.map((point, k) => values.pair(['picture', key, k], point))));
  return { show, flux, window: read('window', window, windowBetween), line: read('line', line, lineThrough) };
}
