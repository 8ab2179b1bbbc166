// The coefficients of −∇·(K∇u) + c·u = f in one material as a list, for the analyses that treat them all alike.

import { checkNonNegative, checkPositiveDefinite } from '../../backends/forms/coercivity.js';
import { valuesOf, type Formula } from '../../formula/formula.js';
import { constant, multiply, subtract, type Expression } from '../../formula/tree.js';
import type { Material } from './problem.js';

/** Kxx, Kxy, Kyy and c, in that order. */
export function coefficientFormulas({ diffusion: { entries, place }, reaction }: Material): Formula[] {
  return [...entries.map((expression) => ({ expression, place })), reaction];
}

/** The formula of the right side: f or, in an eigenvalue problem, the ρ of λ·ρ·u. It limits u's smoothness alike. */
export const rightSideOf = ({ density, source }: Material): Formula => density ?? source;

/** Kxx, Kxy, Kyy, c and f, in that order. An eigenvalue problem has ρ in the place of f. */
export function materialFormulas(material: Material): Expression[] {
  return [...coefficientFormulas(material), rightSideOf(material)].map(({ expression }) => expression);
}

/** Throws unless K is positive definite, c ≥ 0 and any ρ > 0 at each of the points, which are x₀, y₀, x₁, y₁, …. */
export function checkElliptic({ diffusion, reaction, density }: Material, points: Float64Array): void {
  const [xx, xy, yy] = diffusion.entries.map((expression) => valuesOf({ expression }, points));
  checkPositiveDefinite(diffusion.place, points, xx, xy, yy);
  checkNonNegative(reaction.place, points, valuesOf(reaction, points));
  if (!density) return;
  const densities = valuesOf(density, points);
  checkPositiveDefinite(density.place, points, densities, undefined, densities);
}

/** The material with the reaction c − λ·ρ, for which an eigenfunction solves the problem with no source. */
export function withEigenvalueAsReaction(material: Material, eigenvalue: number): Material {
  const { diffusion, reaction, source, density } = material;
  if (!density) return material;
  const expression = subtract(reaction.expression, multiply(constant(eigenvalue), density.expression));
  return { diffusion, source, reaction: { ...reaction, expression } };
}
