// Gives the children of curved cells their own curves, so that refinement does not change the domain. A mesh has curves
// of one of two kinds: exact arcs from our mesher, or polynomial maps from a mesh file of higher order. A `Bend`
// describes the arc of one side, relative to its chord, and a facet is one side of one cell.

import type { Bend } from '../../core/mesh/arcs.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cornerPoints,
  facetOf,
  isCurved,
  kindOf,
  singleCell,
  type Arcs,
  type Mesh,
  type PolynomialCurves,
} from '../../core/mesh/mesh.js';
import { between, packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { arcsOf, staysUnfolded, bendOf, bendThrough, NO_BEND, partOfBend } from '../queries/bends.js';
import { mapFromCorner } from '../queries/sizes.js';
import { CENTRE_LANDMARK, FIRST_MIDPOINT, midpointOfSide, type Pattern } from './patterns.js';

/**
 * How the cells of a mesh are being cut. A landmark is a point of a parent cell: 0 to 3 are its corners, 4 + s is the
 * cut on side s, and 8 is its centre.
 */
export interface Subdivision {
  /** The coarse mesh. */
  readonly mesh: Mesh;
  /** For each child of a cell, the landmarks at its corners, anticlockwise. */
  readonly patternOf: (cell: number) => Pattern;
  /** The children of a cell run from `firstChild[cell]` to below `firstChild[cell + 1]`. */
  readonly firstChild: Int32Array;
  /** The share of the way along a facet at which it is cut. */
  readonly shareOf: (facet: number) => number;
  /** Whether any edge may be cut elsewhere than at its middle. */
  readonly hasSplits: boolean;
  /** ξ and η of each landmark of a cell. */
  readonly landmarksOf: (cell: number) => Float64Array;
}

const pointIn = (packed: Float64Array, k: number): Point => [packed[2 * k], packed[2 * k + 1]];

/**
 * A child's side that lies on a side of its parent takes its part of that arc. New edges inside the parent are
 * straight, unless a child would then come close to folding. In that case they follow the parent's map.
 */
export function childArcs(subdivision: Subdivision, fine: Mesh): Arcs | undefined {
  const { mesh, patternOf, firstChild } = subdivision;
  const bendsOfChild = new Map<number, Bend[]>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    const bendsWith = (innerBend: (from: number, to: number) => Bend): Bend[][] =>
      patternOf(cell).map((landmarks) =>
        landmarks.map((from, k) => {
          const to = landmarks[(k + 1) % landmarks.length];
          return inheritedBend(subdivision, cell, from, to) ?? innerBend(from, to);
        }),
      );
    let children = bendsWith(() => NO_BEND);
    if (!children.every((bends, child) => staysUnfolded(cornerPoints(fine, firstChild[cell] + child), bends))) {
      children = bendsWith((from, to) => mappedBend(subdivision, cell, from, to));
    }
    children.forEach((bends, child) => bendsOfChild.set(firstChild[cell] + child, bends));
  }
  return arcsOf(cellCount(fine), bendsOfChild);
}

/** The bend of the edge from one landmark to another, if it runs along a side of the parent. */
function inheritedBend({ mesh, shareOf }: Subdivision, cell: number, from: number, to: number): Bend | undefined {
  if (from === CENTRE_LANDMARK) return undefined;
  const corners = cornerPoints(mesh, cell);
  const side = from < FIRST_MIDPOINT ? from : from - FIRST_MIDPOINT;
  const nextCorner = (side + 1) % corners.length;
  if (to !== nextCorner && to !== midpointOfSide(side)) return undefined;
  const facet = facetOf(cell, side);
  const first = from === side ? 0 : shareOf(facet);
  const last = to === nextCorner ? 1 : shareOf(facet);
  return partOfBend(bendOf(mesh, facet), [corners[side], corners[nextCorner]], first, last);
}

/** The parabola through the images, under the parent's map, of two landmarks and of the point halfway between them. */
function mappedBend({ mesh, landmarksOf }: Subdivision, cell: number, from: number, to: number): Bend {
  // Both children of the edge take its ends in the same order, and so get the same bend to the last bit.
  const start = pointIn(landmarksOf(cell), Math.min(from, to));
  const end = pointIn(landmarksOf(cell), Math.max(from, to));
  const images = mapFromCorner(mesh, cell, packPoints([start, between(start, end, 1 / 2), end]));
  return bendThrough(pointIn(images, 0), pointIn(images, 1), pointIn(images, 2));
}

/** The map of each child is that of its parent, restricted to the child and interpolated at the child's own nodes. */
export function childPolynomials(subdivision: Subdivision, order: number): PolynomialCurves {
  const { mesh, patternOf, firstChild, hasSplits, landmarksOf } = subdivision;
  const start = new Int32Array(firstChild[cellCount(mesh)]).fill(-1);
  const nodes: number[] = [];
  // If all edges are cut at their middles, one map serves the same child of every cell.
  const sharedMaps = new Map<readonly number[], CellMap>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    for (const [child, landmarks] of patternOf(cell).entries()) {
      const map =
        sharedMaps.get(landmarks) ??
        new CellMap(mesh, kindOf(mesh, cell), nodesInParent(landmarksOf(cell), landmarks, order));
      if (!hasSplits) sharedMaps.set(landmarks, map);
      map.reinit(cell);
      start[firstChild[cell] + child] = nodes.length;
      nodes.push(...map.points);
    }
  }
  return { order, start, nodes: Float64Array.from(nodes) };
}

/** ξ and η, in its parent's reference cell, of the geometry nodes of the child whose corners are these landmarks. */
function nodesInParent(landmarkPoints: Float64Array, landmarks: readonly number[], order: number): Float64Array {
  const child = singleCell(landmarks.map((landmark) => pointIn(landmarkPoints, landmark)));
  const kind = kindOf(child, 0);
  const map = new CellMap(child, kind, packPoints(lattice(kind, order)));
  map.reinit(0);
  return map.points;
}
