// A moment is a dof that takes the mean of weight·u, or of weight·∂u/∂n, over an edge or the cell. This file turns the
// weights that an author wrote for one edge or cell into the moments that a solve uses.

import { Matrix, solve } from 'ml-matrix';
import { roundIfNear, sumOf } from '../../base/arrays.js';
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
import type { MomentFamily, WeightedMean, WrittenWeight } from '../dofs.js';
import { MOMENT_POINTS } from '../functions/functionals.js';
import { formulasOnRule, meanRule, type Region } from '../functions/sampling.js';
import { orthonormalise, orthonormaliseOnRule } from './orthonormalise.js';

/** A weight whose mean is below this share of its mean magnitude has the mean 0, but for round-off. */
const MIN_RELATIVE_MEAN = 1e-10;
/** The round-off allowed in the least-squares fit of a reversed weight: in its relative misfit, and in its factors. */
const FIT_ROUND_OFF = 1e-10;

/** Throws for a weight that is 0 or not finite. `pieces` are the sub-cells over which a cell is integrated. */
export function checkWeight(weight: WrittenWeight, region: Region, pieces?: readonly Piece[]): void {
  const [{ meanMagnitude }] = meansOf([weight.formula], meanRule(region, MOMENT_POINTS, pieces));
  if (meanMagnitude > 0 && meanMagnitude < Infinity) return;
  throw new InputError(`the weight ${weight.text} is ${meanMagnitude === 0 ? 0 : 'not finite'}; give another.`);
}

/**
 * Moments with orthogonal weights that span the same space as the written ones, so that the finite-element space and
 * its Dirichlet data are the same. With the weights 1, t, …, t⁸ themselves the dual functions would nearly cancel each
 * other, and the global matrix would lose all its digits. Each weight is scaled to a mean of 1 or, if it has no mean,
 * to a mean magnitude of 1. So every moment of the function 1 is 1 or 0.
 */
export function orthogonalMoments(
  written: readonly WrittenWeight[],
  region: Region,
  pieces?: readonly Piece[],
): WeightedMean[] {
  if (written.length === 0) return [];
  const rule = meanRule(region, MOMENT_POINTS, pieces);
  const writtenFormulas = written.map(({ formula }) => formula);
  const { formulas, fromWritten, toWritten } = writtenFormulas.every(isPolynomial)
    ? orthonormalise(region, writtenFormulas)
    : orthonormaliseOnRule(writtenFormulas, rule);

  const means = meansOf(formulas, rule);
  const hasMean = means.map(({ mean, meanMagnitude }) => Math.abs(mean) > MIN_RELATIVE_MEAN * meanMagnitude);
  // Dependent weights leave a formula that is 0. It stays unscaled, and the element is refused later for its rank.
  const scales = means.map(({ mean, meanMagnitude }, k) => (hasMean[k] ? mean : meanMagnitude || 1));
  const weights = formulas.map((formula, k) => divide(formula, constant(scales[k])));
  // These matrices lead from the written moments to the new ones and back. A moment's `rank` is its index in them.
  const family: MomentFamily = {
    fromWritten: fromWritten.map((row, k) => row.map((entry) => entry / scales[k])),
    toWritten: toWritten.map((row) => row.map((entry, k) => entry * scales[k])),
  };
  const reversal = region === 'edge' ? reversalMatrix(weights, written) : undefined;
  return weights.map((weight, rank) => ({
    weight,
    hasMean: hasMean[rank],
    written: written[rank],
    family,
    rank,
    mirror: reversal?.[rank] ?? [],
  }));
}

/** The error for an edge whose functionals are not the same when they are seen from its other end. */
export function asymmetricEdgeError(cause: string, remedy: string): InputError {
  return new InputError(
    `a neighbour runs along the edge the other way, and ${cause}, so the two could not share it; ${remedy}.`,
  );
}

function meansOf(formulas: readonly Expression[], rule: Rule): { mean: number; meanMagnitude: number }[] {
  const weightedValues = formulasOnRule(formulas, rule).transpose().mulRowVector(rule.weights).to2DArray();
  return weightedValues.map((row) => ({ mean: sumOf(row, Number), meanMagnitude: sumOf(row, Math.abs) }));
}

/**
 * The matrix R with wₖ(1 − t) = Σⱼ R[k][j]·wⱼ(t), by least squares. It tells a neighbour, which runs along the edge the
 * other way, how its moments follow from this cell's. Throws if a reversed weight is not in the span.
 */
function reversalMatrix(weights: readonly Expression[], written: readonly WrittenWeight[]): number[][] {
  // The fit needs more points than there are weights, or else any reversed weight would fit with no misfit.
  const rule = meanRule('edge', 2 * MOMENT_POINTS);
  const forward = formulasOnRule(weights, rule);
  const useSvd = true;
  const fitReversed = (weight: Expression): Matrix | undefined => {
    const reversed = formulasOnRule([substitute(weight, subtract(ONE, X), Y)], rule);
    const factors = solve(forward, reversed, useSvd);
    const misfit = forward.mmul(factors).sub(reversed).norm();
    // More weights reach higher degrees, and round-off in t changes a polynomial of degree n by up to about n² times as
    // much, relative to its size (Markov's inequality).
    return misfit <= FIT_ROUND_OFF * reversed.norm() * weights.length ** 2 ? factors : undefined;
  };
  return weights.map((weight, k) => {
    const factors = fitReversed(weight);
    if (factors) return factors.getColumn(0).map((factor) => roundIfNear(factor, FIT_ROUND_OFF));
    const culprit = written.find(({ formula }) => !fitReversed(formula)) ?? written[k];
    throw asymmetricEdgeError(
      `from there the weight ${culprit.text} is no mix of those given`,
      'add the same weight with 1 - t for t, or use weights such as 1 and 2t - 1',
    );
  });
}
