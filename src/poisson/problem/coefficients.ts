// The coefficients of −∇·(K∇u) + c·u = f in one material as a list, for the analyses that treat them all alike.

import { checkNonNegative, checkPositiveDefinite } from '../../backends/forms/coercivity.js';
import { valuesOf, type Formula } from '../../formula/formula.js';
import type { Expression } from '../../formula/tree.js';
import type { Material } from './problem.js';

/** Kxx, Kxy, Kyy and c, in that order. */
export function coefficientFormulas({ diffusion: { entries, place }, reaction }: Material): Formula[] {
  return [...entries.map((expression) => ({ expression, place })), reaction];
}

/** Kxx, Kxy, Kyy, c and f, in that order. */
export function materialFormulas(material: Material): Expression[] {
  return [...coefficientFormulas(material), material.source].map(({ expression }) => expression);
}

/**
 * Throws unless K is positive definite and c ≥ 0 at each of the points, which are x₀, y₀, x₁, y₁, ….
 */
export function checkElliptic({ diffusion, reaction }: Material, points: Float64Array): void {
  const [xx, xy, yy] = diffusion.entries.map((expression) => valuesOf({ expression }, points));
  checkPositiveDefinite(diffusion.place, points, xx, xy, yy);
  checkNonNegative(reaction.place, points, valuesOf(reaction, points));
}
