import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { REFERENCE_AREA } from '../../core/mesh/reference-cell.js';
import { cellRule } from '../../core/quadrature.js';
import { changeOfDofs, hasMoments, withWrittenFunctions } from '../building/written.js';
import { functionalsOf, unityError, type Element } from '../element.js';
import { applyFunctionals } from '../functions/functionals.js';
import { depthIn } from '../functions/pieces.js';

/** A central difference of order 6: f′ ≈ Σ wₖ·(f(x + kh) − f(x − kh))/h. */
const DIFFERENCE_WEIGHTS = [3 / 4, -3 / 20, 1 / 60];
/** Differences of sixth order leave only round-off at this step, and a shorter one would magnify that. */
const DIFFERENCE_STEP = 1e-3;
/** Of the stiffness trace: a smaller residual is the error of the differences, and the functions are harmonic. */
const ZERO_RESIDUAL = 1e-14;
/** The loads are shares of 1, so a smaller one is round-off. */
const ZERO_LOAD = 1e-15;
/** The same, as a share of a function's size, where the dofs are themselves integrals. */
const ZERO_LOAD_OF_MOMENTS = 1e-13;

const sampled = perObject((element: Element) => {
  const { points, weights } = cellRule(element.pieces, element.degree + 1);
  const table = tabulate(element, points);
  /** Integrates something of the table's entries, given where those of a point begin. */
  const integral = (integrand: (start: number) => number): number =>
    weights.reduce((sum, weight, q) => sum + weight * integrand(3 * q * element.size), 0);
  return { points, table, integral };
});

/**
 * The 2-norm condition number of G = ∫NᵢNⱼ. This and the figures below are of the functions as written. With moments G
 * may be singular to working precision, so the norms of G and G⁻¹ each come from a factor of the solver's Gram matrix.
 */
export function gramCondition(element: Element): number {
  const { table, integral } = sampled(element);
  const gram = times(element.size, (i) =>
    times(element.size, (j) => integral((k) => table[k + 3 * i] * table[k + 3 * j])),
  );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(gram), {
    assumeSymmetric: true,
  });
  const least = Math.max(0, Math.min(...realEigenvalues));
  if (least === 0 || !hasMoments(element)) return Math.max(...realEigenvalues) / least;
  const roots = realEigenvalues.map(Math.sqrt);
  const fromWritten = new Matrix(changeOfDofs(element.dofs, 'fromWritten'));
  const toWritten = new Matrix(changeOfDofs(element.dofs, 'toWritten'));
  const factor = fromWritten.transpose().mmul(eigenvectorMatrix).mulRowVector(roots);
  const factorOfInverse = toWritten.mmul(eigenvectorMatrix).divRowVector(roots);
  return (new SingularValueDecomposition(factor).norm2 * new SingularValueDecomposition(factorOfInverse).norm2) ** 2;
}

/** Σ∫|∇Nᵢ|² */
export function stiffnessTrace(element: Element): number {
  const { table, integral } = sampled(withWrittenFunctions(element));
  return sumOver(element, (i) => integral((k) => table[k + 3 * i + 1] ** 2 + table[k + 3 * i + 2] ** 2));
}

/** Σ∫(ΔNᵢ)². Second derivatives are differences of the gradients, which every kind of basis has. */
export function laplacianResidual(element: Element): number {
  const written = withWrittenFunctions(element);
  const { points, table, integral } = sampled(written);
  // Steps stay inside the piece, beyond which a function need not be smooth or defined.
  const steps = times(points.length / 2, (q) =>
    Math.min(
      DIFFERENCE_STEP,
      depthIn(element.pieces[Math.floor(q / (element.degree + 1) ** 2)], [points[2 * q], points[2 * q + 1]]) / 4,
    ),
  );
  const second = new Float64Array(table.length);
  for (const axis of [0, 1]) {
    for (const shift of [-3, -2, -1, 1, 2, 3]) {
      const weight = Math.sign(shift) * DIFFERENCE_WEIGHTS[Math.abs(shift) - 1];
      const shifted = tabulate(
        written,
        points.map((value, k) => (k % 2 === axis ? value + shift * steps[k >> 1] : value)),
      );
      for (let k = 1 + axis; k < table.length; k += 3) {
        second[k] += (weight * shifted[k]) / steps[Math.floor(k / (3 * element.size))];
      }
    }
  }
  const residual = sumOver(element, (i) => integral((k) => (second[k + 3 * i + 1] + second[k + 3 * i + 2]) ** 2));
  return residual < ZERO_RESIDUAL * stiffnessTrace(element) ? 0 : residual;
}

/** ∫Nᵢ over the cell's area, for each node. */
export function nodalLoads(element: Element): number[] {
  const { table, integral } = sampled(element);
  const loads = element.nodes.map((_, i) => integral((k) => table[k + 3 * i]) / REFERENCE_AREA[element.cell]);
  const change = changeOfDofs(element.dofs, 'fromWritten');
  const roundOff = hasMoments(element) ? ZERO_LOAD_OF_MOMENTS : ZERO_LOAD;
  return loads.map((_, j) => {
    const shares = change.map((row) => row[j]);
    const load = sumOf(loads.keys(), (k) => shares[k] * loads[k]);
    return Math.abs(load) < roundOff * largestMagnitude(shares) ? 0 : load;
  });
}

/** The largest departures from the nodal property and from ΣNᵢ = 1. */
export function departures(element: Element): { nodal: number; unity: number } {
  const table = applyFunctionals(functionalsOf(element), element, element.pieces);
  return {
    nodal: largestMagnitude(table.flatMap((row, k) => element.nodes.map((_, i) => row[i] - Number(i === k)))),
    unity: unityError(element, element, element.dofs),
  };
}

function sumOver({ size }: Element, term: (i: number) => number): number {
  return times(size, term).reduce((sum, value) => sum + value);
}
