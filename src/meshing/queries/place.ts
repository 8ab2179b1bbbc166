import { cached } from '../../base/cache.js';
import { pointText } from '../../base/text.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE, facetPoint, perKind } from '../../core/mesh/reference-cell.js';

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

/** Gives the map of a facet's cell at some shares of its way. That holds until the next call. */
export function facetMapper(mesh: Mesh, shares: readonly number[]): (facet: number) => CellMap {
  const mapsOf = perKind((kind) =>
    cached((side: number) => new CellMap(mesh, kind, packPoints(shares.map((t) => facetPoint(kind, side, t))))),
  );
  return (facet) => {
    const map = mapsOf(kindOf(mesh, facet >> 2))(facet & 3);
    map.reinit(facet >> 2);
    return map;
  };
}

/** For the centres of many cells. Each lasts until the next. */
export function centreFinder(mesh: Mesh): (cell: number) => Float64Array {
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints([CENTRE[kind]])));
  return (cell) => {
    const map = maps(kindOf(mesh, cell));
    map.reinit(cell);
    return map.points;
  };
}
