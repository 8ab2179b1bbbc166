import { systemMatrix } from '../backends/assembly/summed-rows.js';
import { discretise } from '../poisson/discretise.js';
import { matrixMarketChunks } from '../report/formats/matrix-market.js';
import { vtuChunks } from '../report/formats/vtu.js';
import { reportOfResults, studyPicture, type Results } from '../report/html/exhibits.js';
import { isDrawable, solutionPictures } from '../report/pictures/field-picture.js';
import { sideBySide } from '../report/svg/picture.js';
import type { Content } from './outputs.js';
import { PICTURE_KINDS, pictureFile } from './picture-file.js';

/** The outputs that are more than a table. Loaded only when one is asked for. */
export function figureContent(
  kind: string,
  results: Results,
  titles: ReadonlyMap<string, string>,
): Content | Promise<Content> {
  const { rows, outcome } = results;
  if (kind === 'html') return reportOfResults(results, ['ritzlab', ...process.argv.slice(2)].join(' '));
  if (!outcome) return pictureFile(kind, studyPicture(rows, titles));
  if (!isDrawable(outcome)) {
    throw new Error(`no .${kind} file is written, since the solve failed: ${outcome.row.message}`);
  }
  const { solution, setting, row, model } = outcome;
  if (PICTURE_KINDS.includes(kind)) {
    const title = titles.get(row.case) || row.case;
    return pictureFile(
      kind,
      sideBySide(title, solutionPictures(title, outcome, { ...model.picture, ...results.picture })),
    );
  }
  if (kind === 'vtu') return vtuChunks(solution, outcome.comparison);
  const space = outcome.expansion?.field.space;
  if (!space) throw new Error('OMSE has no stiffness matrix.');
  const whole = discretise(setting, space, { condense: false, pin: false });
  return matrixMarketChunks(systemMatrix(whole));
}
