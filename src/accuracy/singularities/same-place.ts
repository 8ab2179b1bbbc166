// Singular points are found in several ways, each with its own round-off. This file decides when two of them are one.

import { distanceBetween, type Point } from '../../core/mesh/point.js';

/** Two points are one place if they are within this share of the domain's size of each other. */
export const SAME_PLACE_TOLERANCE = 1e-9;

/** Whether two points are one place, in a domain of the given size. */
export function isSamePlace(a: Point, b: Point, domainSize: number): boolean {
  return distanceBetween(a, b) <= SAME_PLACE_TOLERANCE * domainSize;
}

/** The items that are not the same as any earlier item. */
export function withoutDuplicates<T>(items: readonly T[], isSame: (a: T, b: T) => boolean): T[] {
  return items.filter((item, index) => items.findIndex((candidate) => isSame(item, candidate)) === index);
}
