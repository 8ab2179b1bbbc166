// Maps single points of a reference cell to x and y, through the straight or curved map of a cell. The functions that
// give a point build a map for each call, so a loop over many cells should use `facetMapper` or `centreFinder`. A facet
// is one side of one cell, and runs anticlockwise round it.

import { memoize } from '../../base/cache.js';
import { pointText } from '../../base/text.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE, pointOnSide, perKind } from '../../core/mesh/reference-cell.js';

/** The image in a cell of a reference point, by default of the centre. */
export function pointInCell(mesh: Mesh, cell: number, reference: Point = CENTRE[kindOf(mesh, cell)]): Point {
  const map = new CellMap(mesh, kindOf(mesh, cell), packPoints([reference]));
  map.reinit(cell);
  return [map.points[0], map.points[1]];
}

/** A point of a cell, by default its centre, as a message prints it. */
export function pointInCellText(mesh: Mesh, cell: number, reference?: Point): string {
  return pointText(...pointInCell(mesh, cell, reference));
}

/** The point of a facet at the parameter t, which runs from 0 at its start to 1 at its end. */
export function pointOnFacet(mesh: Mesh, facet: number, t: number): Point {
  const cell = cellOfFacet(facet);
  return pointInCell(mesh, cell, pointOnSide(kindOf(mesh, cell), sideOfFacet(facet), t));
}

/**
 * Makes a function that evaluates the map of a facet's cell at these parameters along the facet. Its result is
 * overwritten by the next call.
 */
export function facetMapper(mesh: Mesh, parameters: readonly number[]): (facet: number) => CellMap {
  const mapsOf = perKind((kind) =>
    memoize((side: number) => new CellMap(mesh, kind, packPoints(parameters.map((t) => pointOnSide(kind, side, t))))),
  );
  return (facet) => {
    const cell = cellOfFacet(facet);
    const map = mapsOf(kindOf(mesh, cell))(sideOfFacet(facet));
    map.reinit(cell);
    return map;
  };
}

/** Makes a function that gives x and y of the centre of a cell. Its result is overwritten by the next call. */
export function centreFinder(mesh: Mesh): (cell: number) => Float64Array {
  const maps = perKind((kind) => new CellMap(mesh, kind, packPoints([CENTRE[kind]])));
  return (cell) => {
    const map = maps(kindOf(mesh, cell));
    map.reinit(cell);
    return map.points;
  };
}
