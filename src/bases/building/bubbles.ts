// Enriches an element with interior functions, which belong to one cell and have a coefficient but no functional.

import { extendOrthonormal } from '../../backends/algebra/dense.js';
import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS } from '../../formula/parsing/scope.js';
import type { Expression } from '../../formula/tree.js';
import { isFunctional, type Dof } from '../dofs.js';
import { createElement, parentOf, type Element } from '../element.js';
import { applyFunctionals } from '../functions/functionals.js';
import { concatenateFunctions, formulaFunctions } from '../functions/functions.js';
import { gradedExponents } from '../functions/polynomials.js';
import { pointsOfRule, valuesByFunction } from '../functions/sampling.js';
import { withMappedFunctions } from '../on-cells.js';
import { withPhysicalDofs } from './physical-dofs.js';

/** On a quadrilateral this gives bubbles of degree 10 in x and in y, which is the catalogue's highest. */
const MAX_BUBBLE_DEGREE = 8;

/** The lowest polynomial that vanishes on the boundary of each reference cell. */
const BUBBLE: Record<CellKind, string> = { quad: '(1-x^2)*(1-y^2)', triangle: 'x*y*(1-x-y)' };

/** Adds the cell's bubble times xⁱyʲ for i + j ≤ degree, leaving out each that the span already holds. */
export function withBubbles(element: Element, degree: number): Element {
  if (!Number.isInteger(degree) || degree < 0 || degree > MAX_BUBBLE_DEGREE) {
    throw new InputError(`bubbles is ${degree}; give a whole number from 0 to ${MAX_BUBBLE_DEGREE}.`);
  }
  const { cell, fitting } = element;
  // Only a harmonic element has `solving`. It computes bubbles of its own, as solutions with polynomial sources.
  if (fitting?.solving) return fitting.solving({ bubbles: degree });

  const candidates = gradedExponents(degree).map(({ i, j }) =>
    parseExpression(`${BUBBLE[cell]}*x^${i}*y^${j}`, NO_PARAMETERS),
  );
  // Independence is judged in L2, with a rule that is exact for the products of all these functions. A candidate has a
  // total degree of degree + 3 on a triangle, and at most degree + 2 in each variable on a square.
  const rule = cellRule(element.pieces, Math.max(element.degree, degree + 3) + 2);
  const samples = valuesByFunction(
    concatenateFunctions([element, formulaFunctions(cell, candidates)]),
    pointsOfRule(rule),
  );
  const isIndependent = independenceOf(
    samples.map((values) => values.map((value, q) => Math.sqrt(rule.weights[q]) * value)),
  );
  const newBubbles = candidates.filter((_, k) => isIndependent[element.size + k]);
  return withInteriorFunctions(element, newBubbles);
}

/** Adds any functions as interior ones. They need not vanish on the edges, and may even be in the element's span. */
export function withInteriorFunctions(element: Element, formulas: Expression[]): Element {
  if (formulas.length === 0) return element;
  // The functions join the parent, the element on the reference cell, and the change of basis from it to physical cells
  // is then made anew.
  const parent = parentOf(element);
  const dofs = [...parent.dofs, ...formulas.map((): Dof => ({ entity: 'cell' }))];
  const added = formulaFunctions(parent.cell, formulas);
  const enriched = createElement(concatenateFunctions([parent, added]), dofs, parent);
  if (element.onCells) return { ...enriched, onCells: withMappedFunctions(element.onCells, element.size, added) };
  // The parent's dofs that the element lacks are those that its definition constrains to 0.
  const vanishing = parent.dofs.filter((dof) => !element.dofs.includes(dof));
  return withPhysicalDofs(enriched, vanishing);
}

/**
 * An interior function may be a combination of the element's other functions, as in the Fortin–Soulie triangle. The
 * global matrix is then singular, unless a boundary condition fixes the dofs of the vertices and edges. This gives that
 * combination's coefficients on those dofs, or undefined if the functions are independent.
 */
export const linearDependenceOf = memoizePerObject((element: Element): number[] | undefined => {
  if (element.original) return linearDependenceOf(element.original);
  const { skeleton, dofs, pieces, degree } = element;
  if (dofs.every(isFunctional) || element.fitting?.solving) return undefined;
  const samples = valuesByFunction(element, pointsOfRule(cellRule(pieces, degree + 1)));
  const dependent = independenceOf(samples).indexOf(false);
  if (dependent < 0) return undefined;
  return applyFunctionals(skeleton, element, pieces).map((row) => row[dependent]);
});

/** Whether each vector is independent of those before it, by Gram–Schmidt. The vectors are overwritten. */
function independenceOf(vectors: readonly Float64Array[]): boolean[] {
  const orthonormal: Float64Array[] = [];
  return vectors.map((vector) => extendOrthonormal(orthonormal, vector));
}
