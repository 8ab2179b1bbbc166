// The lattice on which the searches for the extremes and for the steepest gradient first look at each cell.

import { cached, perObject } from '../../base/cache.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { SolutionValues } from '../../solution/solution.js';
import type { Certified } from '../certificate/certified.js';

/** The points of the reference triangle for a degree p: a Gauss–Lobatto lattice with 2p intervals along each side. */
export const latticeOf = cached((degree: number) => lobattoLattice(CORNERS.triangle, 2 * degree, false));

/** A solution on that lattice. All users share it, so its values last only until the next `reinit`. */
export const samplesOf = perObject(
  ({ solved: { solution }, degree }: Certified) =>
    new SolutionValues(solution.mesh, solution.blocks[0].element, packPoints(latticeOf(degree))),
);
