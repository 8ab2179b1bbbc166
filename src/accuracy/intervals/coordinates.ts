// How far the round-off in its coordinates moves a mesh off its domain.

import { largestMagnitude } from '../../base/arrays.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../../core/mesh/edges.js';
import { cellCount, cornerPoints, vertexPoint } from '../../core/mesh/mesh.js';
import { leftOf, packPoints, type Point } from '../../core/mesh/point.js';
import { approximatesCurve, bendOf } from '../../meshing/queries/bends.js';
import { boundsOf } from '../../meshing/queries/bounds.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import { isCurvedEdge } from '../../poisson/problem/normals.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { interfaceEdges } from '../singularities/interfaces.js';

/**
 * The strains of a map that takes the mesh onto the true domain. To first order, each integral over a cell or an edge
 * changes by that share of its terms (Hadamard's shape derivative).
 */
export interface Strains {
  readonly ofCell: Float64Array;
  /** For each edge of a boundary, an interface or a line source. */
  readonly ofEdge: ReadonlyMap<number, EdgeStrain>;
}

export interface EdgeStrain {
  /** The share by which the integral of constant data over the edge may be off. */
  readonly ofMean: number;
  /** The displacement over the length. Data is taken to vary across the edge as fast as it does along it. */
  readonly ofVariation: number;
}

/** A vertex is taken to be off by this share of its coordinates, which is at least two units in their last place. */
export const DISPLACEMENT = 2 * Number.EPSILON;
/** The angle through which a side of a polynomial cell is taken to turn. */
const POLYNOMIAL_TURN = 1 / 2;
/** Data that is constant along a side may still vary across it, and is allowed the slope of a wave as long as the domain. */
const DATA_SLOPE = 8;
/** On [0, 1], the slope of a linear function is √12 times its norm less its mean. */
const VARIATION_TO_SLOPE = Math.sqrt(12);

/** A coordinate with few binary digits, such as a whole number, is taken to be exactly what was meant. */
export const displacementOf = (coordinate: number): number =>
  Math.fround(coordinate) === coordinate ? 0 : DISPLACEMENT * Math.abs(coordinate);

/** For a mesh of triangles. `corners` are the points that may be displaced along their sides too. */
export function strainsOf(setting: Setting, corners: readonly Point[]): Strains {
  const { mesh, boundary } = setting;
  const edges = edgesOf(mesh);
  const cornerVertices = new Set(corners.map(vertexFinder(mesh)).filter((vertex) => vertex >= 0));
  const size = extentOf(mesh);
  const ofCell = new Float64Array(cellCount(mesh));
  const ofEdge = new Map<number, EdgeStrain>();
  const borders = [...edges.onBoundary(), ...boundary.parts.flatMap((part) => part.edges), ...interfaceEdges(setting)];
  for (const edge of new Set(borders)) {
    const [from, to] = endsOfEdge(mesh, edge);
    const axis = isCurvedEdge(mesh, edge) ? -1 : [0, 1].findIndex((k) => from[k] === to[k]);
    const across = axis < 0 ? DISPLACEMENT * largestMagnitude([...from, ...to]) : displacementOf(from[axis]);
    for (const facet of edges.facets(edge)) {
      const height = Math.max(...cornerPoints(mesh, facet >> 2).map((corner) => distanceFromLine(from, to, corner)));
      ofCell[facet >> 2] += across / height;
    }
    // A curve changes its length where it turns, and where it ends.
    const facet = edges.firstFacet[edge];
    const turn = approximatesCurve(mesh, facet >> 2) ? POLYNOMIAL_TURN : 2 * Math.abs(bendOf(mesh, facet)[0]);
    const ends = edges.ends(edge).filter((vertex) => cornerVertices.has(vertex));
    const along = largestMagnitude(ends.flatMap((vertex) => vertexPoint(mesh, vertex).map(displacementOf)));
    const length = lengthOfEdge(mesh, edge);
    const ofMean = (across * turn + along) / length + (DATA_SLOPE * across) / size;
    ofEdge.set(edge, { ofMean, ofVariation: (VARIATION_TO_SLOPE * across) / length });
  }
  mesh.corners.forEach((vertex, facet) => {
    if (!cornerVertices.has(vertex)) return;
    const [x, y] = vertexPoint(mesh, vertex).map(displacementOf);
    const { left, right, bottom, top } = boundsOf(packPoints(cornerPoints(mesh, facet >> 2)));
    ofCell[facet >> 2] += x / (right - left) + y / (top - bottom);
  });
  return { ofCell, ofEdge };
}

const distanceFromLine = (from: Point, to: Point, point: Point): number => Math.abs(leftOf(from, to, point));
