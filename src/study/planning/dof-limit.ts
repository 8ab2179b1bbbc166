// The limit on the size of one solve. It is checked from counts of cells, before any memory is allocated for the solve.

import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { integerText } from '../../base/text.js';
import { optionNames, type Wording } from '../../base/wording.js';
import type { StudyOutline } from '../../case/case.js';
import type { Method } from '../jobs/method.js';
import type { Row } from '../rows/row.js';

/** As much of a job, one solve of a study, as decides its size. */
export interface JobPreview {
  /** The domain, the parameters and the expectations of the case, without its equation. */
  readonly model: StudyOutline;
  /** The job's method, or one of the same size. */
  readonly method: Method;
  /** The refinement level. */
  readonly level: number;
  /** The names of the case and the basis, for the message. */
  readonly row: Pick<Row, 'case' | 'basis'>;
}

/** Estimates the dofs of a job, and refuses the job if they are over `maxDofs`. */
export function checkedDofEstimate(
  { model, method, level, row }: JobPreview,
  options: { readonly maxDofs?: number; readonly wording?: Wording },
): number {
  const { maxDofs = LIMITS.dofs } = options;
  if (!(maxDofs > 0)) throw new InputError(`${optionNames(options).maxDofs}: is ${maxDofs}; give a positive number.`);
  const dofs = method.estimateDofs(model.domain.count(level, method.cell));
  if (dofs <= maxDofs) return dofs;
  throw new InputError(
    `${row.case}: ${row.basis} at level ${level} would have about ${integerText(dofs)} dofs, ` +
      `over the limit of ${integerText(maxDofs)}.`,
    { remedy: 'shrinkOrRaiseLimit' },
  );
}
