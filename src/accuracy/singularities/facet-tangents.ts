// The tangents of curved or straight facets at their ends, which give the angles at a vertex.
//
// A facet is one side of one cell. It is numbered 4·cell + side, and starts at the vertex `mesh.corners[facet]`. The
// speed of its map is the length of the derivative along it.

import {
  cellOfFacet,
  endOfFacet,
  isCurved,
  kindOf,
  sideOfFacet,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { hasArcs } from '../../meshing/queries/bends.js';
import { facetMapper } from '../../meshing/queries/cell-points.js';

/** A facet's map has collapsed at a point where its derivative is below this share of its usual length. */
const MAX_COLLAPSED_SPEED = 1e-3;

/** The places at which tangents are taken: their shares of the way along a facet, and their indices in that list. */
const SHARES = [0, 1, 1 / 2];
const INDEX_OF_PLACE = { start: 0, end: 1, middle: 2 };

type Place = keyof typeof INDEX_OF_PLACE;

/** Gives the derivative of a facet's map with respect to the share of the way along the facet. */
function tangentFinder(mesh: Mesh): (facet: number, place: Place) => Point {
  const mapOf = facetMapper(mesh, SHARES);
  return (facet, place) => {
    const [xi, eta] = sideTangent(kindOf(mesh, cellOfFacet(facet)), sideOfFacet(facet));
    const [dxDxi, dxDeta, dyDxi, dyDeta] = mapOf(facet).jacobians.subarray(4 * INDEX_OF_PLACE[place]);
    return [dxDxi * xi + dxDeta * eta, dyDxi * xi + dyDeta * eta];
  };
}

/**
 * Gives the unit vector along which a facet leaves the vertex at its start or at its end. Where the map has collapsed
 * at that vertex, the tangent at the middle of the facet serves instead.
 */
export function rayFinder(mesh: Mesh): (facet: number, from: 'start' | 'end') => Point {
  const tangentAt = tangentFinder(mesh);
  return (facet, from) => {
    const chord = distanceBetween(vertexPoint(mesh, mesh.corners[facet]), vertexPoint(mesh, endOfFacet(mesh, facet)));
    const tangent = tangentAt(facet, from);
    const isCollapsed = Math.hypot(...tangent) < MAX_COLLAPSED_SPEED * chord;
    const [x, y] = isCollapsed ? tangentAt(facet, 'middle') : tangent;
    const signedLength = from === 'start' ? Math.hypot(x, y) : -Math.hypot(x, y);
    return [x / signedLength, y / signedLength];
  };
}

/** The vertices at which the map of a curved cell has a zero derivative along a side, as in a quarter-point cell. */
export function collapsedVertices(mesh: Mesh): Point[] {
  // Only a polynomial map can collapse. Straight cells and exact arcs cannot.
  if (!mesh.curves || hasArcs(mesh)) return [];
  const tangentAt = tangentFinder(mesh);
  const vertices = new Set<number>();
  mesh.corners.forEach((vertex, facet) => {
    // The fourth corner of a triangle is negative.
    if (vertex < 0 || !isCurved(mesh, cellOfFacet(facet))) return;
    const minSpeed = MAX_COLLAPSED_SPEED * Math.hypot(...tangentAt(facet, 'middle'));
    if (Math.hypot(...tangentAt(facet, 'start')) < minSpeed) vertices.add(vertex);
    if (Math.hypot(...tangentAt(facet, 'end')) < minSpeed) vertices.add(endOfFacet(mesh, facet));
  });
  return [...vertices].map((vertex) => vertexPoint(mesh, vertex));
}
