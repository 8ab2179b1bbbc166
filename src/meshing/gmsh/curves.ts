// Turns the elements of order 2 and 3 in a Gmsh file into the curved cells of a mesh. A mesh stores the map of each by
// its values on a full lattice of one order, row by row. So Gmsh's nodes are reordered, the inner nodes that
// serendipity elements lack are filled in, and elements of a lower order are interpolated at the higher one.

import { CellMap } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh, type PolynomialCurves } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice, perKind } from '../../core/mesh/reference-cell.js';
import { gmshNodeOrder, type ElementType } from './element-types.js';

/** A cell is straight if its nodes lie within this share of its thickness of where a straight cell has them. */
const STRAIGHTNESS_TOLERANCE = 1e-9;
/** This share of a coordinate is allowed too. It is a few units in the last place, and matters far from the origin. */
const COORDINATE_ROUND_OFF = 1e-15;

/** An element of higher order as the file gives it. */
interface HighOrderElement {
  readonly type: ElementType;
  /** In Gmsh's order. */
  readonly nodes: readonly Point[];
  /** For each corner of the cell, which corner of the element it is. The cell may have been turned or reversed. */
  readonly cornerOrder: readonly number[];
}

/**
 * The curves for a mesh of straight cells, or undefined if none is curved. `elementOf` gives undefined for a cell of
 * order 1, and `order` is the highest in the file.
 */
export function curvesOf(
  mesh: Mesh,
  order: number,
  elementOf: (cell: number) => HighOrderElement | undefined,
): PolynomialCurves | undefined {
  const start = new Int32Array(cellCount(mesh)).fill(-1);
  const nodes: number[] = [];
  const latticeOf = perKind((kind) => packPoints(lattice(kind, order)));
  const straightMaps = perKind((kind) => new CellMap(mesh, kind, latticeOf(kind)));
  for (let cell = 0; cell < start.length; cell++) {
    const element = elementOf(cell);
    if (!element) continue;
    const kind = kindOf(mesh, cell);
    let cellNodes = nodesOnLattice(element);
    if (element.type.order < order) {
      // A polynomial map depends on its nodes alone, so they can stand in for those of cell 0.
      const curves = { order: element.type.order, start: Int32Array.of(0), nodes: cellNodes };
      const lowOrderMap = new CellMap({ ...mesh, curves }, kind, latticeOf(kind));
      lowOrderMap.reinit(0);
      cellNodes = lowOrderMap.points;
    }
    const straightMap = straightMaps(kind);
    straightMap.reinit(cell);
    if (isStraight(cellNodes, straightMap)) continue;
    start[cell] = nodes.length;
    nodes.push(...cellNodes);
  }
  return nodes.length > 0 ? { order, start, nodes: Float64Array.from(nodes) } : undefined;
}

/** The thickness is taken as |det J|/‖J‖ at the first node, which is about the smaller singular value of J. */
function isStraight(nodes: Float64Array, straightMap: CellMap): boolean {
  const [a, b, c, d] = straightMap.jacobians;
  const thickness = Math.abs(a * d - b * c) / Math.hypot(a, b, c, d);
  return nodes.every((coordinate, k) => {
    const tolerance = STRAIGHTNESS_TOLERANCE * thickness + COORDINATE_ROUND_OFF * Math.abs(coordinate);
    return Math.abs(coordinate - straightMap.points[k]) <= tolerance;
  });
}

/** x and y at each point of the lattice of the element's own order, row by row in the orientation of its cell. */
function nodesOnLattice({ type, nodes, cornerOrder }: HighOrderElement): Float64Array {
  const { corners, order } = type;
  const indices = gmshNodeOrder(corners, order);
  const nodeAt = (i: number, j: number): Point | undefined =>
    nodes[indices.findIndex((index) => index[0] === i && index[1] === j)];
  const innerNodeAt = (i: number, j: number): Point =>
    corners === 3 ? centreOfCubicTriangle(nodes) : coonsPatchAt((p, q) => nodeAt(p, q) as Point, i, j, order);
  // The cell's rows run from its first corner toward its second, and follow each other toward its last.
  const origin = indices[cornerOrder[0]];
  const rowEnd = indices[cornerOrder[1]];
  const columnEnd = indices[cornerOrder[corners - 1]];

  const points: Point[] = [];
  for (let row = 0; row <= order; row++) {
    const lastColumn = corners === 4 ? order : order - row;
    for (let column = 0; column <= lastColumn; column++) {
      const i = origin[0] + (column * (rowEnd[0] - origin[0]) + row * (columnEnd[0] - origin[0])) / order;
      const j = origin[1] + (column * (rowEnd[1] - origin[1]) + row * (columnEnd[1] - origin[1])) / order;
      points.push(nodeAt(i, j) ?? innerNodeAt(i, j));
    }
  }
  return packPoints(points);
}

/** (Σ side nodes)/4 − (Σ corners)/6, the centre with which a triangle of nine nodes reproduces quadratic maps. */
function centreOfCubicTriangle(nodes: readonly Point[]): Point {
  let x = 0;
  let y = 0;
  for (const [k, node] of nodes.entries()) {
    const weight = k < 3 ? -1 / 6 : 1 / 4;
    x += node[0] * weight;
    y += node[1] * weight;
  }
  return [x, y];
}

/**
 * The point (i/n, j/n) of the Coons patch, the transfinite interpolant of the four sides of a quadrilateral, which is
 * the serendipity map. It interpolates linearly between left and right, and adds what that misses at bottom and top.
 */
function coonsPatchAt(sideNodeAt: (i: number, j: number) => Point, i: number, j: number, n: number): Point {
  const coordinate = (axis: number): number => {
    const acrossRow = (row: number): number => ((n - i) * sideNodeAt(0, row)[axis] + i * sideNodeAt(n, row)[axis]) / n;
    const missedAtBottom = sideNodeAt(i, 0)[axis] - acrossRow(0);
    const missedAtTop = sideNodeAt(i, n)[axis] - acrossRow(n);
    return acrossRow(j) + ((n - j) * missedAtBottom + j * missedAtTop) / n;
  };
  return [coordinate(0), coordinate(1)];
}
