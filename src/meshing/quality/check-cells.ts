// Checks that the map of each cell of a mesh file can be inverted, which means that its Jacobian determinant is
// positive throughout. A kernel, which is a loop that can run in WebAssembly on the memory of a workspace, tests the
// straight cells at their corners. A curved cell is only sampled on a lattice, so a fold between the samples goes
// unseen.

import { Flaw, flawOfMap } from '../../backends/kernels/portable/corners.js';
import { rangeBounds } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, cellOfFacet, cornerPoints, isCurved, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, packPoints } from '../../core/mesh/point.js';
import { CORNERS, sideTangent, lattice, perKind, samePoint } from '../../core/mesh/reference-cell.js';

/** The Jacobian of a cell is sampled on a lattice with this many divisions of each side. */
const LATTICE_DIVISIONS = 8;
/**
 * Below this speed of the map along a side, relative to its chord, the nodes of the side crowd toward a corner. The
 * speed is 1 with evenly spaced nodes, and 0 at the corner of a quarter-point element.
 */
const MIN_SIDE_SPEED = 0.2;

/** The copies of a mesh's arrays that kernels can read, since they lie in the workspace. */
export interface TaggedCells extends Pick<Mesh, 'points' | 'corners'> {
  /** For each cell, the number of its element in the file, by which messages name it. */
  readonly tags: Float64Array;
}

/**
 * Refuses a cell that has no area, one that folds over itself, and one that is folded over a neighbour. Gives a warning
 * about the first cell whose map is nearly singular, if there is one.
 */
export function checkCells(mesh: Mesh, cells: TaggedCells, workspace: Workspace): string | undefined {
  const { points, corners, tags } = cells;
  const refuseCell = (cell: number, complaint: string): never => {
    const where = pointText(...cornerPoints(mesh, cell)[0]);
    throw new InputError(
      `element ${tags[cell]}, at ${where}, ${complaint}; mend the geometry or mesh it again, more finely.`,
    );
  };
  const flaws = workspace.flags(cellCount(mesh));
  const flawCount = workspace.run('findFlaws', rangeBounds(flaws.length), points, corners, flaws);
  const latticeMaps = perKind((kind) => new CellMap(mesh, kind, packPoints(lattice(kind, LATTICE_DIVISIONS))));
  const latticeMapOn = (cell: number): CellMap => {
    const map = latticeMaps(kindOf(mesh, cell));
    map.reinit(cell);
    return map;
  };

  let nearlyFlatCell: number | undefined;
  const cellsToVisit = flawCount > 0 || mesh.curves ? flaws.length : 0;
  for (let cell = 0; cell < cellsToVisit; cell++) {
    let flaw: Flaw = flaws[cell];
    if (flaw === Flaw.NoSide) refuseCell(cell, 'is degenerate, with a side of zero length');
    if (flaw === Flaw.NoArea) refuseCell(cell, 'has zero area');
    if (isCurved(mesh, cell)) {
      const determinants = determinantsOf(latticeMapOn(cell));
      flaw = flawOfMap(Math.min(...determinants), Math.max(...determinants));
    }
    if (flaw === Flaw.Tangled) {
      refuseCell(cell, `is tangled: ${isCurved(mesh, cell) ? 'its curved sides cross' : 'it is not convex'}`);
    }
    if (flaw === Flaw.NearlyFlat) nearlyFlatCell ??= cell;
  }

  const { overlap } = edgesOf(mesh);
  if (overlap) {
    const [laterCell, earlierCell] = overlap.map(cellOfFacet);
    refuseCell(laterCell, `is tangled: it overlaps element ${tags[earlierCell]}`);
  }
  if (nearlyFlatCell === undefined) return undefined;
  return `element ${tags[nearlyFlatCell]} ${describeFlatness(mesh, nearlyFlatCell, latticeMapOn(nearlyFlatCell))}`;
}

const determinantsOf = (map: CellMap): number[] => times(map.count, (q) => determinantAt(map.jacobians, q));

/** Says where on the lattice the Jacobian of a cell is smallest, why it is so small, and what to do about it. */
function describeFlatness(mesh: Mesh, cell: number, latticeMap: CellMap): string {
  const determinants = determinantsOf(latticeMap);
  const q = determinants.indexOf(Math.min(...determinants));
  const kind = kindOf(mesh, cell);
  const reference = lattice(kind, LATTICE_DIVISIONS)[q];
  const corner = CORNERS[kind].findIndex((point) => samePoint(point, reference));
  if (corner < 0) {
    const where = pointText(latticeMap.points[2 * q], latticeMap.points[2 * q + 1]);
    return (
      `is nearly flat at ${where}, where its curved sides almost cross. ` +
      'Gradients there are unreliable; mesh again, more finely.'
    );
  }

  const corners = cornerPoints(mesh, cell);
  const where = pointText(...corners[corner]);
  const [xXi, xEta, yXi, yEta] = latticeMap.jacobians.subarray(4 * q);
  const hasCrowdedNodes = (side: number): boolean => {
    const [dXi, dEta] = sideTangent(kind, side);
    const speed = Math.hypot(xXi * dXi + xEta * dEta, yXi * dXi + yEta * dEta);
    return speed < MIN_SIDE_SPEED * distanceBetween(corners[side], corners[(side + 1) % corners.length]);
  };
  const arrivingSide = (corner + corners.length - 1) % corners.length;
  if (hasCrowdedNodes(corner) || hasCrowdedNodes(arrivingSide)) {
    return (
      `has a nearly singular map at its corner ${where}, since the nodes of a side crowd toward it, as in a ` +
      'quarter-point element. Gradients grow without bound there; unless that is meant, space the nodes evenly ' +
      'along the side.'
    );
  }
  const remedy = kind === 'quad' ? 'mesh again, or in triangles' : 'mesh again, so that an edge divides that corner';
  return (
    `is nearly flat at its corner ${where}, as where two sides lie on one curve. ` +
    `Gradients there are unreliable; ${remedy}.`
  );
}
