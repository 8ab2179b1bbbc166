import type { ElementSpace } from '../../bases/space.js';
import { cornerPoints, singleCell, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { piecesOf } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/** Enough for threads to share, and few enough for their dofs to stay in the cache. */
const MAX_CELLS = 2 ** 15;

/**
 * Visits some cells in runs of one element, with their dofs in a workspace. A copy of all at once would add to the peak of
 * memory.
 */
export function withDofsOf<B extends Block & { readonly element: unknown }>(
  { cellStart, cellDofs }: ElementSpace,
  blocks: readonly B[],
  workspace: Workspace,
  visit: (run: B, dofs: Int32Array) => void,
): void {
  const runs: (B & { end: number })[] = [];
  for (const block of blocks) {
    const last = runs.at(-1);
    if (last?.element === block.element && last?.end === block.first && block.end - last.first <= MAX_CELLS) {
      last.end = block.end;
    } else runs.push({ ...block });
  }
  const longest = runs.reduce((most, { first, end }) => Math.max(most, cellStart[end] - cellStart[first]), 0);
  const dofs = workspace.reserve<Int32Array>(Int32Array, longest);
  for (const run of runs) {
    dofs.set(cellDofs.subarray(cellStart[run.first], cellStart[run.end]));
    visit(run, dofs);
  }
  workspace.release(dofs);
}

/** `piecesOf` for such a run. */
export const piecesBetween = (first: number, end: number): number[] =>
  piecesOf(end - first, MAX_CELLS / 16).map((bound) => first + bound);

/** What the kernels of affine-cells.ts take of a mesh. */
export function affineGeometry(
  mesh: Mesh,
  workspace: Workspace,
): readonly [points: Float64Array, corners: Int32Array, areAlike: number] {
  const { points, corners } = mesh.grid ? singleCell(cornerPoints(mesh, 0)) : mesh;
  return [workspace.adopt(points), workspace.adopt(corners), Number(mesh.grid !== undefined)];
}
