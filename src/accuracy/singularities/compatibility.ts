import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';
import {
  expander,
  linearSeries,
  seriesProduct,
  seriesSlope,
  termAt,
  type Taylor,
} from '../../formula/algebra/series.js';
import { divide, ONE, X, ZERO } from '../../formula/tree.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { holdsTrace, sideFormulas, type Condition, type Problem } from '../../poisson/problem/problem.js';
import { insideSector, lastRay, type Fan } from './vertex-patch.js';

/** Equations that are met to this share of the data are met: the series are taken a little off the vertex. */
const MET = 1e-6;

/** Of a Dirichlet value: its slopes count as this large at least, so that their round-off is no misfit. */
const MIN_VARIATION = 1e-4;

export interface Misfit {
  readonly degree: number;
  /** Whether it depends on lower terms that the vertex leaves open, and a special solution may escape it. */
  readonly isAvoidable: boolean;
}

/**
 * Where a fan's exponent is a whole number n, the solution is smooth if the data fits together at the vertex, and has a
 * term rⁿ·log r if not. This builds the Taylor polynomial of u in each sector, degree by degree, and gives the first
 * degree up to `most` at which none exists. `size` is the unit of length, and the data is taken at a small `distance`.
 */
export function firstMisfit(
  fan: Fan,
  problem: Problem,
  size: number,
  distance: number,
  most: number,
): Misfit | undefined {
  const { equationsOf, dataSize } = cornerEquations(fan, problem, size, distance, most + 1);
  const polynomials = fan.sectors.map(() => linearSeries(most + 1, 0));
  let isAvoidable = false;
  for (let degree = 0; degree <= most; degree++) {
    const scale = Math.max(dataSize(degree + 1), ...polynomials.map((own) => largestMagnitude(own.subarray(1)))) || 1;
    const unknowns = polynomials.flatMap((own) => times(degree + 1, (j) => ({ own, k: termAt(degree - j, j) })));
    const rest = equationsOf(polynomials, degree);
    const step = Math.max(scale, largestMagnitude(rest));
    const matrix = Matrix.zeros(Math.max(rest.length, unknowns.length), unknowns.length);
    unknowns.forEach(({ own, k }, column) => {
      own[k] = step;
      equationsOf(polynomials, degree).forEach((value, row) => matrix.set(row, column, (value - rest[row]) / step));
      own[k] = 0;
    });
    if (![...rest, ...matrix.to1DArray()].every(Number.isFinite)) return undefined;
    const { diagonal, leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(matrix);
    diagonal.forEach((value, m) => {
      // What the equations leave free, the rest of the domain decides: it gets a value that is no special one.
      const amount =
        value > MET * diagonal[0]
          ? -sumOf(rest.entries(), ([row, each]) => each * leftSingularVectors.get(row, m)) / value
          : scale * Math.cos(m + degree + 1);
      unknowns.forEach(({ own, k }, column) => (own[k] += amount * rightSingularVectors.get(column, m)));
    });
    if (degree > 0 && largestMagnitude(equationsOf(polynomials, degree)) > MET * step * diagonal[0]) {
      return { degree, isAvoidable };
    }
    isAvoidable ||= diagonal[diagonal.length - 1] <= MET * diagonal[0];
  }
  return undefined;
}

interface CornerEquations {
  /** What the polynomials leave of the equations that first hold their terms of a degree, in the units of u. */
  equationsOf(polynomials: readonly Taylor[], degree: number): number[];
  /** The size of the data that bears on the terms from degree 1 to this one. */
  dataSize(degree: number): number;
}

/** A condition on the first or the last ray of a sector, with its data as series along that. */
interface Side {
  readonly index: number;
  readonly ray: Point;
  readonly outward: number;
  readonly isHeld: boolean;
  readonly isFloating: boolean;
  readonly alpha: readonly number[];
  readonly value: readonly number[];
  readonly unit: number;
}

function cornerEquations(fan: Fan, problem: Problem, size: number, distance: number, top: number): CornerEquations {
  const { sectors, ends } = fan;
  const cells = sectors.map((sector) => {
    const [x, y] = insideSector(sector, distance);
    const expand = expander(linearSeries(top, x, size, 0), linearSeries(top, y, 0, size), top);
    const [xx, xy, yy, reaction, source] = materialFormulas(sector.material).map(expand);
    const perRadius = expand(problem.isAxisymmetric && !fan.isOnAxis ? divide(ONE, X) : ZERO);
    return { xx, xy, yy, reaction, source, perRadius, unit: (xx[0] + yy[0]) / 2 };
  });
  const sideOf = (condition: Condition | undefined, index: number, end: number): Side => {
    const { point } = sectors[index];
    const ray = end ? lastRay(sectors[index]) : sectors[0].rays[0];
    const [x, y] = [0, 1].map((axis) => linearSeries(top, point[axis] + distance * ray[axis], size * ray[axis]));
    const formulas = condition ? sideFormulas(condition, sectors[index].material, problem) : times(4, () => ZERO);
    const isHeld = holdsTrace(condition);
    const [first, ...others] = formulas
      .slice(0, isHeld ? 1 : 4)
      .map(expander(x, y, top))
      .map((series) => onRay(series, [1, 0], top));
    const outward = end ? 1 : -1;
    const value = isHeld
      ? first
      : others[0].map((own, n) => own + outward * (ray[0] * others[2][n] - ray[1] * others[1][n]));
    return {
      index,
      ray,
      outward,
      isHeld,
      isFloating: condition?.kind === 'floating',
      alpha: first,
      value,
      unit: cells[index].unit / size + (isHeld ? 0 : first[0]),
    };
  };
  const sides = (ends ?? []).map((condition, end) => sideOf(condition, end * (sectors.length - 1), end));
  const lineSources = sectors.map(({ source }, index) => sideOf(source, index, 1));

  const equationsOf = (polynomials: readonly Taylor[], degree: number): number[] => {
    const fluxes = polynomials.map((own, k) => {
      const { xx, xy, yy } = cells[k];
      const dx = seriesSlope(own, 0, degree);
      const dy = seriesSlope(own, 1, degree);
      const combined = (a: Taylor, b: Taylor): Taylor => {
        const second = seriesProduct(b, dy, degree);
        return seriesProduct(a, dx, degree).map((value, m) => value + second[m]);
      };
      return [combined(xx, xy), combined(xy, yy)];
    });
    const valueOn = (k: number, ray: Point): number[] => onRay(polynomials[k], ray, degree);
    /** Anticlockwise across a ray. */
    const flowOver = (k: number, ray: Point): number =>
      degree &&
      (ray[0] * onRay(fluxes[k][1], ray, degree)[degree - 1] - ray[1] * onRay(fluxes[k][0], ray, degree)[degree - 1]) /
        size;
    const inSectors = cells.flatMap(({ reaction, source, perRadius, unit }, k) => {
      const [alongX, alongY] = fluxes[k].map((flux, axis) => seriesSlope(flux, axis, degree));
      const spreading = seriesProduct(perRadius, fluxes[k][0], degree);
      const sink = seriesProduct(reaction, polynomials[k], degree);
      const balance = times(Math.max(0, degree - 1), (j) => {
        const m = termAt(degree - 2 - j, j);
        return (alongX[m] + alongY[m] + size * spreading[m] + size * size * (source[m] - sink[m])) / unit;
      });
      if (!fan.isOnAxis) return balance;
      // On the axis the equation is multiplied by x, which turns its term (K∇u)ₓ/x into one more equation of each degree.
      return times(degree, (j) => (balance[j] ?? 0) + fluxes[k][0][termAt(degree - 1 - j, j)] / unit);
    });
    const between = sectors.slice(0, ends ? -1 : undefined).flatMap((sector, k) => {
      const ray = lastRay(sector);
      const next = (k + 1) % sectors.length;
      const unit = Math.max(cells[k].unit, cells[next].unit) / size;
      const onward = sectors[next].rays[0];
      const source = lineSources[k].value[degree - 1] ?? 0;
      return [
        valueOn(k, ray)[degree] - valueOn(next, onward)[degree],
        (flowOver(k, ray) - flowOver(next, onward) - source) / unit,
      ];
    });
    const atEnds = sides.map(({ index, ray, outward, isHeld, isFloating, alpha, value }) => {
      const u = valueOn(index, ray);
      if (isFloating && degree === 0) return 0;
      if (isHeld || degree === 0) return isHeld ? u[degree] - value[degree] : 0;
      const transfer = sumOf(times(degree, Number), (n) => alpha[n] * u[degree - 1 - n]);
      return (size * (outward * flowOver(index, ray) + transfer - value[degree - 1])) / cells[index].unit;
    });
    return [...inSectors, ...between, ...atEnds];
  };
  const dataSize = (degree: number): number =>
    Math.max(
      ...cells.map(
        ({ source, unit }) =>
          (size * size * largestMagnitude(source.subarray(0, termAt(Math.max(0, degree - 1), 0)))) / unit,
      ),
      ...[...sides, ...lineSources].map(({ isHeld, value, unit }) =>
        isHeld
          ? Math.max(MIN_VARIATION * Math.abs(value[0]), largestMagnitude(value.slice(1, degree + 1)))
          : largestMagnitude(value.slice(0, degree)) / unit,
      ),
    );
  return { equationsOf, dataSize };
}

/** The coefficients of a series along a direction, by degree. */
function onRay(series: Taylor, [x, y]: Point, top: number): number[] {
  return times(top + 1, (n) => sumOf(times(n + 1, Number), (j) => series[termAt(n - j, j)] * x ** (n - j) * y ** j));
}
