import type { Discrete } from '../assembly/discretise.js';
import { perObject } from '../base/cache.js';
import { integers } from '../base/memory.js';
import type { Element } from '../element/element.js';
import { CORNERS, facetPoint, facetTangent } from '../mesh/cell.js';
import { unknownsOf } from '../space/constraints.js';
import type { Space, SpaceBlock } from '../space/space.js';

/** Reference coordinates that differ by less than this are one. */
const ALIGNED = 1e-6;

/**
 * The lines (see kernels/portable/lines.ts) of the unknowns, which cross each thin cell along its short side. `shortSides`
 * has one more than that facet for each such cell, and else 0.
 */
export function partnersAcross({ system: { space }, constraints }: Discrete, shortSides: Uint8Array): Int32Array {
  const [partners, unknowns] = [integers(2 * constraints.unknowns), unknownsOf(constraints)];
  for (const block of space.blocks) linkInBlock(space, block, shortSides, unknowns, partners);
  return partners;
}

function linkInBlock(
  { cellDofs, cellStart }: Space,
  { first, end, element }: SpaceBlock,
  shortSides: Uint8Array,
  unknowns: Int32Array,
  partners: Int32Array,
): void {
  const links = linksOf(element);
  for (let cell = first; cell < end; cell++) {
    if (shortSides[cell] === 0) continue;
    const pairs = links[shortSides[cell] - 1];
    for (let k = 0; k < pairs.length; k += 2) {
      const i = unknowns[cellDofs[cellStart[cell] + pairs[k]]];
      const j = unknowns[cellDofs[cellStart[cell] + pairs[k + 1]]];
      // Where lines meet, the first to come has the node.
      if (i < 0 || j < 0 || partners[2 * i] === j + 1 || partners[2 * i + 1] > 0 || partners[2 * j + 1] > 0) continue;
      partners[partners[2 * i] > 0 ? 2 * i + 1 : 2 * i] = j + 1;
      partners[partners[2 * j] > 0 ? 2 * j + 1 : 2 * j] = i + 1;
    }
  }
}

/** For each facet, the pairs of skeleton dofs that follow each other on a parallel to it. */
const linksOf = perObject(({ cell, skeleton }: Element): Int32Array[] => {
  const points = skeleton.map(({ facet, t }) => facetPoint(cell, facet, t));
  return CORNERS[cell].map((_, facet) => {
    const [dx, dy] = facetTangent(cell, facet);
    const nodes = points.map(([x, y], i) => ({ i, along: x * dx + y * dy, across: x * dy - y * dx }));
    nodes.sort((a, b) => (Math.abs(a.across - b.across) < ALIGNED ? a.along - b.along : a.across - b.across));
    return Int32Array.from(
      nodes
        .slice(1)
        .flatMap((node, k) => (Math.abs(node.across - nodes[k].across) < ALIGNED ? [nodes[k].i, node.i] : [])),
    );
  });
});
