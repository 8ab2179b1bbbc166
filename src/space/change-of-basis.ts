import { hasDerivatives, type Element } from '../element/element.js';
import { packPoints } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import type { Mesh } from '../mesh/mesh.js';

/**
 * A value means the same on every cell, but ∂/∂x is not ∂/∂ξ. So the functions that are dual to a cell's own functionals
 * are combinations of the mapped reference functions: here, of each pair that belongs to a gradient, since ∇̂u = Jᵀ·∇u.
 */
export class ChangeOfBasis {
  /** The dofs that are ∂/∂x. Each is followed by its ∂/∂y. */
  private readonly pairs: Int32Array;
  private readonly map: CellMap;

  constructor(
    mesh: Mesh,
    private readonly element: Element,
  ) {
    const { cell, dofs, nodes } = element;
    this.pairs = Int32Array.from([...dofs.keys()].filter((i) => dofs[i].derivative === 'dx'));
    this.map = new CellMap(mesh, cell, packPoints(Array.from(this.pairs, (i) => nodes[i])));
  }

  reinit(cell: number): void {
    this.map.reinit(cell);
  }

  /** Writes into `own` the cell's functions, from the `reference` ones. Both have `width` numbers for each function. */
  applyToFunctions(reference: Float64Array, width: number, own: Float64Array): void {
    const {
      pairs,
      map: { jacobians },
    } = this;
    for (let first = 0; first < own.length; first += width * this.element.size) {
      for (let pair = 0; pair < pairs.length; pair++) {
        for (let k = first + width * pairs[pair], end = k + width; k < end; k++) {
          own[k] = jacobians[4 * pair] * reference[k] + jacobians[4 * pair + 1] * reference[k + width];
          own[k + width] = jacobians[4 * pair + 2] * reference[k] + jacobians[4 * pair + 3] * reference[k + width];
        }
      }
    }
  }

  /** Turns coefficients of the cell's functions into those of the reference functions. */
  applyToCoefficients(local: Float64Array): void {
    const {
      pairs,
      map: { jacobians },
    } = this;
    for (let pair = 0; pair < pairs.length; pair++) {
      const dx = local[pairs[pair]];
      const dy = local[pairs[pair] + 1];
      local[pairs[pair]] = jacobians[4 * pair] * dx + jacobians[4 * pair + 2] * dy;
      local[pairs[pair] + 1] = jacobians[4 * pair + 1] * dx + jacobians[4 * pair + 3] * dy;
    }
  }
}

/** Undefined for an element that needs none. */
export function changeOfBasis(mesh: Mesh, element: Element): ChangeOfBasis | undefined {
  return hasDerivatives(element) ? new ChangeOfBasis(mesh, element) : undefined;
}
