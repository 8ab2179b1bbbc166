// Dubiner's polynomials (1991), which are orthonormal on the reference triangle (0,0), (1,0), (0,1). They are called
// modes here. The guaranteed error bound (the certificate) expands functions in them, at degrees beyond those of the
// catalogue. Mode (i, j) has the degree i + j. Modes are numbered by rising degree and then by rising j, as
// `termAt(i, j)` gives.

import { inverse, Matrix } from 'ml-matrix';
import { denseOf, setDenseProduct, denseTranspose, type DenseMatrix } from '../../backends/algebra/dense.js';
import { memoize } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { packPoints } from '../../core/mesh/point.js';
import { placeOnSide } from '../../core/mesh/reference-cell.js';
import { termAt } from '../../formula/algebra/series.js';
import type { Kernel } from '../../formula/compile.js';
import { lobattoTriangleNodes } from '../catalogue/lagrange.js';
import { valueAtNode } from '../dofs.js';
import { createElement, DEFAULT_TOLERANCE, type Element } from '../element.js';
import type { ShapeFunctions } from './functions.js';

/** How many modes there are up to a degree: (degree + 1)(degree + 2)/2. */
export const modeCount = (degree: number): number => termAt(degree + 1, 0);

/** Row q holds the modes at point q. With `derivative` 1 it holds their ∂/∂ξ, and with 2 their ∂/∂η. */
export function modesAt(degree: number, points: Float64Array, derivative = 0): DenseMatrix {
  const table = tabulate(triangleModes(degree), points);
  const size = modeCount(degree);
  return denseOf(points.length / 2, size, (q, k) => table[3 * (q * size + k) + derivative]);
}

/**
 * The Lagrange triangle of any degree, evaluated through the modes, which keeps it right to round-off. `toModes` is the
 * inverse of their Vandermonde matrix, and takes nodal values to the coefficients of the modes.
 */
export const modalLagrange = memoize((degree: number): { element: Element; toModes: DenseMatrix } => {
  // An element lists the nodes on its sides first.
  const rowByRow = lobattoTriangleNodes(degree);
  const nodes = [
    ...rowByRow.filter((node) => placeOnSide('triangle', node)),
    ...rowByRow.filter((node) => !placeOnSide('triangle', node)),
  ];
  const modes = triangleModes(degree);
  const { size } = modes;
  const inverseVandermonde = inverse(Matrix.from1DArray(size, size, modesAt(degree, packPoints(nodes)).entries));
  const toModes = denseOf(size, size, (k, i) => inverseVandermonde.get(k, i));

  const nodalFromModal = denseTranspose(toModes);
  const modal = new Float64Array(size);
  const nodal = new Float64Array(size);
  const evaluate: Kernel = (points, out) => {
    modes.evaluate(points, out);
    for (let q = 0; 2 * q < points.length; q++) {
      for (let derivative = 0; derivative < 3; derivative++) {
        const start = 3 * size * q + derivative;
        for (let k = 0; k < size; k++) modal[k] = out[start + 3 * k];
        setDenseProduct(nodalFromModal, modal, nodal);
        for (let i = 0; i < size; i++) out[start + 3 * i] = nodal[i];
      }
    }
  };
  const dofs = nodes.map((node) => valueAtNode('triangle', node));
  return { element: createElement({ ...modes, evaluate }, dofs, { tolerance: DEFAULT_TOLERANCE }), toModes };
});

function triangleModes(degree: number): ShapeFunctions {
  const size = modeCount(degree);
  const evaluate: Kernel = (points, out) => {
    for (let q = 0; 2 * q < points.length; q++) writeModes(degree, points[2 * q], points[2 * q + 1], out, 3 * size * q);
  };
  return { cell: 'triangle', size, evaluate };
}

/**
 * Writes the value, ∂/∂x and ∂/∂y of each mode at a point, from `out[start]` on. Mode (i, j) is
 *
 *     √(2(2i + 1)(i + j + 1))·Lᵢ·Jⱼ,    Lᵢ = bⁱ·Pᵢ(a/b),    Jⱼ = Pⱼ^(2i+1,0)(2y − 1),
 *
 * with a = 2x + y − 1 and b = 1 − y. The Legendre factor L and the Jacobi factor J, and their derivatives, come from
 * their three-term recurrences. These never divide by b, which is 0 at the top vertex.
 */
function writeModes(degree: number, x: number, y: number, out: Float64Array, start: number): void {
  const a = 2 * x + y - 1;
  const b = 1 - y;
  let L = 1;
  let Lx = 0;
  let Ly = 0;
  let previousL = 0;
  let previousLx = 0;
  let previousLy = 0;
  for (let i = 0; i <= degree; i++) {
    const alpha = 2 * i + 1;
    let J = 1;
    let Jy = 0;
    let previousJ = 0;
    let previousJy = 0;
    for (let j = 0; i + j <= degree; j++) {
      const k = start + 3 * termAt(i, j);
      const scale = Math.sqrt(2 * alpha * (i + j + 1));
      out[k] = scale * L * J;
      out[k + 1] = scale * Lx * J;
      out[k + 2] = scale * (Ly * J + L * Jy);

      // Jⱼ₊₁ = (A·(2y − 1) + B)·Jⱼ − C·Jⱼ₋₁
      const n = 2 * j + alpha;
      const divisor = 2 * (j + 1) * (j + alpha + 1) * n;
      const A = ((n + 1) * (n + 2) * n) / divisor;
      const B = ((n + 1) * alpha * alpha) / divisor;
      const C = (2 * j * (j + alpha) * (n + 2)) / divisor;
      const linearFactor = A * (2 * y - 1) + B;
      const nextJ = linearFactor * J - C * previousJ;
      const nextJy = linearFactor * Jy + 2 * A * J - C * previousJy;
      previousJ = J;
      previousJy = Jy;
      J = nextJ;
      Jy = nextJy;
    }
    // (i + 1)·Lᵢ₊₁ = (2i + 1)·a·Lᵢ − i·b²·Lᵢ₋₁
    const nextL = (alpha * a * L - i * b * b * previousL) / (i + 1);
    const nextLx = (alpha * (2 * L + a * Lx) - i * b * b * previousLx) / (i + 1);
    const nextLy = (alpha * (L + a * Ly) - i * b * (b * previousLy - 2 * previousL)) / (i + 1);
    previousL = L;
    previousLx = Lx;
    previousLy = Ly;
    L = nextL;
    Lx = nextLx;
    Ly = nextLy;
  }
}
