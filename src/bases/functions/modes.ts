import { inverse, Matrix } from 'ml-matrix';
import { denseOf, setDenseProduct, transposed, type Dense } from '../../backends/algebra/dense.js';
import { cached } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import { termAt } from '../../formula/algebra/series.js';
import type { Kernel } from '../../formula/compile.js';
import { lobattoNodes } from '../catalogue/lagrange.js';
import { valueAtNode } from '../dofs.js';
import { createElement, DEFAULT_TOLERANCE, type Element } from '../element.js';
import type { ShapeFunctions } from './functions.js';

/** How many polynomials of two variables there are up to a degree. */
export const modeCount = (degree: number): number => termAt(degree + 1, 0);

/**
 * Dubiner's polynomials, which are orthonormal on the reference triangle, by rising degree. Mode (i, j) is
 * Pᵢ(a/b)·bⁱ times the Jacobi polynomial Pⱼ^(2i+1,0)(2y − 1), with a = 2x + y − 1 and b = 1 − y.
 */
function triangleModes(degree: number): ShapeFunctions {
  const size = modeCount(degree);
  const evaluate: Kernel = (points, out) => {
    for (let q = 0; 2 * q < points.length; q++) writeModes(degree, points[2 * q], points[2 * q + 1], out, 3 * size * q);
  };
  return { cell: 'triangle', size, evaluate };
}

function writeModes(degree: number, x: number, y: number, out: Float64Array, first: number): void {
  const a = 2 * x + y - 1;
  const b = 1 - y;
  // The first factor with its slopes, and the one before it.
  let value = 1;
  let dx = 0;
  let dy = 0;
  let lastValue = 0;
  let lastDx = 0;
  let lastDy = 0; // prettier-ignore
  for (let i = 0; i <= degree; i++) {
    const alpha = 2 * i + 1;
    let jacobi = 1;
    let slope = 0;
    let lastJacobi = 0;
    let lastSlope = 0; // prettier-ignore
    for (let j = 0; i + j <= degree; j++) {
      const k = first + 3 * termAt(i, j);
      const scale = Math.sqrt(2 * alpha * (i + j + 1));
      out[k] = scale * value * jacobi;
      out[k + 1] = scale * dx * jacobi;
      out[k + 2] = scale * (dy * jacobi + value * slope);
      const n = 2 * j + alpha;
      const divisor = 2 * (j + 1) * (j + alpha + 1) * n;
      const rise = ((n + 1) * (n + 2) * n) / divisor;
      const factor = rise * (2 * y - 1) + ((n + 1) * alpha * alpha) / divisor;
      const fall = (2 * j * (j + alpha) * (n + 2)) / divisor;
      const nextSlope = factor * slope + 2 * rise * jacobi - fall * lastSlope;
      const next = factor * jacobi - fall * lastJacobi;
      lastJacobi = jacobi;
      lastSlope = slope;
      jacobi = next;
      slope = nextSlope;
    }
    const nextValue = (alpha * a * value - i * b * b * lastValue) / (i + 1);
    const nextDx = (alpha * (2 * value + a * dx) - i * b * b * lastDx) / (i + 1);
    const nextDy = (alpha * (value + a * dy) - i * b * (b * lastDy - 2 * lastValue)) / (i + 1);
    lastValue = value;
    lastDx = dx;
    lastDy = dy;
    value = nextValue;
    dx = nextDx;
    dy = nextDy;
  }
}

/** Row q holds the modes at point q, or with `derivative` 1 or 2 their slopes in ξ or η. */
export function modesAt(degree: number, points: Float64Array, derivative = 0): Dense {
  const table = tabulate(triangleModes(degree), points);
  const size = modeCount(degree);
  return denseOf(points.length / 2, size, (q, k) => table[3 * (q * size + k) + derivative]);
}

/** The Lagrange triangle of any degree, right to round-off, with the matrix that takes its coefficients to modes. */
export const modalLagrange = cached((degree: number): { element: Element; toModes: Dense } => {
  const isInterior = (node: Point): number => Number(!placeOnOutline('triangle', node));
  const nodes = lobattoNodes(degree).sort((a, b) => isInterior(a) - isInterior(b));
  const modes = triangleModes(degree);
  const { size } = modes;
  const inverted = inverse(Matrix.from1DArray(size, size, modesAt(degree, packPoints(nodes)).entries));
  const toModes = denseOf(size, size, (k, i) => inverted.get(k, i));
  const toNodes = transposed(toModes);
  const own = new Float64Array(size);
  const combined = new Float64Array(size);
  const evaluate: Kernel = (points, out) => {
    modes.evaluate(points, out);
    for (let first = 0; first < (3 * size * points.length) / 2; first += 3 * size) {
      for (let start = first; start < first + 3; start++) {
        for (let k = 0; k < size; k++) own[k] = out[start + 3 * k];
        setDenseProduct(toNodes, own, combined);
        for (let k = 0; k < size; k++) out[start + 3 * k] = combined[k];
      }
    }
  };
  return {
    element: createElement(
      { ...modes, evaluate },
      nodes.map((node) => valueAtNode('triangle', node)),
      { tolerance: DEFAULT_TOLERANCE },
    ),
    toModes,
  };
});
