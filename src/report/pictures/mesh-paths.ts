// Turns edges of a mesh into the data of SVG paths. Edges are joined end to end and straight stretches are merged,
// which keeps files small and makes an outline a closed loop that can be filled.

import { groupBy } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import {
  cellCount,
  cellOfFacet,
  cornerCount,
  endOfFacet,
  facetOf,
  isCurved,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { isInBox, pixelOf, type Frame } from '../svg/frame.js';
import { clippedPath } from './clipping.js';
import { facetSampler } from './visible-part.js';

/** Three points are collinear if twice the area of their triangle is at most this many square pixels. */
const COLLINEAR_AREA = 1e-6;
/** A curved side is drawn in straight steps of at most about this many pixels. */
const CURVE_STEP_PIXELS = 6;
const MIN_CURVE_STEPS = 8;
const MAX_CURVE_STEPS = 2048;

/**
 * The paths of one mesh in one frame, which maps the plane to pixels. A facet is a side of a cell, directed
 * anticlockwise around that cell, and `mesh.corners[facet]` is the vertex at which it starts. An edge has two facets,
 * except on the boundary, where the second is negative.
 */
export class MeshPaths {
  private readonly pointsOn: (facet: number, steps: number) => Point[];

  constructor(
    private readonly mesh: Mesh,
    private readonly frame: Frame,
  ) {
    this.pointsOn = facetSampler(mesh);
  }

  alongEdges(edges: readonly number[]): string {
    const { firstFacet } = edgesOf(this.mesh);
    return this.alongFacets(edges.map((edge) => firstFacet[edge]));
  }

  /** The boundary of the domain, as closed loops. */
  aroundDomain(): string {
    return this.alongEdges(edgesOf(this.mesh).onBoundary());
  }

  /** The boundary of a set of cells, as closed loops. */
  aroundCells(cells: ArrayLike<number> & Iterable<number>): string {
    const { mesh } = this;
    const { ofFacet, firstFacet, secondFacet } = edgesOf(mesh);
    const isInSet = new Uint8Array(cellCount(mesh));
    for (const cell of cells) isInSet[cell] = 1;
    const facets: number[] = [];
    for (const cell of cells) {
      for (let side = 0; side < cornerCount(mesh, cell); side++) {
        const facet = facetOf(cell, side);
        const edge = ofFacet[facet];
        const opposite = firstFacet[edge] === facet ? secondFacet[edge] : firstFacet[edge];
        if (opposite < 0 || !isInSet[cellOfFacet(opposite)]) facets.push(facet);
      }
    }
    return this.alongFacets(facets);
  }

  /** Starts at each vertex in turn, and follows unused facets from there for as long as there is one. */
  private alongFacets(facets: readonly number[]): string {
    const { mesh } = this;
    const unusedFrom = groupBy(facets, (facet) => mesh.corners[facet]);
    let path = '';
    for (const [start, unusedFromStart] of unusedFrom) {
      while (unusedFromStart.length > 0) {
        const pixels: Point[] = [];
        let end = start;
        let facet = unusedFromStart.pop();
        while (facet !== undefined) {
          // Each facet after the first starts at the point that was added last.
          const newPixels = this.pixelsOn(facet).slice(pixels.length > 0 ? 1 : 0);
          for (const pixel of newPixels) extendPolyline(pixels, pixel);
          end = endOfFacet(mesh, facet);
          facet = unusedFrom.get(end)?.pop();
        }
        const isLoop = end === start;
        path += clippedPath(this.frame, pixels, isLoop);
      }
    }
    return path;
  }

  /** The ends of a straight facet, or enough points on a curved one for it to look smooth. */
  private pixelsOn(facet: number): Point[] {
    const { mesh, frame } = this;
    const start = pixelOf(frame, vertexPoint(mesh, mesh.corners[facet]));
    const end = pixelOf(frame, vertexPoint(mesh, endOfFacet(mesh, facet)));
    if (!isCurved(mesh, cellOfFacet(facet))) return [start, end];

    const length = distanceBetween(start, end);
    let steps = MIN_CURVE_STEPS;
    // A facet that starts more than two chord lengths outside the box is taken to be out of sight.
    const mayBeVisible = isInBox(frame, start, 2 * length);
    if (mayBeVisible) {
      // Powers of 2 keep down the number of different samplings, each of which is tabulated.
      const smoothSteps = 2 ** Math.ceil(Math.log2(length / CURVE_STEP_PIXELS));
      steps = Math.min(MAX_CURVE_STEPS, Math.max(MIN_CURVE_STEPS, smoothSteps));
    }
    return this.pointsOn(facet, steps).map((point) => pixelOf(frame, point));
  }
}

/** Appends a point. It replaces the last one if that lies on the straight way to it. */
function extendPolyline(points: Point[], [x, y]: Point): void {
  if (points.length >= 2) {
    const [ax, ay] = points[points.length - 2];
    const [bx, by] = points[points.length - 1];
    const cross = (bx - ax) * (y - by) - (by - ay) * (x - bx);
    const dot = (bx - ax) * (x - bx) + (by - ay) * (y - by);
    if (Math.abs(cross) <= COLLINEAR_AREA && dot > 0) points.pop();
  }
  points.push([x, y]);
}
