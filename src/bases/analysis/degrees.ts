import { extendOrthonormal, orthogonalise } from '../../backends/algebra/dense.js';
import { largestMagnitude, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { tabulate } from '../../core/element.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { redundancyOf } from '../building/bubbles.js';
import { isNodal } from '../dofs.js';
import type { Element } from '../element.js';

/** Takes points of the reference cell to a cell of about the same size, in whose coordinates polynomials are meant. */
export type Placement = (points: Float64Array) => Float64Array;

/** The members of a family of polynomials that have one degree, at a point. */
type Family = (degree: number, x: number, y: number) => number[];

const MONOMIALS: Family = (degree, x, y) => times(degree + 1, (j) => x ** (degree - j) * y ** j);
const HARMONICS: Family = (degree, x, y) =>
  [Math.cos, Math.sin].map((part) => Math.hypot(x, y) ** degree * part(degree * Math.atan2(y, x)));

/** The highest degree up to which all polynomials are reproduced; −1 if not even constants are. */
export function completeDegree(element: Element, place?: Placement): number {
  return highestDegree(element, MONOMIALS, place);
}

/** The same for harmonic polynomials. */
export function harmonicDegree(element: Element, place?: Placement): number {
  return highestDegree(element, HARMONICS, place);
}

function highestDegree(element: Element, family: Family, place: Placement = (points) => points): number {
  const { points, misfit } = fitterOf(element);
  const placed = place(points);
  for (let degree = 0; degree <= element.size; degree++) {
    const values = times(points.length / 2, (q) => family(degree, placed[2 * q], placed[2 * q + 1]));
    const missed = values[0].some((_, k) => !(misfit(Float64Array.from(values, (all) => all[k])) <= element.tolerance));
    if (missed) return degree - 1;
  }
  return element.size;
}

/**
 * `misfit` takes a function's values at `points` and gives the largest that remains after interpolation of the values
 * on the skeleton, and a least-squares fit by the other functions.
 */
const fitterOf = perObject((element: Element) => {
  const { size, cell, skeleton, pieces } = element;
  // Interior functions that show on the outline spoil the nodal values there.
  const isInterpolating = redundancyOf(element) === undefined;
  const nodal = [...skeleton.keys()].filter((i) => isNodal(skeleton[i]) && isInterpolating);
  // A prime number of divisions keeps the samples off the nodes.
  const divisions = [7, 13, 23].find((prime) => prime > (element.degree + 2) * Math.sqrt(pieces.length)) ?? 23;
  const samples: Point[] = [...nodal.map((i) => skeleton[i].point), ...lattice(cell, divisions)];
  const points = packPoints(samples);
  const table = tabulate(element, points);
  const column = (i: number): Float64Array => Float64Array.from(samples, (_, q) => table[3 * (q * size + i)]);
  const interpolating = nodal.map(column);
  const inner: Float64Array[] = [];
  for (let i = 0; i < size; i++) if (!nodal.includes(i)) extendOrthonormal(inner, column(i));
  const misfit = (values: Float64Array): number => {
    const rest = values.map((value, q) => interpolating.reduce((left, shape, i) => left - values[i] * shape[q], value));
    orthogonalise(rest, inner);
    return largestMagnitude(rest);
  };
  return { points, misfit };
});

/** The order of the L2 error for a basis that reproduces the solution's Taylor polynomial up to a degree. */
export function orderOfDegree(degree: number): number {
  return degree >= 1 ? degree + 1 : 0;
}
