// The forms that the back ends execute. They are ordinary forms of the core, whose coefficients are formulas. The core
// only evaluates a coefficient; the back ends also look inside it, to compile it and to choose its quadrature.

import { groupBy } from '../../base/arrays.js';
import {
  mapCoefficients,
  withConstantTrial,
  type Derivative,
  type Form,
  type Integrand,
  type SampledFunction,
} from '../../core/form.js';
import { FacetRule, type MappedRule } from '../../core/mapped-rule.js';
import { valuesOf, type Formula } from '../../formula/formula.js';
import type { Expression } from '../../formula/tree.js';

/** A coefficient that is a formula in x and y. On facets it may have a further part w·n, for the outward normal n. */
export class FormulaCoefficient implements SampledFunction {
  constructor(
    readonly formula: Formula,
    readonly normalVector?: readonly [wx: Expression, wy: Expression],
  ) {}

  valuesAt(rule: MappedRule): Float64Array {
    const values = valuesOf(this.formula, rule.points);
    if (!this.normalVector) return values;
    if (!(rule instanceof FacetRule)) throw new Error(`${this.formula.place}: only a facet has a normal.`);
    const [wx, wy] = this.normalVector.map((expression) => valuesOf({ expression }, rule.points));
    return values.map((value, q) => value + wx[q] * rule.normals[2 * q] + wy[q] * rule.normals[2 * q + 1]);
  }
}

export type FormulaForm = Form<FormulaCoefficient>;

/** The two sides of the equation a(u, v) = l(v). The bilinear form must be symmetric and positive semidefinite. */
export interface WeakForm {
  readonly bilinear: FormulaForm;
  readonly linear: FormulaForm;
}

/** The integrands of a and of l on one subdomain or facet. No two terms of either take the same derivatives. */
export interface LocalTerms<C> {
  readonly bilinear: Integrand<C>;
  readonly linear: Integrand<C>;
}

/** The coefficient of the term that takes these derivatives. For a linear integrand, `trial` is left out. */
export function coefficientOf<C>(integrand: Integrand<C>, test: Derivative, trial?: Derivative): C | undefined {
  return integrand.find((term) => term.test === test && term.trial === trial)?.coefficient;
}

/** The same terms with other coefficients, which are given in the order of the terms. */
export function withCoefficients<C>(integrand: Integrand<unknown>, coefficients: readonly C[]): Integrand<C> {
  return integrand.map(({ trial, test }, k) => ({ coefficient: coefficients[k], trial, test }));
}

/** Sums the terms that take the same derivatives into one. */
export function combineLikeTerms<C>(integrand: Integrand<C>, sum: (a: C, b: C) => C): Integrand<C> {
  const likeTerms = groupBy(integrand, ({ trial, test }) => `${trial} ${test}`);
  return Array.from(likeTerms.values(), (terms) => ({
    coefficient: terms.map(({ coefficient }) => coefficient).reduce((a, b) => sum(a, b)),
    trial: terms[0].trial,
    test: terms[0].test,
  }));
}

/**
 * The terms of the equation for w = u − offset, with a constant offset, which is a(w, v) = l(v) − offset·a(1, v). The
 * two parts of the right side are joined before they are integrated, since they may nearly cancel. `timesMinusOffset`
 * scales a coefficient.
 */
export function withOffsetRemoved<C>(
  { bilinear, linear }: LocalTerms<C>,
  timesMinusOffset: (coefficient: C) => C,
  sum: (a: C, b: C) => C,
): LocalTerms<C> {
  const correction = mapCoefficients(withConstantTrial(bilinear), timesMinusOffset);
  return { bilinear, linear: combineLikeTerms([...linear, ...correction], sum) };
}
