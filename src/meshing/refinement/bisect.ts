import { edgesOf } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Pattern } from './patterns.js';
import { subdivide } from './subdivide.js';

// By which of the sides 0 and 2 are halved too. Each child starts at its newest vertex.
// prettier-ignore
const PATTERNS: Pattern[] = [
  [[5, 0, 1], [5, 2, 0]],
  [[4, 5, 0], [4, 1, 5], [5, 2, 0]],
  [[5, 0, 1], [6, 5, 2], [6, 0, 5]],
  [[4, 5, 0], [4, 1, 5], [6, 5, 2], [6, 0, 5]],
];
const WHOLE: Pattern = [[0, 1, 2]];

/**
 * Newest-vertex bisection of a mesh of triangles. The side opposite corner 0 is the first to be halved, so right
 * isosceles triangles stay so. Cuts the marked cells, and as many others as leave no node hanging. Those that are
 * `quartered` have all their sides halved.
 */
export function bisect(mesh: Mesh, marked: readonly number[], quartered: readonly number[] = []): Mesh {
  const edges = edgesOf(mesh);
  const { ofFacet } = edges;
  const halved = new Uint8Array(edges.count);
  const pending = [...marked.map((cell) => 4 * cell + 1), ...quartered.flatMap((cell) => [4 * cell, 4 * cell + 2])];
  for (let facet; (facet = pending.pop()) !== undefined;) {
    if (halved[ofFacet[facet]]) continue;
    halved[ofFacet[facet]] = 1;
    for (const each of edges.facets(ofFacet[facet])) pending.push((each & ~3) + 1);
  }
  return subdivide(mesh, (cell) =>
    halved[ofFacet[4 * cell + 1]] ? PATTERNS[halved[ofFacet[4 * cell]] + 2 * halved[ofFacet[4 * cell + 2]]] : WHOLE,
  );
}
