// The functions of an element on the cells of a mesh, whether they are mapped, combined by a `Fitting`, or found anew
// on each cell. A table holds the value, ∂/∂ξ and ∂/∂η of each function, point after point.

import { tabulate } from '../core/element.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { ShapeIndex, type Shapes } from '../meshing/queries/congruence.js';
import { changeOfBasis } from './change-of-basis.js';
import { isMapped, parentOf, type CellFunctions, type Element } from './element.js';
import type { ShapeFunctions } from './functions/functions.js';

/** The tables of so many shapes are kept. A regular mesh has no more. */
const MAX_KEPT_TABLES = 32;

/** Tells which cells of a mesh are translates of one another with the same functions. */
export function shapesOf(mesh: Mesh, { onCells }: Element): Shapes {
  return onCells ? onCells.shapesOn(mesh) : new ShapeIndex(mesh);
}

/**
 * Gives a function that tabulates an element at some reference points of any cell. A table lasts until the next call.
 */
export function cellTabulator(mesh: Mesh, element: Element, points: Float64Array): (cell: number) => Float64Array {
  if (element.onCells) return keepingTables(element.onCells.tabulator(mesh, points), shapesOf(mesh, element));
  const parentTable = tabulate(parentOf(element), points);
  const change = changeOfBasis(mesh, element);
  if (!change) return () => parentTable;
  const table = new Float64Array((3 * element.size * points.length) / 2);
  return (cell) => {
    change.reinit(cell);
    change.applyToFunctions(parentTable, 3, table);
    return table;
  };
}

function keepingTables(tableOn: (cell: number) => Float64Array, shapes: Shapes): (cell: number) => Float64Array {
  const byShape: Float64Array[] = [];
  return (cell) => {
    const shape = shapes.shapeOf(cell);
    if (shape < 0 || shape >= MAX_KEPT_TABLES) return tableOn(cell);
    byShape[shape] ??= tableOn(cell).slice();
    return byShape[shape];
  };
}

/** A mapped element whose functions are those that an element has on one cell. It serves for analysis and pictures. */
export function elementOnCell(element: Element, mesh: Mesh, cell = 0): Element {
  if (isMapped(element)) return element;
  return {
    ...element,
    evaluate: (points, table) => table.set(cellTabulator(mesh, element, points)(cell)),
    evaluateHessian: undefined,
    formulas: undefined,
    fitting: undefined,
    onCells: undefined,
  };
}

/** The functions of each cell, followed by some mapped ones. `size` is the number of the former. */
export function withMappedFunctions(functions: CellFunctions, size: number, mapped: ShapeFunctions): CellFunctions {
  return {
    shapesOn: functions.shapesOn,
    tabulator(mesh, points) {
      const tableOn = functions.tabulator(mesh, points);
      const width = size + mapped.size;
      const table = new Float64Array((3 * width * points.length) / 2);
      copyFunctions(tabulate(mapped, points), mapped.size, [0, mapped.size], table, width, size);
      return (cell) => {
        copyFunctions(tableOn(cell), size, [0, size], table, width, 0);
        return table;
      };
    },
  };
}

/** Copies a range of the functions of one table into another, from its function `start` on. */
export function copyFunctions(
  source: Float64Array,
  sourceSize: number,
  [first, end]: readonly [number, number],
  target: Float64Array,
  targetSize: number,
  start: number,
): void {
  const length = 3 * (end - first);
  for (let q = 0; 3 * q * sourceSize < source.length; q++) {
    const from = 3 * (q * sourceSize + first);
    const to = 3 * (q * targetSize + start);
    for (let k = 0; k < length; k++) target[to + k] = source[from + k];
  }
}
