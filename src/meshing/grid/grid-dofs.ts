import { largestMagnitude } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { DofNumbering, type DofMap, type ElementBlock } from '../../core/numbering.js';
import { GridEdges } from './grid-edges.js';
import { extrapolate } from './progressions.js';

/**
 * How many of the top rows of equal width are numbered in full. The first may stand on the boundary or on a longer row,
 * so its numbers are irregular, and the second shares some of them. The third and fourth give the step from row to row.
 */
const NUMBERED_ROWS = 4;

/**
 * The dofs of one element on a regular grid, with the numbers that `numberDofs` would give them. The rows at the top of
 * the grid that have one width are extrapolated from the first few of them. On any other mesh this gives undefined.
 */
export function numberDofsOnGrid(mesh: Mesh, blocks: readonly ElementBlock[]): DofMap | undefined {
  const edges = mesh.grid && edgesOf(mesh);
  if (!mesh.grid || !(edges instanceof GridEdges)) return undefined;
  const { element } = blocks[0];
  // `widths` counts the squares in each row, from the bottom, and `pieces` are the cells of one square.
  const { widths, pieces } = mesh.grid;
  const width = widths[widths.length - 1];
  const extrapolatedRows = widths.length - widths.indexOf(width) - NUMBERED_ROWS;
  if (extrapolatedRows <= 0 || blocks.some((block) => block.element !== element)) return undefined;

  const cellsPerRow = width * pieces.length;
  const numberedCells = cellCount(mesh) - extrapolatedRows * cellsPerRow;
  const numberedBlocks = blocks
    .filter(({ first }) => first < numberedCells)
    .map((block) => ({ ...block, end: Math.min(numberedCells, block.end) }));
  const numbering = new DofNumbering(mesh, blocks, edges.ofCellsBelow(numberedCells));
  const { cellStart, cellDofs } = numbering;

  // `skeleton` counts the dofs on vertices and edges, which come before those inside cells.
  let skeleton = 0;
  for (const block of numberedBlocks) skeleton = numbering.numberShared(block, skeleton);
  // Each further row has as many new shared dofs as the last numbered row had. Those run from just above the largest
  // dof of the row before it up to skeleton − 1. The interior dofs are still 0.
  const rowBeforeLast = cellDofs.subarray(
    cellStart[numberedCells - 2 * cellsPerRow],
    cellStart[numberedCells - cellsPerRow],
  );
  skeleton += extrapolatedRows * (skeleton - 1 - largestMagnitude(rowBeforeLast));

  let dofs = skeleton;
  for (const block of numberedBlocks) dofs = numbering.numberInterior(block, dofs);
  dofs += extrapolatedRows * cellsPerRow * (element.size - element.sharedDofs.length);

  extrapolate(cellDofs, cellStart[numberedCells], cellDofs.length, cellsPerRow * element.size);
  extrapolate(cellStart, numberedCells + 1, cellStart.length, cellsPerRow);
  return { dofs, skeleton, cellStart, cellDofs };
}
