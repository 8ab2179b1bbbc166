// The lattice on which the searches for the extremes of u and for the largest gradient first look at each cell.

import { memoize, memoizePerObject } from '../../base/cache.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { SolutionValues } from '../../solution/solution.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';

/** The points of the reference triangle for a degree p: a Chebyshev–Lobatto lattice with 2p intervals each way. */
export const sampleLatticeOf = memoize((degree: number) => {
  const avoidsSides = false;
  return lobattoLattice(CORNERS.triangle, 2 * degree, avoidsSides);
});

/**
 * Evaluates a solution and its gradient on its sample lattice, in the cell that is passed to `reinit`. All callers
 * share one evaluator, so its values last only until the next `reinit`.
 */
export const latticeValuesOf = memoizePerObject((certified: CertifiedSolution) => {
  const { mesh, blocks } = certified.solved.solution;
  return new SolutionValues(mesh, blocks[0].element, packPoints(sampleLatticeOf(certified.degree)));
});
