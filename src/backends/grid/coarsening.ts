import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { matrixOfRows } from '../../core/algebra/builder.js';
import { forEachInRow } from '../../core/algebra/sparse.js';
import { galerkinProduct } from '../algebra/galerkin.js';
import { ABSENT, endOfRepeats, FIXED, FREE, Lattice, type Local } from './lattice.js';

/** The points of a field at (ratio·I + pi, ratio·J + pj) take these shares of the coarse points at (I + di, J + dj). */
export interface Link {
  readonly field: number;
  readonly pi: number;
  readonly pj: number;
  readonly parents: readonly (readonly [di: number, dj: number, weight: number])[];
}

/** A prolongation: from the vertices to all fields of the same lattice, or to a lattice twice as fine. */
export interface Transfer {
  readonly ratio: 1 | 2;
  readonly links: readonly Link[];
}

export const VERTICES = [0, 1, 2, 3].map((corner) => ({ field: 0, di: corner & 1, dj: corner >> 1 }));

export const HALVING: Transfer = {
  ratio: 2,
  links: VERTICES.map(({ di: pi, dj: pj }) => {
    const parents = VERTICES.filter(({ di, dj }) => di <= pi && dj <= pj);
    return { field: 0, pi, pj, parents: parents.map(({ di, dj }) => [di, dj, 1 / parents.length] as const) };
  }),
};

/**
 * The lattice of Pᵀ·A·P, where P gives nothing to a fixed point. Past an odd number of squares the coarse ones stick out
 * of the domain. The fine lattice may get other matrices, which are the same on its free points.
 */
export function coarsened(fine: Lattice, transfer: Transfer): Lattice {
  const { ratio } = transfer;
  const coarse = new Lattice(Math.ceil(fine.nx / ratio), Math.ceil(fine.ny / ratio), 1, VERTICES);
  for (let j = 0; j <= coarse.ny; j++) inheritStates(fine, coarse, ratio, j);
  // Without halving there is no need: a fixed dof on an edge has fixed vertices.
  if (ratio === 2) cutOffFixedPoints(fine, coarse);

  const idOf = cached((key: string) => coarse.matrices.push(projected(fine, transfer, key.split(',').map(Number))) - 1);
  for (let j = 0; j < coarse.ny; j++) {
    const lines = times(ratio, (dj) =>
      fine.squares.subarray((ratio * j + dj) * fine.nx, (ratio * j + dj + 1) * fine.nx),
    );
    for (let i = 0, end; i < coarse.nx; i = end) {
      end = Math.max(
        i + 1,
        Math.min(...lines.flatMap((line) => (line.length > 0 ? endOfRepeats(line, i, ratio) : []))),
      );
      const children = lines.flatMap((line) => times(ratio, (di) => line[ratio * i + di] ?? 0));
      if (children.some(Boolean)) coarse.squares.fill(idOf(String(children)), j * coarse.nx + i, j * coarse.nx + end);
    }
  }
  return coarse;
}

/** A coarse point is as the fine one under it. One outside the domain is as the fine one that is nearest inside. */
function inheritStates(fine: Lattice, coarse: Lattice, ratio: number, j: number): void {
  const from = fine.index(0, ratio * j, 0);
  const to = coarse.index(0, j, 0);
  const up = fine.index(0, 1, 0) - fine.index(0, 0, 0);
  const { state } = fine;
  if (ratio === 1) return coarse.state.set(state.subarray(from, from + coarse.nx + 1), to);
  for (let i = 0, k = from; i <= coarse.nx; i++, k += ratio) {
    coarse.state[to + i] = state[k] !== ABSENT ? state[k] : state[k - 1] || state[k - up] || state[k - up - 1];
  }
}

/** Where a fixed point would take a share of a free coarse one, clears its row and column in the squares round it. */
function cutOffFixedPoints(fine: Lattice, coarse: Lattice): void {
  const { locals, matrices, squares } = fine;
  const without = cached((key: number) => {
    const id = Math.floor(key / locals.length);
    const local = key % locals.length;
    return (
      matrices.push(
        matrices[id].map((value, k) =>
          k % locals.length === local || Math.floor(k / locals.length) === local ? 0 : value,
        ),
      ) - 1
    );
  });
  for (let k = fine.state.indexOf(FIXED); k >= 0; k = fine.state.indexOf(FIXED, k + 1)) {
    const { di: i, dj: j } = fine.pointAt(k);
    if (VERTICES.every(({ di, dj }) => coarse.state[coarse.index((i + di) >> 1, (j + dj) >> 1, 0)] !== FREE)) continue;
    locals.forEach(({ di, dj }, local) => {
      const id = fine.squareAt(i - di, j - dj);
      if (id > 0) squares[(j - dj) * fine.nx + i - di] = without(id * locals.length + local);
    });
  }
}

/** The coarse points that a fine one takes from, with their weights. */
function parentsOf(
  { ratio, links }: Transfer,
  { field, di: i, dj: j }: Local,
): [I: number, J: number, weight: number][] {
  const link = links.find((each) => each.field === field && each.pi === i % ratio && each.pj === j % ratio);
  return (link?.parents ?? []).map(([di, dj, weight]) => [
    Math.floor(i / ratio) + di,
    Math.floor(j / ratio) + dj,
    weight,
  ]);
}

/** The matrix of a coarse square, from those of the fine squares in it. */
function projected({ locals, matrices }: Lattice, transfer: Transfer, children: number[]): Float64Array {
  const size = locals.length;
  const rows = children.flatMap((child, c) =>
    times(size, (a) => times(child && size, (b) => [c * size + b, matrices[child][a * size + b]] as const)),
  );
  const shares = children.flatMap((_, c) =>
    locals.map(({ field, di, dj }) =>
      parentsOf(transfer, { field, di: (c & 1) + di, dj: (c >> 1) + dj }).flatMap(([I, J, weight]) =>
        weight ? [[I + 2 * J, weight] as const] : [],
      ),
    ),
  );
  const product = galerkinProduct(matrixOfRows(rows, rows.length), matrixOfRows(shares, VERTICES.length));
  const dense = new Float64Array(VERTICES.length ** 2);
  VERTICES.forEach((_, a) => forEachInRow(product, a, (b, value) => (dense[VERTICES.length * a + b] = value)));
  return dense;
}
