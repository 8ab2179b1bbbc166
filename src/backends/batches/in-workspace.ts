// Hands the dofs and the geometry of cells to kernels. A kernel runs in WebAssembly, and on several threads, only if
// all its arrays lie in the memory of a `Workspace`.

import type { BasisSpace } from '../../bases/space.js';
import { cornerPoints, singleCell, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/** This many cells are enough for threads to share, and few enough for their dofs to stay in the cache. */
const MAX_CELLS_IN_RUN = 2 ** 15;
/** Threads share a full run in this many ranges. */
const RANGES_IN_RUN = 16;

/** Consecutive cells that have one element. */
type CellsOfElement = Block & { readonly element: unknown };

/**
 * Visits the cells of some blocks (ranges of cells) in runs of consecutive cells with one element. `dofs` lies in the
 * workspace, and starts with the dofs of the run, cell by cell. Each run overwrites it, since a copy of all dofs would
 * raise the peak of memory.
 */
export function forEachRunWithDofs<B extends CellsOfElement>(
  { cellStart, cellDofs }: BasisSpace,
  blocks: readonly B[],
  workspace: Workspace,
  visit: (run: B, dofs: Int32Array) => void,
): void {
  const runs = joinIntoRuns(blocks);
  let maxLength = 0;
  for (const { first, end } of runs) maxLength = Math.max(maxLength, cellStart[end] - cellStart[first]);
  const dofs = workspace.reserve<Int32Array>(Int32Array, maxLength);
  for (const run of runs) {
    dofs.set(cellDofs.subarray(cellStart[run.first], cellStart[run.end]));
    visit(run, dofs);
  }
  workspace.release(dofs);
}

/** Joins adjacent blocks that have the same element, up to `MAX_CELLS_IN_RUN` cells. */
function joinIntoRuns<B extends CellsOfElement>(blocks: readonly B[]): B[] {
  const runs: (B & { end: number })[] = [];
  for (const block of blocks) {
    const run = runs.at(-1);
    const continuesRun = run !== undefined && run.element === block.element && run.end === block.first;
    if (continuesRun && block.end - run.first <= MAX_CELLS_IN_RUN) run.end = block.end;
    else runs.push({ ...block });
  }
  return runs;
}

/**
 * The bounds [first, …, end] of the ranges in which threads share the cells of a run, as `Workspace.run` takes them.
 */
export function rangeBoundsOfRun(first: number, end: number): number[] {
  return rangeBounds(end - first, MAX_CELLS_IN_RUN / RANGES_IN_RUN).map((bound) => first + bound);
}

/**
 * The geometry of a mesh, as the three arguments that the kernels of kernels/portable/affine-cells.ts take for it. On a
 * grid `areCongruent` is 1, and only the first cell is copied, which stands for all.
 */
export function affineGeometry(
  mesh: Mesh,
  workspace: Workspace,
): readonly [points: Float64Array, corners: Int32Array, areCongruent: number] {
  const { points, corners } = mesh.grid ? singleCell(cornerPoints(mesh, 0)) : mesh;
  return [workspace.adopt(points), workspace.adopt(corners), mesh.grid ? 1 : 0];
}
