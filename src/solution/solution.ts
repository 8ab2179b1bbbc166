import type { Field } from '../backends/assembly/field.js';
import { cached } from '../base/cache.js';
import type { Element } from '../bases/element.js';
import { CellMap } from '../core/mesh/mapping.js';
import { blockAt, ringAt, type Block, type Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { Resolution } from '../core/quadrature.js';

/** Something that gives its value and gradient in each cell of a mesh. Norms, probes and pictures need no more. */
export interface Solution {
  readonly mesh: Mesh;
  readonly blocks: readonly SolutionBlock[];
}

export interface SolutionBlock extends Block {
  readonly element: LocalSolution;
}

/** A solution on the cells that have one element. */
export interface LocalSolution extends Resolution {
  /** The reference points at which values are nodal. */
  readonly nodes: readonly Point[];
  /** A function that writes u, ∂u/∂ξ and ∂u/∂η at each of these reference points, for any of the cells. */
  atPoints(points: Float64Array): (cell: number, out: Float64Array) => void;
  /** Where u is a field whose functions are the same in every cell, raised by any `shifts` of the cells. */
  readonly expansion?: { readonly field: Field; readonly element: Element; readonly shifts?: Float64Array };
  /** A function that writes a vector, and then a radius: throughout the cell, (∂u/∂ξ, ∂u/∂η) is that near to it. */
  slopeBounds?(): (cell: number, out: Float64Array) => void;
  /** Bounds on −u, on u and on ‖∇u‖ for every cell of the mesh, in place of those that the functions here give. */
  readonly bounds?: { readonly byCell: readonly Float64Array[]; largest(which: number, block: Block): number };
  /** A function that writes, for each cell from `first` to below `end`, a bound on −u (side 0) or on u. */
  valueBounds?(): (first: number, end: number, side: number, out: Float64Array) => void;
}

/** A solution at fixed reference points, in any cell of one element. Each `reinit` overwrites the arrays. */
export class SolutionValues {
  readonly count: number;
  /** x and y of each point. */
  readonly points: Float64Array;
  /** u, ∂u/∂x and ∂u/∂y at each point. */
  readonly values: Float64Array;
  readonly determinants: Float64Array;
  /** What a weight of the reference cell is multiplied by: det J, and on a body of revolution the ring too. */
  readonly measures: Float64Array;
  private readonly map: CellMap;
  private readonly evaluate: (cell: number, out: Float64Array) => void;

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
    for (let q = 0; q < count; q++) {
      const a = jacobians[4 * q];
      const b = jacobians[4 * q + 1];
      const c = jacobians[4 * q + 2];
      const d = jacobians[4 * q + 3];
      const inverse = 1 / (determinants[q] = a * d - b * c);
      const alongXi = values[3 * q + 1] * inverse;
      const alongEta = values[3 * q + 2] * inverse;
      values[3 * q + 1] = d * alongXi - c * alongEta;
      values[3 * q + 2] = a * alongEta - b * alongXi;
    }
    if (this.measures === determinants) return;
    for (let q = 0; q < count; q++) this.measures[q] = determinants[q] * ringAt(this.points[2 * q]);
  }
}

/** Makes something once for each element of a solution, and gives it for a cell. */
export function perCell<T>({ blocks }: Solution, make: (element: LocalSolution) => T): (cell: number) => T {
  const ofElement = cached(make);
  return (cell) => ofElement(blockAt(blocks, cell).element);
}

/** The solution with each of its elements changed. */
export function mapElements<E>(
  mesh: Mesh,
  blocks: readonly (Block & { element: E })[],
  change: (element: E) => LocalSolution,
): Solution {
  const changed = cached(change);
  return {
    mesh,
    blocks: blocks.map(({ kind, first, end, element }) => ({ kind, first, end, element: changed(element) })),
  };
}
