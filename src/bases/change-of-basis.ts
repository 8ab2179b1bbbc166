// For most elements, the functions on a cell are just the reference functions, mapped. Where dofs are derivatives or
// moments along oriented edges, that is not so: function i of a cell is Σⱼ Mⱼᵢ·(mapped function j of a parent element),
// with a matrix M that depends on the cell (Kirby, 2018). This file applies M.

import type { Mesh } from '../core/mesh/mesh.js';
import { ShapeIndex } from '../meshing/queries/congruence.js';
import type { Element, Fitting } from './element.js';

/** The entries of M that are not 0, column by column. */
interface SparseColumns {
  readonly columnStart: Int32Array;
  readonly rows: Int32Array;
  readonly factors: Float64Array;
}

/** The matrix M of one cell after another. Cells that are translates of one another share it. */
export class ChangeOfBasis {
  private readonly denseMatrixOf: (cell: number) => Float64Array;
  private readonly shapes: ShapeIndex;
  private readonly byShape: SparseColumns[] = [];
  /** Room for a matrix that has just been found. */
  private readonly scratch: SparseColumns;
  private current: SparseColumns;
  private cell = -1;
  private readonly size: number;
  private readonly parentSize: number;

  /** `on(mesh)` gives each cell's dense M by rows, with a row for each function of the parent. */
  constructor(mesh: Mesh, { size }: Element, { parent, on }: Fitting) {
    this.denseMatrixOf = on(mesh);
    this.shapes = new ShapeIndex(mesh);
    this.size = size;
    this.parentSize = parent.size;
    this.scratch = {
      columnStart: new Int32Array(size + 1),
      rows: new Int32Array(size * parent.size),
      factors: new Float64Array(size * parent.size),
    };
    this.current = this.scratch;
  }

  /** Makes M that of a cell, for the calls that follow. */
  reinit(cell: number): void {
    if (cell === this.cell) return;
    this.cell = cell;
    // Shapes are numbered in the order in which they are met. A cell whose shape is not stored gets −1.
    const shape = this.shapes.shapeOf(cell);
    if (shape >= 0 && shape < this.byShape.length) {
      this.current = this.byShape[shape];
      return;
    }
    const { size, parentSize } = this;
    const { columnStart, rows, factors } = this.scratch;
    const matrix = this.denseMatrixOf(cell);
    let count = 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < parentSize; j++) {
        if (matrix[j * size + i] === 0) continue;
        rows[count] = j;
        factors[count++] = matrix[j * size + i];
      }
      columnStart[i + 1] = count;
    }
    this.current = this.scratch;
    if (shape >= 0) {
      this.byShape[shape] = { columnStart: columnStart.slice(), rows: rows.slice(), factors: factors.slice() };
    }
  }

  /**
   * Fills a table of the cell's functions from one of the parent's. Both run point by point and then function by
   * function, with `width` numbers for each.
   */
  applyToFunctions(parentTable: Float64Array, width: number, table: Float64Array): void {
    const { columnStart, rows, factors } = this.current;
    const { size, parentSize } = this;
    let next = 0;
    for (let pointStart = 0; next < table.length; pointStart += width * parentSize) {
      for (let i = 0; i < size; i++) {
        for (let component = pointStart; component < pointStart + width; component++) {
          let sum = 0;
          for (let k = columnStart[i]; k < columnStart[i + 1]; k++) {
            sum += factors[k] * parentTable[component + width * rows[k]];
          }
          table[next++] = sum;
        }
      }
    }
  }

  /** Writes M·coefficients, which are the coefficients of the same function in the parent's functions. */
  applyToCoefficients(coefficients: Float64Array, parentCoefficients: Float64Array): void {
    const { columnStart, rows, factors } = this.current;
    for (let j = 0; j < this.parentSize; j++) parentCoefficients[j] = 0;
    for (let i = 0; i < this.size; i++) {
      for (let k = columnStart[i]; k < columnStart[i + 1]; k++) {
        parentCoefficients[rows[k]] += factors[k] * coefficients[i];
      }
    }
  }
}

/** The change of basis of an element on a mesh, or undefined if it needs none. */
export function changeOfBasis(mesh: Mesh, element: Element): ChangeOfBasis | undefined {
  return element.fitting && new ChangeOfBasis(mesh, element, element.fitting);
}
