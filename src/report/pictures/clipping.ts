// Keeps what is drawn within the box of a frame, which is the rectangle of a picture that shows the plane. All
// coordinates are in pixels.

import { between, type Point } from '../../core/mesh/point.js';
import type { Frame } from '../svg/frame.js';
import { pathThrough, tag, type Content, type Markup } from '../svg/markup.js';
import { localId } from '../svg/picture.js';

/** The clip path is this much larger than the box on each side, so that a line along the box keeps its full width. */
const CLIP_MARGIN = 1.5;
/** Paths are cut off this far outside the box, since viewers fail on the huge coordinates of a deep zoom. */
const PATH_MARGIN = 20;

/**
 * Has the viewer hide what lies outside the box. When the user pans or zooms, the browser app moves the group of class
 * "plane" until a new picture is ready.
 */
export function clipToBox({ box }: Frame, ...content: Content[]): Markup[] {
  const clip = localId('box');
  const rectangle = tag('rect', {
    x: box.x - CLIP_MARGIN,
    y: box.y - CLIP_MARGIN,
    width: box.width + 2 * CLIP_MARGIN,
    height: box.height + 2 * CLIP_MARGIN,
  });
  return [
    tag('clipPath', { id: clip.id }, rectangle),
    tag('g', { 'clip-path': clip.url }, tag('g', { class: 'plane' }, content)),
  ];
}

/**
 * The path data of a polyline, clipped by the method of Sutherland and Hodgman (1974) to a little more than the box.
 * What lay outside is replaced by a way along the border, out of sight, so a loop still encloses the same visible area.
 * A loop must repeat its first point at its end.
 */
export function clippedPath({ box }: Frame, pixels: readonly Point[], isLoop = false): string {
  // The signed distance from each of the four sides of the enlarged box, positive toward its inside.
  const distancesInside: ((pixel: Point) => number)[] = [
    ([x]) => x - box.x + PATH_MARGIN,
    ([, y]) => y - box.y + PATH_MARGIN,
    ([x]) => box.x + box.width - x + PATH_MARGIN,
    ([, y]) => box.y + box.height - y + PATH_MARGIN,
  ];
  let clipped = pixels;
  for (const distanceInside of distancesInside) clipped = clipToHalfPlane(clipped, distanceInside, isLoop);
  return clipped.length > 1 ? pathThrough(clipped) : '';
}

/** Keeps the points whose distance is not negative, and adds one wherever the polyline crosses the distance 0. */
function clipToHalfPlane(pixels: readonly Point[], distanceInside: (pixel: Point) => number, isLoop: boolean): Point[] {
  const kept: Point[] = [];
  pixels.forEach((pixel, k) => {
    const previous = pixels[k - 1] ?? pixel;
    const distance = distanceInside(pixel);
    const previousDistance = distanceInside(previous);
    const wasOutside = previousDistance < 0;
    const isOutside = distance < 0;
    if (wasOutside !== isOutside) kept.push(between(previous, pixel, previousDistance / (previousDistance - distance)));
    if (distance >= 0) kept.push(pixel);
  });
  // A loop whose start has been cut off must be closed again.
  if (isLoop && kept.length > 0 && kept[0] !== pixels[0]) kept.push(kept[0]);
  return kept;
}
