import { times } from '../../base/arrays.js';
import { piecesOf, runsOf, type Workspace } from '../kernels/workspace.js';

/** A symmetric positive definite approximation to the inverse of a matrix. */
export interface Preconditioner {
  apply(residual: Float64Array, correction: Float64Array): void;
  /** Whether it never exceeds the inverse, so that its correction alone lessens any error. */
  readonly contracts?: boolean;
  /** Adds to x = 0 a first guess at a smooth solution. The step along it counts as the first iteration. */
  readonly guess?: (b: Float64Array, x: Float64Array) => void;
}

/** y = A·x */
export type Multiply = (x: Float64Array, y: Float64Array) => void;

/** What conjugate gradients work with. */
export interface Iteration {
  readonly size: number;
  /** Where its vectors are kept. */
  readonly workspace: Workspace;
  readonly multiply: Multiply;
  readonly preconditioner: Preconditioner;
  /** Where each unknown stands in the vectors, if not in its own place. */
  readonly placeOf?: Int32Array;
}

export interface Goal {
  readonly tolerance: number;
  readonly maxIterations: number;
  /** A more accurate product, to be used in place of the iteration's own. It must allow y to be x. */
  readonly multiply?: Multiply;
}

export interface Convergence {
  readonly converged: boolean;
  readonly iterations: number;
  /** An estimate of the relative error in energy, from the preconditioned residual. */
  readonly reduction: number;
}

/** Energy all but ignores a part with a small coefficient, so no entry may change by more than this many tolerances. */
const POINTWISE_SLACK = 100;
/** A rate is judged from no fewer steps. */
const MIN_STEPS_FOR_RATE = 3;
/** Enough for a working multigrid to give a few digits. */
const MAX_ROUGH_ITERATIONS = 7;

/** Overwrites b with the solution of A·x = b, if that is reached. */
export function conjugateGradients(iteration: Iteration, b: Float64Array, goal: Goal): Convergence {
  const { placeOf, multiply, workspace, size } = iteration;
  return workspace.scoped(() => {
    const [residual, solution, direction, work] = times(4, () => workspace.floats(size));
    const own = work.subarray(0, b.length);
    own.set(b);
    // Inner products square the data, which in extreme units would overflow or vanish.
    const scale = 2 ** Math.round(Math.log2(largestEntry(workspace, own) || 1));
    scatter(workspace, own, 1 / scale, placeOf, residual);
    workspace.run('clear', piecesOf(size), work);
    const product = goal.multiply ? onPlaces(workspace, goal.multiply, placeOf) : multiply;
    const outcome = iterate({ ...iteration, multiply: product }, { residual, solution, direction, work }, goal);
    if (!outcome.converged) return outcome;
    gather(workspace, solution, scale, placeOf, own);
    b.set(own);
    return outcome;
  });
}

/** Overwrites x with a solution of A·x = b that may fall short of the tolerance. b is spent. */
export function solveRoughly(iteration: Iteration, b: Float64Array, x: Float64Array, tolerance: number): void {
  const { workspace, size } = iteration;
  workspace.scoped(() => {
    const vectors = {
      residual: b,
      solution: x.fill(0),
      direction: workspace.floats(size),
      work: workspace.floats(size),
    };
    iterate(iteration, vectors, { tolerance, maxIterations: MAX_ROUGH_ITERATIONS, isRough: true });
  });
}

/** All but the residual start as 0. `work` holds A·direction and the preconditioned residual in turn. */
type Vectors = Record<'residual' | 'solution' | 'direction' | 'work', Float64Array>;

function iterate(
  { workspace, size, preconditioner, multiply }: Iteration,
  vectors: Vectors,
  { tolerance, maxIterations, multiply: otherProduct, isRough = false }: Goal & { isRough?: boolean },
): Convergence {
  const { residual, solution } = vectors;
  const pieces = piecesOf(size);
  /** To the least energy along the direction, whose product with the residual is `slope`. Gives the fall in energy. */
  const step = (slope: number): number => {
    const { direction, work } = vectors;
    multiply(direction, work);
    const curvature = workspace.run('dotProduct', pieces, direction, work);
    if (!(curvature > 0)) return NaN;
    workspace.run('addScaled', pieces, solution, slope / curvature, direction);
    workspace.run('addScaled', pieces, residual, -slope / curvature, work);
    return (slope / curvature) * slope;
  };
  // A cycle is known to contract only for its own matrix.
  const contracts = preconditioner.contracts && !otherProduct;
  let first = 0;
  const firstIteration = preconditioner.guess ? 1 : 0;
  if (preconditioner.guess) {
    preconditioner.guess(residual, vectors.direction);
    first = step(workspace.run('dotProduct', pieces, residual, vectors.direction)) || 0;
  }
  for (let iterations = firstIteration, previous = Infinity, slowest = 0; ; iterations++) {
    const { direction, work } = vectors;
    preconditioner.apply(residual, work);
    const energy = workspace.run('dotProduct', pieces, residual, work);
    if (iterations === firstIteration) first += energy;
    slowest = Math.max(slowest, Math.sqrt(energy / previous));
    const isJudged = contracts && !isRough && iterations - firstIteration >= MIN_STEPS_FOR_RATE;
    const reduction = energy === 0 ? 0 : Math.sqrt(energy / first) * (isJudged ? contractionAt(slowest) : 1);
    const converged =
      first >= 0 &&
      reduction <= tolerance &&
      (isRough || largestEntry(workspace, work) <= POINTWISE_SLACK * tolerance * largestEntry(workspace, solution));
    if (converged || iterations >= maxIterations || !(energy > 0)) {
      // This last correction costs nothing more.
      if (contracts) workspace.run('addScaled', pieces, solution, 1, work);
      return { converged, iterations, reduction };
    }
    workspace.run('addScaled', pieces, work, energy / previous, direction);
    [vectors.direction, vectors.work] = [work, direction];
    if (Number.isNaN(step(energy))) return { converged, iterations, reduction };
    previous = energy;
  }
}

/** What a correction alone leaves of an error, 1 − 1/κ, from the rate of conjugate gradients, (√κ − 1)/(√κ + 1). */
function contractionAt(rate: number): number {
  return rate < 1 ? (4 * rate) / (1 + rate) ** 2 : 1;
}

function largestEntry(workspace: Workspace, vector: Float64Array): number {
  return runsOf(vector.length).reduce(
    (largest, run) => Math.max(largest, workspace.run('largestSize', run, vector)),
    0,
  );
}

function onPlaces(workspace: Workspace, multiply: Multiply, placeOf: Int32Array | undefined): Multiply {
  if (!placeOf) return multiply;
  const plain = workspace.floats(placeOf.length);
  return (x, y) => {
    gather(workspace, x, 1, placeOf, plain);
    multiply(plain, plain);
    scatter(workspace, plain, 1, placeOf, y);
  };
}

export function scatter(
  workspace: Workspace,
  source: Float64Array,
  factor: number,
  placeOf: Int32Array | undefined,
  target: Float64Array,
): void {
  if (placeOf) workspace.run('scatterScaled', piecesOf(placeOf.length), source, factor, placeOf, target);
  else workspace.run('copyScaled', piecesOf(source.length), source, factor, target);
}

export function gather(
  workspace: Workspace,
  source: Float64Array,
  factor: number,
  placeOf: Int32Array | undefined,
  target: Float64Array,
): void {
  if (placeOf) workspace.run('gatherScaled', piecesOf(placeOf.length), source, factor, placeOf, target);
  else workspace.run('copyScaled', piecesOf(target.length), source, factor, target);
}
