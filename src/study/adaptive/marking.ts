// The MARK and REFINE stages of adaptive refinement: Dörfler's bulk marking, and bisection of the marked
// triangles, within a budget of dofs.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import type { Basis } from '../../bases/element.js';
import { createSpace } from '../../bases/spaces/create-space.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { bisect } from '../../meshing/refinement/bisect.js';
import { periodicParts, withMatchingSides } from '../../poisson/problem/periodic.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** The fraction θ of the squared error that the marked cells must account for. */
const BULK_FRACTION = 0.5;
/** A refinement that exceeds the budget is tried again with this fraction of its marked cells. */
const RETRY_FRACTION = 0.8;
/** A refinement that the budget has cut short must still multiply the dofs by this, or its rate would be noise. */
const MIN_DOF_GROWTH = 1.1;
/** A cell at x is split only if its squared side exceeds this times ‖x‖², so that six digits of that side are right. */
const MIN_RELATIVE_SQUARED_SIDE = 1e-20;
/** Near the origin, this limit on the squared length of a side prevents underflow. */
const MIN_SQUARED_SIDE = 1e-120;

/**
 * Dörfler's marking: the smallest set M of cells with Σ_{T∈M} η_T² ≥ θ·Σ_T η_T². `indicators` holds η_T² for each cell.
 * The cells come in the order of falling error.
 */
export function markBulk(indicators: Float64Array): number[] {
  const total = indicators.reduce((sum, indicator) => sum + indicator);
  const worstFirst = Int32Array.from(indicators.keys()).sort((a, b) => indicators[b] - indicators[a]);
  const marked: number[] = [];
  let markedError = 0;
  for (const cell of worstFirst) {
    if (!(markedError < BULK_FRACTION * total)) break;
    marked.push(cell);
    markedError += indicators[cell];
  }
  return marked;
}

/**
 * The next mesh of an adaptive series, on which `basis` has more than `dofs.current` and at most `dofs.max` dofs. It is
 * undefined if that budget, or the precision of the coordinates, allows no further step.
 */
export function markAndRefine(
  { mesh, problem }: Setting,
  indicators: Float64Array,
  basis: Basis,
  dofs: { readonly current: number; readonly max: number },
): Mesh | undefined {
  const marked = markBulk(indicators);
  for (let count = marked.length; count > 0; count = Math.floor(RETRY_FRACTION * count)) {
    const cells = marked.slice(0, count).filter((cell) => isLargeEnoughToSplit(mesh, cell));
    // Two periodic boundaries must keep matching vertices, so a side that is split on one is split on the other too.
    const finerMesh = withMatchingSides(bisect(mesh, cells), (trial) => periodicParts(problem.conditions, trial));
    const finerDofs = createSpace(finerMesh, basis).dofs;
    if (finerDofs > dofs.max) continue;
    const dofsToExceed = count === marked.length ? dofs.current : MIN_DOF_GROWTH * dofs.current;
    return finerDofs > dofsToExceed ? finerMesh : undefined;
  }
  return undefined;
}

/** Judges the size of a triangle by the side between its first two corners. `corners` has four entries a cell. */
function isLargeEnoughToSplit({ points, corners }: Mesh, cell: number): boolean {
  const first = corners[4 * cell];
  const second = corners[4 * cell + 1];
  const squaredRadius = points[2 * first] ** 2 + points[2 * first + 1] ** 2;
  return squaredDistance(points, first, second) > MIN_RELATIVE_SQUARED_SIDE * squaredRadius + MIN_SQUARED_SIDE;
}
