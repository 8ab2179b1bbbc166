// Evaluates the data of a problem at the quadrature points of a triangle or of one of its sides, and pulls it back to
// the reference triangle, so that the integrals of the weak form need no further Jacobian.

import { modesAt } from '../../bases/functions/dubiner-modes.js';
import { CellMap, outwardNormal } from '../../core/mesh/mapping.js';
import { ringAt, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { pointOnSide, sideTangent } from '../../core/mesh/reference-cell.js';
import type { Kernel } from '../../formula/compile.js';
import { setValues, type ModalRule } from './modal-rule.js';
import type { CellSamples, SideSamples } from './pulled-back-cell.js';

/** Drops a sample that is not finite. The data is taken to be singular at that very point, which has no area. */
export const finiteOrZero = (value: number): number => (Number.isFinite(value) ? value : 0);

/** The weight of all integrals at an abscissa: 2πx in an axisymmetric problem, and otherwise 1. */
export const radialWeight = (mesh: Mesh, x: number): number => (mesh.isRevolved ? ringAt(x) : 1);

/**
 * Samples J⁻¹·K·J⁻ᵀ·det J, c·det J and f·det J, where J = [[a, b], [c, d]] is the Jacobian of a cell's map. `map` holds
 * that map at the points of the rule, and `kernel` evaluates Kxx, Kxy, Kyy, c and f.
 */
export function sampleCell(mesh: Mesh, map: CellMap, rule: ModalRule, kernel: Kernel): CellSamples {
  const { points, jacobians } = map;
  const data = new Float64Array(5 * map.count);
  kernel(points, data);

  const count = rule.weights.length;
  const store = new Float64Array(6 * count);
  const reaction = store.subarray(0, count);
  const source = store.subarray(count, 2 * count);
  const area = store.subarray(2 * count, 3 * count);
  const diffusion = store.subarray(3 * count);
  for (let q = 0; q < count; q++) {
    // A rule with no table of modes is for constant data, and has a single point for all its weights.
    const point = rule.modes ? q : 0;
    const a = jacobians[4 * point];
    const b = jacobians[4 * point + 1];
    const c = jacobians[4 * point + 2];
    const d = jacobians[4 * point + 3];
    // K is taken as it is. The bounds divide by it, so 0 cannot stand in for a sample that is not finite.
    const xx = data[5 * point];
    const xy = data[5 * point + 1];
    const yy = data[5 * point + 2];
    const determinant = a * d - b * c;
    const weight = radialWeight(mesh, points[2 * point]);
    const scale = weight / determinant;
    diffusion[3 * q] = (d * d * xx - 2 * b * d * xy + b * b * yy) * scale;
    diffusion[3 * q + 1] = ((a * d + b * c) * xy - c * d * xx - a * b * yy) * scale;
    diffusion[3 * q + 2] = (c * c * xx - 2 * a * c * xy + a * a * yy) * scale;
    const measure = determinant * weight;
    area[q] = measure * rule.one[q];
    reaction[q] = measure * finiteOrZero(data[5 * point + 3]);
    source[q] = area[q] * finiteOrZero(data[5 * point + 4]);
  }
  return { rule, diffusion, reaction, source, area };
}

/**
 * Adds a point source at a point x₀ of the reference triangle. The delta function is replaced by the reproducing kernel
 * Σ φₖ(x₀)·φₖ of the orthonormal modes φₖ, which acts as it does on all polynomials of the degree.
 */
export function addPointSource({ rule, source }: CellSamples, degree: number, point: Point, strength: number): void {
  const delta = new Float64Array(source.length);
  setValues(rule, modesAt(degree, packPoints([point])).entries, delta);
  for (let q = 0; q < source.length; q++) source[q] += strength * delta[q];
}

/** A cell's map at the points with the parameters t along one of its sides. */
export function mapAlongSide(mesh: Mesh, cell: number, side: number, parameters: ArrayLike<number>): CellMap {
  const points = Array.from(parameters, (t) => pointOnSide('triangle', side, t));
  const map = new CellMap(mesh, 'triangle', packPoints(points));
  map.reinit(cell);
  return map;
}

/**
 * Samples α·ds/dt and g·ds/dt along a side. `kernel` evaluates α, g₀, gx and gy, where g = g₀ + gx·nx + gy·ny may
 * depend on the outward normal n.
 */
export function sampleSide(
  mesh: Mesh,
  cell: number,
  side: number,
  rule: Required<ModalRule>,
  kernel: Kernel,
): SideSamples {
  const map = mapAlongSide(mesh, cell, side, rule.points);
  const data = new Float64Array(4 * map.count);
  kernel(map.points, data);

  const tangent = sideTangent('triangle', side);
  const normals = new Float64Array(2 * map.count);
  const alpha = new Float64Array(map.count);
  const load = new Float64Array(map.count);
  for (let q = 0; q < map.count; q++) {
    const length = outwardNormal(map, tangent, q, normals);
    const measure = length * radialWeight(mesh, map.points[2 * q]);
    const g = data[4 * q + 1] + data[4 * q + 2] * normals[2 * q] + data[4 * q + 3] * normals[2 * q + 1];
    alpha[q] = measure * finiteOrZero(data[4 * q]);
    load[q] = measure * finiteOrZero(g);
  }
  return { rule, alpha, load };
}
