// The content of the output files that are more than a table: reports, pictures, VTK files and matrices.
// The module is loaded only when such a file is asked for, which keeps the start of the command quick.

import { systemMatrix } from '../backends/assembly/summed-rows.js';
import { writtenSpaceOf } from '../bases/spaces/written-space.js';
import { discretise } from '../poisson/discretise.js';
import { massFormOf, weakFormOf } from '../poisson/forms.js';
import { matrixMarketChunks } from '../report/formats/matrix-market.js';
import { vtuChunks } from '../report/formats/vtu.js';
import { reportOfResults, studyPicture, type Results } from '../report/html/results-report.js';
import { isDrawable, solutionPictures, type Drawable } from '../report/pictures/field-picture.js';
import { sideBySide } from '../report/svg/picture.js';
import type { Outcome } from '../study/jobs/job.js';
import type { Content } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';

/** `kind` is the file's extension: html, svg, png, vtu or mtx. `titles` gives the title of each case by its path. */
export function exportContent(
  kind: string,
  results: Results,
  titles: ReadonlyMap<string, string>,
): Content | Promise<Content> {
  const { rows, outcome } = results;
  if (kind === 'html') return reportOfResults(results, ['ritzlab', ...process.argv.slice(2)].join(' '));
  // Only `run` and `solve` keep a solution. The other commands refuse vtu and mtx beforehand, and their picture has
  // charts of the rows: the convergence, and the results against any swept parameters.
  if (!outcome) return pictureFile(kind, studyPicture(rows, titles));
  const drawable = checkedDrawable(outcome, kind);
  const { solution, row, model } = drawable;
  if (PICTURE_KINDS.includes(kind)) {
    const title = titles.get(row.case) || row.case;
    const pictures = solutionPictures(title, drawable, { ...model.picture, ...results.picture });
    return pictureFile(kind, sideBySide(title, pictures));
  }
  if (kind === 'vtu') return vtuChunks(solution, outcome.comparison);
  return matrixContent(outcome, 'stiffness');
}

/**
 * A matrix on the unknowns, as an .mtx file. The dofs inside cells are not condensed out, and no dof is fixed to remove
 * the free constant of a pure Neumann problem, whose stiffness matrix is therefore singular.
 */
export function matrixContent(outcome: Outcome, matrix: 'stiffness' | 'mass'): Content {
  const { setting, expansion } = checkedDrawable(outcome, 'mtx');
  // Only OMSE, the method that optimises its own basis functions, has no finite-element space.
  if (!expansion) throw new Error(`OMSE has no ${matrix} matrix.`);
  const form = matrix === 'mass' ? { bilinear: massFormOf(setting), linear: [] } : weakFormOf(setting);
  const discreteProblem = discretise(setting, writtenSpaceOf(expansion.field.space), {
    form,
    condense: false,
    pin: false,
  });
  return matrixMarketChunks(systemMatrix(discreteProblem));
}

function checkedDrawable(outcome: Outcome, kind: string): Drawable {
  if (isDrawable(outcome)) return outcome;
  throw new Error(`no .${kind} file is written, since the solve failed: ${outcome.row.message}`);
}
