import type { Point } from '../mesh/point.js';
import type { Strand } from './arrangement.js';
import type { DrawnShape } from './drawn-shape.js';

/** No shape: outside the domain. */
export const VOID = -1;

/** A strand that the mesh must follow. */
export interface Border extends Strand {
  /** The solid shapes on its left and on its right. */
  readonly faces: readonly [left: number, right: number];
  readonly names: readonly string[];
  readonly isSlit: boolean;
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
}

export const isOuter = ({ faces }: Pick<Border, 'faces'>): boolean => faces.includes(VOID);
