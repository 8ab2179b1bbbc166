// The last step of the mesher turns the triangles inside the domain into a `Mesh`, with its named facet sets and
// regions, and with the exact arcs of its curved cells.
//
// Half-edge 3·t + k is side k of triangle t, and facet 4·cell + side is its counterpart in the mesh. A border is a
// curve of the drawing that the mesh follows, and a segment is one edge along it. `faces` gives the drawn shape in
// which each triangle lies, or `VOID` outside the domain.

import { largestAngleAt } from '../../backends/kernels/portable/corners.js';
import { floats, integers } from '../../base/memory.js';
import type { Bend } from '../../core/mesh/arcs.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetOf, sideOfFacet, type Arcs, type Group, type Mesh } from '../../core/mesh/mesh.js';
import { VOID, type Border } from '../geometry/drawing.js';
import type { DrawnShape } from '../geometry/drawn-shape.js';
import { openSlits } from '../quality/slits.js';
import { arcsOf, NO_BEND } from '../queries/bends.js';
import { boundsOf } from '../queries/bounds.js';
import { bendOfCurve, curveOfSegment, type Segment } from './segment.js';
import { FRAME_WIDTH, nextOf, NONE, previousOf, triangleOf, type Triangulation } from './triangulation.js';

/** About this many triangles share a bin of the grid by which they are sorted. */
const TRIANGLES_PER_BIN = 8;

/** A facet of the mesh that lies on a border of the drawing, with its half-edge and segment in the triangulation. */
interface BorderFacet {
  readonly facet: number;
  readonly halfEdge: number;
  readonly segment: Segment;
  readonly border: Border;
}

/**
 * The mesh of a triangulation. A slit is a cut of no width, and each of its two banks has vertices of its own. With
 * `movesBanksApart` they are also moved slightly apart, so that formulas can tell which is which.
 */
export function extractMesh(
  triangulation: Triangulation,
  shapes: readonly DrawnShape[],
  movesBanksApart = false,
): Mesh {
  const triangles = trianglesRowByRow(triangulation);
  const vertices = new VertexNumbering(triangulation);
  const corners = integers(4 * triangles.length).fill(-1);
  const borderFacets: BorderFacet[] = [];
  triangles.forEach((triangle, cell) => {
    // A triangle of a mesh starts at its largest angle. To find that, the cell's entries of `corners` hold points of
    // the triangulation for a moment, and are then overwritten with vertices of the mesh.
    for (let k = 0; k < 3; k++) corners[4 * cell + k] = triangulation.origins[3 * triangle + k];
    const firstCorner = largestAngleAt(triangulation.points, corners, 4 * cell);
    for (let side = 0; side < 3; side++) {
      const halfEdge = 3 * triangle + ((firstCorner + side) % 3);
      const facet = facetOf(cell, side);
      corners[facet] = vertices.atStartOf(halfEdge);
      const segment = triangulation.segmentAt(halfEdge);
      if (segment?.border) borderFacets.push({ facet, halfEdge, segment, border: segment.border });
    }
  });

  const facetSets = emptyGroups(shapes.flatMap((shape) => [shape, ...shape.sides]));
  for (const { halfEdge, border } of borderFacets) {
    // An edge between two joined cells is listed once.
    if (isJoined(triangulation, halfEdge) && halfEdge > triangulation.twins[halfEdge]) continue;
    const ends = [vertices.atStartOf(halfEdge), vertices.atStartOf(nextOf(halfEdge))];
    for (const name of border.names) facetSets.get(name)?.push(...ends);
  }
  const regions = emptyGroups(shapes);
  const regionOfShape = shapes.map(({ name }) => (name === undefined ? undefined : regions.get(name)));
  triangles.forEach((triangle, cell) => regionOfShape[triangulation.faces[triangle]]?.push(cell));

  const mesh: Mesh = {
    points: vertices.points(),
    corners,
    facetSets: nonEmptyGroups(facetSets),
    regions: nonEmptyGroups(regions),
    curves: arcsAlong(borderFacets, triangles.length),
  };
  if (!movesBanksApart) return mesh;
  const slitFacets = borderFacets.filter(({ border }) => border.isSlit);
  return openSlits(mesh, new Set(slitFacets.map(({ facet }) => edgesOf(mesh).ofFacet[facet])));
}

/** Whether a half-edge of the domain leads into another triangle of it, and not out of it or into a slit. */
function isJoined(triangulation: Triangulation, halfEdge: number): boolean {
  const segment = triangulation.segmentAt(halfEdge);
  if (!segment) return true;
  return triangulation.faces[triangleOf(triangulation.twins[halfEdge])] !== VOID && !segment.border?.isSlit;
}

/**
 * Numbers the vertices of the mesh as they are asked for. The triangles round a point share a vertex only as far as
 * edges join them. So nothing flows across a slit, nor between parts that touch at one point.
 */
class VertexNumbering {
  private readonly vertexOfHalfEdge: Int32Array;
  private readonly coordinates: Float64Array;
  private count = 0;

  constructor(private readonly triangulation: Triangulation) {
    const { origins, pointCount, segments } = triangulation;
    this.vertexOfHalfEdge = integers(origins.length).fill(NONE);
    // Each end of a segment adds at most one copy of its point.
    this.coordinates = floats(2 * (pointCount + 2 * segments.length));
  }

  atStartOf(halfEdge: number): number {
    if (this.vertexOfHalfEdge[halfEdge] === NONE) this.addVertex(halfEdge);
    return this.vertexOfHalfEdge[halfEdge];
  }

  /** x and y of each vertex so far. */
  points(): Float64Array {
    return this.coordinates.subarray(0, 2 * this.count);
  }

  /** Gives a new vertex to a half-edge, and to those that are reached by turning either way about its start. */
  private addVertex(start: number): void {
    const { triangulation, vertexOfHalfEdge, coordinates } = this;
    const { points, origins, twins } = triangulation;
    const vertex = this.count++;
    coordinates[2 * vertex] = points[2 * origins[start]];
    coordinates[2 * vertex + 1] = points[2 * origins[start] + 1];
    vertexOfHalfEdge[start] = vertex;

    let clockwise = start;
    while (isJoined(triangulation, clockwise)) {
      clockwise = nextOf(twins[clockwise]);
      if (clockwise === start) return;
      vertexOfHalfEdge[clockwise] = vertex;
    }
    let anticlockwise = start;
    while (isJoined(triangulation, previousOf(anticlockwise))) {
      anticlockwise = twins[previousOf(anticlockwise)];
      vertexOfHalfEdge[anticlockwise] = vertex;
    }
  }
}

/** The curved sides of the cells. A `Bend` is the same from either end, so a segment's direction does not matter. */
function arcsAlong(borderFacets: readonly BorderFacet[], cellCount: number): Arcs | undefined {
  const bendsOfCell = new Map<number, Bend[]>();
  for (const { facet, segment, border } of borderFacets) {
    if (!border.curve.arc) continue;
    const bends = bendsOfCell.get(cellOfFacet(facet)) ?? [NO_BEND, NO_BEND, NO_BEND];
    bends[sideOfFacet(facet)] = bendOfCurve(curveOfSegment(segment));
    bendsOfCell.set(cellOfFacet(facet), bends);
  }
  return arcsOf(cellCount, bendsOfCell);
}

/** An empty list of members for each name, in the order in which the case has them. */
function emptyGroups(namedParts: readonly { name?: string }[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const { name } of namedParts) {
    if (name !== undefined) groups.set(name, []);
  }
  return groups;
}

function nonEmptyGroups(groups: ReadonlyMap<string, number[]>): Group[] {
  return [...groups]
    .filter(([, members]) => members.length > 0)
    .map(([name, members]) => ({ name, members: Int32Array.from(members) }));
}

/** The triangles of the domain after a counting sort on a grid, so that neighbours lie near each other in memory. */
function trianglesRowByRow({ points, pointCount, origins, faces, triangleCount }: Triangulation): Int32Array {
  // The grid covers the whole triangulation, which fills a frame `FRAME_WIDTH` times as wide as the domain.
  const { left, right, bottom, top } = boundsOf(points.subarray(0, 2 * pointCount));
  const binsAcross = Math.ceil(FRAME_WIDTH * Math.sqrt(triangleCount / TRIANGLES_PER_BIN));
  const binOf = (triangle: number): number => {
    const point = origins[3 * triangle];
    const column = Math.floor((binsAcross * (points[2 * point] - left)) / (right - left));
    const row = Math.floor((binsAcross * (points[2 * point + 1] - bottom)) / (top - bottom));
    return binsAcross * row + column;
  };
  const starts = integers(binsAcross * binsAcross + 1);
  for (let triangle = 0; triangle < triangleCount; triangle++) {
    if (faces[triangle] !== VOID) starts[binOf(triangle) + 1]++;
  }
  for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
  const sorted = integers(starts[binsAcross * binsAcross]);
  for (let triangle = 0; triangle < triangleCount; triangle++) {
    if (faces[triangle] !== VOID) sorted[starts[binOf(triangle)]++] = triangle;
  }
  return sorted;
}
