// The map between the plane of a mesh, whose y points up, and the pixels of a picture, whose y points down.

import type { Point } from '../../core/mesh/point.js';
import type { Bounds } from '../../meshing/queries/bounds.js';

/** A rectangle in a picture, in pixels. (x, y) is its top left corner. */
export interface PixelBox {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A rectangle of the plane, `bounds`, and the box of a picture in which it is drawn. */
export interface Frame {
  readonly bounds: Bounds;
  readonly box: PixelBox;
}

/** The pixels that the axes take on each side of the box. */
export const MARGINS = { left: 68, top: 10, right: 24, bottom: 38 };
const DEFAULT_MAX_SIZE: Point = [520, 420];
/** A more slender domain is stretched to this aspect ratio, since it would otherwise look like a line. */
const MAX_ASPECT_RATIO = 12;

/** The largest frame of these bounds whose box fits into a width and height in pixels. */
export function frameOf(bounds: Bounds, [maxWidth, maxHeight]: Point = DEFAULT_MAX_SIZE): Frame {
  const trueRatio = (bounds.top - bounds.bottom) / (bounds.right - bounds.left);
  const heightPerWidth = Math.min(MAX_ASPECT_RATIO, Math.max(1 / MAX_ASPECT_RATIO, trueRatio));
  const width = Math.min(maxWidth, maxHeight / heightPerWidth);
  return { bounds, box: { x: MARGINS.left, y: MARGINS.top, width, height: width * heightPerWidth } };
}

/** A frame with the same centre and scales, whose box has another size and so shows more or less of the plane. */
export function resizeFrame(frame: Frame, [width, height]: Point): Frame {
  const { box } = frame;
  const x = box.x - (width - box.width) / 2;
  const y = box.y - (height - box.height) / 2;
  return { bounds: boundsOfPixels(frame, [x, y], [x + width, y + height]), box: { ...box, width, height } };
}

/** The rectangle of the plane that lies between two pixels. */
export function boundsOfPixels(frame: Frame, topLeft: Point, bottomRight: Point): Bounds {
  const [left, top] = pointAt(frame, topLeft);
  const [right, bottom] = pointAt(frame, bottomRight);
  return { left, right, bottom, top };
}

/** The number of pixels in a unit of x, and in a unit of y. */
export function scalesOf({ bounds, box }: Frame): Point {
  return [box.width / (bounds.right - bounds.left), box.height / (bounds.top - bounds.bottom)];
}

/** Where a point of the plane is drawn. The result is not rounded. */
export function pixelOf(frame: Frame, [x, y]: Point): Point {
  const { bounds, box } = frame;
  const [scaleX, scaleY] = scalesOf(frame);
  return [box.x + scaleX * (x - bounds.left), box.y + scaleY * (bounds.top - y)];
}

/** The point of the plane that is drawn at a pixel. */
export function pointAt(frame: Frame, [x, y]: Point): Point {
  const { bounds, box } = frame;
  const [scaleX, scaleY] = scalesOf(frame);
  return [bounds.left + (x - box.x) / scaleX, bounds.top - (y - box.y) / scaleY];
}

/** Whether a pixel lies in the box, or at most `margin` pixels outside it. */
export function isInBox({ box }: Frame, [x, y]: Point, margin = 0): boolean {
  return Math.min(x - box.x, y - box.y, box.x + box.width - x, box.y + box.height - y) >= -margin;
}
