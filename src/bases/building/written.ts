// A solve may use other dofs than the author wrote, which give the same space with less round-off: see `momentsFor` and
// `withWellPlacedNodes`. All that describes an element goes back to those written.

import { perObject } from '../../base/cache.js';
import { isSameFamily, type Dof, type MomentFamily } from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { combinations } from '../functions/functions.js';
import { dualToOtherDofs } from './node-placement.js';
import { withPhysicalDofs } from './physical-dofs.js';

export const hasMoments = ({ dofs }: Element): boolean => dofs.some(({ moment }) => moment);

/** The matrix of `MomentFamily` for all the dofs of an element. */
export function changeOfDofs(dofs: readonly Dof[], direction: keyof MomentFamily): number[][] {
  return dofs.map((dof, k) =>
    dofs.map((other, j) => {
      if (!dof.moment || !other.moment || !isSameFamily(dof, other)) return Number(j === k);
      return dof.moment.family[direction][dof.moment.rank][other.moment.rank];
    }),
  );
}

/** With the nodes and moments where they were written. The weights of its moments are still orthogonal. */
export const withWrittenDofs = perObject((element: Element): Element => {
  if (element.dofs.every(({ replaces }) => !replaces)) return element;
  const dofs = element.dofs.map((dof) => dof.replaces ?? dof);
  const { cell, pieces, degree, quadratureError: error } = element;
  const functions = dualToOtherDofs(element, element.dofs, dofs, pieces);
  return withPhysicalDofs(createElement(functions, dofs, element, { cell, pieces, degree, error }));
});

/** With the functions that the author defined. If ℓₖ = Σⱼ Cₖⱼ·(written moment j), function j is Σₖ Cₖⱼ·Nₖ. */
export const withWrittenFunctions = perObject((solving: Element): Element => {
  const element = withWrittenDofs(solving);
  if (!hasMoments(element)) return element;
  const change = changeOfDofs(element.dofs, 'fromWritten');
  const columns = change.map((_, j) => change.map((row) => row[j]));
  return { ...element, ...combinations(element, columns), formulas: element.formulas };
});
