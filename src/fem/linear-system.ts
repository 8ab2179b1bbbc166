import { SparseCholesky } from '../linalg/cholesky.js';
import type { Iteration } from '../linalg/conjugate-gradients.js';
import { multigrid } from '../linalg/multigrid.js';
import { iterationOf, type LinearSystem } from '../linalg/solve.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { withExactPart } from '../linalg/subdomain.js';
import { assembleMatrix } from './assemble.js';
import { dirichletEdges } from './boundary.js';
import { HARD, VERY_HARD } from './cell-integrator.js';
import type { CellSystem } from './cell-system.js';
import { vertexLevel } from './coarse-space.js';
import { gridIteration } from './grid-solver.js';
import type { Setting } from './natural.js';

/** Hard cells get an exact solve of their own if they are at most this share of all. */
const FEW = 0.3;

/** The system on the free rim coefficients, with the best way to iterate on it. `general` leaves out the grid's. */
export function linearSystem(system: CellSystem, setting: Setting, general: boolean): LinearSystem {
  let assembled: SparseMatrix | undefined;
  const matrix = (): SparseMatrix => (assembled ??= assembleMatrix({ ...system.space, ...system.matrices }));
  const iteration = (): Iteration => {
    const hard = hardRows(system);
    const onGrid = !general && hard.length === 0 && gridIteration(system, setting.materials);
    if (onGrid) return onGrid;
    if (hard.length === system.space.free) return iterationOf(matrix(), new SparseCholesky(matrix()));
    const cycle = multigrid(matrix(), vertexLevel(system, dirichletEdges(setting.boundary)));
    return iterationOf(matrix(), hard.length > 0 ? withExactPart(cycle, matrix(), hard) : cycle);
  };
  return { matrix, iteration };
}

/**
 * Smoothing one unknown at a time does little for the nodes on the edges of a thin cell, or of one across which K
 * jumps. Vertices are left to algebraic multigrid, which copes with both.
 */
function hardRows({ space, hardness, hardCells }: CellSystem): Int32Array {
  const { rimDofs, rimStride, free } = space;
  if (hardCells === 0 || rimStride <= 4) return new Int32Array(0);
  const least = hardCells <= FEW * hardness.length ? HARD : VERY_HARD;
  const isHard = new Uint8Array(free);
  for (let k = 0; k < rimDofs.length; k++) {
    if (hardness[(k / rimStride) | 0] >= least && rimDofs[k] >= 0 && rimDofs[k] < free) isHard[rimDofs[k]] = 1;
  }
  return new Int32Array(free).map((_, row) => row).filter((row) => isHard[row]);
}
