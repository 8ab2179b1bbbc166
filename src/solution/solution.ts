// A solution as everything after the solve sees it: a function that gives its value and gradient in each cell. It may
// be a finite-element field or a spectral series. Norms, probes and pictures sample it through `SolutionValues`.

import type { OffsetField } from '../backends/assembly/field.js';
import { memoize } from '../base/cache.js';
import type { Element } from '../bases/element.js';
import { CellMap } from '../core/mesh/mapping.js';
import { blockAt, ringAt, type Block, type Location, type Mesh } from '../core/mesh/mesh.js';
import { packPoints, type Point } from '../core/mesh/point.js';
import type { Resolution } from '../core/quadrature.js';

/** A function u on a mesh, given block by block. */
export interface Solution {
  readonly mesh: Mesh;
  readonly blocks: readonly SolutionBlock[];
}

/** Consecutive cells that have the same element. Several blocks may share one `element`. */
export interface SolutionBlock extends Block {
  readonly element: LocalSolution;
}

/**
 * The part of a solution on the cells that have one element. Variables of this type are called `element`. As a
 * `Resolution` it has the kind of `cell`, a `degree`, and the `pieces` of the cell on which u is smooth. The optional
 * members only make measuring it quicker.
 */
export interface LocalSolution extends Resolution {
  /** The reference points of the element's nodes. */
  readonly nodes: readonly Point[];
  /**
   * It is set if the degree or the pieces were raised for the sake of quadrature alone. Searches and pictures then
   * sample u as if it had these.
   */
  readonly forSampling?: Sampling;
  /**
   * Prepares for the reference points ξ₀, η₀, ξ₁, η₁, …, and gives a function that writes u, ∂u/∂ξ and ∂u/∂η at each of
   * them for any of the cells.
   */
  atPoints(points: Float64Array): (cell: number, out: Float64Array) => void;
  /** It is set if u is a sum of shape functions, or very nearly one, whose coefficients then bound u on each cell. */
  readonly coefficients?: CellCoefficients;
  /** It is set if kernels can read u straight from a field, which needs the same shape functions in every cell. */
  readonly expansion?: Expansion;
}

/** u on a cell as c + Σ uᵢ·Nᵢ, where the Nᵢ are the functions of `element` on the reference cell. */
export interface CellCoefficients {
  readonly element: Element;
  /** Writes the uᵢ of a cell, and after them the constant c. */
  gather(cell: number, out: Float64Array): void;
}

/**
 * u as a field of one element, plus the constant `shifts[cell]` on each cell if there are shifts. They set the constant
 * that a pure Neumann problem leaves open.
 */
export interface Expansion {
  readonly field: OffsetField;
  readonly element: Element;
  readonly shifts?: Float64Array;
}

/** A solution at fixed reference points, in any cell of one element. Each `reinit` overwrites the arrays. */
export class SolutionValues {
  /** The number of points. */
  readonly count: number;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** u, ∂u/∂x and ∂u/∂y at each point. */
  readonly values: Float64Array;
  /** det J at each point. */
  readonly determinants: Float64Array;
  /** What turns a reference weight into dx at each point: det J, times 2πr on a body of revolution. */
  readonly measures: Float64Array;
  private readonly map: CellMap;
  private readonly evaluate: (cell: number, out: Float64Array) => void;

  /** `reference` holds ξ and η of each point. */
  constructor(mesh: Mesh, element: LocalSolution, reference: Float64Array) {
    this.map = new CellMap(mesh, element.cell, reference);
    this.evaluate = element.atPoints(reference);
    this.count = this.map.count;
    this.points = this.map.points;
    this.values = new Float64Array(3 * this.count);
    this.determinants = new Float64Array(this.count);
    this.measures = mesh.isRevolved ? new Float64Array(this.count) : this.determinants;
  }

  reinit(cell: number): void {
    const { values, determinants, count } = this;
    const { jacobians } = this.map;
    this.map.reinit(cell);
    this.evaluate(cell, values);
    // ∇u = J⁻ᵀ·(∂u/∂ξ, ∂u/∂η), where J has the rows (a, b) and (c, d).
    for (let q = 0; q < count; q++) {
      const a = jacobians[4 * q];
      const b = jacobians[4 * q + 1];
      const c = jacobians[4 * q + 2];
      const d = jacobians[4 * q + 3];
      determinants[q] = a * d - b * c;
      const inverse = 1 / determinants[q];
      const dXi = values[3 * q + 1] * inverse;
      const dEta = values[3 * q + 2] * inverse;
      values[3 * q + 1] = d * dXi - c * dEta;
      values[3 * q + 2] = a * dEta - b * dXi;
    }
    // On a plane mesh the two are one array.
    if (this.measures === determinants) return;
    for (let q = 0; q < count; q++) this.measures[q] = determinants[q] * ringAt(this.points[2 * q]);
  }
}

/** How finely a solution is to be sampled for its extremes and its pictures. */
export const samplingOf = (element: LocalSolution): Sampling => element.forSampling ?? element;

/** u, ∂u/∂x and ∂u/∂y at one point. */
export function valuesAt({ mesh, blocks }: Solution, { cell, reference }: Location): Float64Array {
  const sampled = new SolutionValues(mesh, blockAt(blocks, cell).element, packPoints([reference]));
  sampled.reinit(cell);
  return sampled.values;
}

/** The solution on some blocks whose part on each distinct element is `convert(element)`. */
export function mapElements<E>(
  mesh: Mesh,
  blocks: readonly (Block & { element: E })[],
  convert: (element: E) => LocalSolution,
): Solution {
  const convertOnce = memoize(convert);
  return {
    mesh,
    blocks: blocks.map(({ kind, first, end, element }) => ({ kind, first, end, element: convertOnce(element) })),
  };
}

/** What decides the points at which a cell is sampled: a lattice of some degree on each piece, and any further ones. */
export interface Sampling extends Pick<Resolution, 'pieces' | 'degree'> {
  readonly furtherPoints?: readonly Point[];
}
