import { times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import type { Point } from './mesh/point.js';
import { placeOnOutline, pulledInside, SAME_POINT, type CellKind } from './mesh/reference-cell.js';

/** Each of Newton's steps doubles the digits, so these take the first guess at a root to round-off. */
const GAUSS_ROOT_STEPS = 8;
/** More than for Gauss points, since the Chebyshev points are a rougher first guess. */
const LOBATTO_ROOT_STEPS = 12;

export interface Rule {
  /** In one dimension t in [0, 1]; in two, ξ and η of each point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** A triangle or a convex quadrilateral in a reference cell, by its corners, anticlockwise. */
export type Piece = readonly Point[];

/** What quadrature must know of some functions on a reference cell. */
export interface Resolution {
  readonly cell: CellKind;
  /** The parts of the cell on which they are smooth; for most, the one whole cell. */
  readonly pieces: readonly Piece[];
  /** The least p for which p + 1 Gauss points each way on each piece integrate their products. */
  readonly degree: number;
}

/** Part of the unit square of (s, t), which covers a piece. */
export type Box = readonly [s0: number, s1: number, t0: number, t1: number];

export const WHOLE_PIECE: Box = [0, 1, 0, 1];

/** Pₙ(x) and Pₙ₋₁(x). */
export function legendre(n: number, x: number): [number, number] {
  let current = 1;
  let before = 0;
  for (let k = 1; k <= n; k++) [current, before] = [((2 * k - 1) * x * current - (k - 1) * before) / k, current];
  return [current, before];
}

/** The n-point Gauss rule on [0, 1], exact for degree 2n − 1. */
export const lineRule = cached((n: number): Rule => {
  const rule = { points: new Float64Array(n), weights: new Float64Array(n) };
  for (let i = 0; i < n; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (n + 0.5));
    let slope = 0;
    for (let step = 0; step < GAUSS_ROOT_STEPS; step++) {
      const [value, before] = legendre(n, x);
      slope = (n * (before - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    rule.points[i] = (1 + x) / 2;
    rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return rule;
});

/** The degree + 1 Gauss–Lobatto points of [−1, 1], ascending. */
export function lobattoPoints(degree: number): number[] {
  return Array.from({ length: degree + 1 }, (_, i) => {
    if (2 * i === degree) return 0;
    let x = -Math.cos((Math.PI * Math.min(i, degree - i)) / degree);
    for (let step = 0; step < LOBATTO_ROOT_STEPS; step++) {
      const [value, before] = legendre(degree, x);
      x -= (x * value - before) / ((degree + 1) * value);
    }
    return 2 * i < degree ? x : -x;
  });
}

/** ξ and η at (s, t) of a piece, and the area there for each unit of s and t. A triangle's side s = 0 is its corner 0. */
export function piecePoint([a, b, c, d = a]: Piece, s: number, t: number): [xi: number, eta: number, density: number] {
  const lowerX = a[0] + s * (b[0] - a[0]);
  const lowerY = a[1] + s * (b[1] - a[1]);
  const upX = d[0] - a[0] + s * (c[0] - d[0] - (b[0] - a[0]));
  const upY = d[1] - a[1] + s * (c[1] - d[1] - (b[1] - a[1]));
  const alongX = b[0] - a[0] + t * (c[0] - d[0] - (b[0] - a[0]));
  const alongY = b[1] - a[1] + t * (c[1] - d[1] - (b[1] - a[1]));
  return [lowerX + t * upX, lowerY + t * upY, alongX * upY - alongY * upX];
}

export function pointOnPiece(piece: Piece, s: number, t: number): Point {
  const [xi, eta] = piecePoint(piece, s, t);
  return [xi, eta];
}

/** n × n Gauss points on each piece, or on a box of each. n = p + 1 integrates products of degree p each exactly. */
export function cellRule(pieces: readonly Piece[], n: number, [s0, s1, t0, t1]: Box = WHOLE_PIECE): Rule {
  const line = lineRule(n);
  const weights = new Float64Array(pieces.length * n * n);
  const points = new Float64Array(2 * weights.length);
  for (let q = 0; q < weights.length; q++) {
    const i = q % n;
    const j = Math.floor(q / n) % n;
    const piece = pieces[Math.floor(q / (n * n))];
    const [xi, eta, density] = piecePoint(piece, s0 + (s1 - s0) * line.points[i], t0 + (t1 - t0) * line.points[j]);
    points[2 * q] = xi;
    points[2 * q + 1] = eta;
    weights[q] = line.weights[i] * line.weights[j] * (s1 - s0) * (t1 - t0) * density;
  }
  return { points, weights };
}

/** A gradient on the border of a piece may be that of its neighbour; this far in, it is its own to as many digits. */
const OFF_THE_BORDER = 1e-10;

/** The n + 1 Chebyshev–Lobatto points each way on a piece, which take in its outline, or lie just `inside` it. */
export function lobattoLattice(piece: Piece, n: number, inside: boolean): Point[] {
  const shares = times(n + 1, (k) => (1 - Math.cos((Math.PI * k) / n)) / 2);
  const points = shares.flatMap((t) => shares.map((s) => pointOnPiece(piece, s, t)));
  return inside ? pulledInside(piece, points, OFF_THE_BORDER) : points;
}

/** n Gauss points between each two neighbouring `breaks` of [0, 1]. */
export function brokenLineRule(breaks: readonly number[], n: number): Rule {
  const { points, weights } = lineRule(n);
  const spans = breaks.slice(1).map((end, k) => [breaks[k], end - breaks[k]]);
  return {
    points: Float64Array.from(spans.flatMap(([start, length]) => [...points].map((t) => start + length * t))),
    weights: Float64Array.from(spans.flatMap(([, length]) => [...weights].map((weight) => length * weight))),
  };
}

/** Entry k·n + i is (2k + 1)·Pₖ at point i of `lineRule(n)`: it takes moments against the Pₖ to values there. */
export const legendreTable = cached((n: number): Float64Array => {
  const { points } = lineRule(n);
  return new Float64Array(n * n).map((_, entry) => {
    const k = Math.floor(entry / n);
    return (2 * k + 1) * legendre(k, 2 * points[entry % n] - 1)[0];
  });
});

/** The shares of a facet's length at which it starts, passes from one piece to another, and ends. */
export function breaksOn(kind: CellKind, pieces: readonly Piece[], facet: number): number[] {
  const inner = pieces.flat().flatMap((corner) => {
    const place = placeOnOutline(kind, corner);
    return place?.facet === facet ? place.t : [];
  });
  return [0, ...inner, 1].sort((a, b) => a - b).filter((t, k, all) => k === 0 || t - all[k - 1] > SAME_POINT);
}
