// A solve may use other dofs than the author wrote, which give the same space with less round-off. Moments, which are
// weighted means over an edge or the cell, get orthogonal weights (moments.ts), and at a high degree dofs give way to
// values at better nodes (node-placement.ts). This file undoes both changes, so that tables, formulas and pictures
// describe the element as it was written.

import { memoizePerObject } from '../../base/cache.js';
import { isSameFamily, type Dof, type MomentFamily } from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { combineFunctions } from '../functions/functions.js';
import { changeDualBasis } from './node-placement.js';
import { withPhysicalDofs } from './physical-dofs.js';

export const hasMoments = ({ dofs }: Element): boolean => dofs.some(({ moment }) => moment);

/**
 * With `fromWritten`, the matrix C for which dof k is Σⱼ C[k][j]·(written dof j), and with `toWritten` its inverse. It
 * has a block for each family of moments (those of u, or of ∂u/∂n, on one edge or in the cell), in which `rank` is a
 * moment's index, and is the identity on the other dofs.
 */
export function changeOfMoments(dofs: readonly Dof[], direction: keyof MomentFamily): number[][] {
  return dofs.map((rowDof, k) =>
    dofs.map((columnDof, j) => {
      if (rowDof.moment && columnDof.moment && isSameFamily(rowDof, columnDof)) {
        return rowDof.moment.family[direction][rowDof.moment.rank][columnDof.moment.rank];
      }
      return j === k ? 1 : 0;
    }),
  );
}

/** The element with each dof that was moved to a better node put back. The weights of its moments stay orthogonal. */
export const withWrittenDofs = memoizePerObject((element: Element): Element => {
  if (element.dofs.every(({ replaces }) => !replaces)) return element;
  const dofs = element.dofs.map((dof) => dof.replaces ?? dof);
  // The span is unchanged, so the element's quadrature and tolerance still serve.
  const { cell, pieces, degree, quadratureError: error } = element;
  const functions = changeDualBasis(element, element.dofs, dofs, pieces);
  return withPhysicalDofs(createElement(functions, dofs, element, { cell, pieces, degree, error }));
});

/**
 * The element with the very functions that the author defined, for display and not for a solve. With C the matrix of
 * `changeOfMoments`, written function j is Σₖ C[k][j]·Nₖ.
 */
export const withWrittenFunctions = memoizePerObject((forSolver: Element): Element => {
  const element = withWrittenDofs(forSolver);
  if (!hasMoments(element)) return element;
  const C = changeOfMoments(element.dofs, 'fromWritten');
  const columns = C.map((_, j) => C.map((row) => row[j]));
  return { ...element, ...combineFunctions(element, columns), formulas: element.formulas };
});
