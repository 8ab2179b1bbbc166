// The figure `max_gradient`, the largest ‖∇u‖, with an estimate of its error. The gradient of the discrete solution v
// is sampled on a lattice in every cell, and the steepest cells are searched more finely. With e the estimated error of
// the gradient on a cell, the figure lies between the largest ‖∇v‖ − e and the largest ‖∇v‖ + e.

import { addScaledVector, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { intoCell, lattice } from '../../core/mesh/reference-cell.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { MAX_GRADIENT } from '../../poisson/figures/catalogue.js';
import { promisingFirst } from '../../solution/extremes/branch-and-bound.js';
import { steepestSample } from '../../solution/extremes/steepest-sample.js';
import { SolutionValues } from '../../solution/solution.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { estimateBetween, type FigureInterval } from '../intervals/figure-interval.js';
import { gradientError } from './pointwise-errors.js';
import { latticeValuesOf, sampleLatticeOf } from './sample-lattice.js';

/** A zoom samples a square of this many intervals each way. The next one reaches one interval from its best point. */
const ZOOM_INTERVALS = 4;
const ZOOM_COUNT = 22;
/** At most this many cells are searched. The others keep their margin for what lies between their samples. */
const MAX_SEARCHED_CELLS = 100;

/** The steepest point that has been found in a cell. */
interface SteepestPoint {
  readonly cell: number;
  /** Its place in the reference triangle, and ‖∇v‖ there. */
  localPoint: Point;
  gradientNorm: number;
  /** By how much ‖∇v‖ may exceed that between the samples. */
  samplingMargin: number;
  /** Where det J is no higher than this, the cell's map is singular and the gradient means nothing. */
  readonly minDeterminant: number;
  /** The estimate of ‖∇u − ∇v‖ on the cell. */
  readonly error: number;
}

/** Upper ends for ‖∇v‖ and for ‖∇u‖ on a cell. */
const discreteUpperEnd = (steepest: SteepestPoint): number => steepest.gradientNorm + steepest.samplingMargin;
const upperEnd = (steepest: SteepestPoint): number => discreteUpperEnd(steepest) + steepest.error;

/** The caller must have ruled out an infinite gradient, as at a re-entrant corner, since this cannot detect one. */
export function maxGradientFigure(certified: CertifiedSolution): FigureInterval {
  const cells = certified.certifier.cells.map((_, cell) => sampleCell(certified, cell));
  let best = 0;
  let searchedCount = 0;
  for (const steepest of promisingFirst(cells, discreteUpperEnd, () => best)) {
    zoomIn(certified, steepest);
    best = Math.max(best, steepest.gradientNorm);
    if (++searchedCount === MAX_SEARCHED_CELLS) break;
  }
  let lower = 0;
  let upper = 0;
  for (const steepest of cells) {
    lower = Math.max(lower, steepest.gradientNorm - steepest.error);
    upper = Math.max(upper, upperEnd(steepest));
  }
  const weights = refinementWeights(certified, cells, lower);
  return estimateBetween({ name: MAX_GRADIENT.name, scale: upper, ofCoordinates: 0 }, lower, upper, weights);
}

function sampleCell(certified: CertifiedSolution, cell: number): SteepestPoint {
  const { index, max, samplingMargin, minDeterminant } = steepestSample(latticeValuesOf(certified), cell);
  return {
    cell,
    localPoint: sampleLatticeOf(certified.degree)[index],
    gradientNorm: max,
    samplingMargin,
    minDeterminant,
    error: gradientError(certified, cell),
  };
}

/** Moves to the nearby maximum of ‖∇v‖, by sampling ever smaller squares round the best point. */
function zoomIn(certified: CertifiedSolution, steepest: SteepestPoint): void {
  const { mesh, blocks } = certified.solved.solution;
  // These points fill the square [−1, 1]².
  const offsets = lattice('quad', ZOOM_INTERVALS);
  let radius = 1 / certified.degree;
  for (let zoom = 0; zoom < ZOOM_COUNT; zoom++) {
    const points = offsets.map((offset) => intoCell('triangle', addScaledVector(steepest.localPoint, offset, radius)));
    const samples = new SolutionValues(mesh, blocks[0].element, packPoints(points));
    const { index, max } = steepestSample(samples, steepest.cell, steepest.minDeterminant);
    steepest.gradientNorm = max;
    steepest.localPoint = points[index];
    radius *= 2 / ZOOM_INTERVALS;
  }
  // Each zoom halves the spacing of the samples, and is taken to halve the margin too.
  steepest.samplingMargin /= 2 ** ZOOM_COUNT;
}

/**
 * How much each cell is to blame for the width of the interval. A cell that might be the steepest counts with its whole
 * error. The error of any other cell reaches the steepest point as the field of a dipole would, falling as 1/r².
 */
function refinementWeights(
  { setting, certifier }: CertifiedSolution,
  cells: readonly SteepestPoint[],
  lowerEnd: number,
): Float64Array {
  const { mesh } = setting;
  const worst = cells.reduce((a, b) => (upperEnd(b) > upperEnd(a) ? b : a));
  const worstPoint = pointInCell(mesh, worst.cell, worst.localPoint);
  const weights = new Float64Array(cells.length);
  for (const steepest of cells) {
    const { cell, error, samplingMargin } = steepest;
    const area = certifier.areaOf(cell);
    const decay = area / (area + distanceBetween(worstPoint, pointInCell(mesh, cell)) ** 2);
    weights[cell] = upperEnd(steepest) > lowerEnd ? error + samplingMargin : decay * error;
  }
  return weights;
}
