import { dot, groupBy, sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { changeOfBasis } from '../../bases/change-of-basis.js';
import type { Element } from '../../bases/element.js';
import type { ElementSpace, SpaceBlock } from '../../bases/space.js';
import { cellValues } from '../../bases/values.js';
import type { ElementValues } from '../../core/element-values.js';
import { isCurved, type Block } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { ShapeIndex } from '../../meshing/queries/congruence.js';
import type { Field } from '../assembly/field.js';
import { affineGeometry, piecesBetween, withDofsOf } from '../batches/in-workspace.js';
import { twiceArea } from '../kernels/portable/corners.js';
import { Workspace } from '../kernels/workspace.js';

/** ∫Nᵢ for each dof. */
export function integralsOfFunctions(space: ElementSpace): Float64Array {
  const integrals = floats(space.dofs);
  const integratorOf = cached((element: Element) => new FunctionIntegrals(space, element));
  for (const block of space.blocks) integratorOf(block.element).addTo(block, integrals);
  return integrals;
}

/** ∫u */
export function integralOf(field: Field, workspace = new Workspace()): number {
  const blocksFor = groupBy(field.space.blocks, ({ element }) => element);
  return sumOf(blocksFor, ([element, blocks]) =>
    workspace.scoped(() => new FunctionIntegrals(field.space, element).integrate(blocks, field, workspace)),
  );
}

/** Shifts a field on each set of dofs so that its mean there is 0. */
export function removeMeans({ space, coefficients, level }: Field, parts: readonly (readonly number[])[]): void {
  if (parts.length === 0) return;
  const integrals = integralsOfFunctions(space);
  const { unity } = space;
  for (const dofs of parts) {
    const mean =
      sumOf(dofs, (dof) => integrals[dof] * coefficients[dof]) / sumOf(dofs, (dof) => integrals[dof] * unity[dof]);
    for (const dof of dofs) coefficients[dof] -= unity[dof] * (mean + level);
  }
}

/** ∫Nᵢ over the cells of one element. Translates share them. */
class FunctionIntegrals {
  private readonly values: ElementValues;
  private readonly shapes: ShapeIndex;
  private readonly shared: Float64Array[] = [];
  private readonly own: Float64Array;
  /** For affine cells that all have the same functions: their integrals over twice the area of the first three corners. */
  private readonly ofAffine?: Float64Array;

  constructor(
    private readonly space: ElementSpace,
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
    if (
      (element.cell !== 'triangle' && !space.mesh.grid) ||
      space.mesh.isRevolved ||
      changeOfBasis(space.mesh, element)
    ) {
      return;
    }
    const { values, rule } = this.values;
    const ofReference = twiceArea(packPoints(CORNERS[element.cell]), 0, 1, 2);
    this.ofAffine = this.own.map(
      (_, i) =>
        sumOf(rule.reference.weights.entries(), ([q, weight]) => weight * values[q * element.size + i]) / ofReference,
    );
  }

  addTo({ first, end }: Block, integrals: Float64Array): void {
    const { cellDofs, cellStart } = this.space;
    for (let cell = first; cell < end; cell++) {
      const own = this.over(cell);
      for (let i = 0, k = cellStart[cell]; i < own.length; i++, k++) integrals[cellDofs[k]] += own[i];
    }
  }

  integrate(blocks: readonly SpaceBlock[], field: Field, workspace: Workspace): number {
    const { space, element, ofAffine } = this;
    if (!ofAffine || space.mesh.curves) return sumOf(blocks, (block) => this.integrateEach(block, field));
    const ofLevel = field.level * dot(element.unity, ofAffine);
    const given = [
      element.size,
      workspace.adopt(field.coefficients),
      ofLevel,
      workspace.copy(ofAffine),
      ...affineGeometry(space.mesh, workspace),
    ] as const;
    let sum = 0;
    withDofsOf(space, blocks, workspace, ({ first, end }, dofs) => {
      sum += workspace.run('integrateCells', piecesBetween(first, end), first, dofs, ...given);
    });
    return sum;
  }

  private integrateEach({ first, end }: Block, { coefficients, level }: Field): number {
    const { cellDofs, cellStart } = this.space;
    const { unity } = this.element;
    let sum = 0;
    for (let cell = first; cell < end; cell++) {
      const weights = this.over(cell);
      let own = 0;
      for (let i = 0, k = cellStart[cell]; i < weights.length; i++, k++) {
        own += weights[i] * (coefficients[cellDofs[k]] + level * unity[i]);
      }
      sum += own;
    }
    return sum;
  }

  private over(cell: number): Float64Array {
    const { ofAffine, own } = this;
    const { mesh } = this.space;
    if (ofAffine && !isCurved(mesh, cell)) {
      const area = twiceArea(
        mesh.points,
        mesh.corners[4 * cell],
        mesh.corners[4 * cell + 1],
        mesh.corners[4 * cell + 2],
      );
      for (let i = 0; i < own.length; i++) own[i] = area * ofAffine[i];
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
