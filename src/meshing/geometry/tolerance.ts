import { largestMagnitude } from '../../base/arrays.js';
import { sizeOfBox, type Bounds } from '../queries/bounds.js';

/** This share of the drawing's size lets 0.1 + 0.2 meet 0.3, and is far below any feature that is meant. */
const SHARE_OF_SIZE = 1e-9;
/** This share of the largest coordinate covers its round-off, which matters far from the origin. */
const SHARE_OF_COORDINATE = 64 * Number.EPSILON;

/** The distance within which the mesher takes two points as one, in a drawing with this bounding box. */
export function toleranceIn(box: Bounds): number {
  return SHARE_OF_SIZE * sizeOfBox(box) + SHARE_OF_COORDINATE * largestMagnitude(Object.values(box));
}
