import { InputError } from '../base/errors.js';
import { edgesOf } from '../core/mesh/edges.js';
import { cellCount, vertexCount, type Group, type Mesh } from '../core/mesh/mesh.js';
import { countByKind } from '../meshing/queries/sizes.js';

/** Of grid lines, for each cell. With more, the cells share too few lines to count as a grid. */
const MAX_CROSSINGS = 50;
/** Of the mesh's extent: coordinates this close differ by round-off, and lie on one grid line. */
const SAME_LINE = 1e-10;

/** A mesh whose cells are cells of a rectangular grid. Its nodes are the mesh's vertices. */
export interface Grid {
  readonly mesh: Mesh;
  /** The x of the vertical lines, and the y of the horizontal ones. */
  readonly lines: readonly [Float64Array, Float64Array];
  /** For each axis, the line that each node is on. */
  readonly lineOf: readonly [Int32Array, Int32Array];
}

/** Corner a of a cell is at end `a & 1` of it in x, and at end `a >> 1` in y. */
export const endOf = (corner: number, axis: number): number => (corner >> axis) & 1;

export function nodeAt({ mesh }: Grid, cell: number, corner: number): number {
  return mesh.corners[4 * cell + (corner ^ (corner >> 1))];
}

export function widthOf(grid: Grid, cell: number, axis: number): number {
  const line = grid.lineOf[axis][nodeAt(grid, cell, 0)];
  return grid.lines[axis][line + 1] - grid.lines[axis][line];
}

/** The grid's own mesh has each cell start at its lower left corner. */
export function gridOf(mesh: Mesh): Grid {
  const refuse = (): never => {
    throw new InputError(
      'OMSE needs a rectangular grid, with straight cells parallel to the axes, such as a square, rectangle or ' +
        'l-shape with no distortion; on this mesh use a basis such as lagrange:degree=3.',
    );
  };
  if (countByKind(mesh).triangle > 0 || mesh.curves) refuse();
  const xs = linesAlong(mesh, 0);
  const ys = linesAlong(mesh, 1);
  const corners = new Int32Array(mesh.corners.length);
  const placeOf = (vertex: number): number => xs.lineOf[vertex] + (xs.lines.length + 1) * ys.lineOf[vertex];
  const steps = [0, 1, xs.lines.length + 2, xs.lines.length + 1];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const own = mesh.corners.subarray(4 * cell, 4 * cell + 4);
    const places = Array.from(own, placeOf);
    const first = places.indexOf(Math.min(...places));
    steps.forEach((step, k) => {
      if (places[(first + k) % 4] !== places[first] + step) refuse();
      corners[4 * cell + k] = own[(first + k) % 4];
    });
  }
  const isSlit = new Set(xs.lineOf.map((_, vertex) => placeOf(vertex))).size < vertexCount(mesh);
  if (isSlit || xs.lines.length * ys.lines.length > MAX_CROSSINGS * cellCount(mesh)) refuse();
  return {
    mesh: corners.every((vertex, k) => vertex === mesh.corners[k]) ? mesh : { ...mesh, corners },
    lines: [xs.lines, ys.lines],
    lineOf: [xs.lineOf, ys.lineOf],
  };
}

function linesAlong({ points }: Mesh, axis: number): { lines: Float64Array; lineOf: Int32Array } {
  const lineOf = new Int32Array(points.length / 2);
  const order = lineOf.map((_, vertex) => vertex).sort((a, b) => points[2 * a + axis] - points[2 * b + axis]);
  const lines = [points[2 * order[0] + axis]];
  const apart = SAME_LINE * (points[2 * order[order.length - 1] + axis] - lines[0]);
  for (const vertex of order) {
    if (points[2 * vertex + axis] - lines[lines.length - 1] > apart) lines.push(points[2 * vertex + axis]);
    lineOf[vertex] = lines.length - 1;
  }
  return { lines: Float64Array.from(lines), lineOf };
}

/** Each cell cut into r × r. Piece (i, j) of a cell is the fine cell `cell·r² + j·r + i`; nodes keep their numbers. */
export function fineMesh(grid: Grid, r: number): Mesh {
  const { mesh } = grid;
  const edges = edgesOf(mesh);
  const cells = cellCount(mesh);
  const onEdge = (edge: number, step: number): number => vertexCount(mesh) + edge * (r - 1) + step - 1;
  let inner = onEdge(edges.count, 1);
  const points = new Float64Array(2 * (inner + cells * (r - 1) ** 2));
  const corners = new Int32Array(4 * cells * r * r);
  const local = new Int32Array((r + 1) ** 2);
  for (let cell = 0, k = 0; cell < cells; cell++) {
    const low = 2 * nodeAt(grid, cell, 0);
    const high = 2 * nodeAt(grid, cell, 3);
    const coordinate = (axis: number, step: number): number => {
      const from = mesh.points[low + axis];
      const to = mesh.points[high + axis];
      return step === r ? to : from + (to - from) * (step / r);
    };
    for (let j = 0; j <= r; j++) {
      for (let i = 0; i <= r; i++) {
        let vertex: number;
        if (i % r === 0 && j % r === 0) vertex = nodeAt(grid, cell, i / r + (2 * j) / r);
        else if (j % r === 0) vertex = onEdge(edges.ofFacet[4 * cell + (j ? 2 : 0)], i);
        else if (i % r === 0) vertex = onEdge(edges.ofFacet[4 * cell + (i ? 1 : 3)], j);
        else vertex = inner++;
        const at = j * (r + 1) + i;
        local[at] = vertex;
        points[2 * vertex] = coordinate(0, i);
        points[2 * vertex + 1] = coordinate(1, j);
        if (i === 0 || j === 0) continue;
        corners[k++] = local[at - r - 2];
        corners[k++] = local[at - r - 1];
        corners[k++] = vertex;
        corners[k++] = local[at - 1];
      }
    }
  }
  const cut = (line: Group): Group => {
    const members: number[] = [];
    for (let k = 0; k < line.members.length; k += 2) {
      const ends = [...line.members.subarray(k, k + 2)];
      const [a, b] = ends.sort((p, q) => grid.lineOf[0][p] + grid.lineOf[1][p] - grid.lineOf[0][q] - grid.lineOf[1][q]);
      const along = (step: number): number => (step === 0 ? a : step === r ? b : onEdge(edges.between(a, b), step));
      for (let step = 0; step < r; step++) members.push(along(step), along(step + 1));
    }
    return { ...line, members: Int32Array.from(members) };
  };
  const inherited = (region: Group): Group => ({
    ...region,
    members: new Int32Array(region.members.length * r * r).map(
      (_, k) => region.members[Math.floor(k / (r * r))] * r * r + (k % (r * r)),
    ),
  });
  return { points, corners, facetSets: mesh.facetSets.map(cut), regions: mesh.regions.map(inherited) };
}
