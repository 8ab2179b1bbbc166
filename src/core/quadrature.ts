// Gauss rules on the unit interval and on the reference cells.

import { memoize } from '../base/cache.js';
import type { Point } from './mesh/point.js';
import { placeOnSide, SAME_POINT, type CellKind } from './mesh/reference-cell.js';

/** A quadrature rule: ∫f ≈ Σ weights[q]·f(point q). */
export interface Rule {
  /** In one dimension, each point's t in [0, 1]. In two dimensions, ξ and η of each point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** A triangle or a convex quadrilateral inside a reference cell, given by its corners, anticlockwise. */
export type Piece = readonly Point[];

/** What quadrature must know of some functions on a reference cell in order to integrate them. */
export interface Resolution {
  /** Which reference cell the functions are on. */
  readonly cell: CellKind;
  /** The parts of the cell on which the functions are smooth. For most elements this is the whole cell. */
  readonly pieces: readonly Piece[];
  /**
   * The least p for which (p + 1)² Gauss points on each piece integrate products of the functions. For polynomials it
   * is their degree.
   */
  readonly degree: number;
  /** It is set if the degree was found on the physical cells, so that their distortion needs no further points. */
  readonly allowsForDistortion?: boolean;
}

/** A rectangle in the unit square of the coordinates (s, t), which `piecePoint` maps onto a piece. */
export type Box = readonly [s0: number, s1: number, t0: number, t1: number];

export const WHOLE_PIECE: Box = [0, 1, 0, 1];

/** Each of Newton's steps doubles the digits, so these many take the first guess at a root to round-off. */
const NEWTON_STEPS = 8;

/** The Legendre polynomials Pₙ(x) and Pₙ₋₁(x), by the recurrence k·Pₖ = (2k − 1)·x·Pₖ₋₁ − (k − 1)·Pₖ₋₂. */
export function legendre(n: number, x: number): [number, number] {
  let current = 1;
  let previous = 0;
  for (let k = 1; k <= n; k++) {
    const next = ((2 * k - 1) * x * current - (k - 1) * previous) / k;
    previous = current;
    current = next;
  }
  return [current, previous];
}

/**
 * The n-point Gauss–Legendre rule on [0, 1], which is exact for degree 2n − 1. Its points are the roots of Pₙ, found by
 * Newton's method, and the weight at the root x of [−1, 1] is 1/((1 − x²)·Pₙ′(x)²).
 */
export const lineRule = memoize((n: number): Rule => {
  const points = new Float64Array(n);
  const weights = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    // This is the usual asymptotic estimate of root i.
    let x = -Math.cos((Math.PI * (i + 0.75)) / (n + 0.5));
    let derivative = 0;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const [value, previous] = legendre(n, x);
      derivative = (n * (previous - x * value)) / (1 - x * x);
      x -= value / derivative;
    }
    points[i] = (1 + x) / 2;
    weights[i] = 1 / ((1 - x * x) * derivative * derivative);
  }
  return { points, weights };
});

/** A composite rule on [0, 1], with n Gauss points between each two neighbouring `breaks`, which rise from 0 to 1. */
export function brokenLineRule(breaks: readonly number[], n: number): Rule {
  const gauss = lineRule(n);
  const points: number[] = [];
  const weights: number[] = [];
  for (let k = 1; k < breaks.length; k++) {
    const length = breaks[k] - breaks[k - 1];
    for (let q = 0; q < n; q++) {
      points.push(breaks[k - 1] + length * gauss.points[q]);
      weights.push(length * gauss.weights[q]);
    }
  }
  return { points: Float64Array.from(points), weights: Float64Array.from(weights) };
}

/**
 * Maps the unit square of (s, t) bilinearly onto a piece, and gives ξ, η and the density dξ·dη/(ds·dt), which is the
 * Jacobian determinant. A triangle is a quadrilateral whose side s = 0 has collapsed to its first corner (Duffy's
 * transformation).
 */
export function piecePoint([a, b, c, d = a]: Piece, s: number, t: number): [xi: number, eta: number, density: number] {
  // The twist is the coefficient of s·t.
  const twistXi = c[0] - d[0] - (b[0] - a[0]);
  const twistEta = c[1] - d[1] - (b[1] - a[1]);
  const dXiDs = b[0] - a[0] + t * twistXi;
  const dEtaDs = b[1] - a[1] + t * twistEta;
  const dXiDt = d[0] - a[0] + s * twistXi;
  const dEtaDt = d[1] - a[1] + s * twistEta;
  const xi = a[0] + s * (b[0] - a[0]) + t * dXiDt;
  const eta = a[1] + s * (b[1] - a[1]) + t * dEtaDt;
  return [xi, eta, dXiDs * dEtaDt - dEtaDs * dXiDt];
}

/** The reference point at (s, t) of a piece. */
export function pointOnPiece(piece: Piece, s: number, t: number): Point {
  const [xi, eta] = piecePoint(piece, s, t);
  return [xi, eta];
}

/** The tensor-product rule with n × n Gauss points on each piece, or on one box of each piece. */
export function cellRule(pieces: readonly Piece[], n: number, [s0, s1, t0, t1]: Box = WHOLE_PIECE): Rule {
  const line = lineRule(n);
  const weights = new Float64Array(pieces.length * n * n);
  const points = new Float64Array(2 * weights.length);
  let q = 0;
  for (const piece of pieces) {
    for (let j = 0; j < n; j++) {
      for (let i = 0; i < n; i++) {
        const [xi, eta, density] = piecePoint(piece, s0 + (s1 - s0) * line.points[i], t0 + (t1 - t0) * line.points[j]);
        points[2 * q] = xi;
        points[2 * q + 1] = eta;
        weights[q] = line.weights[i] * line.weights[j] * (s1 - s0) * (t1 - t0) * density;
        q++;
      }
    }
  }
  return { points, weights };
}

/** The fractions along a side of the cell at which it starts, passes from one piece to another, and ends. */
export function breaksOn(kind: CellKind, pieces: readonly Piece[], side: number): number[] {
  const fractions = [0, 1];
  for (const corner of pieces.flat()) {
    const place = placeOnSide(kind, corner);
    if (place?.side === side) fractions.push(place.t);
  }
  fractions.sort((a, b) => a - b);
  return fractions.filter((t, k) => k === 0 || t - fractions[k - 1] > SAME_POINT);
}
