import Flatbush from 'flatbush';
import type { Bounds } from '../queries/bounds.js';

/** Finds the boxes that come within a margin of another. */
export function boxFinder(boxes: readonly Bounds[]): (box: Bounds, margin: number) => number[] {
  if (boxes.length === 0) return () => [];
  const index = new Flatbush(boxes.length);
  for (const { left, bottom, right, top } of boxes) index.add(left, bottom, right, top);
  index.finish();
  return ({ left, bottom, right, top }, margin) =>
    index.search(left - margin, bottom - margin, right + margin, top + margin).sort((a, b) => a - b);
}

/** Visits each pair of boxes that come within a margin of each other. */
export function forNearPairs(
  boxes: readonly Bounds[],
  margin: (first: number) => number,
  visit: (first: number, second: number) => void,
): void {
  const find = boxFinder(boxes);
  boxes.forEach((box, first) => {
    for (const second of find(box, margin(first))) if (second > first) visit(first, second);
  });
}
