import { tabulate } from '../core/element.js';
import type { Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import { ShapeIndex } from '../meshing/queries/congruence.js';
import { parentOf, type Element, type Fitting } from './element.js';

/** The entries of a cell's matrix that are not 0, column by column. */
interface Mix {
  readonly start: Int32Array;
  readonly rows: Int32Array;
  readonly factors: Float64Array;
}

/** Carries the mapped functions of an element's parent to the functions of each cell. Translates share the work. */
export class ChangeOfBasis {
  private readonly matrixOf: (cell: number) => Float64Array;
  private readonly shapes: ShapeIndex;
  private readonly shared: Mix[] = [];
  private readonly own: Mix;
  private mix: Mix;
  private cell = -1;
  private readonly size: number;
  private readonly parentSize: number;

  constructor(mesh: Mesh, { size }: Element, { parent, on }: Fitting) {
    [this.matrixOf, this.shapes, this.size, this.parentSize] = [on(mesh), new ShapeIndex(mesh), size, parent.size];
    this.mix = this.own = {
      start: new Int32Array(size + 1),
      rows: new Int32Array(size * parent.size),
      factors: new Float64Array(size * parent.size),
    };
  }

  reinit(cell: number): void {
    if (cell === this.cell) return;
    this.cell = cell;
    const shape = this.shapes.shapeOf(cell);
    if (shape >= 0 && shape < this.shared.length) return void (this.mix = this.shared[shape]);
    const { size, parentSize } = this;
    const { start, rows, factors } = (this.mix = this.own);
    const matrix = this.matrixOf(cell);
    for (let i = 0, count = 0; i < size; start[++i] = count) {
      for (let j = 0; j < parentSize; j++) {
        if (matrix[j * size + i] === 0) continue;
        rows[count] = j;
        factors[count++] = matrix[j * size + i];
      }
    }
    if (shape >= 0) this.shared[shape] = { start: start.slice(), rows: rows.slice(), factors: factors.slice() };
  }

  /** Writes into `own` the cell's functions, from the parent's. Both have `width` numbers for each function at each point. */
  applyToFunctions(parents: Float64Array, width: number, own: Float64Array): void {
    const { start, rows, factors } = this.mix;
    const { size, parentSize } = this;
    for (let first = 0, out = 0; out < own.length; first += width * parentSize) {
      for (let i = 0; i < size; i++) {
        for (let part = first; part < first + width; part++) {
          let sum = 0;
          for (let k = start[i]; k < start[i + 1]; k++) sum += factors[k] * parents[part + width * rows[k]];
          own[out++] = sum;
        }
      }
    }
  }

  /** Turns coefficients of the cell's functions into those of the parent's. */
  applyToCoefficients(own: Float64Array, parents: Float64Array): void {
    const { start, rows, factors } = this.mix;
    for (let j = 0; j < this.parentSize; j++) parents[j] = 0;
    for (let i = 0; i < this.size; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) parents[rows[k]] += factors[k] * own[i];
    }
  }
}

/** Undefined for an element that needs none. */
export function changeOfBasis(mesh: Mesh, element: Element): ChangeOfBasis | undefined {
  return element.fitting && new ChangeOfBasis(mesh, element, element.fitting);
}

/** What `tabulate` gives, for the functions of one cell. Derivatives are still in ξ and η. */
export function tabulateOn(mesh: Mesh, cell: number, element: Element, points: readonly Point[]): Float64Array {
  const table = tabulate(parentOf(element), points);
  const change = changeOfBasis(mesh, element);
  if (!change) return table;
  const own = new Float64Array(3 * element.size * points.length);
  change.reinit(cell);
  change.applyToFunctions(table, 3, own);
  return own;
}
