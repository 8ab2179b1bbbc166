// The measures by which publications compare bases, and which `basis optimize` can minimise. They are integrals over
// the reference cell of the functions Nᵢ as their author wrote them. The elements passed in have their written dofs,
// except that a moment (a weighted mean of u) still has the orthogonalised weight that a solve uses. Each measure of
// the functions undoes that change.

import { EigenvalueDecomposition, inverse, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { REFERENCE_AREA } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Rule } from '../../core/quadrature.js';
import { changeOfMoments, hasMoments, withWrittenFunctions } from '../building/as-written.js';
import { functionalsOf, type Element, type Spline } from '../element.js';
import { applyFunctionals } from '../functions/functionals.js';
import { depthInPolygon } from '../functions/pieces.js';
import { pointsOfRule } from '../functions/sampling.js';
import { evaluateBSplines, uniformKnots } from '../splines/axis.js';

/** The central difference of order 6: f′(x) ≈ Σ weight·f(x + shift·h)/h. */
const CENTRAL_DIFFERENCE = [
  { shift: -3, weight: -1 / 60 },
  { shift: -2, weight: 3 / 20 },
  { shift: -1, weight: -3 / 4 },
  { shift: 1, weight: 3 / 4 },
  { shift: 2, weight: -3 / 20 },
  { shift: 3, weight: 1 / 60 },
];
/** At this step that difference leaves only round-off, which a shorter step would magnify. */
const DIFFERENCE_STEP = 1e-3;
/** A Laplacian residual below this share of the stiffness trace is the error of the differences, and counts as 0. */
const MIN_RELATIVE_RESIDUAL = 1e-14;
/** Nodal loads are shares of 1, so a smaller one is round-off. */
const MIN_LOAD = 1e-15;
/** Moments are integrals themselves, which adds round-off. This bound is relative to the size of a function. */
const MIN_LOAD_WITH_MOMENTS = 1e-13;

interface Tabulation {
  readonly rule: Rule;
  /** Entry 3·(q·size + i) is Nᵢ at point q, and its derivatives by ξ and η follow. */
  readonly table: Float64Array;
  /** Integrates over the cell. The integrand is given the index in the table at which a point's entries start. */
  integrate(integrand: (start: number) => number): number;
}

const tabulationOf = memoizePerObject((element: Element): Tabulation => {
  const rule = cellRule(element.pieces, element.degree + 1);
  return {
    rule,
    table: tabulate(element, rule.points),
    integrate: (integrand) =>
      rule.weights.reduce((sum, weight, q) => sum + weight * integrand(3 * q * element.size), 0),
  };
});

/**
 * The 2-norm condition number of the Gram, or mass, matrix ∫NᵢNⱼ, or Infinity if it is singular. With moments, that of
 * the written functions is Cᵀ·G·C, where G = Q·Λ·Qᵀ is the solver's and C the change of moments. It may be singular to
 * working precision, so its norm is taken as ‖Cᵀ·Q·√Λ‖², and that of its inverse as ‖C⁻¹·Q/√Λ‖².
 */
export function gramCondition(element: Element): number {
  const { size, dofs } = element;
  const { table, integrate } = tabulationOf(element);
  const G = times(size, (i) => times(size, (j) => integrate((start) => table[start + 3 * i] * table[start + 3 * j])));
  const { realEigenvalues, eigenvectorMatrix: Q } = new EigenvalueDecomposition(new Matrix(G), {
    assumeSymmetric: true,
  });
  const minEigenvalue = Math.max(0, Math.min(...realEigenvalues));
  if (minEigenvalue === 0 || !hasMoments(element)) return Math.max(...realEigenvalues) / minEigenvalue;

  const roots = realEigenvalues.map(Math.sqrt);
  const C = new Matrix(changeOfMoments(dofs, 'fromWritten'));
  const inverseOfC = new Matrix(changeOfMoments(dofs, 'toWritten'));
  return (normOf(C.transpose().mmul(Q).mulRowVector(roots)) * normOf(inverseOfC.mmul(Q).divRowVector(roots))) ** 2;
}

/** Σ∫|∇Nᵢ|², the trace of the stiffness matrix. */
export function stiffnessTrace(element: Element): number {
  const { table, integrate } = tabulationOf(withWrittenFunctions(element));
  return sumOf(element.dofs.keys(), (i) =>
    integrate((start) => table[start + 3 * i + 1] ** 2 + table[start + 3 * i + 2] ** 2),
  );
}

/** Σ∫(ΔNᵢ)², which is 0 for harmonic functions. */
export function laplacianResidual(element: Element): number {
  const written = withWrittenFunctions(element);
  const { rule, integrate } = tabulationOf(written);
  const second = secondDerivatives(written, rule);
  const residual = sumOf(element.dofs.keys(), (i) =>
    integrate((start) => (second[start + 3 * i + 1] + second[start + 3 * i + 2]) ** 2),
  );
  return residual < MIN_RELATIVE_RESIDUAL * stiffnessTrace(element) ? 0 : residual;
}

/**
 * A table with ∂²/∂ξ² in the place of ∂/∂ξ, and ∂²/∂η² in that of ∂/∂η. They are differences of the gradients, since
 * functions that are given as code have no second derivatives.
 */
function secondDerivatives(element: Element, rule: Rule): Float64Array {
  const { size, pieces } = element;
  const points = pointsOfRule(rule);
  // The pieces are the sub-cells on which the functions are smooth. The rule lists its points piece by piece.
  const pointsPerPiece = points.length / pieces.length;
  // Three steps, of a quarter of its depth at most, stay inside the point's piece, beyond which a function need not be
  // smooth or even defined.
  const steps = points.map((point, q) =>
    Math.min(DIFFERENCE_STEP, depthInPolygon(pieces[Math.floor(q / pointsPerPiece)], point) / 4),
  );
  const second = new Float64Array(3 * size * points.length);
  for (const axis of [0, 1]) {
    for (const { shift, weight } of CENTRAL_DIFFERENCE) {
      const shiftedPoints = rule.points.slice();
      for (let q = 0; q < points.length; q++) shiftedPoints[2 * q + axis] += shift * steps[q];
      const shifted = tabulate(element, shiftedPoints);
      for (let q = 0; q < points.length; q++) {
        for (let i = 0; i < size; i++) {
          const k = 3 * (q * size + i) + 1 + axis;
          second[k] += (weight * shifted[k]) / steps[q];
        }
      }
    }
  }
  return second;
}

/** The mean of Nᵢ over the cell for each node: the share of a uniform source that the node takes. */
export function nodalLoads(element: Element): number[] {
  const { table, integrate } = tabulationOf(element);
  const area = REFERENCE_AREA[element.cell];
  const solverLoads = element.nodes.map((_, i) => integrate((start) => table[start + 3 * i]) / area);
  const C = changeOfMoments(element.dofs, 'fromWritten');
  const minLoad = hasMoments(element) ? MIN_LOAD_WITH_MOMENTS : MIN_LOAD;
  return solverLoads.map((_, j) => {
    // Written function j is the combination of the solver's with column j of C.
    const column = C.map((row) => row[j]);
    const load = sumOf(solverLoads.keys(), (k) => column[k] * solverLoads[k]);
    return Math.abs(load) < minLoad * largestMagnitude(column) ? 0 : load;
  });
}

/**
 * The largest departure of (functional k of Nᵢ) from δₖᵢ. Bubbles have no functional, and are left out. The change of
 * moments is not undone here, since it acts on functionals and functions together and so preserves their duality.
 */
export function dualityError(element: Element): number {
  const applied = applyFunctionals(functionalsOf(element), element, element.pieces);
  const errors = applied.flatMap((row, k) => element.nodes.map((_, i) => (i === k ? row[i] - 1 : row[i])));
  return largestMagnitude(errors);
}

/**
 * The Gram condition of the splines on a cell of a uniform grid, which is beyond working precision from degree 6. Their
 * Gram matrix is the Kronecker square of VᵀV, where V has the weighted values along one axis at p + 1 Gauss points.
 */
export function gramConditionOfSplines(spline: Spline): number {
  const { points, weights } = lineRule(spline.degree + 1);
  const knots = uniformKnots(spline);
  const valuesAndSlopes = new Float64Array(2 * points.length);
  const V = new Matrix(
    Array.from(points, (point, q) => {
      evaluateBSplines(knots, point, valuesAndSlopes);
      return times(points.length, (i) => Math.sqrt(weights[q]) * valuesAndSlopes[2 * i]);
    }),
  );
  return (normOf(V) * normOf(inverse(V))) ** 4;
}

const normOf = (matrix: Matrix): number => new SingularValueDecomposition(matrix).norm2;
