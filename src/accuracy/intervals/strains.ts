// The effect of round-off in the coordinates of a mesh. A certificate holds for the domain that the mesh covers, whose
// boundaries and interfaces lie a few units in the last place away from the true ones. Think of a map that moves them
// back, and deforms only the cells that touch them. To first order, it changes each integral over a cell or an edge by
// its strain there, times the size of the integral's terms (Hadamard's shape derivative). This file estimates those
// strains, and the interval of each reported quantity is widened by their effect. Where vertices have been moved on
// purpose, the strains of that `Deformation` are added.

import { largestMagnitude } from '../../base/arrays.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, cornerPoints, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { leftOf, packPoints, type Point } from '../../core/mesh/point.js';
import { approximatesCurve, bendOf } from '../../meshing/queries/bends.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { extentOf, RELATIVE_DISPLACEMENT } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { isCurvedEdge } from '../../poisson/problem/edge-points.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { Deformation } from '../singularities/deformation.js';
import { interfaceEdges } from '../singularities/interfaces.js';

/** The sizes of the strains of a map that takes a mesh onto the true domain. They have no dimension. */
export interface Strains {
  /** For each cell, the displacements of its sides and corners, each over the cell's extent in that direction. */
  readonly ofCell: Float64Array;
  /** For each edge of a boundary, an interface or a line source. */
  readonly ofEdge: ReadonlyMap<number, EdgeStrain>;
}

/** How far the integral of some data over a displaced edge may be off. */
export interface EdgeStrain {
  /** The error relative to the norm of the data. It applies even to data that is constant along the edge. */
  readonly ofMean: number;
  /**
   * A further error, relative to the norm of the data less its mean. The data is assumed to vary across the edge as
   * fast as it does along it.
   */
  readonly ofVariation: number;
}

/** An isoparametric cell stores no angles for its sides, so each is assumed to turn through this many radians. */
const ISOPARAMETRIC_TURN = 1 / 2;
/**
 * Data that is constant along an edge may still vary across it. Its derivative is assumed to be at most this many times
 * its size over the domain's size, which allows for a wave as long as the domain.
 */
const MAX_RELATIVE_DERIVATIVE = 8;
/** A linear function f on [0, 1] has |f′| = √12·‖f − mean‖. */
const DERIVATIVE_PER_VARIATION = Math.sqrt(12);

/** How far a coordinate may be off. One that single precision can hold, such as a whole number, is taken as exact. */
export const displacementOf = (coordinate: number): number =>
  Math.fround(coordinate) === coordinate ? 0 : RELATIVE_DISPLACEMENT * Math.abs(coordinate);

/**
 * The strains on a mesh of triangles. Sliding a vertex along its boundary leaves the problem as it is, so only normal
 * displacements count. The exceptions are the `fixedPoints`: where a boundary turns or changes its data, and sources.
 */
export function strainsOf(setting: Setting, fixedPoints: readonly Point[], deformation?: Deformation): Strains {
  const { mesh, boundary } = setting;
  const edges = edgesOf(mesh);
  const fixedVertices = new Set(fixedPoints.map(vertexFinder(mesh)).filter((vertex) => vertex >= 0));
  const domainSize = extentOf(mesh);
  const ofDeformation = deformation?.strainsOn(mesh) ?? new Float64Array(cellCount(mesh));
  const ofCell = Float64Array.from(ofDeformation);
  const ofEdge = new Map<number, EdgeStrain>();
  const displacedEdges = new Set([
    ...edges.onBoundary(),
    ...boundary.parts.flatMap((part) => part.edges),
    ...interfaceEdges(setting),
  ]);
  for (const edge of displacedEdges) {
    const across = normalDisplacementOf(mesh, edge);
    for (const facet of edges.facets(edge)) {
      const cell = cellOfFacet(facet);
      ofCell[cell] += across / heightAboveEdge(mesh, cell, edge);
    }
    // The length of an edge changes by its normal displacement times its turning angle, and by the shift of its ends.
    const fixedEnds = edges.ends(edge).filter((vertex) => fixedVertices.has(vertex));
    const along = largestMagnitude(fixedEnds.flatMap((vertex) => vertexPoint(mesh, vertex).map(displacementOf)));
    const lengthChange = across * turningAngleOf(mesh, edges.firstFacet[edge]) + along;
    const length = lengthOfEdge(mesh, edge);
    const stretch = lengthChange / length + ofDeformation[cellOfFacet(edges.firstFacet[edge])];
    ofEdge.set(edge, {
      ofMean: stretch + (MAX_RELATIVE_DERIVATIVE * across) / domainSize,
      ofVariation: (DERIVATIVE_PER_VARIATION * across) / length,
    });
  }
  // `mesh.corners` has the first vertex of each facet, which is one side of one cell.
  mesh.corners.forEach((vertex, facet) => {
    const cell = cellOfFacet(facet);
    if (fixedVertices.has(vertex)) ofCell[cell] += strainFromVertex(mesh, cell, vertex);
  });
  return { ofCell, ofEdge };
}

/** How far an edge may be off along its normal. For one that is parallel to an axis, a single coordinate decides. */
function normalDisplacementOf(mesh: Mesh, edge: number): number {
  const [from, to] = endsOfEdge(mesh, edge);
  if (!isCurvedEdge(mesh, edge)) {
    if (from[0] === to[0]) return displacementOf(from[0]);
    if (from[1] === to[1]) return displacementOf(from[1]);
  }
  // No coordinate counts as exact here, since even a point with whole coordinates may be off a slanted or curved line.
  return RELATIVE_DISPLACEMENT * largestMagnitude([...from, ...to]);
}

/** The largest distance of a cell's corners from the line through the ends of an edge. */
function heightAboveEdge(mesh: Mesh, cell: number, edge: number): number {
  const [from, to] = endsOfEdge(mesh, edge);
  return Math.max(...cornerPoints(mesh, cell).map((corner) => Math.abs(leftOf(from, to, corner))));
}

/** The angle through which the tangent turns along a facet. */
function turningAngleOf(mesh: Mesh, facet: number): number {
  if (approximatesCurve(mesh, cellOfFacet(facet))) return ISOPARAMETRIC_TURN;
  const [halfAngle] = bendOf(mesh, facet);
  return 2 * Math.abs(halfAngle);
}

/** The strain of a cell when one of its vertices is displaced in both x and y. */
function strainFromVertex(mesh: Mesh, cell: number, vertex: number): number {
  const [x, y] = vertexPoint(mesh, vertex);
  const { left, right, bottom, top } = boundsOf(packPoints(cornerPoints(mesh, cell)));
  return displacementOf(x) / (right - left) + displacementOf(y) / (top - bottom);
}
