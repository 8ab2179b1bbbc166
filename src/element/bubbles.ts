import { dot, times } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { parseExpression } from '../expression/parse.js';
import { NO_PARAMETERS } from '../expression/scope.js';
import { cellRule } from '../quadrature/rules.js';
import { createElement, functionalsOf, type Element } from './element.js';
import { formulaFunctions, joined, tabulate } from './functions.js';

/** That completes a twelve-node element to degree 10, the catalogue's highest. */
const HIGHEST_DEGREE = 8;
/** A vector with less than this share outside a span is in it, but for round-off. */
const INDEPENDENT = 1e-6;

/** Adds (1−x²)(1−y²)·xⁱyʲ for i + j ≤ degree, leaving out each that the span already holds. */
export function withBubbles(element: Element, degree: number): Element {
  if (!Number.isInteger(degree) || degree < 0 || degree > HIGHEST_DEGREE) {
    throw new InputError(`bubbles is ${degree}; give a whole number from 0 to ${HIGHEST_DEGREE}.`);
  }
  const candidates = times(degree + 1, (total) =>
    times(total + 1, (j) => parseExpression(`(1-x^2)*(1-y^2)*x^${total - j}*y^${j}`, NO_PARAMETERS)),
  ).flat();
  const all = joined([element, formulaFunctions('quad', candidates)]);
  const { points, weights } = cellRule(element.pieces, Math.max(element.degree, degree + 2) + 2);
  const table = tabulate(all, points);
  const orthonormal: Float64Array[] = [];
  const isNew = times(all.size, (i) =>
    extendOrthonormal(
      orthonormal,
      weights.map((weight, q) => Math.sqrt(weight) * table[3 * (q * all.size + i)]),
    ),
  );
  const added = candidates.filter((_, k) => isNew[element.size + k]);
  if (added.length === 0) return element;
  return createElement(joined([element, formulaFunctions('quad', added)]), functionalsOf(element), element);
}

/** Takes off a vector its parts along orthonormal ones. Twice, since once leaves round-off behind. */
export function orthogonalise(vector: Float64Array, orthonormal: readonly Float64Array[]): void {
  for (const unit of [...orthonormal, ...orthonormal]) {
    const part = dot(vector, unit);
    for (let k = 0; k < vector.length; k++) vector[k] -= part * unit[k];
  }
}

/** Adds the direction of a vector, and says whether it was new. */
export function extendOrthonormal(orthonormal: Float64Array[], vector: Float64Array): boolean {
  const before = Math.sqrt(dot(vector, vector));
  orthogonalise(vector, orthonormal);
  const after = Math.sqrt(dot(vector, vector));
  return after > INDEPENDENT * before && orthonormal.push(vector.map((entry) => entry / after)) > 0;
}
