import { pointText } from '../base/text.js';
import { CENTRE, packPoints, type Point } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf, type Mesh } from '../mesh/mesh.js';

/** A point of a cell, by default its centre, for a message. */
export function placeText(mesh: Mesh, cell: number, reference: Point = CENTRE[kindOf(mesh, cell)]): string {
  const map = new CellMap(mesh, kindOf(mesh, cell), packPoints([reference]));
  map.reinit(cell);
  return pointText(map.points[0], map.points[1]);
}
