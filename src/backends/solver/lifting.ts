// The lifting of Dirichlet data: a function g of the space that has the constrained values. The solver then finds
// u − g. The data of a constrained dof is the constant term of its constraint, which for a Dirichlet dof is its value.

import { memoizePerObject } from '../../base/cache.js';
import { flags } from '../../base/memory.js';
import { isValueOrMean } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import type { BasisSpace, SpaceBlock } from '../../bases/space.js';
import type { Constraints } from '../../core/constraints.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { onlyFixesDofs } from '../assembly/constrained-vectors.js';

export interface Lifting {
  /** The coefficients of g, by dof. Those that are not listed are 0. */
  readonly values: ReadonlyMap<number, number>;
  /** The cells on which g is not 0, each as a block (a range of cells) of its own. */
  readonly cells: readonly SpaceBlock[];
}

/** The states of a dof: free, constrained with the value 0, or constrained with another value. */
const FREE = 0;
const ZERO_DATA = 1;
const NON_ZERO_DATA = 2;

/**
 * The lifting falls linearly to 0 along the edges that leave the boundary. What remains to be solved for is then nearly
 * linear along those edges too, so the coarse level of the vertices gives a good first guess at it.
 */
export function liftingOf(space: BasisSpace, constraints: Constraints): Lifting {
  const values = new Map<number, number>();
  const states = flags(space.dofs);
  constraints.constrained.forEach((dof, k) => {
    const value = constraints.values[k];
    states[dof] = value === 0 ? ZERO_DATA : NON_ZERO_DATA;
    if (value !== 0) values.set(dof, value);
  });
  const cells = values.size > 0 ? cellsWithData(space, states) : [];
  // Where dofs are tied to one another, changing a free one could break a constraint.
  if (!onlyFixesDofs(constraints)) return { values, cells };

  for (const { first: cell, element } of cells) {
    const dofs = space.dofsOn(cell);
    for (const { onEdge, atStart, atEnd, t } of edgeValuesOf(element)) {
      const start = dofs[atStart];
      const end = dofs[atEnd];
      if (states[dofs[onEdge]] !== FREE || (states[start] !== NON_ZERO_DATA && states[end] !== NON_ZERO_DATA)) continue;
      values.set(dofs[onEdge], (1 - t) * (values.get(start) ?? 0) + t * (values.get(end) ?? 0));
    }
  }
  return { values, cells };
}

/**
 * The local dofs that are values or means on an edge, each with the value dofs at the two ends of that edge and its
 * fraction t along it, which is 1/2 for a mean. An edge whose ends have no such dofs is left out, and so are
 * splines, which reach beyond the cells that have data.
 */
const edgeValuesOf = memoizePerObject(({ skeleton, cell }: Element) => {
  // The skeleton lists the dofs of vertices and edges. A vertex's dof has the number of its corner as its `side`.
  const dofAt = (corner: number): number =>
    skeleton.findIndex(
      (dof) => dof.entity === 'vertex' && dof.side === corner % CORNERS[cell].length && isValueOrMean(dof),
    );
  return skeleton
    .flatMap((dof, onEdge) =>
      dof.entity === 'edge' && isValueOrMean(dof) && !dof.isControlPoint
        ? { onEdge, atStart: dofAt(dof.side), atEnd: dofAt(dof.side + 1), t: dof.t }
        : [],
    )
    .filter(({ atStart, atEnd }) => atStart >= 0 && atEnd >= 0);
});

/** The cells that have a dof with data other than 0. */
function cellsWithData({ blocks, cellDofs, cellStart }: BasisSpace, states: Uint8Array): SpaceBlock[] {
  const cells: SpaceBlock[] = [];
  for (const { kind, first, end, element } of blocks) {
    const stop = cellStart[end];
    let k = nextWithData(states, cellDofs, cellStart[first], stop);
    while (k < stop) {
      const cell = first + Math.floor((k - cellStart[first]) / element.size);
      cells.push({ kind, first: cell, end: cell + 1, element });
      k = nextWithData(states, cellDofs, cellStart[cell + 1], stop);
    }
  }
  return cells;
}

/** The first place from `first` on at which `dofs` has one with data other than 0, or `end` if there is none. */
function nextWithData(states: Uint8Array, dofs: Int32Array, first: number, end: number): number {
  let k = first;
  while (k < end && states[dofs[k]] !== NON_ZERO_DATA) k++;
  return k;
}
