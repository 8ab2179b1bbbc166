// The integrals ∫Nᵢ of the basis functions, and what follows from them: the integral and the mean of a solution. A
// field is u = offset + Σ uᵢ·Nᵢ. `unity` holds the coefficients of the function 1, and a block is a range of
// consecutive cells with one element.

import { dot, groupBy, sumOf } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { isMapped, type Element } from '../../bases/element.js';
import { shapesOf } from '../../bases/on-cells.js';
import type { BasisSpace, SpaceBlock } from '../../bases/space.js';
import { cellValues } from '../../bases/values.js';
import type { ElementValues } from '../../core/element-values.js';
import { mapCoefficients, timesV, type Integrand } from '../../core/form.js';
import { addLocalVector } from '../../core/local-assembly.js';
import { isCurved, singleCell, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import type { Shapes } from '../../meshing/queries/congruence.js';
import type { OffsetField } from '../assembly/field.js';
import { affineGeometry, forEachRunWithDofs, rangeBoundsOfRun } from '../batches/in-workspace.js';
import { twiceArea } from '../kernels/portable/corners.js';
import { Workspace } from '../kernels/workspace.js';

/** ∫Nᵢ over the domain, for each dof i. */
export function basisIntegrals(space: BasisSpace): Float64Array {
  const { mesh, blocks, cellDofs, cellStart } = space;
  const integrals = floats(space.dofs);
  const localIntegralsOf = memoize((element: Element) => new LocalIntegrals(mesh, element));
  for (const { element, first, end } of blocks) {
    const local = localIntegralsOf(element);
    for (let cell = first; cell < end; cell++) {
      const onCell = local.over(cell);
      for (let i = 0; i < onCell.length; i++) integrals[cellDofs[cellStart[cell] + i]] += onCell[i];
    }
  }
  return integrals;
}

/** ∫u over the domain, with the field's constant offset included. */
export function integralOfField(field: OffsetField, workspace = new Workspace()): number {
  const { mesh, blocks } = field.space;
  let integral = 0;
  for (const [element, elementBlocks] of groupBy(blocks, (block) => block.element)) {
    const local = new LocalIntegrals(mesh, element);
    const { perSpannedArea } = local;
    if (perSpannedArea && !mesh.curves) {
      integral += workspace.scoped(() => integrateAffine(field, element, elementBlocks, perSpannedArea, workspace));
    } else {
      integral += sumOf(elementBlocks, (block) => integrateBlock(field, block, local));
    }
  }
  return integral;
}

/**
 * Subtracts from a field its mean on each of some connected parts of the domain, each of which is given by its dofs.
 */
export function removeMeans(field: OffsetField, parts: readonly (readonly number[])[]): void {
  if (parts.length === 0) return;
  const { space, coefficients, offset } = field;
  const { unity } = space;
  const integrals = basisIntegrals(space);
  for (const dofs of parts) {
    const area = sumOf(dofs, (dof) => integrals[dof] * unity[dof]);
    const meanLessOffset = sumOf(dofs, (dof) => integrals[dof] * coefficients[dof]) / area;
    for (const dof of dofs) coefficients[dof] -= unity[dof] * (meanLessOffset + offset);
  }
}

/** ∫u over a block, as the sum over its cells of Σ uᵢ·∫Nᵢ. */
function integrateBlock(field: OffsetField, { first, end }: Block, local: LocalIntegrals): number {
  const { space, coefficients, offset } = field;
  const { cellDofs, cellStart } = space;
  const { unity } = local.element;
  let integral = 0;
  for (let cell = first; cell < end; cell++) {
    const weights = local.over(cell);
    let onCell = 0;
    for (let i = 0; i < weights.length; i++) {
      onCell += weights[i] * (coefficients[cellDofs[cellStart[cell] + i]] + offset * unity[i]);
    }
    integral += onCell;
  }
  return integral;
}

/** ∫u over blocks whose cells are all affine, by a kernel that can use WebAssembly and threads. */
function integrateAffine(
  { space, coefficients, offset }: OffsetField,
  element: Element,
  blocks: readonly SpaceBlock[],
  perSpannedArea: Float64Array,
  workspace: Workspace,
): number {
  // The integral of the offset over a cell, for each unit of spanned area.
  const offsetWeight = offset * dot(element.unity, perSpannedArea);
  const solution = [element.size, workspace.adopt(coefficients), offsetWeight] as const;
  const weights = workspace.copy(perSpannedArea);
  const geometry = affineGeometry(space.mesh, workspace);
  let integral = 0;
  forEachRunWithDofs(space, blocks, workspace, ({ first, end }, dofs) => {
    const bounds = rangeBoundsOfRun(first, end);
    integral += workspace.run('integrateCells', bounds, first, dofs, ...solution, weights, ...geometry);
  });
  return integral;
}

/**
 * The integrals of an element's shape functions over one cell at a time, which are the element vector of ∫1·v.
 * Quadrature on every cell would take a large part of a fast solve, so affine cells scale one result, and translates
 * share one.
 */
class LocalIntegrals {
  /**
   * On an affine cell the integrals are these numbers times the area of the parallelogram that the first three corners
   * span. It is undefined if the straight cells are not known to be affine, or if the functions depend on the cell.
   */
  readonly perSpannedArea?: Float64Array;
  private readonly functions: ElementValues;
  private readonly integrand: Integrand<Float64Array>;
  private readonly integrals: Float64Array;
  private readonly translates: Shapes;
  /** The integrals for each class of translates that has been met. */
  private readonly byShape: Float64Array[] = [];

  constructor(
    private readonly mesh: Mesh,
    readonly element: Element,
  ) {
    const order = exactOrder(mesh, element);
    this.functions = cellValues(mesh, element, order);
    const pointCount = this.functions.weights.length;
    this.integrand = mapCoefficients(timesV(1), (value) => new Float64Array(pointCount).fill(value));
    this.integrals = new Float64Array(element.size);
    this.translates = shapesOf(mesh, element);

    const isAffine = element.cell === 'triangle' || mesh.grid !== undefined;
    if (isAffine && !mesh.isRevolved && isMapped(element)) {
      const corners = CORNERS[element.cell];
      const onlyCell = 0;
      const onReferenceCell = this.integrate(cellValues(singleCell(corners), element, order), onlyCell);
      const spannedArea = twiceArea(packPoints(corners), 0, 1, 2);
      this.perSpannedArea = onReferenceCell.map((integral) => integral / spannedArea);
    }
  }

  /** ∫Nᵢ over a cell. The result lasts until the next call. */
  over(cell: number): Float64Array {
    const { mesh, perSpannedArea, integrals } = this;
    if (!perSpannedArea || isCurved(mesh, cell)) return this.overGeneralCell(cell);
    const { points, corners } = mesh;
    // The mesh has four entries of `corners` for each cell, even for a triangle.
    const spannedArea = twiceArea(points, corners[4 * cell], corners[4 * cell + 1], corners[4 * cell + 2]);
    for (let i = 0; i < integrals.length; i++) integrals[i] = spannedArea * perSpannedArea[i];
    return integrals;
  }

  private overGeneralCell(cell: number): Float64Array {
    const shape = this.translates.shapeOf(cell);
    // A negative shape means that the cell is in no class of translates.
    if (shape < 0) return this.integrate(this.functions, cell);
    this.byShape[shape] ??= this.integrate(this.functions, cell).slice();
    return this.byShape[shape];
  }

  private integrate(functions: ElementValues, cell: number): Float64Array {
    const { integrals } = this;
    for (let i = 0; i < integrals.length; i++) integrals[i] = 0;
    functions.reinit(cell);
    addLocalVector(this.integrand, functions, integrals);
    return integrals;
  }
}

/** The Gauss points each way that are exact for a shape function times det J, whose degree is below twice the map's. */
function exactOrder(mesh: Mesh, { degree }: Element): number {
  const mapOrder = mesh.curves?.order ?? 1;
  const order = Math.max(degree + 1, Math.ceil(degree / 2) + mapOrder);
  // The weight 2πr of a body of revolution takes one more.
  return mesh.isRevolved ? order + 1 : order;
}
