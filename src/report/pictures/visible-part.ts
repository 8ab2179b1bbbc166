// Which part of the plane a picture of a mesh shows, and which cells can be seen in it. A window is a rectangle of the
// plane, and a frame maps one into a box of pixels. A facet is one side of one cell.

import { times } from '../../base/arrays.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { boundsOf, gapBetween, sizeOfBox, type Bounds } from '../../meshing/queries/bounds.js';
import { facetMapper } from '../../meshing/queries/cell-points.js';
import { setBoxOfCells } from '../../meshing/queries/sizes.js';
import { frameOf, isInBox, pixelOf, type Frame } from '../svg/frame.js';

/** A curved side is sampled in this many steps to find how far it bulges. */
const STEPS_FOR_BOUNDS = 32;

/** The bounding box of a mesh, including the bulges of its curved sides. */
export const boundsToDraw = memoizePerObject((mesh: Mesh): Bounds => {
  const edges = edgesOf(mesh);
  const pointsOn = facetSampler(mesh);
  const boundaryPoints = edges.onBoundary().flatMap((edge) => {
    const facet = edges.firstFacet[edge];
    return pointsOn(facet, isCurved(mesh, cellOfFacet(facet)) ? STEPS_FOR_BOUNDS : 1);
  });
  return boundsOf(packPoints(boundaryPoints));
});

/** Returns a function that gives steps + 1 points along a facet, evenly spaced on the reference cell. */
export function facetSampler(mesh: Mesh): (facet: number, steps: number) => Point[] {
  const mapperFor = memoize((steps: number) => {
    const fractions = times(steps + 1, (k) => k / steps);
    return facetMapper(mesh, fractions);
  });
  return (facet, steps) => {
    const { points } = mapperFor(steps)(facet);
    return times(steps + 1, (k) => [points[2 * k], points[2 * k + 1]]);
  };
}

/**
 * Returns a test of whether part of a cell may lie within some bounds. A curved cell is assumed to reach beyond the box
 * of its corners by at most half the longer side of that box.
 */
export function visibilityTest(mesh: Mesh, bounds: Bounds): (cell: number) => boolean {
  const extremes = new Float64Array(4);
  return (cell) => {
    setBoxOfCells(mesh, cell, cell + 1, extremes);
    const box = { left: extremes[0], bottom: extremes[1], right: extremes[2], top: extremes[3] };
    const bulge = isCurved(mesh, cell) ? sizeOfBox(box) / 2 : 0;
    // The gap is negative if the two overlap.
    return gapBetween(box, bounds) < bulge;
  };
}

/** The frame that shows a window, by default the whole mesh, in a box of at most `maxSize` pixels. */
export function frameOnMesh(mesh: Mesh, window = boundsToDraw(mesh), maxSize?: Point): Frame {
  const mayBeVisible = visibilityTest(mesh, window);
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (mayBeVisible(cell)) return frameOf(window, maxSize);
  }
  const { left, right, bottom, top } = boundsToDraw(mesh);
  throw new InputError(
    'the window holds none of the domain, ' +
      `which lies between ${pointText(left, bottom)} and ${pointText(right, top)}; move it there.`,
  );
}

/** A sentence for the caption if the frame cuts off more than a pixel of the mesh, and otherwise the empty string. */
export function croppingRemark(mesh: Mesh, frame: Frame): string {
  const { left, right, bottom, top } = boundsToDraw(mesh);
  const marginPixels = 1;
  const isShown = (point: Point): boolean => isInBox(frame, pixelOf(frame, point), marginPixels);
  return isShown([left, bottom]) && isShown([right, top]) ? '' : 'This is part of the domain.';
}
