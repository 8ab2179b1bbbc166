import { integers } from '../../base/memory.js';
import { endOfFacet, isCurved, vertexPoint, type Arcs, type Mesh } from './mesh.js';
import { cross, moved, type Point } from './point.js';
import { CORNERS, type CellKind } from './reference-cell.js';

/**
 * How a side departs from its chord. With H half the chord and s from −1 to 1, an arc of a circle or an ellipse is
 * displaced by d(s) = S·(cos φs − cos φ)/(1 − cos φ) + H·(sin φs/sin φ − s). Here 2φ is the angle that its parameter
 * sweeps, and S the sagitta. With φ = 0 it is a parabola. A bend is the same from either end.
 */
export type Bend = readonly [halfAngle: number, sagittaX: number, sagittaY: number];

export const NO_BEND: Bend = [0, 0, 0];
/** Quadrature and pictures take an arc for a polynomial of this degree. */
const ARC_ORDER = 5;
/** Of the series in s². They reach round-off up to φ = 0.6, three times what the mesher leaves. */
const TERMS = 7;
/** A cell is folded, or close to it, if bends take the Jacobian at a corner below this share of the straight cell's. */
const MIN_JACOBIAN = 0.25;

export const isBent = ([, x, y]: Bend): boolean => x !== 0 || y !== 0;

export const hasArcs = ({ curves }: Mesh): boolean => curves !== undefined && 'bends' in curves;

/** Whether a cell is a polynomial that only approximates the curve that it stands for. */
export const approximatesCurve = (mesh: Mesh, cell: number): boolean => isCurved(mesh, cell) && !hasArcs(mesh);

export function bendOf({ curves }: Mesh, facet: number): Bend {
  if (!curves || !('bends' in curves) || curves.start[facet >> 2] < 0) return NO_BEND;
  const first = curves.start[facet >> 2] + 3 * (facet & 3);
  return [curves.bends[first], curves.bends[first + 1], curves.bends[first + 2]];
}

/** The curves of a mesh from the bends of the sides of some of its cells. */
export function arcsOf(cells: number, bent: ReadonlyMap<number, readonly Bend[]>): Arcs | undefined {
  const start = integers(cells).fill(-1);
  const bends: number[] = [];
  for (const [cell, sides] of bent) {
    if (!sides.some(isBent)) continue;
    start[cell] = bends.length;
    for (const side of sides) bends.push(...side);
  }
  return bends.length > 0 ? { order: ARC_ORDER, start, bends: Float64Array.from(bends) } : undefined;
}

/** The bend of the part of a side between two shares of its parameter. */
export function partOfBend(bend: Bend, [from, to]: readonly Point[], first: number, last: number): Bend {
  if (!isBent(bend)) return NO_BEND;
  const [angle, ...sagitta] = bend;
  const part = angle * Math.abs(last - first);
  const middle = angle * (first + last - 1);
  const ofSagitta =
    angle === 0 ? (last - first) ** 2 : Math.cos(middle) * (Math.sin(part / 2) / Math.sin(angle / 2)) ** 2;
  const ofChord = angle === 0 ? 0 : (Math.sin(middle) * Math.sin(part / 2) ** 2) / Math.sin(angle);
  const [x, y] = [0, 1].map((axis) => ofSagitta * sagitta[axis] + ofChord * (to[axis] - from[axis]));
  return [part, x, y];
}

/** At the start (0) or the end (1) of a side; positive where it turns toward its cell. */
export function curvatureAt(mesh: Mesh, facet: number, end: number): number {
  const bend = bendOf(mesh, facet);
  if (!isBent(bend)) return 0;
  const [angle, ...sagitta] = bend;
  const [from, to] = [mesh.corners[facet], endOfFacet(mesh, facet)].map((vertex) => vertexPoint(mesh, vertex));
  const half: Point = [(to[0] - from[0]) / 2, (to[1] - from[1]) / 2];
  // The derivative in s is φ/sin φ times this, and its cross product with the second follows from d(s).
  const velocity = moved(moved([0, 0], half, Math.cos(angle)), sagitta, (1 - 2 * end) * (1 + Math.cos(angle)));
  return ((1 + Math.cos(angle)) * cross(sagitta, half)) / Math.hypot(...velocity) ** 3;
}

/** The parabola through a point halfway between two ends. */
export function bendThrough(from: Point, middle: Point, to: Point): Bend {
  return [0, middle[0] - (from[0] + to[0]) / 2, middle[1] - (from[1] + to[1]) / 2];
}

/** Whether a cell with these corners stays well away from folding when its sides are bent. */
export function bearsBends(corners: readonly Point[], bends: readonly Bend[]): boolean {
  const tangent = (side: number, lean: number): Point => {
    const from = corners[side];
    const to = corners[(side + 1) % corners.length];
    return [to[0] - from[0] + lean * bends[side][1], to[1] - from[1] + lean * bends[side][2]];
  };
  return corners.every((_, side) => {
    const next = (side + 1) % corners.length;
    return cross(tangent(side, -4), tangent(next, 4)) >= MIN_JACOBIAN * cross(tangent(side, 0), tangent(next, 0));
  });
}

/**
 * Adds the bends of a cell to its straight map. On a triangle a side from corner a to b adds 4·λa·λb·e(λb − λa), with
 * e = d/(1 − s²), whose derivatives of order k are O(h^k): so every degree keeps its order.
 */
export class Bender {
  /** The series of e, as S·Σ even[j]·s^2j + H·s·Σ odd[j]·s^2j. */
  private readonly even = new Float64Array(TERMS);
  private readonly odd = new Float64Array(TERMS);

  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    private readonly reference: Float64Array,
    private readonly points: Float64Array,
    private readonly jacobians: Float64Array,
  ) {}

  bend(cell: number, { start, bends }: Arcs): void {
    for (let side = 0, k = start[cell]; side < CORNERS[this.kind].length; side++, k += 3) {
      if (bends[k + 1] === 0 && bends[k + 2] === 0) continue;
      this.expand(bends[k]);
      for (let axis = 0; axis < 2; axis++) this.addSide(4 * cell + side, axis, bends[k + 1 + axis]);
    }
  }

  private expand(angle: number): void {
    const { even, odd } = this;
    even[0] = 1 / 2;
    for (let k = 0; k < TERMS; k++) {
      if (k > 0) even[k] = (-even[k - 1] * angle * angle) / ((2 * k + 1) * (2 * k + 2));
      odd[k] = angle === 0 ? 0 : (even[k] * angle ** 3) / ((2 * k + 3) * Math.sin(angle));
    }
    for (let k = TERMS - 2; k >= 0; k--) {
      even[k] += even[k + 1];
      odd[k] += odd[k + 1];
    }
    for (let k = TERMS - 1; k >= 0; k--) even[k] /= even[0];
  }

  private addSide(facet: number, axis: number, sagitta: number): void {
    const { mesh, reference, points, jacobians, even, odd } = this;
    const half = (mesh.points[2 * endOfFacet(mesh, facet) + axis] - mesh.points[2 * mesh.corners[facet] + axis]) / 2;
    const [a, b, c] = BLENDS[this.kind][facet & 3];
    for (let q = 0; 2 * q < reference.length; q++) {
      const xi = reference[2 * q];
      const eta = reference[2 * q + 1];
      const first = a[0] + a[1] * xi + a[2] * eta;
      const second = b[0] + b[1] * xi + b[2] * eta;
      const fade = c[0] + c[1] * xi + c[2] * eta;
      const s = second - first;
      let e = 0;
      let slope = 0;
      for (let j = TERMS - 1; j >= 0; j--) {
        slope = (slope * s + e) * s + (e * s + half * odd[j]);
        e = (e * s + half * odd[j]) * s + sagitta * even[j];
      }
      const weight = 4 * first * second * fade;
      // A point of another side must not leave it by round-off.
      if (Math.abs(weight) > 4 * Number.EPSILON) points[2 * q + axis] += weight * e;
      for (let k = 1; k < 3; k++) {
        const ofWeight = 4 * ((a[k] * second + first * b[k]) * fade + first * second * c[k]);
        jacobians[4 * q + 2 * axis + k - 1] += ofWeight * e + weight * slope * (b[k] - a[k]);
      }
    }
  }
}

/** For each side, as c + c_ξ·ξ + c_η·η: the weights of its two ends, and a factor that fades toward the opposite side. */
// prettier-ignore
const BLENDS = {
  triangle: [
    [[1, -1, -1], [0, 1, 0], [1, 0, 0]],
    [[0, 1, 0], [0, 0, 1], [1, 0, 0]],
    [[0, 0, 1], [1, -1, -1], [1, 0, 0]],
  ],
  quad: [
    [[0.5, -0.5, 0], [0.5, 0.5, 0], [0.5, 0, -0.5]],
    [[0.5, 0, -0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]],
    [[0.5, 0.5, 0], [0.5, -0.5, 0], [0.5, 0, 0.5]],
    [[0.5, 0, 0.5], [0.5, 0, -0.5], [0.5, -0.5, 0]],
  ],
};
