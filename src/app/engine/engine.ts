import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { InputError, SolveError } from '../../base/errors.js';
import { countWithNoun, integerText } from '../../base/text.js';
import type { Remedy } from '../../base/wording.js';
import { jumpWarning } from '../../bases/analysis/conformity.js';
import { chooseElement, formulasOf, propertiesOf, type BasisProperties } from '../../bases/analysis/properties.js';
import { resolveBasis } from '../../case/basis/resolve-basis.js';
import { basesOf, levelCountOf, parseCase, type Case, type OpenCase } from '../../case/case.js';
import { fileDomain } from '../../case/domain/file-domain.js';
import { readText } from '../../case/files/files.js';
import { filesIn, type Folder } from '../../case/files/folder.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import { CaseValues } from '../../case/values.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { Bounds } from '../../meshing/queries/bounds.js';
import { namesOf } from '../../meshing/queries/groups.js';
import { linePlot } from '../../report/charts/line-plot.js';
import { recordsAsCsv, rowsAsCsv } from '../../report/formats/csv.js';
import {
  figuresOfSolve,
  findingContent,
  headingOfSolve,
  overviewOf,
  sectionContent,
} from '../../report/html/html-parts.js';
import { reportOfResults, studyPicture, type Results } from '../../report/html/results-report.js';
import { basisPicture } from '../../report/pictures/basis/basis-picture.js';
import {
  drawableOfMode,
  isDrawable,
  solutionDrawing,
  solutionPictures,
  type Drawable,
} from '../../report/pictures/field-picture.js';
import { boundsToDraw } from '../../report/pictures/visible-part.js';
import type { Frame } from '../../report/svg/frame.js';
import { tag, type Markup } from '../../report/svg/markup.js';
import { picture, sideBySide, svgFile } from '../../report/svg/picture.js';
import { basisFigures, basisFinding, basisSection } from '../../report/tables/basis-tables.js';
import { valuesAt } from '../../solution/solution.js';
import type { Outcome } from '../../study/jobs/job.js';
import type { RunOptions, StudyOptions } from '../../study/planning/options.js';
import { planOneMesh, planStudy, type PlannedTask } from '../../study/planning/plan.js';
import type { Row } from '../../study/rows/row.js';
import { runJobsInTurn, runSingleSolve, studyRows } from '../../study/run-tasks.js';
import { solveOutcome, type SolveOptions } from '../../study/solve.js';
import { PAGE_WORDING } from '../wording.js';
import type { CaseStudy, Choices, MeshFile } from '../work/work.js';
import { answerOf, TooManyDofs, type Answer } from './answer.js';
import { spotNear, type Spot } from './snap.js';

export type FileKind = 'csv' | 'svg' | 'html';

/** The names of a mesh's boundaries and regions. */
export type MeshNames = Readonly<Record<'boundary' | 'regions', readonly string[]>>;

/** What the Solve view needs to know of a solve. The solution itself stays in the worker. */
export interface SolveResult {
  readonly row: Row;
  readonly heading: string;
  /** The table of the reported quantities. */
  readonly figures: Markup;
  /** The box around the domain. */
  readonly bounds: Bounds;
  /** The picture that the case asks for. */
  readonly picture: PictureOptions;
  readonly names: MeshNames;
  /** What the user can do if the digits were not reached. */
  readonly remedy?: Remedy;
}

/** The values of u and its gradient at a point. */
export interface Reading extends Pick<Spot, 'point' | 'snappedTo'> {
  readonly u: number;
  readonly gradient: Point;
}

/** What the Element view shows of a basis. */
export interface BasisDescription {
  /** The order and the few measures of quality that stand beside the sliders. */
  readonly figures: Markup;
  /** The plots and tables of the basis functions. */
  readonly details: Markup;
  readonly parameters: Readonly<Record<string, number>>;
  /** The kinds of cell that the basis has an element for. */
  readonly cells: readonly CellKind[];
  /** The kind of cell whose element is described. */
  readonly cell: CellKind;
}

type OnProgress = (text: string) => void;

/** The page is for experiments, so a basis that is not shown to converge is solved with anyway, with a warning. */
const PLAN_OPTIONS = { allowDiscontinuous: true, wording: PAGE_WORDING };
/** A reading below this share of its scale is round-off and is shown as 0, as on a side where u is 0. */
const NEGLIGIBLE_READING = 1e-13;

/**
 * The solver as the page calls it, inside a web worker. A `Folder` is the case with its basis and mesh files. The
 * engine keeps the last result of each view, so that pictures, readings and downloads need no further solve. A row
 * holds the results of one solve, and an `Answer` is a value with any errors and warnings. A solve of over `maxDofs` is
 * not started, so that the page can ask the user first.
 */
export class Engine {
  private solved?: Results & { outcome: Drawable; title: string };
  private compared?: Results;
  private described?: { picture: () => Markup; properties: BasisProperties };

  /** The bases and the number of refinement levels that the case itself asks for. */
  survey(folder: Folder): Answer<CaseStudy> {
    return answerOf(() => {
      const source = caseIn(folder);
      const { document } = source as OpenCase;
      const noOverrides = {};
      const levels = levelCountOf(new CaseValues(document, noOverrides));
      return { bases: basesOf(source).map(({ spec }) => spec), levels };
    });
  }

  /** Solves with one basis on one mesh, as `ritzlab run` does. */
  run(folder: Folder, { basis, refine }: RunOptions, maxDofs: number): Answer<SolveResult> {
    return answerOf((warn) => {
      const source = caseIn(folder);
      const plan = planOneMesh(source, { ...PLAN_OPTIONS, basis, refine }, 'first');
      checkDofs(plan, maxDofs);
      return this.keep(runSingleSolve(plan[0], warn), source, { plan });
    });
  }

  /** Solves to a number of digits, with error bars, as `ritzlab solve` does. */
  solve(folder: Folder, { digits, dofs, wording }: SolveOptions, onProgress: OnProgress): Answer<SolveResult> {
    return answerOf((warn) => {
      const source = caseIn(folder);
      const progress = (dofCount: number, digitsReached: number): void => {
        const wholeDigits = Math.max(0, Math.floor(Math.min(digitsReached, Number(digits))));
        onProgress(`Finding error bars: ${countWithNoun(wholeDigits, 'digit')} with ${integerText(dofCount)} dofs…`);
      };
      const outcome = solveOutcome(source, { digits, dofs, wording, warn, progress });
      return this.keep(outcome, source, { plan: [], source });
    });
  }

  /** Runs a convergence study of several bases, as `ritzlab study` does, and returns its overview. */
  compare(folder: Folder, { basis, levels }: StudyOptions, maxDofs: number, onProgress: OnProgress): Answer<Markup> {
    return answerOf((warn) => {
      const plan = planStudy([caseIn(folder)], { ...PLAN_OPTIONS, basis, levels, warn });
      checkDofs(plan, maxDofs);
      const reports = runJobsInTurn(plan, warn, (done) => onProgress(`Solving ${done + 1} of ${plan.length}…`));
      const rows = studyRows(plan, reports);
      this.compared = { rows, plan };
      return tag('div', {}, overviewOf(rows).content);
    });
  }

  /**
   * Analyses a basis, as `ritzlab basis show` does. `spec` names it, as in "lagrange:degree=2". `width` is the room for
   * its plots, in pixels.
   */
  describe(
    folder: Folder,
    spec: string,
    { cell: preferredCell, surfaces }: Pick<Choices, 'cell' | 'surfaces'>,
    width: number,
  ): Answer<BasisDescription> {
    return answerOf((warn) => {
      const basis = resolveBasis(spec, { files: filesIn(folder) });
      const element = chooseElement(basis, basis.elements.find(({ cell }) => cell === preferredCell)?.cell);
      const properties = propertiesOf(basis, element.cell);
      const { title, tables, notes } = basisSection(basis, properties, element, formulasOf(element));
      this.described = { picture: () => basisPicture(spec, basis, element, { surfaces }), properties };
      const jump = jumpWarning(basis, element);
      if (jump) warn(jump);
      const figures = [
        findingContent(basisFinding(properties)),
        sectionContent({ tables: [basisFigures(properties)], notes: [] }),
      ];
      const details = [
        tag('h2', {}, title),
        tag('figure', {}, basisPicture(spec, basis, element, { surfaces, maxWidth: width })),
        sectionContent({ tables, notes }),
      ];
      return {
        figures: tag('div', {}, figures),
        details: tag('div', {}, details),
        parameters: basis.parameters,
        cells: basis.elements.map(({ cell }) => cell),
        cell: element.cell,
      };
    });
  }

  /** Reads a mesh file, and returns the names of its boundaries and regions. */
  namesIn(mesh: MeshFile): Answer<MeshNames> {
    return answerOf(() => {
      const files = filesIn({ texts: [], meshes: [mesh] });
      return namesOfMesh(fileDomain(files, mesh.path).coarsest());
    });
  }

  /** Makes one of the modes of the last solve, numbered from 1, its solution. */
  chooseMode(mode: number): Answer<SolveResult | undefined> {
    return answerOf(() => {
      if (!this.solved) return undefined;
      const outcome = drawableOfMode(this.solved.outcome, mode);
      this.solved = { ...this.solved, rows: [outcome.row], outcome };
      return solveResultOf(outcome);
    });
  }

  /** Draws the part of the last solution that lies in the frame. */
  draw(options: PictureOptions, frame: Frame): Answer<Markup | undefined> {
    return answerOf(() => {
      if (!this.solved) return undefined;
      const { width, height, content } = solutionDrawing(this.solved.outcome, options, frame);
      return picture(width, height, this.solved.title, content);
    });
  }

  /** Plots the last solution along a polyline. */
  plot(line: readonly Point[]): Answer<Markup | undefined> {
    return answerOf(() => this.solved && linePlot(this.solved.outcome.solution, line));
  }

  /**
   * Evaluates the last solution at the pointer, or at the probe, corner or boundary that the pointer snaps to. Returns
   * undefined outside the domain. `scales` are the pixels per unit of x and of y.
   */
  read(pointer: Point, scales: Point): Reading | undefined {
    if (!this.solved) return undefined;
    const { solution, model, row } = this.solved.outcome;
    const spot = spotNear(pointer, solution.mesh, model.probes, scales);
    if (!spot) return undefined;
    const [u, dx, dy] = valuesAt(solution, spot.location);
    const gradientNorm = Math.hypot(dx, dy);
    return {
      point: spot.point,
      snappedTo: spot.snappedTo,
      u: withoutRoundOff(u, largestMagnitude([row.min_u ?? 0, row.max_u ?? 0])),
      gradient: [withoutRoundOff(dx, gradientNorm), withoutRoundOff(dy, gradientNorm)],
    };
  }

  csv(rows: readonly Row[]): string {
    return rowsAsCsv(rows);
  }

  /**
   * The text of a file with the last result of a view, or undefined if it has none. A report of the Solve view also
   * lists the figures of the row `beside`.
   */
  file(view: Choices['view'], kind: FileKind, options: PictureOptions = {}, beside?: Row): Answer<string | undefined> {
    const { solved, compared } = this;
    return answerOf(() => {
      if (view === 'element') return this.fileOfBasis(kind);
      const results = view === 'solve' ? solved : compared;
      if (!results) return undefined;
      if (kind === 'csv') return rowsAsCsv(results.rows);
      if (kind === 'html') return reportOfResults({ ...results, picture: options, beside }, 'ritzlab app');
      if (view === 'solve' && solved) {
        return svgFile(sideBySide(solved.title, solutionPictures(solved.title, solved.outcome, options)));
      }
      const titles = new Map(results.plan.map((planned) => [planned.case.path, planned.case.title]));
      return svgFile(studyPicture(results.rows, titles));
    });
  }

  private fileOfBasis(kind: FileKind): string | undefined {
    if (kind === 'html') throw new InputError('A report is of a solve; choose Solve or Compare first.');
    if (!this.described) return undefined;
    return kind === 'svg' ? svgFile(this.described.picture()) : recordsAsCsv([this.described.properties]);
  }

  /** Keeps a solution for later calls, and returns what the page shows of it. */
  private keep(outcome: Outcome, source: Case, results: Omit<Results, 'rows'>): SolveResult {
    const { row } = outcome;
    if (!isDrawable(outcome)) throw new SolveError(`The solve failed: ${row.message}`);
    this.solved = { ...results, rows: [row], outcome, title: source.title || source.path };
    return solveResultOf(outcome);
  }
}

function solveResultOf({ row, remedy, mesh, model, modes }: Drawable): SolveResult {
  return {
    row,
    heading: headingOfSolve(row),
    figures: figuresOfSolve(row),
    remedy,
    bounds: boundsToDraw(mesh),
    // Flux lines would hide the nodal lines of a mode.
    picture: modes ? { ...model.picture, flux: model.picture.flux ?? 'none' } : model.picture,
    names: namesOfMesh(mesh),
  };
}

function caseIn(folder: Folder): Case {
  const { path } = folder.texts[0];
  const files = filesIn(folder);
  return parseCase(readText(files, path), { path, files });
}

function checkDofs(plan: readonly PlannedTask[], maxDofs: number): void {
  const dofs = sumOf(plan, (planned) => planned.dofs);
  if (dofs > maxDofs) throw new TooManyDofs(dofs);
}

function withoutRoundOff(value: number, scale: number): number {
  return Math.abs(value) < NEGLIGIBLE_READING * scale ? 0 : value;
}

const namesOfMesh = ({ facetSets, regions }: Mesh): MeshNames => ({
  boundary: namesOf(facetSets),
  regions: namesOf(regions),
});
