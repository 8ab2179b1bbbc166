import { pointText } from '../base/text.js';
import { CENTRE, packPoints, type Point } from './cell.js';
import { CellMap } from './mapping.js';
import { kindOf, type Mesh } from './mesh.js';

/** A point of a cell, by default its centre. */
export function placeOf(mesh: Mesh, cell: number, reference: Point = CENTRE[kindOf(mesh, cell)]): Point {
  const map = new CellMap(mesh, kindOf(mesh, cell), packPoints([reference]));
  map.reinit(cell);
  return [map.points[0], map.points[1]];
}

/** The same for a message. */
export const placeText = (mesh: Mesh, cell: number, reference?: Point): string =>
  pointText(...placeOf(mesh, cell, reference));
