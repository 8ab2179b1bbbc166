import { largestMagnitude, times } from '../../base/arrays.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cornerCount, endOfFacet, isCurved, kindOf, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { between, centreOf, distanceBetween, moved, packPoints } from '../../core/mesh/point.js';
import { facetPoint, lattice, samePoint } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, hasArcs, isBent, partOfBend } from './bends.js';
import { boxAround } from './bounds.js';
import { placeOnFacet } from './place.js';

/** Each side of a cell is cut into this many parts. Any rule that is checked has points in every one. */
const PARTS = 4;
/** A curved side bulges from its chord by less than this many times as far as its nodes do. */
const BULGE = 2;

const LATTICE = lattice('triangle', PARTS);
const nodeAt = (i: number, j: number): number => LATTICE.findIndex(([x, y]) => x === i / PARTS && y === j / PARTS);
const SUB_TRIANGLES = times(PARTS * PARTS, (k) => {
  const i = k % PARTS;
  const j = Math.floor(k / PARTS);
  const m = PARTS - i;
  const n = PARTS - j;
  return i + j < PARTS
    ? [nodeAt(i, j), nodeAt(i + 1, j), nodeAt(i, j + 1)]
    : [nodeAt(m, n), nodeAt(m - 1, n), nodeAt(m, n - 1)];
});
const SUB_SIDES = times(3, (side) =>
  times(PARTS, (k) =>
    [k, k + 1].map((end) => LATTICE.findIndex((point) => samePoint(point, facetPoint('triangle', side, end / PARTS)))),
  ),
);

/** Points whose convex hulls cover a cell, as x₀, y₀, x₁, y₁, …, for interval arithmetic. A polynomial cell gets boxes. */
export class CellPatches {
  private map?: CellMap;

  constructor(private readonly mesh: Mesh) {}

  whole(cell: number): number[] {
    const { mesh } = this;
    const corners: number[] = [];
    for (let k = 4 * cell, end = k + cornerCount(mesh, cell); k < end; k++) {
      corners.push(mesh.points[2 * mesh.corners[k]], mesh.points[2 * mesh.corners[k] + 1]);
    }
    if (hasArcs(mesh)) {
      return atMostFour([
        ...corners,
        ...times(cornerCount(mesh, cell), (side) => this.apexOf(4 * cell + side, 0, 1)).flat(),
      ]);
    }
    return isCurved(mesh, cell) ? boxAround(corners, this.bulge(cell)) : corners;
  }

  /** Equal parts of a triangle, or of one of its sides. */
  parts(cell: number, side?: number): number[][] {
    const map = (this.map ??= new CellMap(this.mesh, 'triangle', packPoints(LATTICE)));
    const margin = approximatesCurve(this.mesh, cell) ? this.bulge(cell) / PARTS ** 2 : 0;
    map.reinit(cell);
    return (side === undefined ? SUB_TRIANGLES : SUB_SIDES[side]).map((places) => {
      const corners = places.flatMap((place) => [map.points[2 * place], map.points[2 * place + 1]]);
      for (let own = 0; own < 3 && hasArcs(this.mesh); own++) {
        const part = SUB_SIDES[own].findIndex((ends) => ends.every((place) => places.includes(place)));
        if (part >= 0) corners.push(...this.apexOf(4 * cell + own, part / PARTS, (part + 1) / PARTS));
      }
      return margin > 0 ? boxAround(corners, margin) : atMostFour(corners);
    });
  }

  /** Where the tangents at the ends of part of an arc meet; nothing for a straight side. */
  private apexOf(facet: number, first: number, last: number): number[] {
    const { mesh } = this;
    const bend = bendOf(mesh, facet);
    if (!isBent(bend)) return [];
    const [angle, ...sagitta] = partOfBend(
      bend,
      [mesh.corners[facet], endOfFacet(mesh, facet)].map((vertex) => vertexPoint(mesh, vertex)),
      first,
      last,
    );
    const ends = [first, last].map((t) => placeOnFacet(mesh, facet, t));
    return [...moved(centreOf(ends), sagitta, 1 + 1 / Math.cos(angle))];
  }

  /** How far a curved cell may reach beyond the straight one with its corners. */
  private bulge(cell: number): number {
    const { mesh } = this;
    const kind = kindOf(mesh, cell);
    const [curved, straight] = [mesh, { ...mesh, curves: undefined }].map((each) => {
      const map = new CellMap(each, kind, packPoints(lattice(kind, mesh.curves?.order ?? 1)));
      map.reinit(cell);
      return map.points;
    });
    return BULGE * largestMagnitude(curved.map((value, k) => value - straight[k]));
  }
}

/** Points whose convex hull covers a piece of a facet, between two shares of its length. A curved piece gets a box. */
export function patchAlong(mesh: Mesh, facet: number, from: number, to: number): number[] {
  const [start, middle, end] = [from, (from + to) / 2, to].map((share) => placeOnFacet(mesh, facet, share));
  if (!isCurved(mesh, facet >> 2)) return [...start, ...end];
  const bulge = distanceBetween(middle, between(start, end, 1 / 2));
  return boxAround([...start, ...middle, ...end], bulge + 8 * Number.EPSILON * largestMagnitude(middle));
}

/** An enclosure takes no more points. */
const atMostFour = (points: number[]): number[] => (points.length > 8 ? boxAround(points) : points);

/** Of a box that is given by two opposite corners. The first two lie along that diagonal. */
export function quarters([x0, y0, x1, y1]: readonly number[]): number[][] {
  const x = (x0 + x1) / 2;
  const y = (y0 + y1) / 2;
  return [[x0, y0, x, y], [x, y, x1, y1], [x, y0, x1, y], [x0, y, x, y1]]; // prettier-ignore
}
