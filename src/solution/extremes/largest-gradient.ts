// The largest ‖∇u‖ of a solution. Branch and bound picks the cells that may hold it, and samples each on a coarse
// lattice. The cells that may still hold it after that are sampled on a fine lattice. The result is the largest sample,
// and so may be a little below the true maximum.

import { memoize } from '../../base/cache.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { samplingOf, SolutionValues, type LocalSolution, type Solution } from '../solution.js';
import { withBounds } from './bounded-solution.js';
import { branchAndBound, promisingFirst, type Objective, type UpperBounds } from './branch-and-bound.js';
import { steepestSample } from './steepest-sample.js';

/** Gradients tie if they differ by less than this fraction. Where u is linear, all cells tie but for round-off. */
const TIE_TOLERANCE = 1e-7;
/** A coarse lattice with more intervals than this would cost about as much as the fine one. */
const MAX_COARSE_DIVISIONS = 20;
/**
 * The intervals each way of the fine lattice. It is a multiple of 2, 3 and 5, so that the midpoints of sides and
 * equally spaced nodes are among the points.
 */
const FINE_DIVISIONS = 30;
/**
 * The intervals each way on each piece, for an element whose functions are only piecewise smooth. A piece is a fraction
 * of the cell, so it gets fewer than a whole cell does.
 */
const FINE_DIVISIONS_PER_PIECE = 10;

/** The largest ‖∇u‖ over all cells, their sides and corners included. */
export function largestGradient(solution: Solution): number {
  const { mesh, blocks, upperBounds } = withBounds(solution);
  const objective = new GradientObjective(mesh, upperBounds.gradientNorm);
  branchAndBound(blocks, objective);
  return objective.refinedMaximum();
}

/** A cell in which ‖∇u‖ may reach `upperBound` between the points of the coarse lattice. */
interface Candidate {
  readonly element: LocalSolution;
  readonly cell: number;
  readonly upperBound: number;
}

class GradientObjective implements Objective {
  private best = 0;
  private readonly candidates: Candidate[] = [];
  private readonly coarseValuesOf = memoize(
    (element: LocalSolution) => new SolutionValues(this.mesh, element, packPoints(coarseLattice(this.mesh, element))),
  );
  private readonly fineValuesOf = memoize(
    (element: LocalSolution) => new SolutionValues(this.mesh, element, packPoints(fineLattice(element))),
  );

  constructor(
    private readonly mesh: Mesh,
    readonly bounds: UpperBounds,
  ) {}

  cutoff(): number {
    return this.best * (1 + TIE_TOLERANCE);
  }

  examine(element: LocalSolution, cell: number): void {
    const { max, samplingMargin } = steepestSample(this.coarseValuesOf(element), cell);
    const upperBound = max + samplingMargin;
    if (!isSteepestAtCorner(this.mesh, element) && upperBound > this.cutoff()) {
      this.candidates.push({ element, cell, upperBound });
    }
    this.best = Math.max(this.best, max);
  }

  /** Samples the candidates on the fine lattice, the most promising first, and gives the largest ‖∇u‖ of all. */
  refinedMaximum(): number {
    const boundOf = ({ upperBound }: Candidate): number => upperBound;
    for (const { element, cell } of promisingFirst(this.candidates, boundOf, () => this.cutoff())) {
      this.best = Math.max(this.best, steepestSample(this.fineValuesOf(element), cell).max);
    }
    return this.best;
  }
}

/**
 * Whether ‖∇u‖ is taken to be largest at a corner. That is exact for a linear function on a straight triangle, and for
 * a bilinear one on any straight convex quadrilateral. There ∇u is an affine function of the reference coordinates
 * divided by det J, which is affine and positive, so its norm is quasiconvex.
 */
function isSteepestAtCorner(mesh: Mesh, { degree }: LocalSolution): boolean {
  return degree <= 1 && mesh.curves === undefined;
}

function coarseLattice(mesh: Mesh, element: LocalSolution): Point[] {
  const { degree, pieces, furtherPoints = [] } = samplingOf(element);
  // A curved map makes the gradient vary about as much as one more degree would.
  const effectiveDegree = mesh.curves ? degree + 1 : degree;
  const divisions = isSteepestAtCorner(mesh, element) ? 1 : Math.min(MAX_COARSE_DIVISIONS, 2 * effectiveDegree);
  // The gradient may jump between pieces, so each piece is then sampled just inside its border.
  const staysInside = pieces.length > 1;
  return [...pieces.flatMap((piece) => lobattoLattice(piece, divisions, staysInside)), ...furtherPoints];
}

function fineLattice(element: LocalSolution): readonly Point[] {
  const { pieces, furtherPoints = [] } = samplingOf(element);
  if (pieces.length === 1) return [...lattice(element.cell, FINE_DIVISIONS), ...furtherPoints];
  const staysInside = true;
  return pieces.flatMap((piece) => lobattoLattice(piece, FINE_DIVISIONS_PER_PIECE, staysInside));
}
