import { extendOrthonormal } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../core/element.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import { NO_PARAMETERS } from '../../formula/parsing/scope.js';
import type { Expression } from '../../formula/tree.js';
import { isFunctional, type Dof } from '../dofs.js';
import { createElement, parentOf, type Element } from '../element.js';
import { applyFunctionals } from '../functions/functionals.js';
import { formulaFunctions, joined } from '../functions/functions.js';
import { withPhysicalDofs } from './physical-dofs.js';

/** That completes a twelve-node element to degree 10, the catalogue's highest. */
const HIGHEST_DEGREE = 8;

const BUBBLE: Record<CellKind, string> = { quad: '(1-x^2)*(1-y^2)', triangle: 'x*y*(1-x-y)' };

/** Adds the cell's bubble times xⁱyʲ for i + j ≤ degree, leaving out each that the span already holds. */
export function withBubbles(element: Element, degree: number): Element {
  if (!Number.isInteger(degree) || degree < 0 || degree > HIGHEST_DEGREE) {
    throw new InputError(`bubbles is ${degree}; give a whole number from 0 to ${HIGHEST_DEGREE}.`);
  }
  const { cell, fitting } = element;
  if (fitting?.solving) return fitting.solving({ bubbles: degree });
  const candidates = times(degree + 1, (total) =>
    times(total + 1, (j) => parseExpression(`${BUBBLE[cell]}*x^${total - j}*y^${j}`, NO_PARAMETERS)),
  ).flat();
  const all = joined([element, formulaFunctions(cell, candidates)]);
  const { points, weights } = cellRule(element.pieces, Math.max(element.degree, degree + 3) + 2);
  const table = tabulate(all, points);
  const orthonormal: Float64Array[] = [];
  const isNew = times(all.size, (i) =>
    extendOrthonormal(
      orthonormal,
      weights.map((weight, q) => Math.sqrt(weight) * table[3 * (q * all.size + i)]),
    ),
  );
  return withInterior(
    element,
    candidates.filter((_, k) => isNew[element.size + k]),
  );
}

/** Adds functions that belong to the cell alone. They need not vanish on its edges, and may even be in its span. */
export function withInterior(element: Element, formulas: Expression[]): Element {
  if (formulas.length === 0) return element;
  const parent = parentOf(element);
  const dofs = [...parent.dofs, ...formulas.map((): Dof => ({ entity: 'cell' }))];
  const larger = createElement(joined([parent, formulaFunctions(parent.cell, formulas)]), dofs, parent);
  return withPhysicalDofs(
    larger,
    parent.dofs.filter((dof) => !element.dofs.includes(dof)),
  );
}

/**
 * The coefficients on the skeleton of a function that the interior ones can cancel, if there is one. The zero function
 * then has other coefficients than 0, unless some condition holds the skeleton.
 */
export const redundancyOf = perObject((element: Element): number[] | undefined => {
  const { size, skeleton, dofs } = element;
  if (dofs.every(isFunctional) || element.fitting?.solving) return undefined;
  const { points } = cellRule(element.pieces, element.degree + 1);
  const table = tabulate(element, points);
  const orthonormal: Float64Array[] = [];
  const dependent = times(size, (i) =>
    extendOrthonormal(
      orthonormal,
      new Float64Array(points.length / 2).map((_, q) => table[3 * (q * size + i)]),
    ),
  ).indexOf(false);
  if (dependent < 0) return undefined;
  return applyFunctionals(skeleton, element, element.pieces).map((row) => row[dependent]);
});
