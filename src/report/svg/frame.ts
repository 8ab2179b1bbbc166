import type { Point } from '../../core/mesh/point.js';
import type { Bounds } from '../../meshing/queries/bounds.js';

/** A part of the plane, and the pixels of a picture in which it is drawn. */
export interface Frame {
  readonly bounds: Bounds;
  readonly box: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
}

/** Around the box: the room that the axes take. */
export const MARGINS = { left: 68, top: 10, right: 24, bottom: 38 };
const ROOM: Point = [520, 420];
/** A domain more slender than this is stretched, or it would be a line. */
const MAX_SLENDER = 12;

/** The largest frame of these bounds within so many pixels. */
export function frameOf(bounds: Bounds, [mostWidth, mostHeight]: Point = ROOM): Frame {
  const ratio = Math.min(
    MAX_SLENDER,
    Math.max(1 / MAX_SLENDER, (bounds.top - bounds.bottom) / (bounds.right - bounds.left)),
  );
  const width = Math.min(mostWidth, mostHeight / ratio);
  return { bounds, box: { x: MARGINS.left, y: MARGINS.top, width, height: width * ratio } };
}

/** With as much around it as fills so many pixels. */
export function widened(frame: Frame, [width, height]: Point): Frame {
  const { box } = frame;
  const x = box.x - (width - box.width) / 2;
  const y = box.y - (height - box.height) / 2;
  return { bounds: boundsOfPixels(frame, [x, y], [x + width, y + height]), box: { ...box, width, height } };
}

export function boundsOfPixels(frame: Frame, topLeft: Point, bottomRight: Point): Bounds {
  const [left, top] = pointAt(frame, topLeft);
  const [right, bottom] = pointAt(frame, bottomRight);
  return { left, right, bottom, top };
}

/** Pixels for a unit of x, and of y. */
export function scalesOf({ bounds, box }: Frame): Point {
  return [box.width / (bounds.right - bounds.left), box.height / (bounds.top - bounds.bottom)];
}

export function pixelOf(frame: Frame, [x, y]: Point): Point {
  const { bounds, box } = frame;
  const scales = scalesOf(frame);
  return [box.x + scales[0] * (x - bounds.left), box.y + scales[1] * (bounds.top - y)];
}

export function pointAt(frame: Frame, [x, y]: Point): Point {
  const { bounds, box } = frame;
  const scales = scalesOf(frame);
  return [bounds.left + (x - box.x) / scales[0], bounds.top - (y - box.y) / scales[1]];
}

export function isInBox({ box }: Frame, [x, y]: Point, margin = 0): boolean {
  return Math.min(x - box.x, y - box.y, box.x + box.width - x, box.y + box.height - y) >= -margin;
}
