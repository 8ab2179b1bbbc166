// Variational forms as values. A form is a sum of integrals, and each integrand is a sum of terms
//
//     coefficient · (a derivative of the trial function u) · (a derivative of the test function v).
//
// The terms of a bilinear form a(u, v) have both factors, and those of a linear form l(v) have the second alone. Since
// a form is data, anything can execute it: assemble.ts, integrate.ts, and the back ends that do the same work faster.

import { memoize } from '../base/cache.js';
import type { MappedRule } from './mapped-rule.js';
import type { Location } from './mesh/mesh.js';

/** What a term takes of a function: its value, ∂/∂x or ∂/∂y. */
export type Derivative = typeof VALUE | typeof DX | typeof DY;
export const VALUE = 0;
export const DX = 1;
export const DY = 2;

/** A function that can be evaluated at the points of a quadrature rule, on the cell that the rule is on. */
export interface SampledFunction {
  valuesAt(rule: MappedRule): Float64Array;
}

export type Coefficient = number | ((x: number, y: number) => number) | SampledFunction;

/** The type C of the coefficients is a parameter: on a given cell, for example, each is the array of its values. */
export interface Term<C = Coefficient> {
  readonly coefficient: C;
  /** What the term takes of u. Undefined if u is no factor of it. */
  readonly trial?: Derivative;
  /** What the term takes of v. Undefined if v is no factor of it. */
  readonly test?: Derivative;
}

export type Integrand<C = Coefficient> = readonly Term<C>[];

/** The cells whose marker is `id`. There is one marker for each cell of the mesh. */
export interface Subdomain {
  readonly markers: Uint16Array;
  readonly id: number;
}

/**
 * Where an integral is taken: dx over all cells or a subdomain, ds over some facets, or the value at a point. A facet
 * is one side of one cell, numbered 4·cell + side.
 */
export type Measure =
  | { readonly kind: 'cells'; readonly subdomain?: Subdomain }
  | { readonly kind: 'facets'; readonly facets: readonly number[] }
  | { readonly kind: 'point'; readonly location: Location };

export interface Integral<C = Coefficient> {
  readonly over: Measure;
  readonly integrand: Integrand<C>;
}

export type Form<C = Coefficient> = readonly Integral<C>[];

/** The measure dx over the whole mesh. */
export const ALL_CELLS: Measure = { kind: 'cells' };

/** The integrand K∇u·∇v. K is a scalar, or the three entries [xx, xy, yy] of a symmetric tensor. */
export function gradUGradV<C extends Coefficient>(K: C | readonly [xx: C, xy: C, yy: C]): Integrand<C> {
  if (!isTensor(K)) {
    return [
      { coefficient: K, trial: DX, test: DX },
      { coefficient: K, trial: DY, test: DY },
    ];
  }
  const [xx, xy, yy] = K;
  return [
    { coefficient: xx, trial: DX, test: DX },
    { coefficient: xy, trial: DY, test: DX },
    { coefficient: xy, trial: DX, test: DY },
    { coefficient: yy, trial: DY, test: DY },
  ];
}

function isTensor<C>(K: C | readonly [C, C, C]): K is readonly [C, C, C] {
  return Array.isArray(K);
}

/** The integrand c·u·v. */
export function uTimesV<C extends Coefficient>(c: C): Integrand<C> {
  return [{ coefficient: c, trial: VALUE, test: VALUE }];
}

/** The integrand f·v. */
export function timesV<C extends Coefficient>(f: C): Integrand<C> {
  return [{ coefficient: f, test: VALUE }];
}

/** Whether a(u, v) = a(v, u) can be seen from the terms: each has a mirror image with the very same coefficient. */
export function isSymmetric<C>(integrand: Integrand<C>): boolean {
  const count = (coefficient: C, trial?: Derivative, test?: Derivative): number =>
    integrand.filter((term) => term.coefficient === coefficient && term.trial === trial && term.test === test).length;
  return integrand.every(
    ({ coefficient, trial, test }) => count(coefficient, trial, test) === count(coefficient, test, trial),
  );
}

/** The integrand of the linear form a(1, v). Only the terms that take the value of u are left in it. */
export function withConstantTrial<C>(integrand: Integrand<C>): Integrand<C> {
  return integrand.filter(({ trial }) => trial === VALUE).map(({ coefficient, test }) => ({ coefficient, test }));
}

/** The same terms with other coefficients. A coefficient that several terms share is converted once. */
export function mapCoefficients<C, D>(integrand: Integrand<C>, convert: (coefficient: C) => D): Integrand<D> {
  const convertOnce = memoize(convert);
  return integrand.map(({ coefficient, trial, test }) => ({ coefficient: convertOnce(coefficient), trial, test }));
}
