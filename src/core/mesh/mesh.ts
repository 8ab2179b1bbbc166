// A mesh of triangles and quadrilaterals, as plain data in typed arrays. A cell has sides, numbered from 0. A facet is
// one side of one cell, and an edge is the line itself, so an inner edge has two facets.

import { times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { packPoints, type Point } from './point.js';
import type { CellKind } from './reference-cell.js';

export interface Mesh {
  /** x and y of each vertex. */
  readonly points: Float64Array;
  /**
   * Four entries for each cell: the numbers of its vertices, anticlockwise. A triangle's fourth entry is −1. A triangle
   * starts at the corner opposite the side that local refinement halves first: its largest angle or, after bisection,
   * its newest vertex.
   */
  readonly corners: Int32Array;
  /** Named sets of edges, such as the parts of the boundary. Despite the name, they list edges and not facets. */
  readonly facetSets: readonly Group[];
  /** Named sets of cells. */
  readonly regions: readonly Group[];
  /** The shapes of the curved cells. Without it, all cells are straight. */
  readonly curves?: Curves;
  /** Whether it is the section of a body of revolution about x = 0. Integrals are then over the whole body. */
  readonly isRevolved?: boolean;
  /** Set if the mesh is a regular grid. It allows shortcuts, and no result depends on it. */
  readonly grid?: SquareGrid;
  /** For a mesh that was refined from another: the cell of that mesh in which each cell lies. */
  readonly parents?: Int32Array;
  /**
   * A slit is a cut of no width, whose two faces are moved very slightly apart so that formulas can tell which is
   * which. `opening` is the gap over the total length of all such faces, and `shifts` has each vertex's move in x and
   * y.
   */
  readonly slits?: { readonly opening: number; readonly shifts: Float64Array };
}

/** A named set of cells or of edges. */
export interface Group {
  readonly name: string;
  /** The number that the group has in a mesh file. */
  readonly tag?: number;
  /** For a region, its cells. For a facet set, the two end vertices of each edge. */
  readonly members: Int32Array;
}

export type Curves = PolynomialCurves | Arcs;

/** Isoparametric cells, each of which is a polynomial image of the reference cell. */
export interface PolynomialCurves {
  /** The degree of the polynomials. */
  readonly order: number;
  /** For each cell, where its nodes begin in `nodes`, or −1 if it is straight. */
  readonly start: Int32Array;
  /** x and y of the nodes of each curved cell, which are the images of the equispaced points `lattice(kind, order)`. */
  readonly nodes: Float64Array;
}

/** Cells whose sides are exact arcs of circles or ellipses; see arcs.ts. */
export interface Arcs {
  /** The degree of the polynomials that quadrature and pictures take the arcs for. */
  readonly order: number;
  /** For each cell, where its sides begin in `bends`, or −1 if it is straight. */
  readonly start: Int32Array;
  /** For each side, the three numbers of its `Bend`: half the angle of the arc, and x and y of its sagitta. */
  readonly bends: Float64Array;
}

/** Says that the cells run row by row through a grid of equal rectangles, each of which is cut in the same way. */
export interface SquareGrid {
  /** How many rectangles each row has, from the left. No row has more than the one below it. */
  readonly widths: Int32Array;
  /** The corners of the cells of one rectangle, scaled to the unit square. */
  readonly pieces: readonly (readonly Point[])[];
}

/** A point of the domain, given by the cell that holds it and its coordinates in the reference cell. */
export interface Location {
  readonly cell: number;
  readonly reference: Point;
}

export const cellCount = (mesh: Mesh): number => mesh.corners.length >> 2;
export const vertexCount = (mesh: Mesh): number => mesh.points.length >> 1;
export const cornerCount = (mesh: Mesh, cell: number): number => (mesh.corners[4 * cell + 3] < 0 ? 3 : 4);
export const kindOf = (mesh: Mesh, cell: number): CellKind => (mesh.corners[4 * cell + 3] < 0 ? 'triangle' : 'quad');

export function isCurved({ curves }: Mesh, cell: number): boolean {
  return curves !== undefined && curves.start[cell] >= 0;
}

export function vertexPoint({ points }: Mesh, vertex: number): Point {
  return [points[2 * vertex], points[2 * vertex + 1]];
}

export function cornerVertices(mesh: Mesh, cell: number): number[] {
  return times(cornerCount(mesh, cell), (corner) => mesh.corners[4 * cell + corner]);
}

export function cornerPoints(mesh: Mesh, cell: number): Point[] {
  return cornerVertices(mesh, cell).map((vertex) => vertexPoint(mesh, vertex));
}

/** The weight 2πr of an axisymmetric integral: the length of the circle that a point at the radius x sweeps. */
export const ringAt = (x: number): number => 2 * Math.PI * Math.abs(x);

/**
 * The number of a facet. A triangle leaves its fourth number unused. Side s runs from corner s of the
 * cell to the next, and so `corners[facet]` is the vertex at which a facet starts.
 */
export const facetOf = (cell: number, side: number): number => 4 * cell + side;
export const cellOfFacet = (facet: number): number => facet >> 2;
export const sideOfFacet = (facet: number): number => facet & 3;

/** The vertex at which a facet ends. */
export function endOfFacet({ corners }: Mesh, facet: number): number {
  const side = sideOfFacet(facet);
  const isLastSide = side === 3 || corners[facet + 1] < 0;
  return corners[isLastSide ? facet - side : facet + 1];
}

/** The facet of the same cell that ends where this one starts. */
export function facetBefore(mesh: Mesh, facet: number): number {
  return sideOfFacet(facet) > 0 ? facet - 1 : facet + cornerCount(mesh, cellOfFacet(facet)) - 1;
}

/** The consecutive cells from `first` to below `end`, which are all of one kind. */
export interface Block {
  readonly kind: CellKind;
  readonly first: number;
  readonly end: number;
}

/**
 * Loops over cells take a block at a time, in a function of their own. Blocks are short because a JavaScript engine
 * optimises a function well only between its calls.
 */
const MAX_BLOCK_CELLS = 2048;

/** Divides the cells of a mesh into blocks. */
export const blocksOf = memoizePerObject((mesh: Mesh): readonly Block[] => {
  const blocks: Block[] = [];
  const count = cellCount(mesh);
  let first = 0;
  while (first < count) {
    const limit = Math.min(count, first + MAX_BLOCK_CELLS);
    // The cells of a grid are all of one kind.
    const end = mesh.grid ? limit : endOfKind(mesh.corners, first, limit);
    blocks.push({ kind: kindOf(mesh, first), first, end });
    first = end;
  }
  return blocks;
});

/** The next cell after `first` that is of the other kind, or `limit` if there is none below that. */
function endOfKind(corners: Int32Array, first: number, limit: number): number {
  const startsWithTriangle = corners[4 * first + 3] < 0;
  for (let cell = first + 1; cell < limit; cell++) {
    const isTriangle = corners[4 * cell + 3] < 0;
    if (isTriangle !== startsWithTriangle) return cell;
  }
  return limit;
}

/** The block that holds a cell, by binary search. */
export function blockAt<B extends Pick<Block, 'end'>>(blocks: readonly B[], cell: number): B {
  let low = 0;
  let high = blocks.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (blocks[middle].end <= cell) low = middle + 1;
    else high = middle;
  }
  return blocks[low];
}

/** A mesh of one cell with these corners. */
export function singleCell(corners: readonly Point[]): Mesh {
  return {
    points: packPoints(corners),
    corners: Int32Array.of(0, 1, 2, corners.length === 4 ? 3 : -1),
    facetSets: [],
    regions: [],
  };
}
