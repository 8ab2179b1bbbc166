// A finite element on its reference cell, as far as numbering and assembly need to know it.

import { packPoints, type Point } from './mesh/point.js';
import type { Resolution } from './quadrature.js';

/**
 * The shape functions of a reference cell, and which of their dofs neighbouring cells share. As a `Resolution`, it also
 * tells quadrature their degree and the pieces of the cell on which they are smooth.
 */
export interface ReferenceElement extends Resolution {
  /** The number of shape functions, which is the number of dofs on a cell. */
  readonly size: number;
  /** Writes into `table` the value, ∂/∂ξ and ∂/∂η of each function, for one point (ξ, η) of `points` after another. */
  readonly evaluate: (points: Float64Array, table: Float64Array) => void;
  /** The dofs of the first functions, which belong to vertices and edges. Any further dofs are interior to the cell. */
  readonly sharedDofs: readonly SharedDof[];
}

/** A dof on a vertex or an edge. Two cells share one where they have dofs of the same kind at the same place. */
export interface SharedDof {
  /** What the dof takes of a function, such as its value or a derivative. Only its equality with another matters. */
  readonly kind: string;
  /** The side of the cell on which it lies. */
  readonly side: number;
  /**
   * The fraction along that side, anticlockwise and below 1. It is 0 for a dof of the vertex at which the side starts.
   */
  readonly t: number;
}

/** Evaluates shape functions. Entry 3·(q·size + i) is function i at point q, and its two derivatives follow. */
export function tabulate(
  { size, evaluate }: Pick<ReferenceElement, 'size' | 'evaluate'>,
  points: Float64Array | readonly Point[],
): Float64Array {
  const packed = points instanceof Float64Array ? points : packPoints(points);
  const table = new Float64Array((3 * size * packed.length) / 2);
  evaluate(packed, table);
  return table;
}
