// The two finite-element spaces of the certificate on the reference triangle, and the operators between them as
// matrices. A polynomial is stored by its coefficients in an L2-orthonormal basis, the "modes": Dubiner's polynomials
// on the triangle and Legendre's along a side, both by rising degree. So its L2 norm is the length of that vector.

import { denseOf, denseProduct, entryOf, type DenseMatrix } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import { modalLagrange, modeCount, modesAt } from '../../bases/functions/dubiner-modes.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, pointOnSide, sideTangent } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';
import { sideRule } from './modal-rule.js';

/**
 * The solution lies in the polynomials P(p) of degree p. The flux lies in the Raviart–Thomas space
 *
 *     P(p − 1)² ⊕ (x − centroid)·span{modes of degree exactly p − 1},
 *
 * whose divergence and normal traces have degree p − 1. Its basis is the lower modes along ξ, then the lower modes
 * along η, then the p radial fields.
 */
export interface ModalSpaces {
  readonly degree: number;
  /** The dimensions of P(p), of P(p − 1) and of the Raviart–Thomas space. */
  readonly size: number;
  readonly lowerSize: number;
  readonly fluxSize: number;
  /** The Lagrange element of degree p, and the matrix that takes its nodal coefficients to modes. */
  readonly element: Element;
  readonly toModes: DenseMatrix;
  /** Two matrices, from the modes of a polynomial to the lower modes of its ∂/∂ξ and ∂/∂η. */
  readonly derivatives: readonly DenseMatrix[];
  /** Three matrices, from the modes of a polynomial to its p + 1 Legendre modes along each side. */
  readonly traces: readonly DenseMatrix[];
  /** Two matrices, from the coefficients of a flux σ to the modes of its ξ and η components. */
  readonly fluxComponents: readonly DenseMatrix[];
  /** From the coefficients of σ to the lower modes of ∇·σ. */
  readonly divergence: DenseMatrix;
  /** From the coefficients of σ to its outflow σ·n·ds/dt, with t in [0, 1]: p Legendre modes for each side in turn. */
  readonly normalTraces: DenseMatrix;
}

/** Both coordinates of the centroid of the reference triangle. */
const CENTROID = 1 / 3;

export const modalSpacesOf = memoize((degree: number): ModalSpaces => {
  const projection = projectionOf(degree);
  const derivatives = times(2, (axis) => derivativeMatrix(degree, axis, projection));
  const fluxComponents = times(2, (axis) => componentMatrix(degree, axis, projection));
  const traces = times(3, (side) => traceMatrix(degree, side));
  return {
    ...modalLagrange(degree),
    degree,
    size: modeCount(degree),
    lowerSize: modeCount(degree - 1),
    fluxSize: fluxComponents[0].columns,
    derivatives,
    traces,
    fluxComponents,
    divergence: divergenceMatrix(derivatives, fluxComponents),
    normalTraces: normalTraceMatrix(degree, traces, fluxComponents),
  };
});

/** The L2 projection onto P(p), by a Gauss rule that is exact for products of two such polynomials. */
interface Projection {
  readonly points: Float64Array;
  /** Row q holds the modes at point q. */
  readonly modes: DenseMatrix;
  /** From the values of a function at the points to its modes. */
  readonly fromValues: DenseMatrix;
}

function projectionOf(degree: number): Projection {
  const { points, weights } = cellRule([CORNERS.triangle], degree + 1);
  const modes = modesAt(degree, points);
  const fromValues = denseOf(modeCount(degree), weights.length, (k, q) => weights[q] * entryOf(modes, q, k));
  return { points, modes, fromValues };
}

function degreeOfMode(mode: number): number {
  let degree = 0;
  while (modeCount(degree) <= mode) degree++;
  return degree;
}

function derivativeMatrix(degree: number, axis: number, { points, fromValues }: Projection): DenseMatrix {
  const derivativesAtPoints = modesAt(degree, points, 1 + axis);
  const projected = denseProduct(fromValues, derivativesAtPoints);
  // A derivative lowers the degree. The other entries are exact zeros, so that a large constant leaves no round-off.
  return denseOf(modeCount(degree - 1), modeCount(degree), (i, j) =>
    degreeOfMode(i) < degreeOfMode(j) ? entryOf(projected, i, j) : 0,
  );
}

/** From the coefficients of a flux to the modes of its component along ξ (axis 0) or η (axis 1). */
function componentMatrix(degree: number, axis: number, { points, modes, fromValues }: Projection): DenseMatrix {
  const lowerSize = modeCount(degree - 1);
  const firstOfTopDegree = lowerSize - degree;
  const radialValues = denseOf(
    modes.rows,
    degree,
    (q, k) => (points[2 * q + axis] - CENTROID) * entryOf(modes, q, firstOfTopDegree + k),
  );
  const radialModes = denseProduct(fromValues, radialValues);
  const firstRadial = 2 * lowerSize;
  return denseOf(modeCount(degree), firstRadial + degree, (mode, field) => {
    if (field >= firstRadial) return entryOf(radialModes, mode, field - firstRadial);
    return mode < lowerSize && field === axis * lowerSize + mode ? 1 : 0;
  });
}

function traceMatrix(degree: number, side: number): DenseMatrix {
  const rule = sideRule(degree, degree + 1);
  const points = packPoints(Array.from(rule.points, (t) => pointOnSide('triangle', side, t)));
  const fromValues = denseOf(degree + 1, degree + 1, (k, q) => rule.weights[q] * entryOf(rule.modes, q, k));
  return denseProduct(fromValues, modesAt(degree, points));
}

function divergenceMatrix(derivatives: readonly DenseMatrix[], fluxComponents: readonly DenseMatrix[]): DenseMatrix {
  const alongXi = denseProduct(derivatives[0], fluxComponents[0]);
  const alongEta = denseProduct(derivatives[1], fluxComponents[1]);
  return denseOf(alongXi.rows, alongXi.columns, (i, j) => entryOf(alongXi, i, j) + entryOf(alongEta, i, j));
}

/** A side with the tangent (dξ, dη) has the outward normal (dη, −dξ), which is as long as the side. */
function normalTraceMatrix(
  degree: number,
  traces: readonly DenseMatrix[],
  [xiPart, etaPart]: readonly DenseMatrix[],
): DenseMatrix {
  const xiTraces = traces.map((trace) => denseProduct(trace, xiPart));
  const etaTraces = traces.map((trace) => denseProduct(trace, etaPart));
  return denseOf(3 * degree, xiPart.columns, (row, field) => {
    const side = Math.floor(row / degree);
    const mode = row % degree;
    const [dXi, dEta] = sideTangent('triangle', side);
    return dEta * entryOf(xiTraces[side], mode, field) - dXi * entryOf(etaTraces[side], mode, field);
  });
}
