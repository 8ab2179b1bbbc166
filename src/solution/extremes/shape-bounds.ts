// Constants of an element's shape functions Nᵢ on the reference cell, with which cell-bounds.ts bounds u = Σ uᵢ·Nᵢ and
// its gradient from the coefficients uᵢ alone. The maxima are sampled on a lattice and enlarged by a safety factor, so
// they are not proved.
//
// An element's `unity` is 1 for each function whose dof is a value or a mean, and 0 for the others; the former add up
// to 1. Its pieces are the parts of the cell on which the functions are smooth. A table holds the value, ∂/∂ξ and ∂/∂η
// of each function, point after point.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { functionalsOf, reproducesConstants, type Element } from '../../bases/element.js';
import { applyFunctionals } from '../../bases/functions/functionals.js';
import { formulaFunctions } from '../../bases/functions/functions.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import { X, Y } from '../../formula/tree.js';

/** A lattice has at most this many intervals each way. */
const MAX_DIVISIONS = 16;
/** A sampled maximum is multiplied by this, for what may lie between the points. */
const SAFETY_FACTOR = 1.2;
/** An element reproduces ξ and η if the gradients of their interpolants are right to within this. */
const LINEAR_TOLERANCE = 1e-9;

export interface ValueConstants {
  /** max |Nᵢ| for each function. */
  readonly maxSizes: Float64Array;
  /**
   * max Σ max(0, −Nᵢ) over the functions that add up to 1, which is (Λ − 1)/2 for their Lebesgue constant Λ. A
   * combination of them leaves the range of its coefficients by at most this fraction of that range.
   */
  readonly overshoot: number;
}

export const valueConstantsOf = memoizePerObject((element: Element): ValueConstants => {
  const { size, pieces, degree, unity } = element;
  const staysInside = false;
  const points = pieces.flatMap((piece) => lobattoLattice(piece, Math.min(MAX_DIVISIONS, 3 * degree), staysInside));
  const table = tabulate(element, points);
  const maxSizes = new Float64Array(size);
  let maxNegativePart = 0;
  for (let q = 0; q < points.length; q++) {
    let negativePart = 0;
    for (let i = 0; i < size; i++) {
      const value = table[3 * (q * size + i)];
      negativePart += unity[i] * Math.max(0, -value);
      maxSizes[i] = Math.max(maxSizes[i], SAFETY_FACTOR * Math.abs(value));
    }
    maxNegativePart = Math.max(maxNegativePart, negativePart);
  }
  return { maxSizes, overshoot: SAFETY_FACTOR * maxNegativePart };
});

/** Three numbers that belong to the linear functions 1, ξ − ξ₀ and η − η₀, where (ξ₀, η₀) is the mean of the nodes. */
export type LinearTriple = readonly [constant: number, xi: number, eta: number];

/**
 * What one function Nᵢ contributes when u is split into a linear fit a + b·(ξ − ξ₀) + c·(η − η₀) and a remainder. Both
 * triples are 0 in an element that does not reproduce linear functions, so that all of u is then the remainder.
 */
export interface GradientConstants {
  /** The weights of uᵢ in a, b and c. They make a the mean of the nodal values, and (b, c) the mean gradient. */
  readonly fitWeights: LinearTriple;
  /** The coefficient of Nᵢ in each of the three linear functions. */
  readonly linearCoefficients: LinearTriple;
  /** max ‖(∂Nᵢ/∂ξ, ∂Nᵢ/∂η)‖ */
  readonly maxGradient: number;
}

const NO_FIT: LinearTriple = [0, 0, 0];

/** The constants of each function of an element. */
export const gradientConstantsOf = memoizePerObject((element: Element): GradientConstants[] => {
  const { size, dofs, unity, pieces, degree } = element;
  // The gradient may jump between pieces, so each piece is then sampled just inside its border.
  const staysInside = pieces.length > 1;
  const divisions = Math.min(MAX_DIVISIONS, 2 * degree);
  const points = pieces.flatMap((piece) => lobattoLattice(piece, divisions, staysInside));
  const table = tabulate(element, points);
  const gradients = dofs.map((_, i) =>
    points.map((_, q): Point => [table[3 * (q * size + i) + 1], table[3 * (q * size + i) + 2]]),
  );
  const linearCoefficients = interpolateLinearFunctions(element);
  const hasFit = reproducesConstants(element) && reproducesCoordinates(linearCoefficients, gradients);
  const nodeCount = sumOf(unity, (flag) => flag);

  return gradients.map((samples, i) => {
    let maxGradient = 0;
    for (const [dXi, dEta] of samples) {
      maxGradient = Math.max(maxGradient, SAFETY_FACTOR * Math.sqrt(dXi ** 2 + dEta ** 2));
    }
    if (!hasFit) return { fitWeights: NO_FIT, linearCoefficients: NO_FIT, maxGradient };
    const meanDXi = sumOf(samples, ([dXi]) => dXi / samples.length);
    const meanDEta = sumOf(samples, ([, dEta]) => dEta / samples.length);
    const fitWeights: LinearTriple = [unity[i] / nodeCount, meanDXi, meanDEta];
    return { fitWeights, linearCoefficients: linearCoefficients[i], maxGradient };
  });
});

/** For each dof, its values for the functions 1, ξ − ξ₀ and η − η₀. They are 0 for a bubble. */
function interpolateLinearFunctions(element: Element): LinearTriple[] {
  const { cell, dofs, unity, pieces } = element;
  // Row i holds dof i of the functions ξ and η, which X and Y are on the reference cell. Bubbles have no row.
  const dofsOfCoordinates = applyFunctionals(functionalsOf(element), formulaFunctions(cell, [X, Y]), pieces);
  const nodeCount = sumOf(unity, (flag) => flag);
  const xi0 = sumOf(dofsOfCoordinates.entries(), ([i, [xi]]) => unity[i] * xi) / nodeCount;
  const eta0 = sumOf(dofsOfCoordinates.entries(), ([i, [, eta]]) => unity[i] * eta) / nodeCount;
  return dofs.map((_, i) => {
    const [xi, eta] = dofsOfCoordinates[i] ?? [0, 0];
    return [unity[i], xi - unity[i] * xi0, eta - unity[i] * eta0];
  });
}

/** Whether the interpolants of ξ and η have the gradients (1, 0) and (0, 1). `gradients[i][q]` is ∇Nᵢ at point q. */
function reproducesCoordinates(coefficients: readonly LinearTriple[], gradients: readonly Point[][]): boolean {
  return gradients[0].every((_, q) => {
    // The two gradients, less (1, 0) and (0, 1).
    const errors = [-1, 0, 0, -1];
    for (let i = 0; i < gradients.length; i++) {
      const [, inXi, inEta] = coefficients[i];
      const [dXi, dEta] = gradients[i][q];
      errors[0] += inXi * dXi;
      errors[1] += inXi * dEta;
      errors[2] += inEta * dXi;
      errors[3] += inEta * dEta;
    }
    return largestMagnitude(errors) < LINEAR_TOLERANCE;
  });
}
