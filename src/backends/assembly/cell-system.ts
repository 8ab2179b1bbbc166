// The linear system of a weak form, held cell by cell. But for splines, no global matrix is stored here: each solver
// sums or applies the element matrices in the way that suits it.

import { SolveError } from '../../base/errors.js';
import { sharedCountOf, type Element } from '../../bases/element.js';
import type { BasisSpace } from '../../bases/space.js';
import type { Constraints } from '../../core/constraints.js';
import type { CellTerms } from '../forms/cell-terms.js';
import type { FacetTerms } from '../forms/facet-terms.js';
import type { Workspace } from '../kernels/workspace.js';
import type { CellMatrices } from './cell-matrices.js';
import { SplineMatrix } from './spline-matrix.js';

/**
 * The equations a(w, v) = l(v) for w = u − offset. With static condensation, the interior dofs of each cell have been
 * eliminated.
 */
export interface CellSystem {
  readonly space: BasisSpace;
  /** The memory for the large arrays of the solve. */
  readonly workspace: Workspace;
  /**
   * The number of dofs that are left: those of the skeleton (the vertices and edges) with condensation, and else all.
   * They are the first dofs of the space.
   */
  readonly size: number;
  /** The constant that has been taken off u, so that differences of u lose no digits to its size. */
  readonly offset: number;
  /**
   * The integrals over cells, as they are for u itself. The solvers read only their principal part K∇u·∇v, which is the
   * same for w.
   */
  readonly cellTerms: CellTerms;
  /** The integrals over facets, as they are for w, so that a flux g − α·u can be found as (g − α·offset) − α·w. */
  readonly facetTerms: readonly FacetTerms[];
  readonly matrices: CellMatrices;
  /** For splines, the sum of the element matrices. It takes the place of their store, which is then empty. */
  readonly summed?: SplineMatrix;
  /** On the dofs that are left, the condensed load. On the others, the right side for their back-substitution. */
  readonly load: Float64Array;
  /**
   * The row sums a(1, Nᵢ), in the part from cells and the part from facets. They come from reaction and Robin terms,
   * and each is undefined if it is 0.
   */
  cellRowSums?: Float64Array;
  facetRowSums?: Float64Array;
  readonly totals: LoadTotals;
  /** The energy of the interior solutions for a skeleton that is 0. The condensed matrices do not see it. */
  interiorEnergy: number;
}

/**
 * The value l(1) of the linear form ∫f·v dx + ∫g·v ds, in its parts. Loads at points count with f. The form is that for
 * w, so f stands here for f − c·offset, and g for g − α·offset.
 */
export interface LoadTotals {
  /** ∫f dx */
  overCells: number;
  /** ∫|f| dx */
  sizeOverCells: number;
  /** ∫g ds */
  overFacets: number;
}

/**
 * A system with the constraints u = C·û + g on its dofs, where û are the unknowns and g is a vector of constants. This
 * is what the solvers take.
 */
export interface ConstrainedSystem {
  readonly system: CellSystem;
  readonly constraints: Constraints;
  /** What the constraints tie to one another, as on periodic sides, rather than fix. */
  readonly tied: {
    /** Pairs of vertices at which u is the same but for a constant. */
    readonly vertices: readonly (readonly [number, number])[];
    /** The dofs that are values of u on the tied sides, whether they are constrained or remain as unknowns. */
    readonly dofs: readonly number[];
  };
}

/** How many of an element's dofs are left in a system. They are its first ones. */
export function keptDofs({ space, size }: CellSystem, element: Element): number {
  return size === space.dofs ? element.size : sharedCountOf(element);
}

export function singularCellError(): SolveError {
  return new SolveError("a cell's matrix is singular; check that the inner functions of the basis are independent.");
}

/** The diagonal entry of a cell's first dof, in its element matrix or in the sum of those. */
export function firstDiagonalEntry({ space, matrices, summed }: CellSystem, cell: number): number {
  return summed ? summed.diagonalAt(space.cellDofs[space.cellStart[cell]]) : matrices.store[matrices.offsetOf[cell]];
}
