import type { MappedRule } from './mapped-rule.js';
import { determinantAt } from './mesh/mapping.js';
import type { CellValues } from './space.js';

/**
 * An element's shape functions at the points of a rule, on any cell. Values are those on the reference cell, and
 * gradients follow by the chain rule, ∇N = J⁻ᵀ·(∂N/∂ξ, ∂N/∂η). Each `reinit` overwrites the arrays.
 */
export class ElementValues implements CellValues {
  /** x and y of each point. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** Entry q·size + i is function i at point q. */
  readonly values: Float64Array;
  /** ∂/∂ξ and ∂/∂η of each function, laid out as the gradients are. */
  readonly referenceGradients: Float64Array;
  private physicalGradients?: Float64Array;

  /** `table` has the value, ∂/∂ξ and ∂/∂η of each of the `size` functions, for one point of the rule after another. */
  constructor(
    readonly size: number,
    readonly rule: MappedRule,
    table: Float64Array,
  ) {
    this.points = rule.points;
    this.weights = rule.weights;
    this.values = new Float64Array(table.length / 3);
    this.referenceGradients = new Float64Array(2 * this.values.length);
    this.setTable(table);
  }

  protected setTable(table: Float64Array): void {
    const { values, referenceGradients } = this;
    for (let k = 0; k < values.length; k++) {
      values[k] = table[3 * k];
      referenceGradients[2 * k] = table[3 * k + 1];
      referenceGradients[2 * k + 1] = table[3 * k + 2];
    }
  }

  /** Moves to a cell. `points` and `weights` are the rule's own arrays, so they follow it. */
  reinit(cell: number): void {
    this.rule.reinit(cell);
  }

  /** Entries 2·(q·size + i) and the next are ∂/∂x and ∂/∂y of function i at point q. */
  gradients(): Float64Array {
    const { referenceGradients, size } = this;
    const { jacobians, count } = this.rule.map;
    this.physicalGradients ??= new Float64Array(referenceGradients.length);
    const gradients = this.physicalGradients;
    for (let q = 0; q < count; q++) {
      // J is stored as ∂x/∂ξ, ∂x/∂η, ∂y/∂ξ, ∂y/∂η, and is inverted by Cramer's rule.
      const inverseDeterminant = 1 / determinantAt(jacobians, q);
      const dXiDx = jacobians[4 * q + 3] * inverseDeterminant;
      const dEtaDx = -jacobians[4 * q + 2] * inverseDeterminant;
      const dXiDy = -jacobians[4 * q + 1] * inverseDeterminant;
      const dEtaDy = jacobians[4 * q] * inverseDeterminant;
      const end = 2 * size * (q + 1);
      for (let k = 2 * size * q; k < end; k += 2) {
        gradients[k] = dXiDx * referenceGradients[k] + dEtaDx * referenceGradients[k + 1];
        gradients[k + 1] = dXiDy * referenceGradients[k] + dEtaDy * referenceGradients[k + 1];
      }
    }
    return gradients;
  }
}
