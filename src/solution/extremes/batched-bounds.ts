import { affineGeometry, piecesBetween, withDofsOf } from '../../backends/batches/in-workspace.js';
import { areAllAffine } from '../../backends/integration/distortion.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { groupBy, times } from '../../base/arrays.js';
import { cellCount, type Block } from '../../core/mesh/mesh.js';
import { mapElements, type Solution } from '../solution.js';
import { heightsOf, slopeTable } from './cell-bounds.js';

/** The same solution, with the bounds of cell-bounds.ts found beforehand for its affine cells. Their arrays are for the caller to release. */
export function withBounds(solution: Solution, workspace: Workspace): Solution {
  const { mesh, blocks } = solution;
  const [below, above, slopes] = times(3, () => workspace.reserve<Float64Array>(Float64Array, cellCount(mesh)));
  const byCell = [below, above, slopes];
  const largest = (which: number, { first, end }: Block): number =>
    workspace.run('largestNumber', [first, end], byCell[which]);
  const blocksFor = groupBy(blocks, ({ element }) => element);
  return mapElements(mesh, blocks, (local) => {
    const { expansion } = local;
    if (!areAllAffine(mesh, local.cell) || !expansion || expansion.shifts) return local;
    const { field, element } = expansion;
    if (field.remainders || element.unity.includes(0)) return local;
    workspace.scoped(() => {
      const given = [
        ...([element.size, workspace.adopt(field.coefficients), field.level] as const),
        ...([workspace.copy(slopeTable(element)), heightsOf(element).overshoot] as const),
        ...affineGeometry(mesh, workspace),
        workspace.perThread<Float64Array>(Float64Array, element.size),
      ] as const;
      withDofsOf(field.space, blocksFor.get(local) ?? [], workspace, ({ first, end }, dofs) =>
        workspace.run('boundCells', piecesBetween(first, end), first, dofs, ...given, below, above, slopes),
      );
    });
    return { ...local, bounds: { byCell, largest } };
  });
}
