import type { Point } from '../../core/mesh/point.js';
import type { Strand } from './arrangement.js';
import type { Curve } from './curve.js';
import type { DrawnShape } from './drawn-shape.js';

/** No shape: outside the domain. */
export const VOID = -1;

/** A strand that the mesh must follow. */
export interface Border extends Strand {
  /** The solid shapes on its left and on its right. */
  readonly faces: readonly [left: number, right: number];
  readonly names: readonly string[];
  /** The default names that lie here only by a rectangle that a hole has cut away. They are in `names` only on request. */
  readonly cutNames: readonly string[];
  readonly isSlit: boolean;
}

/** Of a name that may not lie where it was meant to. It matters only if the case uses the name on these curves. */
export interface NameWarning {
  readonly name: string;
  /** Left out if any use of the name matters. */
  readonly curves?: readonly Curve[];
  readonly text: string;
}

/** What is left to see when shapes have been laid over each other. */
export interface Drawing {
  readonly shapes: readonly DrawnShape[];
  readonly points: readonly Point[];
  readonly borders: readonly Border[];
  /** The area that each shape still covers. */
  readonly areas: readonly number[];
  readonly near: number;
  readonly warnings: readonly string[];
  readonly nameWarnings: readonly NameWarning[];
}

export const isOuter = ({ faces }: Pick<Border, 'faces'>): boolean => faces.includes(VOID);
