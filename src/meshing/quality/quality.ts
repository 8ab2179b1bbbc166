import { Flaw, flawOfMap, squaredDistance, twiceArea } from '../../backends/kernels/portable/corners.js';
import { piecesOf } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cornerCount,
  cornerPoints,
  isCurved,
  kindOf,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetTangent, lattice, perKind, samePoint } from '../../core/mesh/reference-cell.js';
import { sizeOfBox } from '../queries/bounds.js';
import { outerBounds } from '../queries/sizes.js';

/** Of the mesh's extent: vertices about this close are one point but for round-off. */
const COINCIDENT = 1e-10;
/** A margin that keeps round-off from deciding between cells of one shape. */
const SAME_QUALITY = 1e-12;

/** The Jacobian of a cell is looked at on a lattice with this many divisions of each side. */
const LATTICE_DIVISIONS = 8;
/** Of a side's chord: the speed of the map along it, which is 1 with evenly spaced nodes and 0 at a quarter-point's corner. */
const MIN_SIDE_SPEED = 0.2;

/** A mesh's arrays as they lie in a workspace, with the tag that names each cell. */
export interface TaggedCells extends Pick<Mesh, 'points' | 'corners'> {
  readonly tags: Float64Array;
}

/** Refuses a cell with no area, one that folds over itself, and cells that overlap. Gives a warning if one is nearly flat. */
export function checkCells(
  mesh: Mesh,
  { points, corners, tags }: TaggedCells,
  workspace: Workspace,
): string | undefined {
  const fault = (cell: number, what: string): never => {
    const where = pointText(...vertexPoint(mesh, corners[4 * cell]));
    throw new InputError(
      `element ${tags[cell]}, at ${where}, ${what}; mend the geometry or mesh it again, more finely.`,
    );
  };
  const flaws = workspace.flags(cellCount(mesh));
  const flawed = workspace.run('findFlaws', piecesOf(flaws.length), points, corners, flaws);
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints(lattice(kind, LATTICE_DIVISIONS))));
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
    if (flaw === Flaw.Tangled) {
      fault(cell, `is tangled: ${isCurved(mesh, cell) ? 'its curved sides cross' : 'it is not convex'}`);
    }
    if (flaw === Flaw.NearlyFlat) nearlyFlat ??= cell;
  }
  const { overlap } = edgesOf(mesh);
  if (overlap) fault(overlap[0] >> 2, `is tangled: it overlaps element ${tags[overlap[1] >> 2]}`);
  if (nearlyFlat === undefined) return undefined;
  return `element ${tags[nearlyFlat]} ${flatnessText(mesh, nearlyFlat, maps(kindOf(mesh, nearlyFlat)))}`;
}

/** Where the Jacobian of a cell's map is least among the points of `map`, why it is so small, and the remedy. */
function flatnessText(mesh: Mesh, cell: number, map: CellMap): string {
  map.reinit(cell);
  const determinants = times(map.count, (q) => determinantAt(map.jacobians, q));
  const least = determinants.indexOf(Math.min(...determinants));
  const point: Point = [map.points[2 * least], map.points[2 * least + 1]];
  const kind = kindOf(mesh, cell);
  const corner = CORNERS[kind].findIndex((place) => samePoint(place, lattice(kind, LATTICE_DIVISIONS)[least]));
  const where = pointText(...(corner < 0 ? point : vertexPoint(mesh, mesh.corners[4 * cell + corner])));
  if (corner < 0) {
    return `is nearly flat at ${where}, where its curved sides almost cross. Gradients there are unreliable; mesh again, more finely.`;
  }

  const [xXi, xEta, yXi, yEta] = map.jacobians.subarray(4 * least);
  const corners = cornerPoints(mesh, cell);
  const hasStalledSide = [corner, (corner + corners.length - 1) % corners.length].some((side) => {
    const [xi, eta] = facetTangent(kind, side);
    const speed = Math.hypot(xXi * xi + xEta * eta, yXi * xi + yEta * eta);
    return speed < MIN_SIDE_SPEED * distanceBetween(corners[side], corners[(side + 1) % corners.length]);
  });
  if (hasStalledSide) {
    return (
      `has a nearly singular map at its corner ${where}, since the nodes of a side crowd toward it, as in a quarter-point ` +
      'element. Gradients grow without bound there; unless that is meant, space the nodes evenly along the side.'
    );
  }
  const remedy = kind === 'quad' ? 'mesh again, or in triangles' : 'mesh again, so that an edge divides that corner';
  return `is nearly flat at its corner ${where}, as where two sides lie on one curve. Gradients there are unreliable; ${remedy}.`;
}

/** The vertices of the boundary that share their point with another. */
export function coincidentVertices(mesh: Mesh): Set<number> {
  const edges = edgesOf(mesh);
  const { left, bottom } = outerBounds(mesh);
  // An irrational step keeps round coordinates off the borders between bins.
  const step = Math.PI * COINCIDENT * sizeOfBox(outerBounds(mesh));
  const bins = new Map<string, number>();
  const found = new Set<number>();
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
  let cell = 0;
  let least = Infinity;
  for (let facet = 0; facet < corners.length; facet++) {
    if (corners[facet] < 0) continue;
    const squares =
      squaredDistance(points, corners[facet], around(facet, 1)) +
      squaredDistance(points, corners[facet], before(facet));
    const quality = twiceArea(points, corners[facet], around(facet, 1), before(facet)) / squares;
    if (quality < least - SAME_QUALITY) {
      cell = facet >> 2;
      least = quality;
    }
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
