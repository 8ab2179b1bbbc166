import { inverse, LuDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { at, InputError } from '../../base/errors.js';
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
import { combinations, formulaFunctions, linearCombination, type ShapeFunctions } from '../functions/functions.js';
import { meanRule } from '../functions/orthogonal-polynomials.js';
import { exactDual } from './exact-dual.js';
import { orthonormalise, unchanged, type Recombined } from './orthonormalise.js';
import { changeOfDofs } from './written.js';

/** Singular values below this share of the largest count as zero: the functions would be mostly round-off. */
const RANK_TOLERANCE = 1e-11;
/** A combination below this at points off the nodes is 0 everywhere, but for round-off. */
const VANISHES = 1e-12;
/** Of the largest weight in a combination: a smaller one is round-off from the dense solve. */
const NEGLIGIBLE_WEIGHT = 1e-13;
/** The terms serve as written while those of a function are at most this many times its size, which costs two digits. */
const MAX_CANCELLATION = 100;
/** Each way, to judge the size of a function. */
const SAMPLE_POINTS = 5;

/** The terms of a span. Pk and Qk stand for their monomials, less those that another such has given. */
export function readSpan(written: Scalar | readonly Scalar[], scope: Scope): Expression[] {
  const taken = new Set<string>();
  const terms = [written].flat().flatMap((term, i) =>
    at(Array.isArray(written) ? `span[${i}]` : 'span', () => {
      const [name = '', family, degree] = /^\s*([PQ])_?(\d+)\s*$/i.exec(String(term)) ?? [];
      if (!family || [...scope.keys()].includes(name.trim())) return parseExpression(term, scope);
      const k = Math.min(Number(degree), LIMITS.basisFunctions);
      const powers = times((/p/i.test(family) ? k : 2 * k) + 1, (total) =>
        times(total + 1, (j) => [total - j, j]),
      ).flat();
      return powers
        .filter((own) => Math.max(...own) <= k && !taken.has(String(own)) && taken.add(String(own)))
        .map(([m, n]) => multiply(apply('^', X, constant(m)), apply('^', Y, constant(n))));
    }),
  );
  if (terms.length <= LIMITS.basisFunctions) return terms;
  throw new InputError(`span: it has ${terms.length} terms; a basis needs from 1 to ${LIMITS.basisFunctions}.`);
}

const nounFor = (functionals: readonly FunctionalDof[]): string =>
  functionals.every(isNodal) ? 'nodes' : 'functionals';

/** Terms that stand for a span, and the matrix V whose entry (k, j) is functional k of term j. */
interface Vandermonde extends Recombined {
  readonly terms: ShapeFunctions;
  readonly matrix: Matrix;
}

/**
 * The functions in a span that are 1 for one functional and 0 for the others: Nᵢ = Σⱼ (V⁻¹)ⱼᵢ·(term j). Where the terms
 * as written would cancel, as powers of a high degree do, orthonormal ones take their place.
 */
export function dualFunctions(
  cell: CellKind,
  functionals: readonly FunctionalDof[],
  span: Expression[],
  pieces: readonly Piece[],
): ShapeFunctions {
  if (functionals.length !== span.length) {
    throw new InputError(
      `there are ${functionals.length} ${nounFor(functionals)} but ${span.length} terms in the span; give as many of each.`,
    );
  }
  const vandermondeOf = (recombined: Recombined): Vandermonde => {
    const terms = formulaFunctions(cell, recombined.formulas);
    return { ...recombined, terms, matrix: new Matrix(applyFunctionals(functionals, terms, pieces)) };
  };
  const written = vandermondeOf(unchanged(span));
  checkLimits(functionals, written.terms, (j) => `term ${j + 1} of the span`);
  functionals.forEach(({ point }, k) => written.matrix.getRow(k).forEach((value, j) => checkFinite(value, j, point)));
  const chosen = cancellationIn(written) <= MAX_CANCELLATION ? written : vandermondeOf(orthonormalise(cell, span));
  checkRank(chosen, functionals, span);
  const weights = inverse(chosen.matrix).transpose();
  const formulas = (): Expression[] => {
    const exact = exactDual(cell, functionals, span);
    if (exact && 'functions' in exact) return exact.functions;
    const ofWritten = new Matrix(changeOfDofs(functionals, 'fromWritten')).transpose().mmul(weights);
    const inSpan = ofWritten.mmul(new Matrix(chosen.fromWritten));
    return inSpan.to2DArray().map((row) => tidyCombination(row, span));
  };
  return { ...combinations(chosen.terms, weights.to2DArray()), formulas, parts: span };
}

/** The largest ratio of Σⱼ|cⱼ·(term j)| to |Σⱼ cⱼ·(term j)| over the dual functions, each at its largest. */
function cancellationIn({ terms, matrix }: Vandermonde): number {
  const factors = new LuDecomposition(matrix);
  if (factors.isSingular()) return Infinity;
  const { size } = terms;
  const table = tabulate(terms, meanRule(terms.cell, SAMPLE_POINTS).points);
  const ratios = factors
    .solve(Matrix.eye(size))
    .transpose()
    .to2DArray()
    .map((weights) => {
      const products = times(SAMPLE_POINTS ** 2, (q) => weights.map((weight, j) => weight * table[3 * (q * size + j)]));
      const largestSum = (term: (product: number) => number): number =>
        largestMagnitude(products.map((atPoint) => sumOf(atPoint, term)));
      return largestSum(Math.abs) / largestSum(Number);
    });
  return largestMagnitude(ratios);
}

function checkRank(vandermonde: Vandermonde, functionals: readonly FunctionalDof[], span: Expression[]): void {
  const { matrix, formulas, fromWritten, terms } = vandermonde;
  // A column that is round-off at every node must stay small.
  const offNodes = tabulate(terms, [[0.31, 0.43]]);
  const sizes = span.map((_, j) => largestMagnitude([...matrix.getColumn(j), offNodes[3 * j] || 0]) || 1);
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(matrix.clone().divRowVector(sizes));
  const rank = diagonal.filter((value) => value > RANK_TOLERANCE * diagonal[0]).length;
  if (rank === span.length) return;

  const missedFunction = (): Expression => {
    if (formulas.includes(ZERO)) return ZERO;
    const exact = exactDual(terms.cell, functionals, span);
    if (exact && 'missed' in exact) return exact.missed;
    const nullVector = rightSingularVectors.getColumn(span.length - 1).map((entry, j) => entry / sizes[j]);
    const inSpan = Matrix.rowVector(nullVector).mmul(new Matrix(fromWritten)).getRow(0);
    const largest = largestMagnitude(inSpan);
    return tidyCombination(
      inSpan.map((entry) => entry / largest),
      span,
    );
  };
  const missed = missedFunction();
  const finding = functionals.every(isNodal)
    ? 'vanishes at every node; move a node'
    : 'all the functionals give 0 for it; change a functional';
  const roots = functionals.flatMap(({ point }) => point);
  const cause = [0.31, 0.17, 0.53].every((x) => Math.abs(valueAt(missed, x, 0.43 - x / 3)) < VANISHES)
    ? 'The terms of the span are not independent; replace one that follows from the others.'
    : `${factoredText(missed, roots)} is in the span and ${finding} or change a term.`;
  throw new InputError(
    `these ${nounFor(functionals)} and this span have no basis: rank ${rank} of ${span.length}. ${cause}`,
  );
}

/** Leaves out the weights that are round-off. */
function tidyCombination(weights: number[], span: Expression[]): Expression {
  const negligible = NEGLIGIBLE_WEIGHT * largestMagnitude(weights);
  return linearCombination(
    weights.map((weight) => (Math.abs(weight) > negligible ? weight : 0)),
    span,
  );
}

function checkFinite(value: number, index: number, node: Point): void {
  if (Number.isFinite(value)) return;
  throw new InputError(
    `term ${index + 1} of the span is ${value} at the node ${pointText(...node)}; it must be finite.`,
  );
}
