import { perObject } from '../../base/cache.js';
import { flags } from '../../base/memory.js';
import { takesLevel } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import type { ElementSpace, SpaceBlock } from '../../bases/space.js';
import type { Constraints } from '../../core/constraints.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';

/** A function that has the constrained values, and is 0 away from them. */
export interface Lifting {
  /** Its coefficients that are not 0. */
  readonly values: ReadonlyMap<number, number>;
  /** The cells that have those. */
  readonly cells: readonly SpaceBlock[];
}

/**
 * It is linear along the edges that leave the boundary. What remains to be solved for is then nearly so too, and the
 * vertices alone give a good guess at it.
 */
export function liftingOf(space: ElementSpace, { constrained, values: given, rows }: Constraints): Lifting {
  const values = new Map<number, number>();
  // 1 for a constrained dof, and 2 if its value is not 0.
  const states = flags(space.dofs);
  constrained.forEach((dof, k) => {
    states[dof] = given[k] === 0 ? 1 : 2;
    if (given[k] !== 0) values.set(dof, given[k]);
  });
  const cells = values.size > 0 ? cellsWithData(space, states) : [];
  for (const { first, element } of rows.values.length > 0 ? [] : cells) {
    const start = space.cellStart[first];
    for (const [i, from, to, t] of dofsBetweenVertices(element)) {
      const [dof, a, b] = [i, from, to].map((k) => space.cellDofs[start + k]);
      if (!states[dof] && states[a] + states[b] > 1) {
        values.set(dof, (1 - t) * (values.get(a) ?? 0) + t * (values.get(b) ?? 0));
      }
    }
  }
  return { values, cells };
}

/** Each value on an edge, with the values at the ends of that edge, and how far along it is. */
const dofsBetweenVertices = perObject(({ skeleton, cell }: Element) => {
  const atCorner = (corner: number): number =>
    skeleton.findIndex(
      (dof) => dof.entity === 'vertex' && dof.facet === corner % CORNERS[cell].length && takesLevel(dof),
    );
  return skeleton
    .flatMap((dof, i) =>
      dof.entity === 'edge' && takesLevel(dof) ? [[i, atCorner(dof.facet), atCorner(dof.facet + 1), dof.t]] : [],
    )
    .filter(([, from, to]) => from >= 0 && to >= 0);
});

function cellsWithData({ blocks, cellDofs, cellStart }: ElementSpace, states: Uint8Array): SpaceBlock[] {
  const found: SpaceBlock[] = [];
  for (const block of blocks) {
    for (
      let k = cellStart[block.first], end = cellStart[block.end];
      (k = nextWithData(states, cellDofs, k, end)) < end;
    ) {
      const first = block.first + Math.floor((k - cellStart[block.first]) / block.element.size);
      found.push({ kind: block.kind, first, end: first + 1, element: block.element });
      k = cellStart[first + 1];
    }
  }
  return found;
}

function nextWithData(states: Uint8Array, dofs: Int32Array, first: number, end: number): number {
  let k = first;
  while (k < end && states[dofs[k]] < 2) k++;
  return k;
}
