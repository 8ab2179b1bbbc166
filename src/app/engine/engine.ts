import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { InputError, SolveError } from '../../base/errors.js';
import { counted, grouped } from '../../base/text.js';
import type { Remedy } from '../../base/wording.js';
import { formulasOf, propertiesOf, type BasisProperties } from '../../bases/analysis/analysis.js';
import { jumpWarning } from '../../bases/analysis/conformity.js';
import { resolveBasis } from '../../case/basis/resolve-basis.js';
import { basesOf, levelCountOf, parseCase, type Case, type OpenCase } from '../../case/case.js';
import { fileDomain } from '../../case/domain/file-domain.js';
import { readText } from '../../case/files/files.js';
import { filesIn, type Folder } from '../../case/files/folder.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import { Values } from '../../case/values.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { Bounds } from '../../meshing/queries/bounds.js';
import { namesOf } from '../../meshing/queries/groups.js';
import { linePlot } from '../../report/charts/line-plot.js';
import { recordsAsCsv, rowsAsCsv } from '../../report/formats/csv.js';
import { reportOfResults, studyPicture, type Results } from '../../report/html/exhibits.js';
import {
  figuresOfSolve,
  findingContent,
  headingOfSolve,
  overviewOf,
  sectionContent,
} from '../../report/html/html-parts.js';
import { basisPicture } from '../../report/pictures/basis-picture.js';
import { isDrawable, solutionDrawing, solutionPictures, type Drawable } from '../../report/pictures/field-picture.js';
import { boundsToDraw } from '../../report/pictures/plane.js';
import type { Frame } from '../../report/svg/frame.js';
import { tag, type Markup } from '../../report/svg/markup.js';
import { picture, sideBySide, svgFile } from '../../report/svg/picture.js';
import { basisFigures, basisFinding, basisSection } from '../../report/tables/basis-tables.js';
import { valuesAt } from '../../solution/measures.js';
import { reportsOf, runOne, studyRows } from '../../study/commands.js';
import type { Outcome } from '../../study/jobs/job.js';
import { planOneMesh, planStudy, type Planned, type RunOptions, type StudyOptions } from '../../study/planning/plan.js';
import type { Row } from '../../study/rows/row.js';
import { solveOutcome, type SolveOptions } from '../../study/solve.js';
import { spotNear, type Spot } from '../views/snap.js';
import { PAGE_WORDING } from '../wording.js';
import type { CaseStudy, Choices, MeshFile } from '../work/work.js';
import { answerOf, TooLong, type Answer } from './answer.js';

export type MeshNames = Readonly<Record<'boundary' | 'regions', readonly string[]>>;

/** What the Solve view needs of a solve. */
export interface SolveResult {
  readonly row: Row;
  readonly heading: string;
  readonly figures: Markup;
  readonly bounds: Bounds;
  /** As the case asks for it. */
  readonly picture: PictureOptions;
  readonly names: MeshNames;
  /** For digits that were not reached. */
  readonly remedy?: Remedy;
}

/** u and its gradient where the field is read. */
export interface Reading extends Pick<Spot, 'point' | 'snappedTo'> {
  readonly u: number;
  readonly gradient: Point;
}

export interface Described {
  /** The few that stand beside the sliders. */
  readonly figures: Markup;
  readonly details: Markup;
  readonly parameters: Readonly<Record<string, number>>;
  readonly cells: readonly CellKind[];
  readonly cell: CellKind;
}

export type Progress = (text: string) => void;

/** The page is for finding out, so a basis that is not shown to converge runs, with a warning. */
const OPTIONS = { allowDiscontinuous: true, wording: PAGE_WORDING };
/** A value below this share of its scale is read as 0, as u and its derivative along a side where u is 0. */
const READING_ROUND_OFF = 1e-13;

/** The library as the page calls it, in a worker. It holds the last results of each view, for pictures and files. */
export class Engine {
  private solved?: Results & { outcome: Drawable; title: string };
  private compared?: Results;
  private described?: { picture: () => Markup; properties: BasisProperties };

  survey(folder: Folder): Answer<CaseStudy> {
    return answerOf(() => {
      const source = caseIn(folder);
      const { document } = source as OpenCase;
      const levels = levelCountOf(new Values(document, {}));
      return { bases: basesOf(source).map(({ spec }) => spec), levels };
    });
  }

  run(folder: Folder, { basis, refine }: RunOptions, maxDofs: number): Answer<SolveResult> {
    return answerOf((warn) => {
      const source = caseIn(folder);
      const plan = within(maxDofs, planOneMesh(source, { ...OPTIONS, basis, refine }, 'first'));
      return this.keep(runOne(plan[0], warn), source, { plan });
    });
  }

  solve(folder: Folder, { digits, dofs, wording }: SolveOptions, tell: Progress): Answer<SolveResult> {
    return answerOf((warn) => {
      const source = caseIn(folder);
      const progress = (count: number, reached: number): void =>
        tell(
          `Finding error bars: ${counted(Math.max(0, Math.floor(Math.min(reached, Number(digits)))), 'digit')} with ${grouped(count)} dofs…`,
        );
      return this.keep(solveOutcome(source, { digits, dofs, wording, warn, progress }), source, { plan: [], source });
    });
  }

  compare(folder: Folder, { basis, levels }: StudyOptions, maxDofs: number, tell: Progress): Answer<Markup> {
    return answerOf((warn) => {
      const plan = within(maxDofs, planStudy([caseIn(folder)], { ...OPTIONS, basis, levels, warn }));
      const rows = studyRows(
        plan,
        reportsOf(plan, warn, (done) => tell(`Solving ${done + 1} of ${plan.length}…`)),
      );
      this.compared = { rows, plan };
      return tag('div', {}, overviewOf(rows).content);
    });
  }

  describe(folder: Folder, spec: string, wanted: CellKind | undefined, width: number): Answer<Described> {
    return answerOf((warn) => {
      const basis = resolveBasis(spec, { files: filesIn(folder) });
      const element = basis.elements.find(({ cell }) => cell === wanted) ?? basis.elements[0];
      const properties = propertiesOf(basis, element.cell);
      const { title, tables, notes } = basisSection(properties, element, formulasOf(element));
      this.described = { picture: () => basisPicture(spec, element), properties };
      const jump = jumpWarning(basis, element);
      if (jump) warn(jump);
      const figures = [
        findingContent(basisFinding(properties)),
        sectionContent({ tables: [basisFigures(properties)], notes: [] }),
      ];
      const details = [
        tag('h2', {}, title),
        tag('figure', {}, basisPicture(spec, element, width)),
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

  /** The names in a mesh file. */
  namesIn(mesh: MeshFile): Answer<MeshNames> {
    return answerOf(() => namesOfMesh(fileDomain(filesIn({ texts: [], meshes: [mesh] }), mesh.path).coarsest()));
  }

  draw(options: PictureOptions, frame: Frame): Answer<Markup | undefined> {
    return answerOf(() => {
      if (!this.solved) return undefined;
      const { width, height, content } = solutionDrawing(this.solved.outcome, options, frame);
      return picture(width, height, this.solved.title, content);
    });
  }

  plot(line: readonly Point[]): Answer<Markup | undefined> {
    return answerOf(() => this.solved && linePlot(this.solved.outcome.solution, line));
  }

  /** At the pointer, or at what it snaps to; nothing outside the domain. `scales` are the pixels for a unit of x and of y. */
  read(pointer: Point, scales: Point): Reading | undefined {
    if (!this.solved) return undefined;
    const { solution, model, row } = this.solved.outcome;
    const spot = spotNear(pointer, solution.mesh, model.probes, scales);
    if (!spot) return undefined;
    const [u, dx, dy] = valuesAt(solution, spot.location);
    const cleaned = (value: number, scale: number): number => (Math.abs(value) < READING_ROUND_OFF * scale ? 0 : value);
    const slope = Math.hypot(dx, dy);
    return {
      point: spot.point,
      snappedTo: spot.snappedTo,
      u: cleaned(u, largestMagnitude([row.min_u ?? 0, row.max_u ?? 0])),
      gradient: [cleaned(dx, slope), cleaned(dy, slope)],
    };
  }

  csv(rows: readonly Row[]): string {
    return rowsAsCsv(rows);
  }

  /** Undefined where nothing is held. A report of the Solve view also gives the figures of the row `beside`. */
  file(view: Choices['view'], kind: FileKind, options: PictureOptions = {}, beside?: Row): Answer<string | undefined> {
    const { solved, compared, described } = this;
    return answerOf(() => {
      if (view === 'element') {
        if (kind === 'html') throw new InputError('A report is of a solve; choose Solve or Compare first.');
        return described && (kind === 'svg' ? svgFile(described.picture()) : recordsAsCsv([described.properties]));
      }
      const results = view === 'solve' ? solved : compared;
      if (!results) return undefined;
      if (kind === 'csv') return rowsAsCsv(results.rows);
      if (kind === 'html') return reportOfResults({ ...results, picture: options, beside }, 'ritzlab app');
      if (view === 'solve' && solved) {
        return svgFile(sideBySide(solved.title, solutionPictures(solved.title, solved.outcome, options)));
      }
      return svgFile(
        studyPicture(results.rows, new Map(results.plan.map(({ case: { path, title } }) => [path, title]))),
      );
    });
  }

  private keep(outcome: Outcome, source: Case, results: Omit<Results, 'rows'>): SolveResult {
    const { row } = outcome;
    if (!isDrawable(outcome)) throw new SolveError(`The solve failed: ${row.message}`);
    this.solved = { ...results, rows: [row], outcome, title: source.title || source.path };
    return {
      row,
      heading: headingOfSolve(row),
      figures: figuresOfSolve(row),
      remedy: outcome.remedy,
      bounds: boundsToDraw(outcome.mesh),
      picture: outcome.model.picture,
      names: namesOfMesh(outcome.mesh),
    };
  }
}

export type FileKind = 'csv' | 'svg' | 'html';

function caseIn(folder: Folder): Case {
  const { path } = folder.texts[0];
  const files = filesIn(folder);
  return parseCase(readText(files, path), { path, files });
}

function within(maxDofs: number, plan: Planned[]): Planned[] {
  const dofs = sumOf(plan, (planned) => planned.dofs);
  if (dofs > maxDofs) throw new TooLong(dofs);
  return plan;
}

const namesOfMesh = ({ facetSets, regions }: Mesh): MeshNames => ({
  boundary: namesOf(facetSets),
  regions: namesOf(regions),
});
