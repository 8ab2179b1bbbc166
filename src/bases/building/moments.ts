import { Matrix, solve } from 'ml-matrix';
import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { Piece, Rule } from '../../core/quadrature.js';
import {
  constant,
  divide,
  isPolynomial,
  ONE,
  substitute,
  subtract,
  X,
  Y,
  type Expression,
} from '../../formula/tree.js';
import type { Moment, MomentFamily, WrittenWeight } from '../dofs.js';
import { MOMENT_POINTS } from '../functions/functionals.js';
import { meanRule, type Region } from '../functions/orthogonal-polynomials.js';
import { orthonormalise, orthonormaliseOnRule, valuesOnRule } from './orthonormalise.js';

/** A weight whose mean is below this share of its size has none but for round-off. */
const MIN_MEAN = 1e-10;
/** The same for its distance from a span. */
const NEGLIGIBLE_SHARE = 1e-10;

/** Refuses a weight that is 0 or not finite. */
export function checkedWeight(weight: WrittenWeight, region: Region, pieces?: readonly Piece[]): WrittenWeight {
  const [{ size }] = meansOf([weight.formula], meanRule(region, MOMENT_POINTS, pieces));
  if (size > 0 && size < Infinity) return weight;
  throw new InputError(`the weight ${weight.text} is ${size === 0 ? 0 : 'not finite'}; give another.`);
}

/**
 * The moments that a solve uses in place of those written for one edge or cell. Their weights have the same span, so
 * the space and its Dirichlet data are the same, but are orthogonal. With the weights 1, t, …, t⁸ themselves the dual
 * functions would nearly cancel each other, and the global matrix would lose all its digits.
 */
export function momentsFor(written: readonly WrittenWeight[], region: Region, pieces?: readonly Piece[]): Moment[] {
  if (written.length === 0) return [];
  const rule = meanRule(region, MOMENT_POINTS, pieces);
  const writtenFormulas = written.map(({ formula }) => formula);
  const { formulas, fromWritten, toWritten } = writtenFormulas.every(isPolynomial)
    ? orthonormalise(region, writtenFormulas)
    : orthonormaliseOnRule(writtenFormulas, rule);
  const means = meansOf(formulas, rule);
  const hasMean = means.map(({ mean, size }) => Math.abs(mean) > MIN_MEAN * size);
  const scales = means.map(({ mean, size }, k) => (hasMean[k] ? mean : size || 1));
  const weights = formulas.map((formula, k) => divide(formula, constant(scales[k])));
  const family: MomentFamily = {
    fromWritten: fromWritten.map((row, k) => row.map((share) => share / scales[k])),
    toWritten: toWritten.map((row) => row.map((share, k) => share * scales[k])),
  };
  const mirrors = region === 'edge' ? mirrorsOf(weights, written) : undefined;
  return weights.map((weight, rank) => ({
    weight,
    hasMean: hasMean[rank],
    written: written[rank],
    family,
    rank,
    mirror: mirrors?.[rank] ?? [],
  }));
}

/** Refuses functionals that are others from the edge's other end. */
export function unsharedEdge(cause: string, remedy: string): InputError {
  return new InputError(
    `a neighbour runs along the edge the other way, and ${cause}, so the two could not share it; ${remedy}.`,
  );
}

/** The mean of each formula, and that of its magnitude. */
function meansOf(formulas: readonly Expression[], rule: Rule): { mean: number; size: number }[] {
  const terms = valuesOnRule(formulas, rule).transpose().mulRowVector(rule.weights).to2DArray();
  return terms.map((row) => ({ mean: sumOf(row, Number), size: sumOf(row, Math.abs) }));
}

/** Row k is the mix of the weights w(t) that gives wₖ(1 − t), by least squares. */
function mirrorsOf(weights: readonly Expression[], written: readonly WrittenWeight[]): number[][] {
  const rule = meanRule('edge', 2 * MOMENT_POINTS);
  const forward = valuesOnRule(weights, rule);
  const mirrorOf = (weight: Expression): { mix: Matrix; isExact: boolean } => {
    const reversed = valuesOnRule([substitute(weight, subtract(ONE, X), Y)], rule);
    const mix = solve(forward, reversed, true);
    const misfit = forward.mmul(mix).sub(reversed).norm();
    return { mix, isExact: misfit <= NEGLIGIBLE_SHARE * reversed.norm() * weights.length ** 2 };
  };
  return weights.map((weight, k) => {
    const { mix, isExact } = mirrorOf(weight);
    if (isExact) return mix.getColumn(0).map(wholeIfNear);
    const { text } = written.find(({ formula }) => !mirrorOf(formula).isExact) ?? written[k];
    throw unsharedEdge(
      `from there the weight ${text} is no mix of those given`,
      'add the same weight with 1 - t for t, or use weights such as 1 and 2t - 1',
    );
  });
}

function wholeIfNear(share: number): number {
  return Math.abs(share - Math.round(share)) < NEGLIGIBLE_SHARE ? Math.round(share) : share;
}
