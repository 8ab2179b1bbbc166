import { InputError } from '../base/errors.js';
import { pointText } from '../base/text.js';
import { Flaw, flawOfMap, squaredDistance, twiceArea } from '../kernels/portable/corners.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';
import { sizeOfBox } from './bounds.js';
import { lattice, perKind } from './cell.js';
import { edgesOf, outerBounds } from './edges.js';
import { CellMap, determinantAt } from './mapping.js';
import { cellCount, cornerCount, isCurved, kindOf, vertexPoint, type Mesh } from './mesh.js';
import { packPoints } from './point.js';

/** Of the mesh's extent: vertices about this close are one point but for round-off. */
const COINCIDENT = 1e-10;
/** A margin that keeps round-off from deciding between cells of one shape. */
const SAME_QUALITY = 1e-12;

/** A mesh's arrays as they lie in a workspace, with the tag that names each cell. */
export interface TaggedCells extends Pick<Mesh, 'points' | 'corners'> {
  readonly tags: Float64Array;
}

/** Refuses a cell with no area, one that folds over itself, and cells that overlap.
 * Gives a cell that is nearly flat at some point, if there is one. */
export function checkCells(
  mesh: Mesh,
  { points, corners, tags }: TaggedCells,
  workspace: Workspace,
): number | undefined {
  const fault = (cell: number, what: string): never => {
    const where = pointText(...vertexPoint(mesh, corners[4 * cell]));
    throw new InputError(
      `element ${tags[cell]}, at ${where}, ${what}; mend the geometry or mesh it again, more finely.`,
    );
  };
  const flaws = workspace.flags(cellCount(mesh));
  const flawed = workspace.run('findFlaws', piecesOf(flaws.length), points, corners, flaws);
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints(lattice(kind, 8))));
  let nearlyFlat: number | undefined;
  for (let cell = 0; cell < flaws.length && (flawed > 0 || mesh.curves); cell++) {
    let flaw: Flaw = flaws[cell];
    if (flaw === Flaw.NoSide) fault(cell, 'is degenerate, with a side of zero length');
    if (flaw === Flaw.NoArea) fault(cell, 'has zero area');
    if (isCurved(mesh, cell)) {
      const map = maps(kindOf(mesh, cell));
      map.reinit(cell);
      const determinants = Array.from({ length: map.count }, (_, q) => determinantAt(map.jacobians, q));
      flaw = flawOfMap(Math.min(...determinants), Math.max(...determinants));
    }
    if (flaw === Flaw.Tangled)
      fault(cell, `is tangled: ${isCurved(mesh, cell) ? 'its curved sides cross' : 'it is not convex'}`);
    if (flaw === Flaw.NearlyFlat) nearlyFlat ??= cell;
  }
  const { overlap } = edgesOf(mesh);
  if (overlap) fault(overlap[0] >> 2, `is tangled: it overlaps element ${tags[overlap[1] >> 2]}`);
  return nearlyFlat;
}

/** The vertices of the boundary that share their point with another. */
export function coincidentVertices(mesh: Mesh): Set<number> {
  const edges = edgesOf(mesh);
  const { left, bottom } = outerBounds(mesh);
  // An irrational step keeps round coordinates off the borders between bins.
  const step = Math.PI * COINCIDENT * sizeOfBox(outerBounds(mesh));
  const [bins, found] = [new Map<string, number>(), new Set<number>()];
  for (const vertex of new Set(edges.onBoundary().map((edge) => edges.from(edge)))) {
    const [x, y] = vertexPoint(mesh, vertex);
    const bin = `${Math.round((x - left) / step)} ${Math.round((y - bottom) / step)}`;
    const other = bins.get(bin);
    if (other === undefined) bins.set(bin, vertex);
    else found.add(vertex).add(other);
  }
  return found;
}

export interface CellShape {
  readonly cell: number;
  /** In degrees, between the corners. */
  readonly smallestAngle: number;
  readonly largestAngle: number;
  /** The longest side over the shortest. */
  readonly aspect: number;
}

/** The cell with the corner at which 2·|a × b|/(|a|² + |b|²) is least, a and b being the sides that meet there. */
export function worstCell(mesh: Mesh): CellShape {
  const { points, corners } = mesh;
  const around = (facet: number, step: number): number =>
    corners[(facet & ~3) + (((facet & 3) + step) % cornerCount(mesh, facet >> 2))];
  const before = (facet: number): number => around(facet, cornerCount(mesh, facet >> 2) - 1);
  let [cell, least] = [0, Infinity];
  for (let facet = 0; facet < corners.length; facet++) {
    if (corners[facet] < 0) continue;
    const squares =
      squaredDistance(points, corners[facet], around(facet, 1)) +
      squaredDistance(points, corners[facet], before(facet));
    const quality = twiceArea(points, corners[facet], around(facet, 1), before(facet)) / squares;
    if (quality < least - SAME_QUALITY) [cell, least] = [facet >> 2, quality];
  }
  const facets = [0, 1, 2, 3].slice(0, cornerCount(mesh, cell)).map((k) => 4 * cell + k);
  const lengths = facets.map((facet) => squaredDistance(points, corners[facet], around(facet, 1)));
  const angles = facets.map((facet, k) => {
    const along =
      (lengths[k] + Number(lengths.at(k - 1)) - squaredDistance(points, around(facet, 1), before(facet))) / 2;
    return (
      (180 / Math.PI) * Math.atan2(Math.abs(twiceArea(points, corners[facet], around(facet, 1), before(facet))), along)
    );
  });
  const aspect = Math.sqrt(Math.max(...lengths) / Math.min(...lengths));
  return { cell, smallestAngle: Math.min(...angles), largestAngle: Math.max(...angles), aspect };
}
