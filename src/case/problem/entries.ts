import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import type { Condition } from '../../poisson/problem/problem.js';
import { caseSchema } from '../schema.js';
import type { CaseValues } from '../values.js';
import type { Path } from '../yaml/conform.js';

// What the readers of coefficients and of boundary conditions share: the part of the mesh that an entry selects, and
// the word "exact", which asks for data derived from the exact solution.

/** Which edges or cells an entry applies to, and how messages refer to the entry. */
export type Selection = Pick<Condition, 'name' | 'place' | 'indentAdvice' | 'where'>;

/** Reads what the entry `name` of a section selects: the group of that name, or where the predicate `where` holds. */
export function readSelection(
  values: CaseValues,
  section: 'boundary' | 'regions',
  name: string,
  where?: Scalar,
): Selection {
  const { document } = values;
  const path = [section, name];
  // A name such as "exact" is more likely a top-level key that has been indented by mistake. The advice on how to
  // repair that is kept for the message, in case the name matches nothing.
  const isTopLevelKey = Object.hasOwn(caseSchema.shape, name);
  const mayUseNormal = section === 'boundary';
  return {
    name,
    indentAdvice: isTopLevelKey ? document.indentRepairAt(path)?.advice : undefined,
    place: document.place(path, { atKey: true }),
    where: where === undefined ? undefined : values.formula([...path, 'where'], where, mayUseNormal),
  };
}

export function isWordExact(written: Scalar): boolean {
  return String(written).trim().toLowerCase() === 'exact';
}

/** The exact solution, for the word "exact" at a path. Throws if the case has none. */
export function requireExact({ document }: CaseValues, path: Path, exact: Formula | undefined): Formula {
  return (
    exact ?? document.fail(path, 'the word exact needs an exact solution; add the key "exact", or give a formula.')
  );
}
