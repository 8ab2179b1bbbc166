// The measures dx and ds over named parts of a mesh.

import type { Measure } from '../../core/form.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { findGroups } from './groups.js';

/** The measure dx over some cells. They get the marker 1, and all others 0. */
export function measureOfCells(mesh: Mesh, cells: Iterable<number>): Measure {
  const markers = new Uint16Array(cellCount(mesh));
  for (const cell of cells) markers[cell] = 1;
  return { kind: 'cells', subdomain: { markers, id: 1 } };
}

/**
 * The measure ds over some edges. It lists facets, which are sides of cells, and takes an inner edge once, from the
 * first of its two cells.
 */
export function measureOfEdges(mesh: Mesh, edges: Iterable<number>): Measure {
  return { kind: 'facets', facets: Array.from(new Set(edges), (edge) => edgesOf(mesh).facets(edge)[0]) };
}

/**
 * The cells of the region with a name, or with a tag, which is its number in a mesh file. It gives undefined if the
 * mesh has no such region.
 */
export function cellsNamed(mesh: Mesh, name: string): number[] | undefined {
  const regions = findGroups(name, mesh.regions);
  return regions.length > 0 ? regions.flatMap(({ members }) => [...members]) : undefined;
}

/** The edges of the facet set with a name or a tag. It gives undefined if the mesh has no such set. */
export function edgesNamed(mesh: Mesh, name: string): number[] | undefined {
  const sets = findGroups(name, mesh.facetSets);
  return sets.length > 0 ? sets.flatMap((set) => edgesOfSet(mesh, set)) : undefined;
}
