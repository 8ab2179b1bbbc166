// Reading, cutting and checking the curved sides of a mesh. A `Bend` (core/mesh/arcs.ts) describes a side that is an
// exact arc. It holds φ, half the angle that the arc sweeps, and the sagitta S, the vector from the middle of the chord
// to the middle of the arc. With φ = 0 the side is a parabola. A facet is one side of one cell.

import { integers } from '../../base/memory.js';
import type { Bend } from '../../core/mesh/arcs.js';
import {
  cellOfFacet,
  endOfFacet,
  isCurved,
  sideOfFacet,
  vertexPoint,
  type Arcs,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { cross, addScaledVector, type Point } from '../../core/mesh/point.js';

/** The bend of a straight side. */
export const NO_BEND: Bend = [0, 0, 0];
/** Isoparametric cells meet at slight angles, up to this many radians, that the true boundary does not have. */
export const MAX_SPURIOUS_ANGLE = 0.05;
/**
 * Quadrature and pictures take an arc for a polynomial of this degree when they choose how many points to use. The map
 * of the cell still follows the exact arc, so this degree does not limit the accuracy of the geometry.
 */
const ARC_ORDER = 5;
/** A cell is folded, or nearly so, if its bends take det J at a corner below this fraction of the straight cell's. */
const MIN_JACOBIAN = 0.25;

export const isBent = ([, sagittaX, sagittaY]: Bend): boolean => sagittaX !== 0 || sagittaY !== 0;

export const hasArcs = ({ curves }: Mesh): boolean => curves !== undefined && 'bends' in curves;

/** Whether a cell is isoparametric, and so only approximates the curve that it stands for. */
export const approximatesCurve = (mesh: Mesh, cell: number): boolean => isCurved(mesh, cell) && !hasArcs(mesh);

/** The bend of a facet. The sides of isoparametric cells have none. */
export function bendOf({ curves }: Mesh, facet: number): Bend {
  if (!curves || !('bends' in curves) || curves.start[cellOfFacet(facet)] < 0) return NO_BEND;
  const first = curves.start[cellOfFacet(facet)] + 3 * sideOfFacet(facet);
  return [curves.bends[first], curves.bends[first + 1], curves.bends[first + 2]];
}

/** Packs the bends of the sides of some cells into the `curves` of a mesh. It gives undefined if all are straight. */
export function arcsOf(cellCount: number, bendsByCell: ReadonlyMap<number, readonly Bend[]>): Arcs | undefined {
  const start = integers(cellCount).fill(-1);
  const bends: number[] = [];
  for (const [cell, sides] of bendsByCell) {
    if (!sides.some(isBent)) continue;
    start[cell] = bends.length;
    for (const side of sides) bends.push(...side);
  }
  return bends.length > 0 ? { order: ARC_ORDER, start, bends: Float64Array.from(bends) } : undefined;
}

/**
 * The bend of the part of a side between the fractions `first` and `last` of its parameter. `from` and `to` are the
 * ends of the whole side. The part's sagitta is a combination of the whole side's sagitta and chord.
 */
export function partOfBend(bend: Bend, [from, to]: readonly Point[], first: number, last: number): Bend {
  if (!isBent(bend)) return NO_BEND;
  const [halfAngle, sagittaX, sagittaY] = bend;
  const partAngle = halfAngle * Math.abs(last - first);
  const middleAngle = halfAngle * (first + last - 1);
  let ofSagitta = (last - first) ** 2;
  let ofChord = 0;
  if (halfAngle !== 0) {
    ofSagitta = Math.cos(middleAngle) * (Math.sin(partAngle / 2) / Math.sin(halfAngle / 2)) ** 2;
    ofChord = (Math.sin(middleAngle) * Math.sin(partAngle / 2) ** 2) / Math.sin(halfAngle);
  }
  return [
    partAngle,
    ofSagitta * sagittaX + ofChord * (to[0] - from[0]),
    ofSagitta * sagittaY + ofChord * (to[1] - from[1]),
  ];
}

/**
 * The curvature at the start (`end` = 0) or the end (1) of a facet. It is positive where the side turns toward its
 * cell.
 */
export function curvatureAt(mesh: Mesh, facet: number, end: number): number {
  const bend = bendOf(mesh, facet);
  if (!isBent(bend)) return 0;
  const [halfAngle, ...sagitta] = bend;
  const from = vertexPoint(mesh, mesh.corners[facet]);
  const to = vertexPoint(mesh, endOfFacet(mesh, facet));
  const halfChord: Point = [(to[0] - from[0]) / 2, (to[1] - from[1]) / 2];
  // The curvature is (x′ × x″)/|x′|³. With H as half the chord, x′ at the start or the end is φ/sin φ times the
  // velocity H·cos φ ± S·(1 + cos φ), and that factor cancels.
  const cosine = Math.cos(halfAngle);
  const velocity = addScaledVector(
    [cosine * halfChord[0], cosine * halfChord[1]],
    sagitta,
    (1 - 2 * end) * (1 + cosine),
  );
  return ((1 + cosine) * cross(sagitta, halfChord)) / Math.hypot(...velocity) ** 3;
}

/** The bend of the parabola from one point to another that passes through `middle` halfway. */
export function bendThrough(from: Point, middle: Point, to: Point): Bend {
  return [0, middle[0] - (from[0] + to[0]) / 2, middle[1] - (from[1] + to[1]) / 2];
}

/**
 * Whether a cell with these corners stays well away from folding when its sides are bent. It tests det J at the corners
 * only, and takes each side for a parabola.
 */
export function staysUnfolded(corners: readonly Point[], bends: readonly Bend[]): boolean {
  // The tangent of a parabola is its chord plus 4·S at its start, and its chord less 4·S at its end.
  const tangent = (side: number, ofSagitta: number): Point => {
    const from = corners[side];
    const to = corners[(side + 1) % corners.length];
    return [to[0] - from[0] + ofSagitta * bends[side][1], to[1] - from[1] + ofSagitta * bends[side][2]];
  };
  return corners.every((_, side) => {
    const next = (side + 1) % corners.length;
    return cross(tangent(side, -4), tangent(next, 4)) >= MIN_JACOBIAN * cross(tangent(side, 0), tangent(next, 0));
  });
}
