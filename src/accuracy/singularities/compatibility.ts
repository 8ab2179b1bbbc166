// The compatibility conditions of the data at a vertex, which decide whether u has a term rⁿ·log r there.
//
// Near a vertex, u is a Taylor polynomial in each sector (the cells between two interfaces or sides that meet there)
// plus singular terms r^λ·g(θ), where λ runs over the exponents of the vertex patch, which is all those sectors
// together (Kondrat'ev, 1967; Grisvard, Elliptic Problems in Nonsmooth Domains, 1985). Write the polynomials as u₀ + u₁
// + u₂ + …, with uₙ homogeneous of degree n in each sector. Putting these into the differential equation and the
// interface and boundary conditions, and comparing terms of equal degree, gives one linear system for each n:
//
//     Aₙ·uₙ = bₙ(data, u₀, …, uₙ₋₁).
//
// Aₙ holds only the principal part of the equation, with K frozen at the vertex. So a null vector of Aₙ is a solution
// rⁿ·g(θ) of the problem with no data, and Aₙ can be singular only if n is an exponent of the patch. Then either
//
// - bₙ is in the range of Aₙ: the data is compatible, and uₙ exists but for a null vector, whose amount depends on the
//   rest of the domain; or
// - bₙ is not in the range: no polynomial will do, and u has a term rⁿ·log r in its place.
//
// For example, take −Δu = 1 in the corner x, y > 0, with u = 0 on both sides. The sides force u₂ = a·xy, whose
// Laplacian is 0 for every a. So the system of degree 2 has no solution, and u has a term r²·log r.
//
// The textbooks list such conditions for particular corners. We test them numerically instead, by solving the systems
// in turn, so that one routine covers all materials and conditions. `vertex-equations.ts` states the equations. It
// divides lengths by the size of the domain and scales each equation to the units of u, so that Aₙ has no units and
// coefficients of different degrees can be compared.

import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude } from '../../base/arrays.js';
import { linearSeries, termAt, type Taylor } from '../../formula/algebra/series.js';
import type { Problem } from '../../poisson/problem/problem.js';
import { VertexEquations, type VertexScales } from './vertex-equations.js';
import type { VertexPatch } from './vertex-patch.js';

/** A singular value below this share of the largest counts as 0. */
const RANK_TOLERANCE = 1e-6;
/**
 * A system counts as solved if its residual is below this share of the size of its terms. That is far above round-off,
 * because the Taylor series of the data are taken at `scales.sampleDistance` from the vertex, where a piecewise formula
 * has the branch of one sector. That shift changes their coefficients slightly.
 */
const RESIDUAL_TOLERANCE = 1e-6;

/** A failure of the compatibility conditions, which gives u a term r^degree·log r. */
export interface Incompatibility {
  readonly degree: number;
  /**
   * Whether a system of lower degree left a term of u free. Special values of that term might make the data compatible;
   * whether any does is not tested.
   */
  readonly isAvoidable: boolean;
}

/** One unknown of the system of degree n: the coefficient `polynomial[term]` of one sector. */
interface Unknown {
  readonly polynomial: Taylor;
  readonly term: number;
}

/**
 * The lowest degree from 1 to `maxDegree` at which the data at a vertex is incompatible. It is undefined if there is
 * none, or if the data has no finite Taylor series. A mismatch of degree 0 is a jump, which the caller looks for
 * itself.
 */
export function findIncompatibility(
  patch: VertexPatch,
  problem: Problem,
  scales: VertexScales,
  maxDegree: number,
): Incompatibility | undefined {
  // The series have one degree to spare, since the size of the next terms of the data sets the scale of each system.
  const equations = new VertexEquations(patch, problem, scales, maxDegree + 1);
  const polynomials = patch.sectors.map(() => zeroSeries(maxDegree + 1));
  let hasFreeTerm = false;
  for (let degree = 0; degree <= maxDegree; degree++) {
    const unknowns = unknownsOfDegree(polynomials, degree);
    const residuals = (): number[] => equations.residuals(polynomials, degree);
    // If the data and the terms so far are all 0, any scale will do.
    const typicalCoefficient = Math.max(equations.dataSize(degree + 1), largestVariation(polynomials)) || 1;

    // The unknowns are still 0, so the residuals are −bₙ.
    const initialResiduals = residuals();
    const termSize = Math.max(typicalCoefficient, largestMagnitude(initialResiduals));
    const matrix = probeMatrix(residuals, initialResiduals, unknowns, termSize);
    if (![...initialResiduals, ...matrix.to1DArray()].every(Number.isFinite)) return undefined;

    const svd = new SingularValueDecomposition(matrix);
    solveLeastSquares(svd, initialResiduals, unknowns, (mode) => typicalCoefficient * genericNumber(mode + degree));

    // The singular values are in falling order, so the first is the norm of Aₙ.
    const singularValues = svd.diagonal;
    // The system was finite, so only overflow can give NaN here. That shows no incompatibility, and passes.
    const isSolvable = !(largestMagnitude(residuals()) > RESIDUAL_TOLERANCE * termSize * singularValues[0]);
    if (degree > 0 && !isSolvable) return { degree, isAvoidable: hasFreeTerm };
    hasFreeTerm ||= singularValues[singularValues.length - 1] <= RANK_TOLERANCE * singularValues[0];
  }
  return undefined;
}

function zeroSeries(degree: number): Taylor {
  return linearSeries(degree, 0);
}

/** The n + 1 coefficients of uₙ in each sector. */
function unknownsOfDegree(polynomials: readonly Taylor[], n: number): Unknown[] {
  const unknowns: Unknown[] = [];
  for (const polynomial of polynomials) {
    for (let j = 0; j <= n; j++) unknowns.push({ polynomial, term: termAt(n - j, j) });
  }
  return unknowns;
}

/** The largest coefficient of the polynomials, apart from their constant terms. */
function largestVariation(polynomials: readonly Taylor[]): number {
  return Math.max(...polynomials.map((polynomial) => largestMagnitude(polynomial.subarray(1))));
}

/**
 * The matrix Aₙ. The residuals are affine in the unknowns, so column j is exactly (r(step·eⱼ) − r(0))/step. The `step`
 * should be as large as r(0), so that the difference keeps its digits. Rows of zeros pad the matrix to a square if it
 * has fewer equations than unknowns, so that its decomposition shows the whole null space.
 */
function probeMatrix(
  residuals: () => number[],
  residualsAtZero: readonly number[],
  unknowns: readonly Unknown[],
  step: number,
): Matrix {
  const matrix = Matrix.zeros(Math.max(residualsAtZero.length, unknowns.length), unknowns.length);
  unknowns.forEach(({ polynomial, term }, column) => {
    polynomial[term] = step;
    residuals().forEach((residual, row) => matrix.set(row, column, (residual - residualsAtZero[row]) / step));
    polynomial[term] = 0;
  });
  return matrix;
}

/**
 * Sets the unknowns, which start at 0, to a least-squares solution of A·x = −r(0). With A = Σ σₘ·aₘ·vₘᵀ, that is
 * x = Σ cₘ·vₘ, where cₘ = −aₘ·r(0)/σₘ. The equations leave cₘ free where σₘ = 0, and `freeAmount(m)` then gives it.
 */
function solveLeastSquares(
  { diagonal: singularValues, leftSingularVectors, rightSingularVectors }: SingularValueDecomposition,
  residualsAtZero: readonly number[],
  unknowns: readonly Unknown[],
  freeAmount: (mode: number) => number,
): void {
  singularValues.forEach((singularValue, mode) => {
    let projection = 0;
    residualsAtZero.forEach((residual, row) => {
      projection += residual * leftSingularVectors.get(row, mode);
    });
    const isDetermined = singularValue > RANK_TOLERANCE * singularValues[0];
    const amount = isDetermined ? -projection / singularValue : freeAmount(mode);
    unknowns.forEach(({ polynomial, term }, column) => {
      polynomial[term] += amount * rightSingularVectors.get(column, mode);
    });
  });
}

/**
 * A number of about unit size that is no special value. A free term gets such an amount rather than 0, so that the
 * higher degrees are tested as they would be for almost any solution.
 */
function genericNumber(seed: number): number {
  return Math.cos(seed + 1);
}
