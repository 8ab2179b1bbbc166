// Covers cells and their sides with convex hulls, over which interval arithmetic can bound a formula. A hull is given
// by at most four points, as x₀, y₀, x₁, y₁, …. That of a straight cell is its corners. An exact arc adds the point
// where the tangents at its ends meet, and a cell with a polynomial map gets a bounding box with a margin. That margin
// is an estimate from the cell's nodes. A facet is one side of one cell, and the sagitta of an arc is its departure
// from the middle of its chord.

import { largestMagnitude } from '../../base/arrays.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellOfFacet,
  cornerCount,
  endOfFacet,
  facetOf,
  isCurved,
  kindOf,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { between, centreOf, distanceBetween, addScaledVector, packPoints } from '../../core/mesh/point.js';
import { pointOnSide, lattice, samePoint } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, hasArcs, isBent, partOfBend } from './bends.js';
import { boxCornersAround } from './bounds.js';
import { pointOnFacet } from './cell-points.js';

/**
 * For tighter bounds, each side of a triangle is cut into this many parts. That cuts the triangle into DIVISIONS²
 * parts.
 */
const DIVISIONS = 4;
/** A polynomial side departs from its chord by less than this many times as far as its nodes do. */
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

  constructor(private readonly mesh: Mesh) {}

  /** One hull that covers a cell. */
  ofCell(cell: number): number[] {
    const { mesh } = this;
    const sides = cornerCount(mesh, cell);
    const points: number[] = [];
    for (let k = 0; k < sides; k++) {
      const vertex = mesh.corners[4 * cell + k];
      points.push(mesh.points[2 * vertex], mesh.points[2 * vertex + 1]);
    }
    if (!isCurved(mesh, cell)) return points;
    if (!hasArcs(mesh)) return boxCornersAround(points, this.maxBulge(cell));
    // Each side is taken whole, from the parameter 0 to 1.
    for (let side = 0; side < sides; side++) points.push(...this.apexOfArc(facetOf(cell, side), 0, 1));
    return boxIfTooMany(points);
  }

  /** A hull for each of the equal parts of a triangle or, if `side` is given, of that side. */
  ofParts(cell: number, side?: number): number[][] {
    const { mesh } = this;
    this.latticeMap ??= new CellMap(mesh, 'triangle', packPoints(LATTICE));
    this.latticeMap.reinit(cell);
    const latticePoints = this.latticeMap.points;
    // The departure of a smooth curve from its chord falls with the square of its length.
    const margin = approximatesCurve(mesh, cell) ? this.maxBulge(cell) / DIVISIONS ** 2 : 0;
    return (side === undefined ? SUB_TRIANGLES : SUB_SIDES[side]).map((nodes) => {
      const points = nodes.flatMap((node) => [latticePoints[2 * node], latticePoints[2 * node + 1]]);
      if (hasArcs(mesh)) points.push(...this.apexesOfPart(cell, nodes));
      return margin > 0 ? boxCornersAround(points, margin) : boxIfTooMany(points);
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

  /** How far, along either axis, a polynomial cell may reach beyond the straight cell with the same corners. */
  private maxBulge(cell: number): number {
    const { mesh } = this;
    const kind = kindOf(mesh, cell);
    const nodesIn = (geometry: Mesh): Float64Array => {
      const map = new CellMap(geometry, kind, packPoints(lattice(kind, mesh.curves?.order ?? 1)));
      map.reinit(cell);
      return map.points;
    };
    const curvedNodes = nodesIn(mesh);
    const straightNodes = nodesIn({ ...mesh, curves: undefined });
    return BULGE_FACTOR * largestMagnitude(curvedNodes.map((value, k) => value - straightNodes[k]));
  }
}

/**
 * A hull that covers a facet between two of its parameters. On a curved cell it is a box, widened by the sagitta. That
 * assumes that the facet bends one way between them, which a cubic side need not do.
 */
export function hullAlongFacet(mesh: Mesh, facet: number, from: number, to: number): number[] {
  const start = pointOnFacet(mesh, facet, from);
  const end = pointOnFacet(mesh, facet, to);
  if (!isCurved(mesh, cellOfFacet(facet))) return [...start, ...end];
  const middle = pointOnFacet(mesh, facet, (from + to) / 2);
  const sagitta = distanceBetween(middle, between(start, end, 1 / 2));
  return boxCornersAround([...start, ...middle, ...end], sagitta + MAPPING_ROUND_OFF * largestMagnitude(middle));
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
