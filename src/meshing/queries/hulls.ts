// Covers cells and their sides with convex hulls, over which interval arithmetic can bound a formula. A hull is given
// by at most four points, as x₀, y₀, x₁, y₁, …. That of a straight cell is its corners. An exact arc adds the point
// where the tangents at its ends meet, and a cell with a polynomial map gets a bounding box with a margin. A facet is
// one side of one cell, and the sagitta of an arc is its departure from the middle of its chord.

import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellOfFacet,
  cornerCount,
  endOfFacet,
  facetOf,
  isCurved,
  kindOf,
  sideOfFacet,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { addScaledVector, between, centreOf, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, lattice, perKind, pointOnSide, samePoint } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, hasArcs, isBent, partOfBend } from './bends.js';
import { boxCornersAround } from './bounds.js';
import { pointOnFacet } from './cell-points.js';

/**
 * For tighter bounds, each side of a triangle is cut into this many parts. That cuts the triangle into DIVISIONS²
 * parts.
 */
const DIVISIONS = 4;
/**
 * A side departs from its chord by less than this many times as far as it does at a third and at two thirds of its way.
 * The factor is at most 1.3 for a polynomial of degree 3 or less, and 1.14 for an arc up to a semicircle.
 */
const BULGE_FACTOR = 2;
/** The enclosure of a formula takes no more points than this. */
const MAX_HULL_POINTS = 4;
/** The relative round-off in the coordinates of a mapped point. */
const MAPPING_ROUND_OFF = 8 * Number.EPSILON;

const LATTICE = lattice('triangle', DIVISIONS);
/** The corners of each of the equal parts of the reference triangle, as indices into `LATTICE`. */
const SUB_TRIANGLES = listSubTriangles();
/** For each side of the reference triangle, the two ends of each of its parts, as indices into `LATTICE`. */
const SUB_SIDES = [0, 1, 2].map(listPartsOfSide);

function listSubTriangles(): number[][] {
  const nodeAt = (i: number, j: number): number =>
    LATTICE.findIndex((point) => samePoint(point, [i / DIVISIONS, j / DIVISIONS]));
  const triangles: number[][] = [];
  for (let j = 0; j < DIVISIONS; j++) {
    for (let i = 0; i < DIVISIONS; i++) {
      if (i + j < DIVISIONS) {
        triangles.push([nodeAt(i, j), nodeAt(i + 1, j), nodeAt(i, j + 1)]);
      } else {
        // Half a turn takes each pair beyond the hypotenuse to one of the triangles that point downward.
        const m = DIVISIONS - i;
        const n = DIVISIONS - j;
        triangles.push([nodeAt(m, n), nodeAt(m - 1, n), nodeAt(m, n - 1)]);
      }
    }
  }
  return triangles;
}

function listPartsOfSide(side: number): number[][] {
  const nodeAt = (k: number): number =>
    LATTICE.findIndex((point) => samePoint(point, pointOnSide('triangle', side, k / DIVISIONS)));
  return Array.from({ length: DIVISIONS }, (_, k) => [nodeAt(k), nodeAt(k + 1)]);
}

/** The hulls of the cells of one mesh. */
export class CellHulls {
  private latticeMap?: CellMap;
  private readonly outlineMapOfCell = perKind((kind) => new CellMap(this.mesh, kind, thirdsOfSides(CORNERS[kind])));
  private readonly outlineMapOfPart = memoize(
    (nodes: readonly number[]) => new CellMap(this.mesh, 'triangle', thirdsOfSides(nodes.map((node) => LATTICE[node]))),
  );

  constructor(private readonly mesh: Mesh) {}

  /** One hull that covers a cell. */
  ofCell(cell: number): number[] {
    const { mesh } = this;
    if (approximatesCurve(mesh, cell)) return boxAroundOutline(this.outlineMapOfCell(kindOf(mesh, cell)), cell);
    const sides = cornerCount(mesh, cell);
    const points: number[] = [];
    for (let k = 0; k < sides; k++) {
      const vertex = mesh.corners[4 * cell + k];
      points.push(mesh.points[2 * vertex], mesh.points[2 * vertex + 1]);
    }
    if (!isCurved(mesh, cell)) return points;
    // Each side is taken whole, from the parameter 0 to 1.
    for (let side = 0; side < sides; side++) points.push(...this.apexOfArc(facetOf(cell, side), 0, 1));
    return boxIfTooMany(points);
  }

  /** A hull for each of the equal parts of a triangle or, if `side` is given, of that side. */
  ofParts(cell: number, side?: number): number[][] {
    const { mesh } = this;
    const parts = side === undefined ? SUB_TRIANGLES : SUB_SIDES[side];
    if (approximatesCurve(mesh, cell)) {
      return parts.map((nodes) => boxAroundOutline(this.outlineMapOfPart(nodes), cell));
    }
    this.latticeMap ??= new CellMap(mesh, 'triangle', packPoints(LATTICE));
    this.latticeMap.reinit(cell);
    const latticePoints = this.latticeMap.points;
    return parts.map((nodes) => {
      const points = nodes.flatMap((node) => [latticePoints[2 * node], latticePoints[2 * node + 1]]);
      if (hasArcs(mesh)) points.push(...this.apexesOfPart(cell, nodes));
      return boxIfTooMany(points);
    });
  }

  /**
   * The apexes of the arcs along which a part of a triangle, given by its nodes in `LATTICE`, meets the sides of the
   * cell.
   */
  private apexesOfPart(cell: number, nodes: readonly number[]): number[] {
    return SUB_SIDES.flatMap((partsOfSide, side) => {
      const part = partsOfSide.findIndex((ends) => ends.every((node) => nodes.includes(node)));
      return part < 0 ? [] : this.apexOfArc(facetOf(cell, side), part / DIVISIONS, (part + 1) / DIVISIONS);
    });
  }

  /**
   * x and y of the apex, the point at which the tangents of a facet at two parameters meet, or nothing if it is
   * straight. On an arc that sweeps 2φ, that point is 1 + 1/cos φ sagittas from the middle of the chord.
   */
  private apexOfArc(facet: number, first: number, last: number): number[] {
    const { mesh } = this;
    const bend = bendOf(mesh, facet);
    if (!isBent(bend)) return [];
    const facetEnds = [vertexPoint(mesh, mesh.corners[facet]), vertexPoint(mesh, endOfFacet(mesh, facet))];
    const [halfSweep, ...sagitta] = partOfBend(bend, facetEnds, first, last);
    const middleOfChord = centreOf([pointOnFacet(mesh, facet, first), pointOnFacet(mesh, facet, last)]);
    return [...addScaledVector(middleOfChord, sagitta, 1 + 1 / Math.cos(halfSweep))];
  }
}

/** A hull that covers a facet between two of its parameters. On a curved cell it is a box. */
export function hullAlongFacet(mesh: Mesh, facet: number, from: number, to: number): number[] {
  const cell = cellOfFacet(facet);
  if (!isCurved(mesh, cell)) return [...pointOnFacet(mesh, facet, from), ...pointOnFacet(mesh, facet, to)];
  const kind = kindOf(mesh, cell);
  const ends = [from, to].map((t) => pointOnSide(kind, sideOfFacet(facet), t));
  return boxAroundOutline(new CellMap(mesh, kind, thirdsOfSides(ends)), cell);
}

/**
 * Three points for each side of a polygon: its start, and those at 1/3 and 2/3. Two corners give a side and its
 * reverse.
 */
function thirdsOfSides(corners: readonly Point[]): Float64Array {
  const thirdsFrom = (start: Point, k: number): Point[] =>
    [0, 1 / 3, 2 / 3].map((t) => between(start, corners[(k + 1) % corners.length], t));
  return packPoints(corners.flatMap(thirdsFrom));
}

/**
 * A box round the image in a curved cell of a polygon in the reference cell. `map` is at the polygon's `thirdsOfSides`.
 * It is enough to cover the sides, since a map that does not fold takes the inside of the polygon to their inside.
 */
function boxAroundOutline(map: CellMap, cell: number): number[] {
  map.reinit(cell);
  const pointAt = (q: number): Point => [map.points[2 * q], map.points[2 * q + 1]];
  const corners: number[] = [];
  let departure = 0;
  for (let q = 0; q < map.count; q += 3) {
    const start = pointAt(q);
    const end = pointAt((q + 3) % map.count);
    corners.push(...start);
    for (const k of [1, 2]) {
      departure = Math.max(departure, distanceBetween(pointAt(q + k), between(start, end, k / 3)));
    }
  }
  return boxCornersAround(corners, BULGE_FACTOR * departure + MAPPING_ROUND_OFF * largestMagnitude(corners));
}

const boxIfTooMany = (points: number[]): number[] =>
  points.length > 2 * MAX_HULL_POINTS ? boxCornersAround(points) : points;

/**
 * The four quarters of a box. Each box is given by two opposite corners, as x₀, y₀, x₁, y₁. The first two quarters lie
 * along that diagonal, so they are also the halves of the segment between those corners.
 */
export function quartersOfBox([x0, y0, x1, y1]: readonly number[]): number[][] {
  const x = (x0 + x1) / 2;
  const y = (y0 + y1) / 2;
  return [
    [x0, y0, x, y],
    [x, y, x1, y1],
    [x, y0, x1, y],
    [x0, y, x, y1],
  ];
}
