// Points along an edge of the mesh, with the outward normal there: the variables that a boundary formula may use.
//
// A facet is one side of one cell. Each edge is followed along its first facet, which on the boundary is its only one.

import { edgesOf } from '../../core/mesh/edges.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, isBent } from '../../meshing/queries/bends.js';
import { facetMapper } from '../../meshing/queries/cell-points.js';

/** A point of an edge, and the unit normal that points out of the edge's first cell there. */
export type EdgePoint = Record<'x' | 'y' | 'nx' | 'ny', number>;

/** A component of a normal below this is round-off on a side that is parallel to an axis, and is set to 0. */
const NEGLIGIBLE_COMPONENT = 1e-14;

const snapToZero = (component: number): number => (Math.abs(component) < NEGLIGIBLE_COMPONENT ? 0 : component);

/** Makes a function that gives the points at fixed fractions, from 0 to 1, of the way along any edge. */
export function edgePointFinder(mesh: Mesh, fractions: readonly number[]): (edge: number) => EdgePoint[] {
  const mapOn = facetMapper(mesh, fractions);
  const normals = new Float64Array(2 * fractions.length);
  return (edge) => {
    const facet = edgesOf(mesh).firstFacet[edge];
    const tangent = sideTangent(kindOf(mesh, cellOfFacet(facet)), sideOfFacet(facet));
    const map = mapOn(facet);
    return fractions.map((_, q) => {
      outwardNormal(map, tangent, q, normals);
      return {
        x: map.points[2 * q],
        y: map.points[2 * q + 1],
        nx: snapToZero(normals[2 * q]),
        ny: snapToZero(normals[2 * q + 1]),
      };
    });
  };
}

/** The points at some fractions of the way along one edge. */
export function pointsAlongEdge(mesh: Mesh, edge: number, fractions: readonly number[]): EdgePoint[] {
  return edgePointFinder(mesh, fractions)(edge);
}

/** Whether an edge is an exact arc, or a side of a cell with a polynomial map, and so may not be straight. */
export function isCurvedEdge(mesh: Mesh, edge: number): boolean {
  const facet = edgesOf(mesh).firstFacet[edge];
  return approximatesCurve(mesh, cellOfFacet(facet)) || isBent(bendOf(mesh, facet));
}
