import { layoutOf, SAME_POINT } from '../basis/layout.js';
import { constantValue } from '../expression/tree.js';
import type { Iteration } from '../linalg/conjugate-gradients.js';
import { latticeSolver, type Link } from '../linalg/lattice-multigrid.js';
import { FIXED, FREE, Lattice, type Local } from '../linalg/lattice.js';
import { packedIndex } from '../linalg/packed.js';
import type { Point } from '../mesh/cell.js';
import { cellCount, kindOf, type Mesh, type SquareGrid } from '../mesh/mesh.js';
import type { CellSystem } from './cell-system.js';
import type { Materials } from './groups.js';

/** With more distinct matrices than this share of the cells, stretches are too short to pay. */
const MOST_DISTINCT = 1 / 4;
const LEAST_UNKNOWNS = 4000;

/** On a grid of equal squares the system needs no matrix. Undefined on other meshes, and where coefficients vary. */
export function gridIteration(system: CellSystem, materials: Materials): Iteration | undefined {
  const { mesh, free, element } = system.space;
  const { grid } = mesh;
  if (!grid || free < LEAST_UNKNOWNS || system.matrices.count > MOST_DISTINCT * cellCount(mesh)) return undefined;
  const { rim } = layoutOf(element(kindOf(mesh, 0)));
  if (rim.filter(({ t }) => t === 0).length < grid.pieces[0].length) return undefined;

  // A field is a place in the square, up to its sides; field 0 is the corner.
  const places: Point[] = [[0, 0]];
  const links: Link[] = [{ field: 0, pi: 0, pj: 0, parents: [[0, 0, 1]] }];
  const locals: Local[] = [];
  const localOf = grid.pieces.flatMap((piece) =>
    rim.map(({ side, t }) => {
      const [from, to] = [piece[side], piece[(side + 1) % piece.length]];
      const [x, y] = [0, 1].map((axis) => from[axis] + t * (to[axis] - from[axis]));
      const [di, dj] = [Math.floor(x), Math.floor(y)];
      let field = places.findIndex((place) => Math.hypot(x - di - place[0], y - dj - place[1]) < 2 * SAME_POINT);
      if (field < 0) {
        field = places.push([x - di, y - dj]) - 1;
        links.push({ field, pi: 0, pj: 0, parents: [[from[0] - di, from[1] - dj, 1 - t], [to[0] - di, to[1] - dj, t]] }); // prettier-ignore
      }
      const known = locals.findIndex((local) => local.field === field && local.di === di && local.dj === dj);
      return known >= 0 ? known : locals.push({ field, di, dj }) - 1;
    }),
  );

  const lattice = new Lattice(grid.widths[0], grid.widths.length, places.length, locals);
  const placeOf = new Int32Array(free);
  const offsets = Int32Array.from(localOf, (local) =>
    lattice.index(locals[local].di, locals[local].dj, locals[local].field),
  );
  const known = new Map<string, number>();
  const pieces = grid.pieces.length;
  let square = 0;
  grid.widths.forEach((width, j) => {
    placeRow(
      system.space.rimDofs.subarray(square * offsets.length),
      offsets,
      lattice.index(0, j, 0) - lattice.index(0, 0, 0),
      width,
      placeOf,
      lattice.state,
    );
    const stored = system.matrices.offsetOf.subarray(square * pieces, (square + width) * pieces);
    for (let i = 0, end; i < width; i = end) {
      end = endOfLikeCells(stored, i, pieces);
      const own = stored.subarray(i * pieces, (i + 1) * pieces);
      const id = known.get(own.join()) ?? lattice.matrices.push(squareMatrix(system, own, localOf, locals.length)) - 1;
      known.set(own.join(), id);
      lattice.squares.fill(id, j * lattice.nx + i, j * lattice.nx + end);
    }
    square += width;
  });
  const solver = latticeSolver(lattice, links, isIsotropic(mesh, grid, materials));
  return solver && { ...solver, placeOf };
}

function placeRow(
  dofs: Int32Array,
  offsets: Int32Array,
  start: number,
  width: number,
  placeOf: Int32Array,
  state: Uint8Array,
): void {
  for (let i = start, k = 0; i < start + width; i++) {
    for (let local = 0; local < offsets.length; local++, k++) {
      const place = i + offsets[local];
      if (state[place] !== 0) continue;
      state[place] = dofs[k] < placeOf.length ? FREE : FIXED;
      if (dofs[k] < placeOf.length) placeOf[dofs[k]] = place;
    }
  }
}

function endOfLikeCells(stored: Int32Array, start: number, pieces: number): number {
  let k = pieces * (start + 1);
  while (k < stored.length && stored[k] === stored[k - pieces]) k++;
  return Math.floor(k / pieces);
}

function squareMatrix(
  { space, matrices }: CellSystem,
  stored: Int32Array,
  localOf: number[],
  size: number,
): Float64Array {
  const { rimStride } = space;
  const matrix = new Float64Array(size * size);
  localOf.forEach((row, k) => {
    const first = k - (k % rimStride);
    for (let j = 0; j < rimStride; j++) {
      matrix[row * size + localOf[first + j]] += matrices.store[stored[first / rimStride] + packedIndex(k - first, j)];
    }
  });
  return matrix;
}

/** Whether there is one material, which on these cells is within a factor of about 2 of isotropic. */
function isIsotropic(mesh: Mesh, { widths }: SquareGrid, { list }: Materials): boolean {
  const [xx = NaN, xy = NaN, yy = NaN] = list[0].diffusion.entries.map(constantValue);
  const aspect = (mesh.points[2] - mesh.points[0]) / (mesh.points[2 * widths[0] + 3] - mesh.points[1]);
  const [a, b, c] = [1 / aspect, xy / xx, (yy / xx) * aspect];
  return list.length === 1 && (a + c) ** 2 <= 4.6 * (a * c - b * b);
}
