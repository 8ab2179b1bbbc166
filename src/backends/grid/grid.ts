import { cached } from '../../base/cache.js';
import { slotOf, takesLevel } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import { elementsOf } from '../../bases/space.js';
import { packedIndex } from '../../core/local-assembly.js';
import { cellCount, type SquareGrid } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { SAME_POINT } from '../../core/mesh/reference-cell.js';
import { constantValue } from '../../formula/tree.js';
import type { Iteration } from '../algebra/conjugate-gradients.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, onlyFixesDofs } from '../assembly/constrained-vectors.js';
import { principalPart } from '../forms/cell-terms.js';
import { VERTICES, type Link } from './coarsening.js';
import { endOfRepeats, FIXED, FREE, Lattice, type Local } from './lattice.js';
import { latticeIteration } from './levels.js';

/** With more distinct matrices than this share of the cells, segments are too short to pay. */
const MAX_DISTINCT = 1 / 4;
/** trace²/det of K on a square of the grid, up to which halving in both directions works: eigenvalues 2.1 to 1. */
const MAX_ANISOTROPY = 4.6;

/**
 * On a mesh with the `grid` tag the system needs no matrix. Undefined on other meshes, where coefficients vary, and where
 * a constraint does more than fix a dof.
 */
export function gridIteration({ system, constraints }: ConstrainedSystem): Iteration | undefined {
  const { space, matrices, size } = system;
  const { mesh } = space;
  const { grid } = mesh;
  const [element, ...others] = elementsOf(space);
  if (!grid || others.length > 0 || size !== space.skeleton || !onlyFixesDofs(constraints)) return undefined;
  if (!system.workspace.compiled || matrices.count > MAX_DISTINCT * cellCount(mesh)) return undefined;
  const atVertices = element.skeleton.filter(({ entity, derivative }) => entity === 'vertex' && derivative === 'value');
  const hasVertices = atVertices.length === grid.pieces[0].length;
  if (!hasVertices && element.skeleton.some(({ entity }) => entity === 'vertex')) return undefined;

  const { fields, links, locals, localOf } = layOut(element, grid, hasVertices);
  const lattice = new Lattice(grid.widths[0], grid.widths.length, fields, locals);
  const places = system.workspace.integers(size);
  const origin = lattice.index(0, 0, 0);
  const offsets = Int32Array.from(localOf, (local) =>
    lattice.index(locals[local].di, locals[local].dj, locals[local].field),
  );
  const pieces = grid.pieces.length;
  const idOf = cached(
    (key: string) =>
      lattice.matrices.push(squareMatrix(matrices.store, key.split(',').map(Number), localOf, locals.length)) - 1,
  );
  const own = [system.workspace.copy(offsets), system.workspace.flags(lattice.state.length)] as const;
  const rowDofs = system.workspace.integers(grid.widths[0] * pieces * element.size);
  let cell = 0;
  grid.widths.forEach((width, j) => {
    rowDofs.set(space.cellDofs.subarray(space.cellStart[cell], space.cellStart[cell + width * pieces]));
    const start = lattice.index(0, j, 0) - origin;
    system.workspace.run(
      'placeSquares',
      [0, width],
      rowDofs,
      pieces,
      element.size,
      element.skeleton.length,
      start,
      places,
      ...own,
      FREE,
    );
    const stored = matrices.offsetOf.subarray(cell, (cell += width * pieces));
    for (let i = 0, end; i < width; i = end) {
      end = endOfRepeats(stored, i, pieces);
      lattice.squares.fill(
        idOf(stored.subarray(i * pieces, (i + 1) * pieces).join()),
        j * lattice.nx + i,
        j * lattice.nx + end,
      );
    }
  });
  lattice.state.set(own[1]);
  for (const dof of constraints.constrained) lattice.state[places[dof]] = FIXED;
  if (!hasVertices) addIdleVertices(lattice, links);
  const iteration = latticeIteration(system.workspace, lattice, links, isIsotropic(system, grid));
  return iteration && { ...iteration, placeOf: dropConstrained(constraints, places) };
}

/**
 * A field is a kind of dof at one place in the square, up to its sides; field 0 is the value at its corner. `localOf`
 * gives, for each skeleton dof of each cell of a square in turn, its place in `locals`.
 */
function layOut(
  { skeleton }: Element,
  { pieces }: SquareGrid,
  hasVertices: boolean,
): { fields: number; links: Link[]; locals: Local[]; localOf: number[] } {
  const fields: { kind: string; point: Point }[] = [{ kind: 'value', point: [0, 0] }];
  const links: Link[] = hasVertices ? [{ field: 0, pi: 0, pj: 0, parents: [[0, 0, 1]] }] : [];
  const locals: Local[] = hasVertices ? [] : [...VERTICES];
  const localOf = pieces.flatMap((piece) =>
    skeleton.map((dof) => {
      const { facet, t } = dof;
      const { kind } = slotOf(dof);
      const from = piece[facet];
      const to = piece[(facet + 1) % piece.length];
      const [x, y] = between(from, to, t);
      const di = Math.floor(x);
      const dj = Math.floor(y);
      const point: Point = [x - di, y - dj];
      let field = fields.findIndex(
        (known) => known.kind === kind && distanceBetween(point, known.point) < 2 * SAME_POINT,
      );
      if (field < 0) field = fields.push({ kind, point }) - 1;
      if (t > 0 && takesLevel(dof) && !links.some((link) => link.field === field)) {
        links.push({ field, pi: 0, pj: 0, parents: [[from[0] - di, from[1] - dj, 1 - t], [to[0] - di, to[1] - dj, t]] }); // prettier-ignore
      }
      const known = locals.findIndex((local) => local.field === field && local.di === di && local.dj === dj);
      return known >= 0 ? known : locals.push({ field, di, dj }) - 1;
    }),
  );
  return { fields: fields.length, links, locals, localOf };
}

/**
 * Coarsening goes by the states of the vertices, so an element with no dofs there gets unknowns that nothing is coupled
 * to. They are fixed at the ends of fixed edges.
 */
function addIdleVertices(lattice: Lattice, links: readonly Link[]): void {
  const { state, locals, squares, nx } = lattice;
  for (const matrix of lattice.matrices.slice(1)) VERTICES.forEach((_, k) => (matrix[k * locals.length + k] = 1));
  const corners = VERTICES.map(({ di, dj }) => lattice.index(di, dj, 0) - lattice.index(0, 0, 0));
  for (let j = 0; j < lattice.ny; j++) {
    for (let i = 0, k = lattice.index(0, j, 0); i < nx && squares[j * nx + i] > 0; i++, k++) {
      for (let corner = 0; corner < 4; corner++) state[k + corners[corner]] = FREE;
    }
  }
  for (let k = state.indexOf(FIXED); k >= 0; k = state.indexOf(FIXED, k + 1)) {
    const { field, di: i, dj: j } = lattice.pointAt(k);
    for (const [di, dj] of links.find((link) => link.field === field)?.parents ?? []) {
      state[lattice.index(i + di, j + dj, 0)] = FIXED;
    }
  }
}

/** The dense matrix of a square over its `size` locals, from those of its cells at these offsets. */
function squareMatrix(store: Float64Array, offsets: number[], localOf: number[], size: number): Float64Array {
  const count = localOf.length / offsets.length;
  const matrix = new Float64Array(size * size);
  localOf.forEach((row, k) => {
    const first = k - (k % count);
    for (let j = 0; j < count; j++) {
      matrix[row * size + localOf[first + j]] += store[offsets[first / count] + packedIndex(k - first, j)];
    }
  });
  return matrix;
}

/** Whether there is one subdomain, whose principal part is near enough to isotropic on the squares of the grid. */
function isIsotropic({ space: { mesh }, cellTerms }: CellSystem, { widths }: SquareGrid): boolean {
  const list = [...cellTerms.subdomains.values()];
  const [xx = NaN, xy = NaN, yy = NaN] = principalPart(list[0].bilinear).map(constantValue);
  const aspect = (mesh.points[2] - mesh.points[0]) / (mesh.points[2 * widths[0] + 3] - mesh.points[1]);
  const a = 1 / aspect;
  const b = xy / xx;
  const c = (yy / xx) * aspect;
  return list.length === 1 && (a + c) ** 2 <= MAX_ANISOTROPY * (a * c - b * b);
}
