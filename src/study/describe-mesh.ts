// The summary of a mesh that the `mesh` command prints: its size, its named groups and its worst cell.

import { cellAreas, edgeLengthsOn } from '../backends/integration/areas.js';
import { addTo, sumOf } from '../base/arrays.js';
import { edgesOf, edgesOfSet } from '../core/mesh/edges.js';
import { cellCount, vertexCount, vertexPoint, type Group, type Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { MeshFile } from '../meshing/gmsh/read.js';
import { worstCell } from '../meshing/quality/worst-cell.js';
import { boundsOf, type Bounds } from '../meshing/queries/bounds.js';
import { countByKind, largestDiameter } from '../meshing/queries/sizes.js';

/** A named set of edges or cells. */
export interface GroupDescription {
  /** A set of edges is an inner line if none of them is on the boundary. */
  kind: 'boundary' | 'inner line' | 'region';
  name: string;
  /** Its physical tag in a Gmsh file. */
  tag: number | null;
  /** The number of its edges or cells. */
  count: number;
  /** Its length or area. */
  size: number;
}

/** This is also the command's JSON output, so its keys must not change. docs/reference/meshes.md defines them. */
export interface MeshDescription {
  /** The format of the file, or null for a mesh that was not read from one. */
  format: string | null;
  vertices: number;
  cells: number;
  triangles: number;
  quadrilaterals: number;
  curved_cells: number;
  area: number;
  /** The largest cell diameter. */
  h: number;
  bounds: Bounds;
  /** The number of edges of each named line. */
  boundaries: Record<string, number>;
  /** The number of cells of each region. */
  regions: Record<string, number>;
  /** The coordinates of the points in each named group of points of a Gmsh file. */
  points: Record<string, readonly Point[]>;
  boundary_edges: number;
  unnamed_boundary_edges: number;
  groups: GroupDescription[];
  /**
   * The cell of the worst shape. `at` is its first corner, angles are in degrees, and `aspect` is its longest side over
   * its shortest.
   */
  worst_cell: { tag: number | null; at: Point; smallest_angle: number; largest_angle: number; aspect: number };
}

/** `file` is the file from which the mesh was read, if it was. */
export function describeMesh(mesh: Mesh, file?: MeshFile): MeshDescription {
  const areas = cellAreas(mesh);
  const lines = describeLines(mesh);
  const regions = mesh.regions.map((region) => describeGroup('region', region, region.members, (cell) => areas[cell]));
  const namedEdges = new Set(mesh.facetSets.flatMap((line) => edgesOfSet(mesh, line)));
  const boundaryEdges = edgesOf(mesh).onBoundary();
  const { triangle, quad } = countByKind(mesh);
  const { cell, smallestAngle, largestAngle, aspect } = worstCell(mesh);
  return {
    format: file?.format ?? null,
    vertices: vertexCount(mesh),
    cells: cellCount(mesh),
    triangles: triangle,
    quadrilaterals: quad,
    // A straight cell has a negative start.
    curved_cells: mesh.curves?.start.filter((start) => start >= 0).length ?? 0,
    area: sumOf(areas, Number),
    h: largestDiameter(mesh),
    bounds: boundsOf(mesh.points),
    boundaries: countsByName(lines),
    regions: countsByName(regions),
    points: Object.fromEntries((file?.points ?? []).map(({ name, places }) => [name, places])),
    boundary_edges: boundaryEdges.length,
    unnamed_boundary_edges: boundaryEdges.filter((edge) => !namedEdges.has(edge)).length,
    groups: [...lines, ...regions],
    worst_cell: {
      tag: file?.tags[cell] ?? null,
      at: vertexPoint(mesh, mesh.corners[4 * cell]),
      smallest_angle: smallestAngle,
      largest_angle: largestAngle,
      aspect,
    },
  };
}

function describeLines(mesh: Mesh): GroupDescription[] {
  const { secondFacet } = edgesOf(mesh);
  const lengthOfEdge = edgeLengthsOn(mesh);
  return mesh.facetSets.map((line) => {
    const edges = edgesOfSet(mesh, line);
    // An edge on the boundary has a cell on one side only, and so no second facet.
    const hasBoundaryEdge = edges.some((edge) => secondFacet[edge] < 0);
    return describeGroup(hasBoundaryEdge ? 'boundary' : 'inner line', line, edges, lengthOfEdge);
  });
}

function describeGroup(
  kind: GroupDescription['kind'],
  { name, tag }: Group,
  members: ArrayLike<number> & Iterable<number>,
  sizeOf: (member: number) => number,
): GroupDescription {
  return { kind, name, tag: tag ?? null, count: members.length, size: sumOf(members, sizeOf) };
}

/** Groups that share a name are counted together. */
function countsByName(groups: readonly GroupDescription[]): Record<string, number> {
  const counts = new Map<string, number>();
  for (const { name, count } of groups) addTo(counts, name, count);
  return Object.fromEntries(counts);
}
