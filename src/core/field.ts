// Functions on a mesh: the results of a solve, and coefficients that depend on them.

import { InputError } from '../base/errors.js';
import { DX, DY, VALUE, type SampledFunction } from './form.js';
import type { MappedRule } from './mapped-rule.js';
import type { Mesh } from './mesh/mesh.js';
import type { Resolution } from './quadrature.js';
import type { PiecewiseSmooth, Space } from './space.js';

/** A function that gives its value and gradient in each cell of a mesh. */
export interface DiscreteFunction extends PiecewiseSmooth {
  /**
   * Entries 3·q and the next two are u, ∂u/∂x and ∂u/∂y at point q of a rule on the cell. An implementation may
   * reuse the array, so they are valid only until the next call.
   */
  sample(cell: number, rule: MappedRule): Float64Array;
}

/** The member u = Σ coefficients[i]·Nᵢ of a space. */
export class Field implements DiscreteFunction {
  readonly mesh: Mesh;

  /** Without coefficients it is the function 0. */
  constructor(
    readonly space: Space,
    readonly coefficients: Float64Array = new Float64Array(space.dofs),
  ) {
    if (coefficients.length !== space.dofs) {
      throw new InputError(`the space has ${space.dofs} dofs, but there are ${coefficients.length} coefficients.`);
    }
    this.mesh = space.mesh;
  }

  resolutionOn(cell: number): Resolution {
    return this.space.resolutionOn(cell);
  }

  sample(cell: number, rule: MappedRule): Float64Array {
    const dofs = this.space.dofsOn(cell);
    const shapes = this.space.values(cell, rule);
    const gradients = shapes.gradients();
    const samples = new Float64Array(3 * rule.weights.length);
    for (let q = 0; q < rule.weights.length; q++) {
      for (let i = 0; i < dofs.length; i++) {
        const coefficient = this.coefficients[dofs[i]];
        const k = q * dofs.length + i;
        samples[3 * q + VALUE] += coefficient * shapes.values[k];
        samples[3 * q + DX] += coefficient * gradients[2 * k];
        samples[3 * q + DY] += coefficient * gradients[2 * k + 1];
      }
    }
    return samples;
  }
}

/** A point, with the value and the gradient of a function there. */
export interface PointValues {
  readonly x: number;
  readonly y: number;
  readonly u: number;
  readonly ux: number;
  readonly uy: number;
}

/** A coefficient that depends on a function on the same mesh, such as K = 1 + u² in a Picard iteration. */
export function functionOf(field: DiscreteFunction, evaluate: (point: PointValues) => number): SampledFunction {
  return {
    valuesAt(rule) {
      // Meshes that share their `corners` number their cells alike, though their named groups may differ.
      if (rule.mesh.corners !== field.mesh.corners) {
        throw new InputError('a coefficient depends on a field of another mesh; use one mesh for both.');
      }
      const samples = field.sample(rule.cell, rule);
      return rule.weights.map((_, q) =>
        evaluate({
          x: rule.points[2 * q],
          y: rule.points[2 * q + 1],
          u: samples[3 * q + VALUE],
          ux: samples[3 * q + DX],
          uy: samples[3 * q + DY],
        }),
      );
    },
  };
}
