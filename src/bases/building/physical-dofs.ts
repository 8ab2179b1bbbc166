// A value at a node means the same on the reference cell and on a physical one, so a Lagrange element needs only the
// map. But ∂/∂x is not ∂/∂ξ, a normal does not map to a normal, and the weight of an edge's moment may run either way.
// An element with such dofs needs a change of basis on each cell, its `Fitting`, which this file attaches.

import type { Dof } from '../dofs.js';
import { createElement, type Element } from '../element.js';
import { combineFunctions } from '../functions/functions.js';
import { CellDualBasis, prepareFunctional } from './cell-dual-basis.js';

/**
 * The element whose functions on each cell are dual to that cell's own functionals. `parent` is dual to those of the
 * reference cell. The `vanishing` ones among its dofs are constrained to 0, and the result leaves them out.
 */
export function withPhysicalDofs(parent: Element, vanishing: readonly Dof[] = []): Element {
  const element = withoutDofs(parent, vanishing);
  // An interior dof is shared with no other cell, so the space is the same if it stays that of the reference cell.
  const shapesSpace = (dof: Dof): boolean => dof.entity !== 'cell' || vanishing.includes(dof);
  const physicalFunctionals = [...parent.dofs.keys()]
    .filter((i) => shapesSpace(parent.dofs[i]) && dependsOnCell(parent.dofs[i]))
    .map((i) => prepareFunctional(parent, i));
  if (physicalFunctionals.length === 0) return element;

  const parentIndices = element.dofs.map((dof) => parent.dofs.indexOf(dof));
  return {
    ...element,
    // A cell's functions need the quadrature of all those that they are combined from.
    degree: parent.degree,
    pieces: parent.pieces,
    fitting: {
      parent,
      on(mesh) {
        const dualBasis = new CellDualBasis(mesh, parent, physicalFunctionals, parentIndices);
        return (cell) => dualBasis.matrixOf(cell);
      },
    },
  };
}

/**
 * Whether a dof is a derivative, or a moment that changes when its edge is run the other way. `mirror` gives the
 * reversed moment as a combination of the edge's moments, among which `rank` is its own index.
 */
function dependsOnCell({ derivative, moment }: Dof): boolean {
  if (derivative !== 'value') return true;
  if (!moment) return false;
  const isOwnMirrorImage = moment.mirror.every((share, k) => share === (k === moment.rank ? 1 : 0));
  return !isOwnMirrorImage;
}

function withoutDofs(parent: Element, dropped: readonly Dof[]): Element {
  if (dropped.length === 0) return parent;
  const keptDofs = parent.dofs.filter((dof) => !dropped.includes(dof));
  const selection = keptDofs.map((kept) => parent.dofs.map((dof) => (dof === kept ? 1 : 0)));
  return createElement(combineFunctions(parent, selection), keptDofs, parent);
}
