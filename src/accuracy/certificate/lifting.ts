// The Prager–Synge bound needs a function that meets the Dirichlet data exactly, but a finite-element solution v only
// approximates the data. A lifting makes up the gap, data − v, on one cell. On each Dirichlet side it is that gap less
// its linear interpolant, and on the other sides it is 0, so that v plus the liftings is still continuous. What it
// leaves of the gap is only measured, and enters the bound as an error allowance.

import { setDenseProduct } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { Expression } from '../../formula/tree.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { DirichletSide, PulledBackCell } from './pulled-back-cell.js';
import { finiteOrZero, mapAlongSide } from './sample-data.js';

export interface Lifting {
  /** For each quadrature rule of the cell: the value, ∂/∂ξ and ∂/∂η at each point. Undefined for constant data. */
  readonly values?: readonly Float64Array[];
  /** How far v plus the lifting may still be from the data: the gaps at the vertices, and what samples miss. */
  readonly remainingGap: number;
}

/**
 * At a vertex itself a formula may take the branch of the next side. So the data of a side is read this many times the
 * round-off of the coordinates away from the vertex.
 */
export const VERTEX_INSET_ROUND_OFFS = 8;
/** On a cell that is hardly larger than that round-off, the inset is this share of the side. */
const MAX_INSET = 1 / 4;

/** The gradients in ξ and η of the barycentric coordinates of the three corners. */
const BARYCENTRIC_GRADIENTS = [
  [-1, -1],
  [1, 0],
  [0, 1],
];

/**
 * The lifting on a cell. `modes` are the coefficients of v there in orthonormal polynomials. `cornerValues` are the
 * values that the solver has imposed on v at the three corners; side s runs from corner s to the next.
 */
export function liftingOn(
  mesh: Mesh,
  cell: number,
  { samples, dirichletSides }: PulledBackCell,
  { traces }: ModalSpaces,
  modes: Float64Array,
  cornerValues: readonly number[],
): Lifting {
  let values: Float64Array[] | undefined;
  let remainingGap = 0;
  for (const dirichletSide of dirichletSides) {
    const { side, data } = dirichletSide;
    remainingGap += dirichletSide.unresolvedData;
    if (data.kind === 'number') {
      // v meets constant data exactly, unless a corner has taken its value from another side.
      remainingGap += Math.abs(cornerValues[side] - data.value) + Math.abs(cornerValues[(side + 1) % 3] - data.value);
      continue;
    }
    const trace = new Float64Array(traces[side].rows);
    setDenseProduct(traces[side], modes, trace);
    const gapsAt = (parameters: readonly number[]): Gaps => gapsAlong(mesh, cell, dirichletSide, trace, parameters);

    // No continuous lifting can make up a gap at a vertex. The gaps at the inset stand for those at t = 0 and t = 1.
    // The inset is a share of the side, since `precisionIn` is relative to the size of the cell.
    const inset = Math.min(MAX_INSET, VERTEX_INSET_ROUND_OFFS * precisionIn(mesh, cell));
    const [startGap, endGap] = gapsAt([inset, 1 - inset]).values;
    remainingGap += Math.abs(startGap) + Math.abs(endGap);

    values ??= samples.map(({ rule }) => new Float64Array(3 * rule.weights.length));
    values.forEach((out, k) => addExtension(samples[k].rule.points, side, gapsAt, startGap, endGap, out));
  }
  return { values, remainingGap };
}

/** gap(t) = data − v, and its derivative in t, at some parameters t of a side. */
interface Gaps {
  readonly values: Float64Array;
  readonly derivatives: Float64Array;
}

const valueAndGradientOf = memoizePerObject((data: Expression) => compile(withGradient(data)));

/** `trace` holds the coefficients of v along the side, in the orthonormal polynomials √(2k + 1)·Pₖ(2t − 1). */
function gapsAlong(
  mesh: Mesh,
  cell: number,
  { side, data }: DirichletSide,
  trace: Float64Array,
  parameters: readonly number[],
): Gaps {
  const { count, points, jacobians } = mapAlongSide(mesh, cell, side, parameters);
  const sampled = new Float64Array(3 * count);
  valueAndGradientOf(data)(points, sampled);
  const [alongXi, alongEta] = sideTangent('triangle', side);
  const values = new Float64Array(count);
  const derivatives = new Float64Array(count);
  for (let q = 0; q < count; q++) {
    const dx = jacobians[4 * q] * alongXi + jacobians[4 * q + 1] * alongEta;
    const dy = jacobians[4 * q + 2] * alongXi + jacobians[4 * q + 3] * alongEta;
    let gap = sampled[3 * q];
    // The derivative across the side may be infinite, and must not spoil the one along it.
    let derivative = (dx === 0 ? 0 : dx * sampled[3 * q + 1]) + (dy === 0 ? 0 : dy * sampled[3 * q + 2]);

    // Takes off v term by term, with the recurrences for the Legendre polynomials Pₖ(x) and their derivatives.
    const x = 2 * parameters[q] - 1;
    let previous = 0;
    let legendre = 1;
    let legendreDerivative = 0;
    for (let k = 0; k < trace.length; k++) {
      gap -= trace[k] * Math.sqrt(2 * k + 1) * legendre;
      derivative -= 2 * trace[k] * Math.sqrt(2 * k + 1) * legendreDerivative;
      const next = ((2 * k + 1) * x * legendre - k * previous) / (k + 1);
      legendreDerivative = (k + 1) * legendre + x * legendreDerivative;
      previous = legendre;
      legendre = next;
    }
    // A sample that is not finite is dropped. Unbounded data is detected elsewhere, and then the bound is no proof.
    values[q] = finiteOrZero(gap);
    derivatives[q] = finiteOrZero(derivative);
  }
  return { values, derivatives };
}

/**
 * Extends the gap from a side into the triangle with the blending function
 *
 *     G(t)·a·b/(t·(1 − t)),        t = (1 + b − a)/2,
 *
 * where a and b are the barycentric coordinates of the side's ends, and G is the gap less its linear interpolant. This
 * is G on the side and 0 on the other two. Its value, ∂/∂ξ and ∂/∂η at each of the points are added to `out`. The
 * points must lie strictly inside the triangle, since the derivatives divide by a and b.
 */
function addExtension(
  points: Float64Array,
  side: number,
  gapsAt: (parameters: readonly number[]) => Gaps,
  startGap: number,
  endGap: number,
  out: Float64Array,
): void {
  const startCorner = side;
  const endCorner = (side + 1) % 3;
  const barycentric = (corner: number, q: number): number =>
    corner === 0 ? 1 - points[2 * q] - points[2 * q + 1] : points[2 * q + corner - 1];
  const parameters = times(points.length / 2, (q) => (1 + barycentric(endCorner, q) - barycentric(startCorner, q)) / 2);
  const gaps = gapsAt(parameters);
  parameters.forEach((t, q) => {
    const a = barycentric(startCorner, q);
    const b = barycentric(endCorner, q);
    const gap = gaps.values[q] - startGap - t * (endGap - startGap);
    const gapDerivative = gaps.derivatives[q] - (endGap - startGap);
    const blend = (a * b) / (t * (1 - t));
    out[3 * q] += blend * gap;
    for (let axis = 0; axis < 2; axis++) {
      const da = BARYCENTRIC_GRADIENTS[startCorner][axis];
      const db = BARYCENTRIC_GRADIENTS[endCorner][axis];
      const dt = (db - da) / 2;
      const dLogBlend = da / a + db / b - dt / t + dt / (1 - t);
      out[3 * q + 1 + axis] += blend * (gap * dLogBlend + gapDerivative * dt);
    }
  });
}
