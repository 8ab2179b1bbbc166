import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { largestMagnitude, times } from '../../base/arrays.js';

export interface Minimum {
  readonly point: number[];
  readonly value: number;
}

/** Infinite where it is not defined. */
export type Objective = (point: number[]) => number;

const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
const START_RADII = [0.3, 1.5, 5];
export const MAX_VARIABLES = PRIMES.length;
/** The first descents need only tell basins apart; the distinct ones are then polished. */
const ROUGH_PRECISION = 3e-3;
/** A fresh simplex is some times `ROUGH_PRECISION` wide, so that it can leave a crease. */
const POLISH_STEP = 0.02;
/** Near the root of round-off, which is as closely as values alone can place a minimum. */
const POLISH_PRECISION = 1e-7;
/** Of the value: a lower rise between two minima is noise, and does not part their basins. */
const MIN_RIDGE = 1e-7;
/** For each variable. Ends a descent that crawls along a valley. */
const MAX_MOVES = 300;
/** A descent that gets this far is running off to infinity. */
const FARTHEST = 1e6;
/** Bounds the cost along a crease, where each restart gains a little. */
const MAX_RESTARTS = 6;
/** Of the value: a restart that gains less has found the same minimum. */
const MIN_GAIN = 1e-9;
/** Near the step at which truncation and round-off balance in a difference of fourth order. */
const DIFFERENCE_STEP = 1e-3;
/** Of the value: Newton's step may raise it this much, since its gain can be below the objective's round-off. */
const VALUE_ROUND_OFF = 1e-11;

/**
 * The distinct local minima reached from `centre` and from starts spread around it, the best first. Nelder and
 * Mead's method needs no derivative, which a condition number lacks where two eigenvalues cross.
 */
export function localMinima(objective: Objective, centre: number[], starts: number): Minimum[] {
  const minima: Minimum[] = [];
  const isKnown = (found: Minimum): boolean => minima.some((known) => sameBasin(objective, known, found));
  const rough = times(starts, (n) => {
    const radius = n === 0 ? 0 : START_RADII[n % START_RADII.length];
    const start = centre.map(
      (value, k) => value + radius * Math.max(1, Math.abs(value)) * (2 * halton(n, PRIMES[k]) - 1),
    );
    return descend(objective, start, Math.max(radius, START_RADII[0]) / 3, ROUGH_PRECISION);
  });
  for (const found of rough.filter(({ value }) => value < Infinity).sort((a, b) => a.value - b.value)) {
    if (isKnown(found)) continue;
    const polished = polish(objective, found);
    if (!isKnown(polished)) minima.push(polished);
  }
  return minima.sort((a, b) => a.value - b.value);
}

function halton(index: number, base: number): number {
  return index === 0 ? 0 : ((index % base) + halton(Math.floor(index / base), base)) / base;
}

/** a + t·(b − a) */
function along(a: number[], b: number[], t: number): number[] {
  return a.map((value, k) => value + t * (b[k] - value));
}

/** Whether the way from a point to a minimum rises nowhere above both. */
function sameBasin(objective: Objective, minimum: Minimum, { point, value }: Minimum): boolean {
  const ceiling = Math.max(value, minimum.value);
  return [0.5, 0.05, 0.25, 0.75, 0.95].every(
    (t) => objective(along(point, minimum.point, t)) <= ceiling + MIN_RIDGE * Math.abs(ceiling),
  );
}

/** Nelder–Mead, from a simplex of size `step` down to one of size `precision`. */
function descend(objective: Objective, start: number[], step: number, precision: number): Minimum {
  const visit = (point: number[]): Minimum => ({ point, value: objective(point) });
  let simplex = [start, ...start.map((value, k) => start.with(k, value + step))].map(visit);
  const last = start.length;
  for (let moves = 0; ; moves++) {
    simplex.sort((a, b) => a.value - b.value || 0);
    const best = simplex[0];
    const worst = simplex[last];
    const size = largestMagnitude(simplex.flatMap(({ point }) => point.map((value, k) => value - best.point[k])));
    const reach = Math.max(1, largestMagnitude(best.point));
    if (size < precision * reach || best.value === Infinity || moves > MAX_MOVES * last || reach > FARTHEST) {
      return best;
    }
    const centroid = start.map((_, k) => simplex.slice(0, last).reduce((sum, { point }) => sum + point[k], 0) / last);
    const move = (t: number): Minimum => visit(along(centroid, worst.point, t));
    const reflected = move(-1);
    if (reflected.value < simplex[last - 1].value) {
      const expanded = reflected.value < best.value ? move(-2) : reflected;
      simplex[last] = expanded.value < reflected.value ? expanded : reflected;
      continue;
    }
    const contracted = move(reflected.value < worst.value ? -1 / 2 : 1 / 2);
    if (contracted.value < Math.min(reflected.value, worst.value)) simplex[last] = contracted;
    else simplex = simplex.map((vertex) => (vertex === best ? best : visit(along(best.point, vertex.point, 1 / 2))));
  }
}

/** Restarts until nothing is gained, since a simplex can collapse early along a crease. */
export function polish(objective: Objective, rough: Minimum): Minimum {
  let best = rough;
  for (let restart = 0, gain = Infinity; restart < MAX_RESTARTS && gain > MIN_GAIN * Math.abs(best.value); restart++) {
    const next = descend(objective, best.point, POLISH_STEP, POLISH_PRECISION);
    gain = best.value - next.value;
    best = next;
  }
  return newtonStep(objective, best);
}

/** Values alone place a smooth minimum only to the root of their round-off; wide differences do better. */
function newtonStep(objective: Objective, { point, value }: Minimum): Minimum {
  const h = DIFFERENCE_STEP;
  const at = (i: number, a: number, j = i, b = 0): number =>
    objective(point.map((x, k) => x + h * ((k === i ? a : 0) + (k === j ? b : 0))));
  const slopes = point.map((_, i) => (8 * (at(i, 1) - at(i, -1)) - (at(i, 2) - at(i, -2))) / (12 * h));
  const lower = point.map((_, i) =>
    times(i + 1, (j) => (at(i, 1, j, 1) - at(i, 1, j, -1) - at(i, -1, j, 1) + at(i, -1, j, -1)) / (4 * h * h)),
  );
  const hessian = lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
  if (!hessian.flat().every(Number.isFinite)) return { point, value };
  const factors = new CholeskyDecomposition(new Matrix(hessian));
  if (!factors.isPositiveDefinite()) return { point, value };
  const step = factors.solve(Matrix.columnVector(slopes)).to1DArray();
  const moved = point.map((x, k) => x - step[k]);
  const reached = objective(moved);
  return reached <= value + VALUE_ROUND_OFF * Math.abs(value) ? { point: moved, value: reached } : { point, value };
}

/** A minimum that has risen by no more than the first share, at the second distance, is flat: a smooth one rises far more. */
const FLAT = 1e-9;
const MIN_PLATEAU = 5e-3;
/** A plateau is followed for so many doublings of that distance, and its edge is found by so many halvings. */
const MAX_DOUBLINGS = 14;
const EDGE_HALVINGS = 12;

/** For each variable, the range over which the others can keep the objective at its least, if there is one. */
export function plateauOf(objective: Objective, { point, value }: Minimum): ([from: number, to: number] | undefined)[] {
  return point.map((centre, k) => {
    const isFlat = (offset: number): boolean => {
      const ofOthers = (others: number[]): number => objective(others.toSpliced(k, 0, centre + offset));
      const start = { point: point.toSpliced(k, 1), value: objective(point.with(k, centre + offset)) };
      const isLeast = (found: Minimum): boolean => found.value <= value + FLAT * Math.abs(value);
      return isLeast(start) || (point.length > 1 && isLeast(polish(ofOthers, start)));
    };
    if (!isFlat(-MIN_PLATEAU) && !isFlat(MIN_PLATEAU)) return undefined;
    const [from, to] = [-MIN_PLATEAU, MIN_PLATEAU].map((step) => {
      let inside = 0;
      let outside = step;
      for (let n = 0; n < MAX_DOUBLINGS && isFlat(outside); n++) {
        inside = outside;
        outside = 2 * outside;
      }
      for (let n = 0; n < EDGE_HALVINGS; n++) {
        if (isFlat((inside + outside) / 2)) inside = (inside + outside) / 2;
        else outside = (inside + outside) / 2;
      }
      return centre + inside;
    });
    return [from, to];
  });
}
