// Builds the shape functions of an element from a span and as many functionals, by inverting the generalised
// Vandermonde matrix. Where that is singular the functionals are not unisolvent, and the error names a function that
// they all miss.

import { inverse, LuDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { pointText } from '../../base/text.js';
import { tabulate } from '../../core/element.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import { factoredText } from '../../formula/algebra/factor.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { parseExpression } from '../../formula/parsing/parse.js';
import type { Scope } from '../../formula/parsing/scope.js';
import { apply, constant, multiply, valueAt, X, Y, ZERO, type Expression } from '../../formula/tree.js';
import { isNodal, type FunctionalDof } from '../dofs.js';
import { applyFunctionals, checkLimits } from '../functions/functionals.js';
import { combineFunctions, formulaFunctions, linearCombination, type ShapeFunctions } from '../functions/functions.js';
import { gradedExponents } from '../functions/polynomials.js';
import { meanRule, pointsOfRule, valuesAt } from '../functions/sampling.js';
import { changeOfMoments } from './as-written.js';
import { exactDual } from './exact-dual.js';
import { keepAsWritten, orthonormalise, type Recombination } from './orthonormalise.js';

/** A singular value below this share of the largest counts as 0, since the functions would be mostly round-off. */
const RANK_TOLERANCE = 1e-11;
/** A weight below this share of the largest in its combination is round-off from the dense solve. */
const NEGLIGIBLE_WEIGHT = 1e-13;
/** The written terms serve while a function's summands are at most this many times its size, a loss of two digits. */
const MAX_CANCELLATION = 100;
/** The size of a function is judged at this many Gauss points each way. */
const SAMPLE_POINTS = 5;
/** This point and the `ZERO_PROBES` are inside both reference cells, and unlikely to be nodes. */
const SIZE_PROBE: Point = [0.31, 0.43];
/** These arbitrary points only choose the wording of an error, once the span has been refused for its rank. */
const ZERO_PROBES = [0.31, 0.17, 0.53].map((x): Point => [x, 0.43 - x ** 2.5]);
/** A combination below this at all the `ZERO_PROBES` is taken to be 0 everywhere. */
const MAX_VALUE_OF_ZERO = 1e-12;

/** Pk or Qk, with the letter and the degree as groups. */
const POLYNOMIAL_SPACE = /^\s*([PQ])_?(\d+)\s*$/i;

/** The terms of a span. Pk and Qk stand for their monomials, less those that an earlier Pk or Qk has given. */
export function readSpan(written: Scalar | readonly Scalar[], scope: Scope): Expression[] {
  const terms: Expression[] = [];
  const seenExponents = new Set<string>();
  for (const [index, entry] of [written].flat().entries()) {
    const space = polynomialSpaceOf(String(entry), scope);
    if (!space) {
      terms.push(atPlace(Array.isArray(written) ? `span[${index}]` : 'span', () => parseExpression(entry, scope)));
      continue;
    }
    for (const { i, j } of space) {
      if (seenExponents.has(`${i},${j}`)) continue;
      seenExponents.add(`${i},${j}`);
      terms.push(multiply(apply('^', X, constant(i)), apply('^', Y, constant(j))));
    }
  }
  if (terms.length <= LIMITS.basisFunctions) return terms;
  throw new InputError(`span: it has ${terms.length} terms; a basis needs from 1 to ${LIMITS.basisFunctions}.`);
}

/** The exponents of the monomials of Pk or Qk. Undefined for any other text, and for the name of a parameter. */
function polynomialSpaceOf(text: string, scope: Scope): { i: number; j: number }[] | undefined {
  const match = POLYNOMIAL_SPACE.exec(text);
  if (!match || [...scope.keys()].includes(text.trim())) return undefined;
  const [, letter, digits] = match;
  // The cap keeps a huge degree cheap. The span is refused for its size in any case.
  const degree = Math.min(Number(digits), LIMITS.basisFunctions);
  if (letter.toUpperCase() === 'P') return gradedExponents(degree);
  return gradedExponents(2 * degree).filter(({ i, j }) => i <= degree && j <= degree);
}

/** What an element is built from. */
interface DualProblem {
  readonly cell: CellKind;
  readonly functionals: readonly FunctionalDof[];
  /** The terms as the author wrote them. */
  readonly span: Expression[];
}

/** A basis of the span, and the matrix V whose entry (k, j) is functional k of term j. */
interface Vandermonde extends Recombination {
  readonly terms: ShapeFunctions;
  readonly matrix: Matrix;
}

/**
 * The functions in a span that are 1 for one functional and 0 for the others: Nᵢ = Σⱼ (V⁻¹)ⱼᵢ·(term j). Where the terms
 * as written would cancel, as powers of a high degree do, orthonormal ones take their place. `pieces` are the sub-cells
 * on which the terms are smooth, over which moments are integrated.
 */
export function dualFunctions(
  cell: CellKind,
  functionals: readonly FunctionalDof[],
  span: Expression[],
  pieces: readonly Piece[],
): ShapeFunctions {
  if (functionals.length !== span.length) {
    throw new InputError(
      `there are ${functionals.length} ${nounFor(functionals)} but ${span.length} terms in the span; ` +
        'give as many of each.',
    );
  }
  const problem: DualProblem = { cell, functionals, span };
  const vandermondeOf = (recombination: Recombination): Vandermonde => {
    const terms = formulaFunctions(cell, recombination.formulas);
    return { ...recombination, terms, matrix: new Matrix(applyFunctionals(functionals, terms, pieces)) };
  };
  const asWritten = vandermondeOf(keepAsWritten(span));
  checkLimits(functionals, asWritten.terms, (j) => `term ${j + 1} of the span`);
  checkFinite(asWritten.matrix, functionals);

  const isWellConditioned = cancellationIn(asWritten) <= MAX_CANCELLATION;
  const vandermonde = isWellConditioned ? asWritten : vandermondeOf(orthonormalise(cell, span));
  checkUnisolvence(problem, vandermonde);
  const weights = inverse(vandermonde.matrix).transpose();
  return {
    ...combineFunctions(vandermonde.terms, weights.to2DArray()),
    formulas: () => formulasForDisplay(problem, vandermonde, weights),
    sourceFormulas: span,
  };
}

/**
 * The dual functions as the author would write them: in the written terms, for the written weights of moments and not
 * the orthogonalised ones, and exact where possible. Row i of `weights` gives Nᵢ in the terms of `basis`.
 */
function formulasForDisplay(
  { cell, functionals, span }: DualProblem,
  basis: Vandermonde,
  weights: Matrix,
): Expression[] {
  const exact = exactDual(cell, functionals, span);
  if (exact && 'functions' in exact) return exact.functions;
  const forWrittenMoments = new Matrix(changeOfMoments(functionals, 'fromWritten')).transpose().mmul(weights);
  const inWrittenTerms = forWrittenMoments.mmul(new Matrix(basis.fromWritten));
  return inWrittenTerms.to2DArray().map((row) => combinationWithoutRoundOff(row, span));
}

/** The largest ratio, over the dual functions Σⱼ cⱼ·(term j), of max Σⱼ|cⱼ·(term j)| to max |Σⱼ cⱼ·(term j)|. */
function cancellationIn({ terms, matrix }: Vandermonde): number {
  const lu = new LuDecomposition(matrix);
  if (lu.isSingular()) return Infinity;
  const termValues = valuesAt(terms, pointsOfRule(meanRule(terms.cell, SAMPLE_POINTS)));
  const weightsOfFunctions = lu.solve(Matrix.eye(terms.size)).transpose().to2DArray();
  const ratios = weightsOfFunctions.map((weights) => {
    const summandsByPoint = termValues.map((values) => weights.map((weight, j) => weight * values[j]));
    const grossSize = largestMagnitude(summandsByPoint.map((summands) => sumOf(summands, Math.abs)));
    const netSize = largestMagnitude(summandsByPoint.map((summands) => sumOf(summands, Number)));
    return grossSize / netSize;
  });
  return largestMagnitude(ratios);
}

/** Throws if V is singular, judged by its singular values once its columns are scaled alike. */
function checkUnisolvence(problem: DualProblem, vandermonde: Vandermonde): void {
  const { functionals, span } = problem;
  const { matrix, terms } = vandermonde;
  // A term's size off the nodes counts too, so that a column which is round-off at every node stays small. A NaN at the
  // probe is ignored, and a column of zeros is left unscaled.
  const atProbe = tabulate(terms, [SIZE_PROBE]);
  const sizes = span.map((_, j) => largestMagnitude([...matrix.getColumn(j), atProbe[3 * j] || 0]) || 1);
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(matrix.clone().divRowVector(sizes));
  const rank = diagonal.filter((value) => value > RANK_TOLERANCE * diagonal[0]).length;
  if (rank === span.length) return;

  const nullVector = rightSingularVectors.getColumn(span.length - 1).map((entry, j) => entry / sizes[j]);
  const cause = explainMissedFunction(missedFunction(problem, vandermonde, nullVector), functionals);
  throw new InputError(
    `these ${nounFor(functionals)} and this span have no basis: rank ${rank} of ${span.length}. ${cause}`,
  );
}

/** A combination of the written terms for which every functional is 0. It is 0 itself if the terms are dependent. */
function missedFunction(
  { cell, functionals, span }: DualProblem,
  basis: Vandermonde,
  nullVector: number[],
): Expression {
  // Orthonormalisation leaves a 0 for each term that depends on the others.
  if (basis.formulas.includes(ZERO)) return ZERO;
  const exact = exactDual(cell, functionals, span);
  if (exact && 'missed' in exact) return exact.missed;
  const weights = Matrix.rowVector(nullVector).mmul(new Matrix(basis.fromWritten)).getRow(0);
  const largest = largestMagnitude(weights);
  const normalised = weights.map((weight) => weight / largest);
  return combinationWithoutRoundOff(normalised, span);
}

function explainMissedFunction(missed: Expression, functionals: readonly FunctionalDof[]): string {
  if (ZERO_PROBES.every((point) => Math.abs(valueAt(missed, ...point)) < MAX_VALUE_OF_ZERO)) {
    return 'The terms of the span are not independent; replace one that follows from the others.';
  }
  const finding = functionals.every(isNodal)
    ? 'vanishes at every node; move a node'
    : 'all the functionals give 0 for it; change a functional';
  const likelyRoots = functionals.flatMap(({ point }) => point);
  return `${factoredText(missed, likelyRoots)} is in the span and ${finding} or change a term.`;
}

function combinationWithoutRoundOff(weights: number[], span: Expression[]): Expression {
  const negligible = NEGLIGIBLE_WEIGHT * largestMagnitude(weights);
  const significant = weights.map((weight) => (Math.abs(weight) > negligible ? weight : 0));
  return linearCombination(significant, span);
}

function checkFinite(vandermonde: Matrix, functionals: readonly FunctionalDof[]): void {
  functionals.forEach(({ point }, k) => {
    const row = vandermonde.getRow(k);
    const j = row.findIndex((value) => !Number.isFinite(value));
    if (j < 0) return;
    throw new InputError(
      `term ${j + 1} of the span is ${row[j]} at the node ${pointText(...point)}; it must be finite.`,
    );
  });
}

function nounFor(functionals: readonly FunctionalDof[]): string {
  return functionals.every(isNodal) ? 'nodes' : 'functionals';
}
