// Finds the local minima of a function of a few variables, such as the free parameters of a basis. It uses the simplex
// method of Nelder and Mead (1965) from several starts. That method needs no derivative, which matters because an
// objective such as a condition number has a kink wherever two eigenvalues cross.

import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { largestMagnitude, times } from '../../base/arrays.js';

/** A point with the value of the objective there. It is a minimum once a search has ended on it. */
export interface Minimum {
  readonly point: number[];
  readonly value: number;
}

/** The function to minimise. It is infinite where it is not defined. */
export type Objective = (point: number[]) => number;

/** The starts follow a Halton sequence, which takes one prime for each variable. */
const HALTON_BASES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
export const MAX_VARIABLES = HALTON_BASES.length;
/** The starts lie within each of these distances of the centre in turn, relative to the centre where that exceeds 1. */
const START_RADII = [0.3, 1.5, 5];

/** The size of the simplex at which a first search ends. It need only tell the basins of the minima apart. */
const ROUGH_PRECISION = 3e-3;
/** The size of a simplex that restarts a search. It is several times `ROUGH_PRECISION`, so that it can leave a kink. */
const RESTART_STEP = 0.02;
/** This is near the square root of the machine precision, which is as closely as values alone can locate a minimum. */
const FINAL_PRECISION = 1e-7;
/** This bounds the cost along a kink, where each restart gains a little. */
const MAX_RESTARTS = 6;
/** A restart that lowers the value by less than this fraction has found the same minimum again. */
const MIN_RELATIVE_GAIN = 1e-9;

/** This ends a search that crawls along a valley. */
const MAX_MOVES_PER_VARIABLE = 300;
/** A search that reaches a larger coordinate is running off to infinity. */
const MAX_COORDINATE = 1e6;

/** A rise between two minima by less than this fraction of the value is noise, and does not separate their basins. */
const MIN_RELATIVE_RIDGE = 1e-7;
/**
 * Where a ridge is looked for, as fractions of the way from a candidate to a known minimum. The likeliest places come
 * first: the middle, and then close to the candidate, where the rim of a small basin would be.
 */
const RIDGE_SAMPLES = [0.5, 0.05, 0.25, 0.75, 0.95];

/** This is near the step at which truncation and round-off balance in a finite difference of fourth order. */
const DIFFERENCE_STEP = 1e-3;
/** A Newton step may raise the value by this fraction, since its true gain can be below the objective's round-off. */
const OBJECTIVE_ROUND_OFF = 1e-11;

/** The distinct local minima that are reached from `centre` and from other starts around it, the lowest first. */
export function localMinima(objective: Objective, centre: number[], startCount: number): Minimum[] {
  const roughMinima = times(startCount, (n) => roughSearch(objective, centre, n));
  const finiteMinima = roughMinima.filter(({ value }) => value < Infinity).sort(byValue);

  const minima: Minimum[] = [];
  const isNew = (reached: Minimum): boolean => !minima.some((minimum) => shareBasin(objective, minimum, reached));
  for (const rough of finiteMinima) {
    if (!isNew(rough)) continue;
    const polished = polish(objective, rough);
    if (isNew(polished)) minima.push(polished);
  }
  return minima.sort(byValue);
}

/** Two infinite values, whose difference is NaN, count as equal. */
function byValue(a: Minimum, b: Minimum): number {
  return a.value - b.value || 0;
}

/** The search from start number n. Start 0 is the centre itself. */
function roughSearch(objective: Objective, centre: number[], n: number): Minimum {
  const radius = n === 0 ? 0 : START_RADII[n % START_RADII.length];
  const start = centre.map((x, k) => x + radius * Math.max(1, Math.abs(x)) * (2 * halton(n, HALTON_BASES[k]) - 1));
  // The first simplex is a third as large as the region of the starts.
  const step = Math.max(radius, START_RADII[0]) / 3;
  return nelderMead(objective, start, step, ROUGH_PRECISION);
}

/** A term in [0, 1) of the Halton sequence: the digits of the index in this base, mirrored about the point. */
function halton(index: number, base: number): number {
  if (index === 0) return 0;
  return ((index % base) + halton(Math.floor(index / base), base)) / base;
}

/** a + t·(b − a) */
function interpolate(a: number[], b: number[], t: number): number[] {
  return a.map((x, k) => x + t * (b[k] - x));
}

/** Whether no sample on the segment between two points is higher than both. */
function shareBasin(objective: Objective, minimum: Minimum, candidate: Minimum): boolean {
  const higherEnd = Math.max(candidate.value, minimum.value);
  const maxValueInBasin = higherEnd + MIN_RELATIVE_RIDGE * Math.abs(higherEnd);
  return RIDGE_SAMPLES.every((t) => objective(interpolate(candidate.point, minimum.point, t)) <= maxValueInBasin);
}

/** Searches from a simplex with edges of length `step`, until its size relative to the point is below `precision`. */
function nelderMead(objective: Objective, start: number[], step: number, precision: number): Minimum {
  const vertices = [start, ...start.map((x, k) => start.with(k, x + step))];
  let simplex = vertices.map((point): Minimum => ({ point, value: objective(point) }));
  for (let moves = 0; ; moves++) {
    simplex.sort(byValue);
    const best = simplex[0];
    const size = largestMagnitude(simplex.flatMap(({ point }) => point.map((x, k) => x - best.point[k])));
    const scale = Math.max(1, largestMagnitude(best.point));
    const isHopeless =
      best.value === Infinity || moves > MAX_MOVES_PER_VARIABLE * start.length || scale > MAX_COORDINATE;
    if (size < precision * scale || isHopeless) return best;
    simplex = moveSimplex(objective, simplex);
  }
}

/** One step of Nelder–Mead, with the standard coefficients, on a simplex that is sorted from best to worst. */
function moveSimplex(objective: Objective, simplex: readonly Minimum[]): Minimum[] {
  const evaluate = (point: number[]): Minimum => ({ point, value: objective(point) });
  const retained = simplex.slice(0, -1);
  const best = simplex[0];
  const secondWorst = retained[retained.length - 1];
  const worst = simplex[simplex.length - 1];
  const centroid = best.point.map((_, k) => retained.reduce((sum, { point }) => sum + point[k], 0) / retained.length);
  const towardWorst = (t: number): Minimum => evaluate(interpolate(centroid, worst.point, t));

  const reflected = towardWorst(-1);
  if (reflected.value < secondWorst.value) {
    if (reflected.value < best.value) {
      const expanded = towardWorst(-2);
      if (expanded.value < reflected.value) return [...retained, expanded];
    }
    return [...retained, reflected];
  }

  const contracted = towardWorst(reflected.value < worst.value ? -1 / 2 : 1 / 2);
  if (contracted.value < Math.min(reflected.value, worst.value)) return [...retained, contracted];

  const shrunk = simplex.slice(1).map(({ point }) => evaluate(interpolate(best.point, point, 1 / 2)));
  return [best, ...shrunk];
}

/**
 * Locates a minimum precisely. It restarts until nothing is gained, since a simplex can collapse early along a kink.
 */
export function polish(objective: Objective, rough: Minimum): Minimum {
  let best = rough;
  let gain = Infinity;
  for (let restart = 0; restart < MAX_RESTARTS && gain > MIN_RELATIVE_GAIN * Math.abs(best.value); restart++) {
    const next = nelderMead(objective, best.point, RESTART_STEP, FINAL_PRECISION);
    gain = best.value - next.value;
    best = next;
  }
  return tryNewtonStep(objective, best);
}

/**
 * Comparing values locates a smooth minimum only to the square root of their round-off, and one Newton step with finite
 * differences does better. The step is not taken if the Hessian is not positive definite or the value rises.
 */
function tryNewtonStep(objective: Objective, start: Minimum): Minimum {
  const { gradient, hessian } = finiteDifferences(objective, start.point);
  if (!hessian.flat().every(Number.isFinite)) return start;
  const factors = new CholeskyDecomposition(new Matrix(hessian));
  if (!factors.isPositiveDefinite()) return start;
  const step = factors.solve(Matrix.columnVector(gradient)).to1DArray();
  const point = start.point.map((x, k) => x - step[k]);
  const value = objective(point);
  return value <= start.value + OBJECTIVE_ROUND_OFF * Math.abs(start.value) ? { point, value } : start;
}

/** Central differences, of fourth order for the gradient and of second order for the Hessian. */
function finiteDifferences(objective: Objective, point: number[]): { gradient: number[]; hessian: number[][] } {
  const h = DIFFERENCE_STEP;
  /** The objective after a steps of h along axis i, and b steps along axis j. */
  const f = (i: number, a: number, j = i, b = 0): number =>
    objective(point.map((x, k) => x + h * ((k === i ? a : 0) + (k === j ? b : 0))));

  const gradient = point.map((_, i) => (8 * (f(i, 1) - f(i, -1)) - (f(i, 2) - f(i, -2))) / (12 * h));
  const hessian = point.map((): number[] => []);
  for (let i = 0; i < point.length; i++) {
    for (let j = 0; j <= i; j++) {
      hessian[i][j] = (f(i, 1, j, 1) - f(i, 1, j, -1) - f(i, -1, j, 1) + f(i, -1, j, -1)) / (4 * h * h);
      hessian[j][i] = hessian[i][j];
    }
  }
  return { gradient, hessian };
}
