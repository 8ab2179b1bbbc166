// A solve may work in another basis of its space than the author wrote; see building/as-written.ts. Users who export
// the matrix of a hierarchical, Bernstein or equispaced basis want to study that very basis, so matrices and
// coefficients are given in it. Weighted moments stay as the solver has them, and so do the functions of an enriched
// space.

import { sumOf } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { withWrittenDofs } from '../building/as-written.js';
import { changeOfBasis } from '../change-of-basis.js';
import { isFunctional, isModal, isNodal } from '../dofs.js';
import { functionalsOf, type Element } from '../element.js';
import { applyFunctionals } from '../functions/functionals.js';
import { BasisSpace, elementsOf, spaceOn } from '../space.js';

/** The same space, with the nodes and the modal functions that its author wrote. */
export const writtenSpaceOf = memoizePerObject((space: BasisSpace): BasisSpace => {
  const elements = elementsOf(space);
  const isPlain = elements.every(({ original }) => !original);
  if (!isPlain || elements.every((element) => reportedElement(element) === element)) return space;
  const blocks = space.blocks.map((block) => ({ ...block, element: reportedElement(block.element) }));
  return spaceOn(space.mesh, blocks);
});

function reportedElement(element: Element): Element {
  const writtenDofs = element.dofs.filter(isFunctional).map((dof) => dof.replaces ?? dof);
  return writtenDofs.every((dof) => isNodal(dof) || isModal(dof)) ? withWrittenDofs(element) : element;
}

/** The coefficients in `writtenSpaceOf(space)` of the function that has these coefficients in `space`. */
export function writtenCoefficients(space: BasisSpace, coefficients: Float64Array): Float64Array {
  const writtenSpace = writtenSpaceOf(space);
  if (writtenSpace === space) return coefficients;
  const result = new Float64Array(coefficients.length);
  const converterOf = memoize((element: Element) => {
    const written = reportedElement(element);
    const rows = applyFunctionals(functionalsOf(written), element, element.pieces);
    return { rows, change: changeOfBasis(space.mesh, written) };
  });
  for (const { first, end, element } of space.blocks) {
    const { rows, change } = converterOf(element);
    for (let cell = first; cell < end; cell++) {
      const solved = Float64Array.from(space.dofsOn(cell), (dof) => coefficients[dof]);
      // A bubble has no functional, takes no part in the change, and keeps its coefficient.
      const local = solved.map((value, k) =>
        k < rows.length ? sumOf(rows.keys(), (i) => rows[k][i] * solved[i]) : value,
      );
      // Reversing an edge twice changes nothing, so the change of basis is its own inverse.
      change?.reinit(cell);
      change?.applyToCoefficients(local.slice(), local);
      writtenSpace.dofsOn(cell).forEach((dof, i) => {
        result[dof] = local[i];
      });
    }
  }
  return result;
}
