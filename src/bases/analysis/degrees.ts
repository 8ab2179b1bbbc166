// Finds which polynomials an element reproduces, and so its order of approximation (Bramble–Hilbert lemma). The test is
// numerical: each polynomial in turn is fitted by the element's functions at sample points, until one does not fit.

import { extendOrthonormal, orthogonalise } from '../../backends/algebra/dense.js';
import { largestMagnitude, times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { linearDependenceOf } from '../building/bubbles.js';
import { isNodal } from '../dofs.js';
import type { Element } from '../element.js';
import { valuesByFunction } from '../functions/sampling.js';

/** Maps packed reference points to a cell of about the same size, in whose coordinates polynomials are meant. */
export type ReferenceMap = (points: Float64Array) => Float64Array;

/** Gives the values at a point of those polynomials of a family that have exactly this degree. */
type PolynomialFamily = (degree: number, x: number, y: number) => number[];

const monomials: PolynomialFamily = (degree, x, y) => times(degree + 1, (j) => x ** (degree - j) * y ** j);

/** The real and imaginary parts of (x + iy)ⁿ. */
const harmonicPolynomials: PolynomialFamily = (degree, x, y) => {
  const modulus = Math.hypot(x, y) ** degree;
  const angle = degree * Math.atan2(y, x);
  return [modulus * Math.cos(angle), modulus * Math.sin(angle)];
};

/** The sample lattice takes the first of these divisions that is fine enough. Primes keep the samples off the nodes. */
const LATTICE_DIVISIONS = [7, 13, 23];

/** The highest degree up to which all polynomials are reproduced, or −1 if not even constants are. */
export function completeDegree(element: Element, referenceMap?: ReferenceMap): number {
  return highestReproducedDegree(element, monomials, referenceMap);
}

/**
 * The highest degree up to which all harmonic polynomials are reproduced. It decides the order of convergence for
 * Laplace's equation, whose solutions are harmonic.
 */
export function harmonicDegree(element: Element, referenceMap?: ReferenceMap): number {
  return highestReproducedDegree(element, harmonicPolynomials, referenceMap);
}

/** The order in L2 if the solution's Taylor polynomial is reproduced up to a degree. 0 means no convergence. */
export function l2OrderOfDegree(degree: number): number {
  return degree >= 1 ? degree + 1 : 0;
}

function highestReproducedDegree(element: Element, family: PolynomialFamily, referenceMap?: ReferenceMap): number {
  const { points, misfitOf } = fitterOf(element);
  const mapped = referenceMap ? referenceMap(points) : points;
  // No element reproduces a degree as high as its number of functions, so this bound only ends the loop.
  for (let degree = 0; degree <= element.size; degree++) {
    const valuesByPoint = times(points.length / 2, (q) => family(degree, mapped[2 * q], mapped[2 * q + 1]));
    for (const member of valuesByPoint[0].keys()) {
      const misfit = misfitOf(Float64Array.from(valuesByPoint, (values) => values[member]));
      if (!(misfit <= element.tolerance)) return degree - 1;
    }
  }
  return element.size;
}

interface Fitter {
  /** The packed sample points. The nodes at which a function is interpolated come first. */
  readonly points: Float64Array;
  /** From a function's values at the points, the largest error that is left there by its fit. */
  misfitOf(values: Float64Array): number;
}

/** The fit interpolates at the nodes that cells share, and fits the rest with the other functions by least squares. */
const fitterOf = memoizePerObject((element: Element): Fitter => {
  // The skeleton is the dofs of vertices and edges, and the pieces are the sub-cells on which the functions are smooth.
  const { cell, skeleton, pieces, degree } = element;
  // If the functions are dependent, an interior one is not 0 at the nodes, and all must be fitted by least squares.
  const canInterpolate = linearDependenceOf(element) === undefined;
  const interpolated = canInterpolate ? [...skeleton.keys()].filter((i) => isNodal(skeleton[i])) : [];
  const neededDivisions = (degree + 2) * Math.sqrt(pieces.length);
  const divisions = LATTICE_DIVISIONS.find((count) => count > neededDivisions) ?? Math.max(...LATTICE_DIVISIONS);
  const points = [...interpolated.map((i) => skeleton[i].point), ...lattice(cell, divisions)];

  const samples = valuesByFunction(element, points);
  const orthonormalRest: Float64Array[] = [];
  samples.forEach((values, i) => {
    if (!interpolated.includes(i)) extendOrthonormal(orthonormalRest, values);
  });
  return {
    points: packPoints(points),
    misfitOf(values) {
      const remainder = values.slice();
      interpolated.forEach((i, node) => {
        for (let q = 0; q < remainder.length; q++) remainder[q] -= values[node] * samples[i][q];
      });
      orthogonalise(remainder, orthonormalRest);
      return largestMagnitude(remainder);
    },
  };
});
