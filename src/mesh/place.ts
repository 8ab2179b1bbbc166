import { pointText } from '../base/text.js';
import { CENTRE, facetPoint } from './cell.js';
import { CellMap } from './mapping.js';
import { kindOf, type Mesh } from './mesh.js';
import { packPoints, type Point } from './point.js';

/** A point of a cell, by default its centre. */
export function placeOf(mesh: Mesh, cell: number, reference: Point = CENTRE[kindOf(mesh, cell)]): Point {
  const map = new CellMap(mesh, kindOf(mesh, cell), packPoints([reference]));
  map.reinit(cell);
  return [map.points[0], map.points[1]];
}

/** The same for a message. */
export const placeText = (mesh: Mesh, cell: number, reference?: Point): string =>
  pointText(...placeOf(mesh, cell, reference));

/** At the share t of a facet's way. */
export const placeOnFacet = (mesh: Mesh, facet: number, t: number): Point =>
  placeOf(mesh, facet >> 2, facetPoint(kindOf(mesh, facet >> 2), facet & 3, t));
