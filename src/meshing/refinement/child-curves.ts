import { times } from '../../base/arrays.js';
import type { Bend } from '../../core/mesh/arcs.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cornerPoints,
  isCurved,
  kindOf,
  singleCell,
  type Arcs,
  type Curves,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { between, packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';
import { arcsOf, bearsBends, bendOf, bendThrough, NO_BEND, partOfBend } from '../queries/bends.js';
import { mapFromCorner } from '../queries/sizes.js';
import { landmarks, MIDDLE, MIDPOINT, type Pattern } from './patterns.js';

/** New edges inside a cell are straight, unless a child would then fold: then they follow the parent's map. */
export function childArcs(
  mesh: Mesh,
  fine: Mesh,
  patternOf: (cell: number) => Pattern,
  firstChild: Int32Array,
  shareOf: (facet: number) => number,
): Arcs | undefined {
  const bent = new Map<number, Bend[]>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    const kind = kindOf(mesh, cell);
    const corners = cornerPoints(mesh, cell);
    const inherited = (from: number, to: number): Bend | undefined => {
      const side = from % MIDPOINT;
      const next = (side + 1) % corners.length;
      if (from === MIDDLE || (to !== next && to !== MIDPOINT + side)) return undefined;
      const first = from === side ? 0 : shareOf(4 * cell + side);
      const last = to === next ? 1 : shareOf(4 * cell + side);
      return partOfBend(bendOf(mesh, 4 * cell + side), [corners[side], corners[next]], first, last);
    };
    const following = (from: number, to: number): Bend => {
      const marks = landmarks(kind, (side) => shareOf(4 * cell + side));
      const [a, b] = [from, to].sort().map((mark): Point => [marks[2 * mark], marks[2 * mark + 1]]);
      const map = mapFromCorner(mesh, cell, packPoints([a, between(a, b, 1 / 2), b]));
      const [start, middle, end] = times(3, (k): Point => [map[2 * k], map[2 * k + 1]]);
      return bendThrough(start, middle, end);
    };
    const childrenWith = (inner: typeof following): Bend[][] =>
      patternOf(cell).map((marks) =>
        marks.map(
          (from, k) => inherited(from, marks[(k + 1) % marks.length]) ?? inner(from, marks[(k + 1) % marks.length]),
        ),
      );
    const plain = childrenWith(() => NO_BEND);
    const isSound = plain.every((bends, child) => bearsBends(cornerPoints(fine, firstChild[cell] + child), bends));
    (isSound ? plain : childrenWith(following)).forEach((bends, child) => bent.set(firstChild[cell] + child, bends));
  }
  return arcsOf(cellCount(fine), bent);
}

/** Polynomial cells give their maps to their children whole. */
export function childCurves(
  mesh: Mesh,
  order: number,
  patternOf: (cell: number) => Pattern,
  firstChild: Int32Array,
  landmarksOf: (cell: number) => Float64Array | undefined,
): Curves {
  const start = new Int32Array(firstChild[cellCount(mesh)]).fill(-1);
  const nodes: number[] = [];
  const maps = new Map<readonly number[], CellMap>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    const kind = kindOf(mesh, cell);
    patternOf(cell).forEach((marks, child) => {
      const own = landmarksOf(cell);
      const map = maps.get(marks) ?? new CellMap(mesh, kind, childLattice(own ?? landmarks(kind), marks, order));
      if (!own) maps.set(marks, map);
      map.reinit(cell);
      start[firstChild[cell] + child] = nodes.length;
      nodes.push(...map.points);
    });
  }
  return { order, start, nodes: Float64Array.from(nodes) };
}

/** A child's geometry nodes, in its parent's reference cell. */
function childLattice(points: Float64Array, marks: readonly number[], order: number): Float64Array {
  const kind = marks.length === 3 ? 'triangle' : 'quad';
  const child = singleCell(marks.map((mark) => [points[2 * mark], points[2 * mark + 1]]));
  const map = new CellMap(child, kind, packPoints(lattice(kind, order)));
  map.reinit(0);
  return map.points;
}
