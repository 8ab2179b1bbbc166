import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { boundsOf, sizeOfBox } from './bounds.js';
import { packPoints, type Point } from './point.js';
import type { CellKind } from './reference-cell.js';

export interface Group {
  readonly name: string;
  /** The number that a mesh file also knows the group by. */
  readonly tag?: number;
  /** For a region, its cells; for a facet set, the two end vertices of each edge. */
  readonly members: Int32Array;
}

export type Curves = PolynomialCurves | Arcs;

/** Cells whose sides are exact arcs. */
export interface Arcs {
  /** The degree of the polynomials that they count as. */
  readonly order: number;
  /** For each cell, where its bends begin in `bends`, or −1 if it is straight. */
  readonly start: Int32Array;
  /** The three numbers of a `Bend` for each side. */
  readonly bends: Float64Array;
}

/** Curved cells that are each a polynomial image of the reference cell. */
export interface PolynomialCurves {
  readonly order: number;
  /** For each cell, where its nodes begin in `nodes`, or −1 if it is straight. */
  readonly start: Int32Array;
  /** x and y at the points of `lattice(kind, order)`. */
  readonly nodes: Float64Array;
}

/** Polynomial cells meet at slight angles, up to this many radians, that the true boundary does not have. */
export const STRAIGHT = 0.05;

/** A tag that built-in shapes set: the cells run row by row through a grid of equal rectangles, each cut in the same way. */
export interface SquareGrid {
  /** How many squares each row has, from the left; none has more than the one below it. */
  readonly widths: Int32Array;
  /** The corners of the cells of one square, in the unit square. */
  readonly pieces: readonly (readonly Point[])[];
}

export interface Mesh {
  /** x and y of each vertex. */
  readonly points: Float64Array;
  /** Four vertices for each cell, anticlockwise. A triangle starts at its largest angle and ends with −1. */
  readonly corners: Int32Array;
  readonly facetSets: readonly Group[];
  readonly regions: readonly Group[];
  readonly curves?: Curves;
  readonly grid?: SquareGrid;
  /** For a mesh that was cut from another: the cell of that one in which each cell lies. */
  readonly parents?: Int32Array;
  /** How far the faces of its slits have been moved, as a share of their length. */
  readonly opening?: number;
  /** Whether it is the section of a body of revolution about x = 0. Integrals are then over the whole body. */
  readonly isRevolved?: boolean;
}

/** The length of the circle that a point at this radius sweeps. */
export const ringAt = (x: number): number => 2 * Math.PI * Math.abs(x);

export const cellCount = (mesh: Mesh): number => mesh.corners.length >> 2;
export const vertexCount = (mesh: Mesh): number => mesh.points.length >> 1;
export const cornerCount = (mesh: Mesh, cell: number): number => (mesh.corners[4 * cell + 3] < 0 ? 3 : 4);
export const kindOf = (mesh: Mesh, cell: number): CellKind => (mesh.corners[4 * cell + 3] < 0 ? 'triangle' : 'quad');

/** A facet is one side of one cell, so an inner edge has two. Side s runs from corner s of the cell to the next. */
export const facetOf = (cell: number, side: number): number => 4 * cell + side;
export const cellOfFacet = (facet: number): number => facet >> 2;
export const sideOfFacet = (facet: number): number => facet & 3;

/** The vertex at which a facet ends. It starts at `corners[facet]`. */
export const endOfFacet = ({ corners }: Mesh, facet: number): number =>
  corners[(facet & 3) === 3 || corners[facet + 1] < 0 ? facet & ~3 : facet + 1];
/** The facet of the same cell that ends where this one starts. */
export const facetBefore = (mesh: Mesh, facet: number): number =>
  facet & 3 ? facet - 1 : facet + cornerCount(mesh, facet >> 2) - 1;

export const isCurved = (mesh: Mesh, cell: number): boolean =>
  mesh.curves !== undefined && mesh.curves.start[cell] >= 0;

/** Cells of one kind, from `first` to below `end`. A pass over the cells takes a block at a time. */
export interface Block {
  readonly kind: CellKind;
  readonly first: number;
  readonly end: number;
}

/**
 * Blocks are short, since the engine optimises a function well only between its calls. The loop over a block stands in
 * a top-level function or a method, since it forgets a closure's code between one solve and the next. It should end
 * that function too: code after it that has not yet run makes the engine drop its work at the end of every block.
 */
const BLOCK_CELLS = 2048;

export const blocksOf = perObject((mesh: Mesh): readonly Block[] => {
  const blocks: Block[] = [];
  for (let first = 0, end, cells = cellCount(mesh); first < cells; first = end) {
    end = Math.min(cells, first + BLOCK_CELLS);
    if (!mesh.grid) end = endOfKind(mesh.corners, first, end);
    blocks.push({ kind: kindOf(mesh, first), first, end });
  }
  return blocks;
});

function endOfKind(corners: Int32Array, first: number, limit: number): number {
  const isTriangle = corners[4 * first + 3] < 0;
  let end = first + 1;
  while (end < limit && corners[4 * end + 3] < 0 === isTriangle) end++;
  return end;
}

export function blockAt<B extends Pick<Block, 'end'>>(blocks: readonly B[], cell: number): B {
  let low = 0;
  for (let high = blocks.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (blocks[middle].end <= cell) low = middle + 1;
    else high = middle;
  }
  return blocks[low];
}

export function countByKind(mesh: Mesh): Record<CellKind, number> {
  const counts = { triangle: 0, quad: 0 };
  for (const { kind, first, end } of blocksOf(mesh)) counts[kind] += end - first;
  return counts;
}

/** The longer side of the box around a mesh. */
export const extentOf = ({ points }: Mesh): number => sizeOfBox(boundsOf(points));

export function vertexPoint({ points }: Mesh, vertex: number): Point {
  return [points[2 * vertex], points[2 * vertex + 1]];
}

export function cornerVertices(mesh: Mesh, cell: number): number[] {
  return times(cornerCount(mesh, cell), (k) => mesh.corners[4 * cell + k]);
}

export function cornerPoints(mesh: Mesh, cell: number): Point[] {
  return cornerVertices(mesh, cell).map((vertex) => vertexPoint(mesh, vertex));
}

/** h: the largest distance between two corners of a cell. */
export function largestDiameter(mesh: Mesh): number {
  const { points, corners } = mesh;
  let largest = 0;
  for (let cell = 0, cells = mesh.grid ? 1 : cellCount(mesh); cell < cells; cell++) {
    const end = 4 * cell + cornerCount(mesh, cell);
    for (let a = 4 * cell; a < end; a++) {
      for (let b = a + 1; b < end; b++) {
        const squared = squaredDistance(points, corners[a], corners[b]);
        if (squared > largest) largest = squared;
      }
    }
  }
  return Math.sqrt(largest);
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

/** Left, bottom, right and top of some cells' corners. */
export function setBoxOfCells({ points, corners }: Mesh, first: number, end: number, box: Float64Array): void {
  box[0] = box[1] = Infinity;
  box[2] = box[3] = -Infinity;
  for (let k = 4 * first; k < 4 * end; k++) {
    if (corners[k] < 0) continue;
    const x = points[2 * corners[k]];
    const y = points[2 * corners[k] + 1];
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (x > box[2]) box[2] = x;
    if (y > box[3]) box[3] = y;
  }
}

/** The runs of rows that have one width. */
export function equalRows(widths: Int32Array): { first: number; end: number; width: number }[] {
  return [...new Set(widths)].map((width) => ({
    first: widths.indexOf(width),
    end: widths.lastIndexOf(width) + 1,
    width,
  }));
}
