import { times } from '../base/arrays.js';
import { piecesOf, runsOf, type Workspace } from '../kernels/workspace.js';

/** A symmetric positive definite approximation to the inverse of a matrix. */
export interface Preconditioner {
  apply(residual: Float64Array, correction: Float64Array): void;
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
  /** The preconditioned residual against its first value: an estimate of the relative error in energy. */
  readonly reduction: number;
}

/** Energy all but ignores a part with a small coefficient, so no entry may change by more than this many tolerances. */
const POINTWISE_SLACK = 100;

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
    const outcome = iterate({ ...iteration, multiply: product }, [residual, solution, direction, work], goal);
    if (!outcome.converged) return outcome;
    gather(workspace, solution, scale, placeOf, own);
    b.set(own);
    return outcome;
  });
}

/** `work` holds the preconditioned residual and A·direction in turn. */
function iterate(
  iteration: Iteration,
  [residual, solution, direction, work]: Float64Array[],
  { tolerance, maxIterations }: Goal,
): Convergence {
  const { workspace, size, preconditioner, multiply } = iteration;
  const pieces = piecesOf(size);
  let first = 0;
  let previous = Infinity;
  for (let iterations = 0; ; iterations++) {
    preconditioner.apply(residual, work);
    const energy = workspace.run('dotProduct', pieces, residual, work);
    if (iterations === 0) first = energy;
    const reduction = energy === 0 ? 0 : Math.sqrt(energy / first);
    const converged =
      first >= 0 &&
      reduction <= tolerance &&
      largestEntry(workspace, work) <= POINTWISE_SLACK * tolerance * largestEntry(workspace, solution);
    if (converged || iterations === maxIterations || !(energy > 0)) return { converged, iterations, reduction };
    workspace.run('addScaled', pieces, work, energy / previous, direction);
    [direction, work] = [work, direction];
    multiply(direction, work);
    const curvature = workspace.run('dotProduct', pieces, direction, work);
    if (!(curvature > 0)) return { converged, iterations, reduction };
    workspace.run('addScaled', pieces, solution, energy / curvature, direction);
    workspace.run('addScaled', pieces, residual, -energy / curvature, work);
    previous = energy;
  }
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
