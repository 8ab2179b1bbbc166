import Fraction from 'fraction.js';
import { inverse, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, times } from '../base/arrays.js';
import { at, InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { pointText } from '../base/text.js';
import { differentiate } from '../expression/differentiate.js';
import { factoredText } from '../expression/factor.js';
import type { Scalar } from '../expression/parameters.js';
import { parseExpression } from '../expression/parse.js';
import { collect, knownAs, polynomialAt, polynomialOf, rational, scaled } from '../expression/polynomial.js';
import type { Scope } from '../expression/scope.js';
import { apply, constant, multiply, valueAt, X, Y, type Expression, type Variable } from '../expression/tree.js';
import type { CellKind } from '../mesh/cell.js';
import type { Point } from '../mesh/point.js';
import type { Piece } from '../quadrature/rules.js';
import { isNodal, type Derivative, type Functional, type FunctionalDof } from './dofs.js';
import { applyFunctionals } from './functionals.js';
import { combinations, formulaFunctions, linearCombination, type ShapeFunctions } from './functions.js';

/** Singular values below this share of the largest count as zero: the functions would be mostly round-off. */
const RANK_TOLERANCE = 1e-11;
/** A combination below this at points off the nodes is 0 everywhere, but for round-off. */
const VANISHES = 1e-12;
/** Of the largest weight in a combination: a smaller one is round-off from the dense solve. */
const NEGLIGIBLE_WEIGHT = 1e-13;
/** Exact fractions take cubic time; this allows the triangle of degree 10. */
const MOST_EXACT_TERMS = 66;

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

/** The functions in a span that are 1 for one functional and 0 for the others. */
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
  const terms = formulaFunctions(cell, span);
  const vandermonde = new Matrix(applyFunctionals(functionals, terms, pieces));
  functionals.forEach(({ point }, k) => vandermonde.getRow(k).forEach((value, j) => checkFinite(value, j, point)));
  checkRank(vandermonde, functionals, span);
  const weights = inverse(vandermonde).transpose().to2DArray();
  const formulas = (): Expression[] => {
    const reduced = reduceExactly(functionals, span);
    return weights.map((row, i) =>
      reduced ? reduced.combine(reduced.rows.map((entries) => entries[span.length + i])) : tidyCombination(row, span),
    );
  };
  return { ...combinations(terms, weights), formulas };
}

function checkRank(vandermonde: Matrix, functionals: readonly FunctionalDof[], span: Expression[]): void {
  // A column that is round-off at every node must stay small.
  const sizes = span.map(
    (term, j) => largestMagnitude([...vandermonde.getColumn(j), valueAt(term, 0.31, 0.43) || 0]) || 1,
  );
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(vandermonde.clone().divRowVector(sizes));
  const rank = diagonal.filter((value) => value > RANK_TOLERANCE * diagonal[0]).length;
  if (rank === span.length) return;

  const reduced = reduceExactly(functionals, span);
  const nullVector = rightSingularVectors.getColumn(span.length - 1).map((entry, j) => entry / sizes[j]);
  const largest = largestMagnitude(nullVector);
  const vanishing =
    reduced && reduced.pivots < span.length
      ? reduced.combine(
          span.map((_, j) =>
            j < reduced.pivots ? reduced.rows[j][reduced.pivots].neg() : new Fraction(Number(j === reduced.pivots)),
          ),
          true,
        )
      : tidyCombination(
          nullVector.map((entry) => entry / largest),
          span,
        );
  const cause = [0.31, 0.17, 0.53].every((x) => Math.abs(valueAt(vanishing, x, 0.43 - x / 3)) < VANISHES)
    ? 'The terms of the span are not independent; replace one that follows from the others.'
    : `${factoredText(
        vanishing,
        functionals.flatMap(({ point }) => point),
      )} is in the span and ${functionals.every(isNodal) ? 'vanishes at every node; move a node' : 'all the functionals give 0 for it; change a functional'} or change a term.`;
  throw new InputError(
    `these ${nounFor(functionals)} and this span have no basis: rank ${rank} of ${span.length}. ${cause}`,
  );
}

interface Reduced {
  /** [V | I] after Gauss–Jordan elimination of the first `pivots` columns; the next depends on them. */
  readonly rows: Fraction[][];
  readonly pivots: number;
  /** A combination of the span's terms; `whole` scales it to whole coefficients. */
  combine(weights: Fraction[], whole?: boolean): Expression;
}

/** Undefined unless the nodes and the span are rational. */
function reduceExactly(functionals: readonly Functional[], span: Expression[]): Reduced | undefined {
  if (functionals.some(({ derivative, moment }) => moment || derivative === 'normal')) return undefined;
  const size = span.length;
  const terms = span.map(polynomialOf).filter((term) => term !== undefined);
  const coordinates = functionals.flatMap(({ point }) => point).flatMap((value) => rational(value) ?? []);
  if (terms.length < size || coordinates.length < 2 * size || size > MOST_EXACT_TERMS) return undefined;
  let rows = times(size, (i) => [
    ...span.map((term) =>
      polynomialAt(
        polynomialOf(derived(term, functionals[i].derivative)) ?? [],
        coordinates[2 * i],
        coordinates[2 * i + 1],
      ),
    ),
    ...times(size, (j) => new Fraction(Number(i === j))),
  ]);
  let pivots = 0;
  for (; pivots < size; pivots++) {
    const found = rows.findIndex((row, i) => i >= pivots && row[pivots].n !== 0n);
    if (found < 0) break;
    const pivot = rows[found].map((entry) => entry.div(rows[found][pivots]));
    rows[found] = rows[pivots];
    rows = rows.map((row, i) => {
      if (i === pivots) return pivot;
      return row[pivots].n === 0n ? row : row.map((entry, j) => entry.sub(pivot[j].mul(row[pivots])));
    });
  }
  const combine = (weights: Fraction[], whole = false): Expression => {
    const common = whole ? weights.reduce((a, b) => a.gcd(b)) : new Fraction(1);
    const factors = weights.map((weight) => weight.div(common));
    return knownAs(
      linearCombination(factors.map(Number), span),
      collect(terms.flatMap((term, j) => scaled(term, factors[j]))),
    );
  };
  return { rows, pivots, combine };
}

/** Leaves out the weights that are round-off. */
function tidyCombination(weights: number[], span: Expression[]): Expression {
  const negligible = NEGLIGIBLE_WEIGHT * largestMagnitude(weights);
  return linearCombination(
    weights.map((weight) => (Math.abs(weight) > negligible ? weight : 0)),
    span,
  );
}

function derived(term: Expression, derivative: Derivative): Expression {
  return [...(derivative === 'value' ? '' : derivative.slice(1))].reduce(
    (inner, axis) => differentiate(inner, axis as Variable),
    term,
  );
}

function checkFinite(value: number, index: number, node: Point): void {
  if (Number.isFinite(value)) return;
  throw new InputError(
    `term ${index + 1} of the span is ${value} at the node ${pointText(...node)}; it must be finite.`,
  );
}
