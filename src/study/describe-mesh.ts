import { cellAreas, lengthsOn } from '../backends/integration/areas.js';
import { edgesOf, edgesOfSet } from '../core/mesh/edges.js';
import { cellCount, vertexCount, vertexPoint, type Group, type Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { MeshFile } from '../meshing/gmsh/read.js';
import { worstCell } from '../meshing/quality/quality.js';
import { boundsOf, type Bounds } from '../meshing/queries/bounds.js';
import { countByKind, largestDiameter } from '../meshing/queries/sizes.js';

/** docs/meshes.md defines the fields. */
export interface MeshDescription {
  format: string | null;
  vertices: number;
  cells: number;
  triangles: number;
  quadrilaterals: number;
  curved_cells: number;
  area: number;
  h: number;
  bounds: Bounds;
  /** The edges of each named line, and the cells of each region. */
  boundaries: Record<string, number>;
  regions: Record<string, number>;
  /** The places of each named point. */
  points: Record<string, readonly Point[]>;
  boundary_edges: number;
  unnamed_boundary_edges: number;
  groups: {
    kind: 'boundary' | 'inner line' | 'region';
    name: string;
    tag: number | null;
    count: number;
    size: number;
  }[];
  worst_cell: { tag: number | null; at: Point; smallest_angle: number; largest_angle: number; aspect: number };
}

export function describeMesh(mesh: Mesh, file?: MeshFile): MeshDescription {
  const edges = edgesOf(mesh);
  const areas = cellAreas(mesh);
  const lengthOf = lengthsOn(mesh);
  const summary = (
    { name, tag }: Group,
    members: ArrayLike<number>,
    sizeOf: (member: number) => number,
  ): Omit<MeshDescription['groups'][0], 'kind'> => ({
    name,
    tag: tag ?? null,
    count: members.length,
    size: Float64Array.from(members, sizeOf).reduce((a, b) => a + b, 0),
  });
  const lines = mesh.facetSets.map((line) => {
    const own = edgesOfSet(mesh, line);
    const kind = own.some((edge) => edges.secondFacet[edge] < 0) ? ('boundary' as const) : ('inner line' as const);
    return { kind, ...summary(line, own, lengthOf) };
  });
  const regions = mesh.regions.map((region) => ({
    kind: 'region' as const,
    ...summary(region, region.members, (cell) => areas[cell]),
  }));
  const countsOf = (groups: { name: string; count: number }[]): Record<string, number> =>
    Object.fromEntries(
      groups.map(({ name }) => [name, groups.reduce((sum, other) => sum + (other.name === name ? other.count : 0), 0)]),
    );
  const named = new Set(mesh.facetSets.flatMap((line) => edgesOfSet(mesh, line)));
  const outer = edges.onBoundary();
  const { triangle, quad } = countByKind(mesh);
  const { cell, smallestAngle, largestAngle, aspect } = worstCell(mesh);
  return {
    format: file?.format ?? null,
    vertices: vertexCount(mesh),
    cells: cellCount(mesh),
    triangles: triangle,
    quadrilaterals: quad,
    curved_cells: mesh.curves?.start.filter((start) => start >= 0).length ?? 0,
    area: areas.reduce((a, b) => a + b),
    h: largestDiameter(mesh),
    bounds: boundsOf(mesh.points),
    boundaries: countsOf(lines),
    regions: countsOf(regions),
    points: Object.fromEntries((file?.points ?? []).map(({ name, places }) => [name, places])),
    boundary_edges: outer.length,
    unnamed_boundary_edges: outer.filter((edge) => !named.has(edge)).length,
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
