// Searches among bounding boxes with an R-tree, so that the mesher compares only curves that lie near each other.

import Flatbush from 'flatbush';
import type { Bounds } from '../queries/bounds.js';

/** Gives the indices, in rising order, of the boxes that come within a margin of a query box. */
export type BoxFinder = (query: Bounds, margin: number) => number[];

export function boxFinder(boxes: readonly Bounds[]): BoxFinder {
  if (boxes.length === 0) return () => [];
  const index = new Flatbush(boxes.length);
  for (const { left, bottom, right, top } of boxes) index.add(left, bottom, right, top);
  index.finish();
  return ({ left, bottom, right, top }, margin) =>
    index.search(left - margin, bottom - margin, right + margin, top + margin).sort((a, b) => a - b);
}

/** Visits each pair of indices, with first < second, whose boxes come within `marginOf(first)` of each other. */
export function forNearPairs(
  boxes: readonly Bounds[],
  marginOf: (first: number) => number,
  visit: (first: number, second: number) => void,
): void {
  const boxesNear = boxFinder(boxes);
  boxes.forEach((box, first) => {
    for (const second of boxesNear(box, marginOf(first))) {
      if (second > first) visit(first, second);
    }
  });
}
