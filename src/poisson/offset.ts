import type { FacetTerms } from '../backends/forms/facet-terms.js';
import { coefficientOf } from '../backends/forms/formula-form.js';
import { VALUE } from '../core/form.js';
import { valuesOf } from '../formula/formula.js';
import { constantValue } from '../formula/tree.js';
import type { DirichletData } from './conditions/dirichlet.js';
import type { Setting } from './problem/setting.js';

/**
 * A constant to take off u before solving, so that the digits of the solve go to the variation of u. A temperature of
 * 293.15 ± 0.01 would otherwise lose four of them. Any constant gives the same u in exact arithmetic.
 *
 * The data pull u toward its Dirichlet values, toward g/α on Robin sides, and toward f/c where there is a reaction. Of
 * the range of all those values, this takes the point that is nearest to 0, or 0 if there are none. The values are
 * those of the `fixed` dofs, at the quadrature points of the Robin sides, and at the `samples`, which are points spread
 * through each material.
 *
 * Unlike the midpoint, this choice makes none of those values larger in magnitude, even if a tiny α or c makes the
 * range huge.
 */
export function offsetOf({ samples }: Setting, { fixed }: DirichletData, facetTerms: readonly FacetTerms[]): number {
  let min = Infinity;
  let max = -Infinity;
  const include = (value: number): void => {
    if (!Number.isFinite(value)) return;
    min = Math.min(min, value);
    max = Math.max(max, value);
  };
  for (const { value } of fixed.values()) include(value);
  for (const { bilinear, linear } of facetTerms) {
    const alpha = coefficientOf(bilinear, VALUE, VALUE);
    if (alpha) coefficientOf(linear, VALUE)?.forEach((g, q) => include(g / alpha[q]));
  }
  for (const [{ source, reaction }, { points }] of samples) {
    if (constantValue(reaction.expression) === 0) continue;
    const c = valuesOf(reaction, points);
    valuesOf(source, points).forEach((f, q) => include(f / c[q]));
  }
  return min > max ? 0 : Math.max(min, Math.min(max, 0));
}
