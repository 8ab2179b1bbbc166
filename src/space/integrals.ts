import { sumOf } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { floats } from '../base/memory.js';
import { changeOfBasis } from '../element/change-of-basis.js';
import type { Element } from '../element/element.js';
import { ShapeIndex } from '../mesh/congruence.js';
import { isCurved, twiceArea, type Block } from '../mesh/mesh.js';
import { cellValues, type CellValues } from './cell-values.js';
import type { Field } from './field.js';
import type { Space } from './space.js';

/** ∫Nᵢ for each dof. */
export function integralsOfFunctions(space: Space): Float64Array {
  const integrals = floats(space.dofs);
  const integratorOf = cached((element: Element) => new FunctionIntegrals(space, element));
  for (const block of space.blocks) integratorOf(block.element).addTo(block, integrals);
  return integrals;
}

/** ∫u */
export function integralOf({ space, coefficients, level }: Field): number {
  const integratorOf = cached((element: Element) => new FunctionIntegrals(space, element));
  return sumOf(space.blocks, (block) => integratorOf(block.element).integrate(block, coefficients, level));
}

/** Shifts a field on each set of dofs so that its mean there is 0. */
export function removeMeans({ space, coefficients, level }: Field, parts: readonly (readonly number[])[]): void {
  if (parts.length === 0) return;
  const [integrals, { unity }] = [integralsOfFunctions(space), space];
  for (const dofs of parts) {
    const mean =
      sumOf(dofs, (dof) => integrals[dof] * coefficients[dof]) / sumOf(dofs, (dof) => integrals[dof] * unity[dof]);
    for (const dof of dofs) coefficients[dof] -= unity[dof] * (mean + level);
  }
}

/** ∫Nᵢ over the cells of one element. Translates share them. */
class FunctionIntegrals {
  private readonly values: CellValues;
  private readonly shapes: ShapeIndex;
  private readonly shared: Float64Array[] = [];
  private readonly own: Float64Array;
  /** For straight triangles that all have the same functions: their integrals over twice the area. */
  private readonly ofTriangle?: Float64Array;

  constructor(
    private readonly space: Space,
    private readonly element: Element,
  ) {
    // The rule is exact for a function times det J, whose degree is below twice the order of the map.
    this.values = cellValues(
      space.mesh,
      element,
      Math.max(element.degree + 1, Math.ceil(element.degree / 2) + (space.mesh.curves?.order ?? 1)) +
        Number(space.mesh.isRevolved ?? 0),
    );
    this.shapes = new ShapeIndex(space.mesh);
    this.own = new Float64Array(element.size);
    if (element.cell !== 'triangle' || space.mesh.grid || space.mesh.isRevolved || changeOfBasis(space.mesh, element))
      return;
    const { values, rule } = this.values;
    this.ofTriangle = this.own.map((_, i) =>
      sumOf(rule.reference.weights.entries(), ([q, weight]) => weight * values[q * element.size + i]),
    );
  }

  addTo({ first, end }: Block, integrals: Float64Array): void {
    const { cellDofs, cellStart } = this.space;
    for (let cell = first; cell < end; cell++) {
      const own = this.over(cell);
      for (let i = 0, k = cellStart[cell]; i < own.length; i++, k++) integrals[cellDofs[k]] += own[i];
    }
  }

  integrate({ first, end }: Block, coefficients: Float64Array, level: number): number {
    const { space, element, ofTriangle } = this;
    if (ofTriangle && !space.mesh.curves)
      return overTriangles(space, first, end, ofTriangle, element.unity, coefficients, level);
    // On a grid, every cell or every other has the same.
    const step = space.mesh.grid?.pieces.length;
    let sum = 0;
    for (let cell = first; cell < (step ? Math.min(end, first + step) : end); cell++)
      sum += weighted(
        space,
        cell,
        step ? end : cell + 1,
        step ?? 1,
        this.over(cell),
        element.unity,
        coefficients,
        level,
      );
    return sum;
  }

  private over(cell: number): Float64Array {
    const { ofTriangle, own } = this;
    const { mesh } = this.space;
    if (ofTriangle && !isCurved(mesh, cell)) {
      const area = twiceArea(
        mesh.points,
        mesh.corners[4 * cell],
        mesh.corners[4 * cell + 1],
        mesh.corners[4 * cell + 2],
      );
      for (let i = 0; i < own.length; i++) own[i] = area * ofTriangle[i];
      return own;
    }
    const shape = this.shapes.shapeOf(cell);
    return shape >= 0 && shape < this.shared.length ? this.shared[shape] : this.compute(cell, shape);
  }

  private compute(cell: number, shape: number): Float64Array {
    const { values, own } = this;
    values.reinit(cell);
    const { weights, values: table } = values;
    for (let i = 0; i < own.length; i++) {
      let sum = 0;
      for (let q = 0, k = i; q < weights.length; q++, k += own.length) sum += weights[q] * table[k];
      own[i] = sum;
    }
    return shape < 0 ? own : (this.shared[shape] = own.slice());
  }
}

function weighted(
  { cellDofs, cellStart }: Space,
  first: number,
  end: number,
  step: number,
  weights: Float64Array,
  unity: Float64Array,
  coefficients: Float64Array,
  level: number,
): number {
  let sum = 0;
  for (let cell = first; cell < end; cell += step) {
    let own = 0;
    for (let i = 0, k = cellStart[cell]; i < weights.length; i++, k++)
      own += weights[i] * (coefficients[cellDofs[k]] + level * unity[i]);
    sum += own;
  }
  return sum;
}

function overTriangles(
  space: Space,
  first: number,
  end: number,
  weights: Float64Array,
  unity: Float64Array,
  coefficients: Float64Array,
  level: number,
): number {
  const { points, corners } = space.mesh;
  let sum = 0;
  for (let cell = first; cell < end; cell++)
    sum +=
      twiceArea(points, corners[4 * cell], corners[4 * cell + 1], corners[4 * cell + 2]) *
      weighted(space, cell, cell + 1, 1, weights, unity, coefficients, level);
  return sum;
}
