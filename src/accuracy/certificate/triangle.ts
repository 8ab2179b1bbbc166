import {
  addTransposed,
  denseOf,
  denseProduct,
  entryOf,
  setDenseProduct,
  type Dense,
} from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import { modalLagrange, modeCount, modesAt } from '../../bases/functions/modes.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import { cellRule, legendre, lineRule, type Rule } from '../../core/quadrature.js';

/**
 * The spaces of a certificate on the reference triangle, in orthonormal modes: polynomials of degree p for u, and for
 * the flux the Raviart–Thomas fields whose divergence and normal traces have degree p − 1.
 */
export interface Triangle {
  readonly degree: number;
  /** How many modes there are up to degree p and up to p − 1, and how many fields. */
  readonly size: number;
  readonly lower: number;
  readonly fields: number;
  readonly element: Element;
  /** From the element's coefficients to modes. */
  readonly toModes: Dense;
  /** From modes to those of ∂/∂ξ and ∂/∂η, and to the p + 1 Legendre modes along each side. */
  readonly slopes: readonly Dense[];
  readonly traces: readonly Dense[];
  /** From a field to the modes of its two components, of its divergence, and of its outflow along the three sides. */
  readonly components: readonly Dense[];
  readonly divergence: Dense;
  readonly outflow: Dense;
}

/** The first mode is √2, so the function 1 is this multiple of it. */
export const UNIT_MODE = Math.SQRT1_2;

/** A way to integrate over the reference triangle or along a side. */
export interface ModalRule {
  readonly weights: Float64Array;
  /** The values of the function 1. */
  readonly one: Float64Array;
  /** The modes at the points, or undefined where the "values" are the modes themselves, which suits constant data. */
  readonly modes?: Dense;
  readonly points: Float64Array;
}

export const triangleOf = cached((degree: number): Triangle => {
  const size = modeCount(degree);
  const lower = modeCount(degree - 1);
  const fields = 2 * lower + degree;
  const { points, weights } = cellRule([CORNERS.triangle], degree + 1);
  const modes = modesAt(degree, points);
  const moments = denseOf(size, weights.length, (k, q) => weights[q] * entryOf(modes, q, k));
  const degreeOf = (mode: number): number => times(degree, modeCount).filter((count) => count <= mode).length;
  const degrees = times(size, degreeOf);
  const slopes = [1, 2].map((derivative) => {
    const full = denseProduct(moments, modesAt(degree, points, derivative));
    // Exact zeros, so that a large constant leaves no round-off in the gradient.
    return denseOf(lower, size, (i, j) => (degrees[i] < degrees[j] ? entryOf(full, i, j) : 0));
  });
  // The last p fields are the position times the modes of degree p − 1.
  const components = [0, 1].map((axis) => {
    const radial = denseOf(
      weights.length,
      degree,
      (q, k) => (points[2 * q + axis] - 1 / 3) * entryOf(modes, q, lower - degree + k),
    );
    const own = denseProduct(moments, radial);
    return denseOf(size, fields, (i, j) =>
      j < 2 * lower ? Number(i < lower && j === i + axis * lower) : entryOf(own, i, j - 2 * lower),
    );
  });
  const line = sideRule(degree, degree + 1);
  const traces = times(3, (side) =>
    denseProduct(
      denseOf(degree + 1, degree + 1, (k, q) => line.weights[q] * entryOf(line.modes, q, k)),
      modesAt(degree, packPoints(Array.from(line.points, (t) => facetPoint('triangle', side, t)))),
    ),
  );
  const [alongXi, alongEta] = slopes.map((slope, axis) => denseProduct(slope, components[axis]));
  const onSides = traces.map((trace) => components.map((component) => denseProduct(trace, component)));
  const outflow = denseOf(3 * degree, fields, (i, j) => {
    const side = Math.floor(i / degree);
    const [dx, dy] = facetTangent('triangle', side);
    return dy * entryOf(onSides[side][0], i % degree, j) - dx * entryOf(onSides[side][1], i % degree, j);
  });
  const divergence = denseOf(lower, fields, (i, j) => entryOf(alongXi, i, j) + entryOf(alongEta, i, j));
  return { ...modalLagrange(degree), degree, size, lower, fields, slopes, traces, components, divergence, outflow };
});

/** By Parseval's identity, for integrands that are polynomials times constants. */
export function exactRule({ size }: Triangle): ModalRule {
  return {
    weights: new Float64Array(size).fill(1),
    one: new Float64Array(size).fill(UNIT_MODE, 0, 1),
    points: packPoints([CENTRE.triangle]),
  };
}

export function pointRule(degree: number, { points, weights }: Rule): ModalRule {
  return { points, weights, one: weights.map(() => 1), modes: modesAt(degree, points) };
}

/** Gauss points of [0, 1], with the orthonormal Legendre polynomials there. */
export function sideRule(degree: number, order: number): Required<ModalRule> {
  const { points, weights } = lineRule(order);
  const modes = denseOf(order, degree + 1, (q, k) => Math.sqrt(2 * k + 1) * legendre(k, 2 * points[q] - 1)[0]);
  return { points, weights, one: weights.map(() => 1), modes };
}

export function setValues({ modes, weights }: ModalRule, coefficients: Float64Array, values: Float64Array): void {
  if (modes) setDenseProduct(modes, coefficients, values);
  else for (let k = 0; k < weights.length; k++) values[k] = coefficients[k];
}

/** The integrals of a function against the modes. `work` is overwritten. */
export function setMoments(
  { modes, weights }: ModalRule,
  values: Float64Array,
  moments: Float64Array,
  work: Float64Array,
): void {
  for (let q = 0; q < weights.length; q++) (modes ? work : moments)[q] = weights[q] * values[q];
  if (modes) addTransposed(modes, work, 1, moments.fill(0));
}

/** ∫a·b */
export function integrate({ weights }: ModalRule, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let q = 0; q < weights.length; q++) sum += weights[q] * a[q] * b[q];
  return sum;
}
