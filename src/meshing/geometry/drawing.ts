// What is left to see when the shapes of a case have been laid over each other. `draw` makes it, and the Delaunay
// mesher fills it with triangles.

import type { Point } from '../../core/mesh/point.js';
import type { ArrangementEdge } from './arrangement.js';
import type { Curve } from './curve.js';
import type { DrawnShape } from './drawn-shape.js';

/** Stands in place of the index of a shape where there is none, which is outside the domain. */
export const VOID = -1;

/**
 * A curve that the mesh must follow: a piece of the boundary, of an interface, of a drawn line, or of a slit, which is
 * a cut of no width. Its `sources` are the sides of shapes that run along it, with the topmost last.
 */
export interface Border extends ArrangementEdge {
  /** The indices of the solids, the shapes that add area, that are seen on its left and on its right, or `VOID`. */
  readonly faces: readonly [left: number, right: number];
  /** The names by which a case can put a condition on it. Each becomes a named set of edges in the mesh. */
  readonly names: readonly string[];
  /**
   * The default names, such as "left", of rectangles whose side runs here but whose inside a hole has cut away. They
   * are among `names` only if `draw` was asked to keep them.
   */
  readonly cutNames: readonly string[];
  readonly isSlit: boolean;
}

/** A warning that a name may not lie where it was meant to. It is shown only if the case uses that name. */
export interface NameWarning {
  readonly name: string;
  /** The curves on which a use of the name matters. Undefined if any use does. */
  readonly curves?: readonly Curve[];
  readonly text: string;
}

/** The planar graph of a drawing's borders. */
export interface BorderGraph {
  readonly shapes: readonly DrawnShape[];
  /** The corners and crossings, to which the `ends` of the borders refer. */
  readonly points: readonly Point[];
  readonly borders: readonly Border[];
  /** The tolerance of the drawing. Points that were closer than this have been merged. */
  readonly tolerance: number;
}

export interface Drawing extends BorderGraph {
  /** For each shape, the area of the domain in which it is the topmost. */
  readonly areas: readonly number[];
  readonly warnings: readonly string[];
  readonly nameWarnings: readonly NameWarning[];
}

/** Whether a border is on the boundary of the domain, be it the outer one or the wall of a hole. A slit is not. */
export const isOnBoundary = ({ faces }: Pick<Border, 'faces'>): boolean => faces.includes(VOID);

/** The index of the last shape whose outline runs along an edge. */
export const topShapeOf = ({ sources }: ArrangementEdge): number => sources[sources.length - 1].shape;

/** For each point, by its index, the borders that end there. A closed border is listed twice. */
export function bordersByEnd(borders: readonly Border[]): Map<number, Border[]> {
  const byEnd = new Map<number, Border[]>();
  for (const border of borders) {
    for (const end of border.ends) byEnd.set(end, [...(byEnd.get(end) ?? []), border]);
  }
  return byEnd;
}

/** The indices of the shapes of two borders in rising order, and a key that stands for that pair in a map. */
export function shapePairOf(first: Border, second: Border): { earlier: number; later: number; key: string } {
  const earlier = Math.min(topShapeOf(first), topShapeOf(second));
  const later = Math.max(topShapeOf(first), topShapeOf(second));
  return { earlier, later, key: `${earlier} ${later}` };
}
