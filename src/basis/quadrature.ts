import type { CellKind } from '../mesh/cell.js';

export interface Rule {
  /** In one dimension t in [0, 1]; in two, ξ and η of each point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** Part of the unit square of (s, t), which covers a reference cell. */
export type Box = readonly [s0: number, s1: number, t0: number, t1: number];

export const WHOLE_CELL: Box = [0, 1, 0, 1];

const lineRules = new Map<number, Rule>();

/** Pₙ(x) and Pₙ₋₁(x). */
export function legendre(n: number, x: number): [number, number] {
  let [current, before] = [1, 0];
  for (let k = 1; k <= n; k++) [current, before] = [((2 * k - 1) * x * current - (k - 1) * before) / k, current];
  return [current, before];
}

/** The n-point Gauss rule on [0, 1], exact for degree 2n − 1. */
export function lineRule(n: number): Rule {
  let rule = lineRules.get(n);
  if (rule) return rule;
  rule = { points: new Float64Array(n), weights: new Float64Array(n) };
  for (let i = 0; i < n; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (n + 0.5));
    let slope = 0;
    for (let step = 0; step < 8; step++) {
      const [value, before] = legendre(n, x);
      slope = (n * (before - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    rule.points[i] = (1 + x) / 2;
    rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  lineRules.set(n, rule);
  return rule;
}

/** The degree + 1 Gauss–Lobatto points of [−1, 1], ascending. */
export function lobattoPoints(degree: number): number[] {
  return Array.from({ length: degree + 1 }, (_, i) => {
    if (2 * i === degree) return 0;
    let x = -Math.cos((Math.PI * Math.min(i, degree - i)) / degree);
    for (let step = 0; step < 12; step++) {
      const [value, before] = legendre(degree, x);
      x -= (x * value - before) / ((degree + 1) * value);
    }
    return 2 * i < degree ? x : -x;
  });
}

/**
 * n × n Gauss points on a box of a reference cell; for a triangle the side s = 0 collapses to its origin.
 * On either cell, n = p + 1 integrates the product of two functions of degree p exactly.
 */
export function cellRule(kind: CellKind, n: number, [s0, s1, t0, t1]: Box = WHOLE_CELL): Rule {
  const line = lineRule(n);
  const points = new Float64Array(2 * n * n);
  const weights = new Float64Array(n * n);
  for (let q = 0; q < n * n; q++) {
    const [i, j] = [q % n, Math.floor(q / n)];
    const s = s0 + (s1 - s0) * line.points[i];
    const t = t0 + (t1 - t0) * line.points[j];
    points[2 * q] = kind === 'quad' ? 2 * s - 1 : s * (1 - t);
    points[2 * q + 1] = kind === 'quad' ? 2 * t - 1 : s * t;
    weights[q] = line.weights[i] * line.weights[j] * (s1 - s0) * (t1 - t0) * (kind === 'quad' ? 4 : s);
  }
  return { points, weights };
}
