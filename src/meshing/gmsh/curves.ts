import { CellMap } from '../../core/mesh/mapping.js';
import { cellCount, kindOf, type Mesh, type PolynomialCurves } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice, perKind } from '../../core/mesh/reference-cell.js';
import { nodePlaces, type ElementType } from './element-types.js';

/** A cell whose nodes lie within this share of its thickness of the straight cell's needs no curved map. */
const STRAIGHT = 1e-9;
/** Of a coordinate: a few units in its last place, which outweigh `STRAIGHT` far from the origin. */
const COORDINATE_ROUND_OFF = 1e-15;

/** A cell of higher order as the file gives it. */
export interface HighOrderCell {
  readonly type: ElementType;
  /** In Gmsh's order. */
  readonly nodes: readonly Point[];
  /** For each corner of the cell in the mesh, which corner it is in the file. */
  readonly turn: readonly number[];
}

/** The curves of a mesh whose corners are settled. Cells whose nodes lie where straight ones would stay straight. */
export function curvesOf(
  mesh: Mesh,
  order: number,
  cellAt: (cell: number) => HighOrderCell | undefined,
): PolynomialCurves | undefined {
  const start = new Int32Array(cellCount(mesh)).fill(-1);
  const nodes: number[] = [];
  const targets = perKind((kind) => packPoints(lattice(kind, order)));
  const straight = perKind((kind) => new CellMap(mesh, kind, targets(kind)));
  for (let cell = 0; cell < start.length; cell++) {
    const given = cellAt(cell);
    if (!given) continue;
    const kind = kindOf(mesh, cell);
    let own = onLattice(given);
    if (given.type.order < order) {
      const curves = { order: given.type.order, start: Int32Array.of(0), nodes: own };
      const raised = new CellMap({ ...mesh, curves }, kind, targets(kind));
      raised.reinit(0);
      own = raised.points;
    }
    const map = straight(kind);
    map.reinit(cell);
    const [a, b, c, d] = map.jacobians;
    const thickness = Math.abs(a * d - b * c) / Math.hypot(a, b, c, d);
    if (
      own.every(
        (value, k) => Math.abs(value - map.points[k]) <= STRAIGHT * thickness + COORDINATE_ROUND_OFF * Math.abs(value),
      )
    ) {
      continue;
    }
    start[cell] = nodes.length;
    nodes.push(...own);
  }
  return nodes.length > 0 ? { order, start, nodes: Float64Array.from(nodes) } : undefined;
}

function onLattice({ type: { corners, order }, nodes, turn }: HighOrderCell): Float64Array {
  const places = nodePlaces(corners, order);
  const [origin, first, last] = [turn[0], turn[1], turn[corners - 1]].map((corner) => places[corner]);
  const at = (i: number, j: number): Point | undefined =>
    nodes[places.findIndex((place) => place[0] === i && place[1] === j)];
  const result: number[] = [];
  for (let t = 0; t <= order; t++) {
    for (let s = 0; s <= (corners === 4 ? order : order - t); s++) {
      const [i, j] = origin.map((from, k) => from + (s * (first[k] - from) + t * (last[k] - from)) / order);
      for (const axis of [0, 1]) {
        const value = (p: number, q: number): number => at(p, q)?.[axis] ?? NaN;
        result.push(at(i, j)?.[axis] ?? (corners === 3 ? triangleCentre(nodes, axis) : blended(value, i, j, order)));
      }
    }
  }
  return Float64Array.from(result);
}

/** The inner node that makes a nine-node triangle reproduce quadratics. */
function triangleCentre(nodes: readonly Point[], axis: number): number {
  return nodes.reduce((sum, node, k) => sum + node[axis] * (k < 3 ? -1 / 6 : 1 / 4), 0);
}

/** Coons's blend of the four sides, which is the serendipity map. */
function blended(value: (i: number, j: number) => number, i: number, j: number, n: number): number {
  const inX = (row: number): number => ((n - i) * value(0, row) + i * value(n, row)) / n;
  return inX(j) + ((n - j) * (value(i, 0) - inX(0)) + j * (value(i, n) - inX(n))) / n;
}
