// The spline form of OMSE, the method with optimal basis functions, has functions that are piecewise linear on r pieces
// to a cell. Its solution is therefore a bilinear finite-element function on the grid refined r times, and this file
// builds that fine mesh.

import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, facetOf, vertexCount, type Group, type Mesh } from '../../core/mesh/mesh.js';
import { cornerAt, nodeAt, type Grid } from '../grid.js';

/** The sides of a cell of the grid. */
const SIDE = { bottom: 0, right: 1, top: 2, left: 3 };

/**
 * Cuts each cell of a grid into r × r. Piece (i, j) of a cell is the fine cell `cell·r² + j·r + i`. The grid's nodes
 * keep their numbers. The r − 1 new vertices of each edge come next, and those inside the cells last.
 */
export function fineMesh(grid: Grid, r: number): Mesh {
  const { mesh } = grid;
  const edges = edgesOf(mesh);
  const cells = cellCount(mesh);
  const firstInnerVertex = vertexCount(mesh) + edges.count * (r - 1);
  const points = new Float64Array(2 * (firstInnerVertex + cells * (r - 1) ** 2));
  const corners = new Int32Array(4 * cells * r * r);

  const vertexOnSide = (cell: number, side: number, step: number): number =>
    vertexOnEdge(mesh, r, edges.ofFacet[facetOf(cell, side)], step);
  /** The fine vertex i steps to the right of a cell's lower left corner, and j steps above it. */
  const vertexAt = (cell: number, i: number, j: number): number => {
    const isOnVerticalSide = i === 0 || i === r;
    const isOnHorizontalSide = j === 0 || j === r;
    if (isOnVerticalSide && isOnHorizontalSide) return nodeAt(grid, cell, cornerAt(i / r, j / r));
    if (isOnHorizontalSide) return vertexOnSide(cell, j === 0 ? SIDE.bottom : SIDE.top, i);
    if (isOnVerticalSide) return vertexOnSide(cell, i === 0 ? SIDE.left : SIDE.right, j);
    return firstInnerVertex + (cell * (r - 1) + j - 1) * (r - 1) + i - 1;
  };
  /** The x (axis 0) or y (axis 1) some steps from a cell's lower left corner, 0, toward its upper right one, 3. */
  const coordinateAt = (cell: number, axis: number, step: number): number => {
    const from = mesh.points[2 * nodeAt(grid, cell, 0) + axis];
    const to = mesh.points[2 * nodeAt(grid, cell, 3) + axis];
    return step === r ? to : from + (to - from) * (step / r);
  };

  const cellVertices = new Int32Array((r + 1) ** 2);
  let filled = 0;
  for (let cell = 0; cell < cells; cell++) {
    for (let j = 0; j <= r; j++) {
      const y = coordinateAt(cell, 1, j);
      for (let i = 0; i <= r; i++) {
        const vertex = vertexAt(cell, i, j);
        const here = j * (r + 1) + i;
        cellVertices[here] = vertex;
        points[2 * vertex] = coordinateAt(cell, 0, i);
        points[2 * vertex + 1] = y;
        if (i === 0 || j === 0) continue;
        // This vertex is the upper right corner of a fine cell, whose other corners are known by now.
        const below = here - (r + 1);
        corners[filled++] = cellVertices[below - 1];
        corners[filled++] = cellVertices[below];
        corners[filled++] = vertex;
        corners[filled++] = cellVertices[here - 1];
      }
    }
  }
  return {
    points,
    corners,
    facetSets: mesh.facetSets.map((facetSet) => fineFacetSet(grid, r, facetSet)),
    regions: mesh.regions.map((region) => fineRegion(r, region)),
  };
}

/** The fine vertex that lies 1 to r − 1 steps along an edge of the grid, from its left or lower end. */
function vertexOnEdge(mesh: Mesh, r: number, edge: number, step: number): number {
  return vertexCount(mesh) + edge * (r - 1) + step - 1;
}

/** A named set of edges on the fine mesh. Its members are pairs of vertices, one pair for each edge. */
function fineFacetSet({ mesh, lineOf }: Grid, r: number, facetSet: Group): Group {
  const edges = edgesOf(mesh);
  const stepsFromOrigin = (node: number): number => lineOf[0][node] + lineOf[1][node];
  const members: number[] = [];
  for (let k = 0; k < facetSet.members.length; k += 2) {
    const ends = [...facetSet.members.subarray(k, k + 2)];
    const [from, to] = ends.sort((a, b) => stepsFromOrigin(a) - stepsFromOrigin(b));
    let previous = from;
    for (let step = 1; step <= r; step++) {
      const next = step === r ? to : vertexOnEdge(mesh, r, edges.between(from, to), step);
      members.push(previous, next);
      previous = next;
    }
  }
  return { ...facetSet, members: Int32Array.from(members) };
}

function fineRegion(r: number, region: Group): Group {
  const pieces = r * r;
  const members = new Int32Array(region.members.length * pieces);
  region.members.forEach((cell, k) => {
    for (let piece = 0; piece < pieces; piece++) members[k * pieces + piece] = cell * pieces + piece;
  });
  return { ...region, members };
}
