// A space of functions on a mesh. It knows nothing of boundary conditions; those are constraints on its dofs.

import type { MappedRule } from './mapped-rule.js';
import type { Mesh } from './mesh/mesh.js';
import type { Resolution } from './quadrature.js';

/** Something that is smooth on pieces of each cell of a mesh, so that quadrature rules can be chosen for it. */
export interface PiecewiseSmooth {
  readonly mesh: Mesh;
  /**
   * The pieces of a cell on which the functions are smooth, and their degree there. Cells with like functions should
   * give the same object, since rules are cached by it.
   */
  resolutionOn(cell: number): Resolution;
}

/**
 * The span of some basis functions N₀, N₁, … It says which of them are non-zero on a cell, and tabulates them there.
 * Assembly needs no more, so a space need not be built from elements, nor know of vertices and edges.
 */
export interface Space extends PiecewiseSmooth {
  /** The number of basis functions. */
  readonly dofs: number;
  /** The numbers of the basis functions that are non-zero on a cell. */
  dofsOn(cell: number): Int32Array;
  /** Those functions, in that order, at the points of a rule on the cell. The result lasts until the next call. */
  values(cell: number, rule: MappedRule): CellValues;
}

/** The basis functions of one cell at the points of a quadrature rule. */
export interface CellValues {
  /** The number of functions. */
  readonly size: number;
  /** The rule's weights on this cell. */
  readonly weights: Float64Array;
  /** Entry q·size + i is function i at point q. */
  readonly values: Float64Array;
  /** Entries 2·(q·size + i) and the next are ∂/∂x and ∂/∂y of function i at point q. They are computed on demand. */
  gradients(): Float64Array;
}
