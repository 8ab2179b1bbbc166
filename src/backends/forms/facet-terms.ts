// The integrals of a weak form over facets, with their coefficients as values at the points of each facet's
// `FacetRule`, its Gauss rule. A facet is one side of one cell.

import { largestMagnitude } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { withCapacity } from '../../base/memory.js';
import type { BasisSpace } from '../../bases/space.js';
import { VALUE, type Term } from '../../core/form.js';
import { FacetRule, perFacet } from '../../core/mapped-rule.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import { cellOfFacet } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { checkedKernel } from '../../formula/formula.js';
import { add, type Expression } from '../../formula/tree.js';
import { DataFunction } from '../integration/data-function.js';
import type { Evaluate } from '../integration/line-sampler.js';
import { Projection, type RoughFunction } from '../integration/projection.js';
import type { QuadratureLog } from '../integration/quadrature-log.js';
import {
  combineLikeTerms,
  withOffsetRemoved,
  type FormulaCoefficient,
  type LocalTerms,
  type WeakForm,
} from './formula-form.js';

/** The integrands on one facet. The bilinear one has no term that is 0 all along it. */
export interface FacetTerms extends LocalTerms<Float64Array> {
  readonly facet: number;
}

/**
 * Samples the integrals over facets. A coefficient that varies is replaced by its L2 projection on polynomials, which
 * the facet's Gauss rule integrates exactly. So it may jump or be singular.
 */
export function facetTermsOf(form: WeakForm, space: BasisSpace, log: QuadratureLog): FacetTerms[] {
  const termsOn = new Map<number, { bilinear: Term<Float64Array>[]; linear: Term<Float64Array>[] }>();
  // This looks a facet up in `termsOn`, and adds it there with empty lists if it is new.
  const termsOf = memoize(() => ({ bilinear: [], linear: [] }), termsOn);
  for (const formName of ['bilinear', 'linear'] as const) {
    for (const { over, integrand } of form[formName]) {
      if (over.kind !== 'facets') continue;
      for (const { coefficient, trial, test } of integrand) {
        // A negative coefficient of u·v would make the matrix indefinite.
        const nonNegative = trial === VALUE && test === VALUE;
        const project = facetProjector(coefficient, space, log, nonNegative);
        for (const facet of over.facets) termsOf(facet)[formName].push({ coefficient: project(facet), trial, test });
      }
    }
  }
  return Array.from(termsOn, ([facet, { bilinear, linear }]) => ({
    facet,
    bilinear: combineLikeTerms(bilinear, sumOfValues).filter(({ coefficient }) => largestMagnitude(coefficient) > 0),
    linear: combineLikeTerms(linear, sumOfValues),
  }));
}

/** The terms of a facet for the unknown u − offset. The constant offset makes the load l(v) − offset·a(1, v). */
export function offsetFacet(terms: FacetTerms, offset: number): FacetTerms {
  if (terms.bilinear.length === 0) return terms;
  const timesMinusOffset = (values: Float64Array): Float64Array => values.map((value) => -offset * value);
  return { facet: terms.facet, ...withOffsetRemoved(terms, timesMinusOffset, sumOfValues) };
}

const sumOfValues = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, q) => value + b[q]);

/** Gives a function that finds the values of a coefficient's projection on any facet. */
function facetProjector(
  coefficient: FormulaCoefficient,
  { mesh, blocks }: BasisSpace,
  log: QuadratureLog,
  nonNegative: boolean,
): (facet: number) => Float64Array {
  const toolsFor = perFacet(blocks, (element, side) => {
    const rule = new FacetRule(mesh, element, side);
    const data = facetData(coefficient, rule.tangent, nonNegative);
    return { rule, data, projection: new Projection(mesh, element.cell, data, rule.order, log) };
  });
  return (facet) => {
    const { rule, data, projection } = toolsFor(facet);
    const values = new Float64Array(rule.weights.length);
    if (data.constant !== undefined) return values.fill(data.constant);
    rule.reinit(cellOfFacet(facet));
    projection.onFacet(rule, data.noiseAt(rule.points), values);
    return values;
  };
}

/** A coefficient on one side of the reference cell, as a `Projection` needs it. */
interface FacetData extends RoughFunction {
  /**
   * Its value, if it is constant, finite and of an allowed sign. Any other constant is sampled, which reports the
   * error.
   */
  readonly constant?: number;
  /** The round-off in its values at some points. */
  noiseAt(points: Float64Array): number;
}

function facetData({ formula, normalVector }: FormulaCoefficient, tangent: Point, nonNegative: boolean): FacetData {
  const { expression, place } = formula;
  // A coefficient may be a + w·n, with the `normalVector` w and the outward normal n. The sum a + wx + wy then serves
  // only to locate jumps and to size round-off, since it has those of all three formulas.
  const datum = new DataFunction(
    normalVector ? { expression: [expression, ...normalVector].reduce(add), place } : formula,
  );
  const common = {
    place,
    evaluateBranch: datum.evaluateBranch,
    noiseAt: (points: Float64Array) => datum.noiseAt(points),
  };
  if (normalVector) return { ...common, evaluate: evaluatorWithNormal([expression, ...normalVector], tangent) };

  const { constant: value = NaN } = datum;
  const isAllowed = Number.isFinite(value) && (value >= 0 || !nonNegative);
  const kernel = nonNegative ? checkedKernel(formula, { nonNegative }) : datum.kernel;
  return { ...common, constant: isAllowed ? value : undefined, evaluate: (map, values) => kernel(map.points, values) };
}

/** Evaluates a + b·nx + c·ny for three formulas a, b and c, on the side of the reference cell that has this tangent. */
function evaluatorWithNormal(formulas: readonly Expression[], tangent: Point): Evaluate {
  const kernel = compile(formulas);
  let parts: Float64Array = new Float64Array(0);
  let normals: Float64Array = new Float64Array(0);
  return (map, values) => {
    parts = withCapacity(parts, 3 * map.count);
    normals = withCapacity(normals, 2 * map.count);
    kernel(map.points, parts);
    for (let q = 0; q < map.count; q++) {
      outwardNormal(map, tangent, q, normals);
      values[q] = parts[3 * q] + parts[3 * q + 1] * normals[2 * q] + parts[3 * q + 2] * normals[2 * q + 1];
    }
  };
}
