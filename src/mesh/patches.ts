import { largestMagnitude, times } from '../base/arrays.js';
import { facetPoint, lattice, packPoints, samePoint } from './cell.js';
import { CellMap } from './mapping.js';
import { boundsOf, cornerCount, isCurved, kindOf, type Mesh } from './mesh.js';

/** Each side of a cell is cut into this many parts. Any rule that is checked has points in every one. */
const PARTS = 4;
/** A curved side bulges from its chord by less than this many times as far as its nodes do. */
const BULGE = 2;

const LATTICE = lattice('triangle', PARTS);
const placeOf = (i: number, j: number): number => LATTICE.findIndex(([x, y]) => x === i / PARTS && y === j / PARTS);
const SUB_TRIANGLES = times(PARTS * PARTS, (k) => {
  const [i, j] = [k % PARTS, Math.floor(k / PARTS)];
  const [m, n] = [PARTS - i, PARTS - j];
  return i + j < PARTS
    ? [placeOf(i, j), placeOf(i + 1, j), placeOf(i, j + 1)]
    : [placeOf(m, n), placeOf(m - 1, n), placeOf(m, n - 1)];
});
const SUB_SIDES = times(3, (side) =>
  times(PARTS, (k) =>
    [k, k + 1].map((end) => LATTICE.findIndex((point) => samePoint(point, facetPoint('triangle', side, end / PARTS)))),
  ),
);

/** Convex polygons that cover a cell, as x₀, y₀, x₁, y₁, …, for interval arithmetic. A curved cell gets boxes. */
export class CellPatches {
  private map?: CellMap;

  constructor(private readonly mesh: Mesh) {}

  whole(cell: number): number[] {
    const { mesh } = this;
    const corners: number[] = [];
    for (let k = 4 * cell, end = k + cornerCount(mesh, cell); k < end; k++)
      corners.push(mesh.points[2 * mesh.corners[k]], mesh.points[2 * mesh.corners[k] + 1]);
    return isCurved(mesh, cell) ? boxAround(corners, this.bulge(cell)) : corners;
  }

  /** Equal parts of a triangle, or of one of its sides. */
  parts(cell: number, side?: number): number[][] {
    const map = (this.map ??= new CellMap(this.mesh, 'triangle', packPoints(LATTICE)));
    const margin = isCurved(this.mesh, cell) ? this.bulge(cell) / PARTS ** 2 : 0;
    map.reinit(cell);
    return (side === undefined ? SUB_TRIANGLES : SUB_SIDES[side]).map((places) => {
      const corners = places.flatMap((place) => [map.points[2 * place], map.points[2 * place + 1]]);
      return margin > 0 ? boxAround(corners, margin) : corners;
    });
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

export function boxAround(points: ArrayLike<number>, margin = 0): number[] {
  const { left, right, bottom, top } = boundsOf(points);
  const [x0, x1, y0, y1] = [left - margin, right + margin, bottom - margin, top + margin];
  return [x0, y0, x1, y0, x1, y1, x0, y1];
}

/** Of a box that is given by two opposite corners. The first two lie along that diagonal. */
export function quarters([x0, y0, x1, y1]: readonly number[]): number[][] {
  const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
  return [[x0, y0, x, y], [x, y, x1, y1], [x, y0, x1, y], [x0, y, x, y1]]; // prettier-ignore
}
