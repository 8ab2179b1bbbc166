// The Galerkin coarse matrix Pᵀ·A·P of a lattice, as another lattice. The prolongation P acts within each coarse
// square, so the product is formed square by square, and only once for each distinct combination of fine squares. Fine
// points are written (i, j), and coarse ones (I, J).
//
// A lattice (lattice.ts) is a matrix on a grid of squares, kept as a small matrix for each square. Each grid point has
// one unknown for each field: field 0 is the value there, and the others are dofs on its edges. The state of an unknown
// is free, fixed (Dirichlet) or absent (outside the domain).

import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { matrixOfRows } from '../../core/algebra/builder.js';
import { forEachInRow } from '../../core/algebra/sparse.js';
import { galerkinProduct } from '../algebra/galerkin.js';
import { ABSENT, endOfRepeats, FIXED, FREE, Lattice, NO_SQUARE, type LocalUnknown } from './lattice.js';

/**
 * How one kind of fine unknown is interpolated. `ratio` is that of the `Transfer`, and each parity is below it. The
 * unknown of `field` at (ratio·I + parityI, ratio·J + parityJ) gets the sum over its `parents` of the weight times the
 * coarse value at (I + di, J + dj).
 */
export interface InterpolationRule {
  readonly field: number;
  readonly parityI: number;
  readonly parityJ: number;
  readonly parents: readonly (readonly [di: number, dj: number, weight: number])[];
}

/** A prolongation from a lattice that has only values at its points. An unknown that has no rule gets 0. */
export interface Transfer {
  /**
   * 1 if it leads to all fields on the same squares (p-coarsening), and 2 if to squares half as wide (h-coarsening).
   */
  readonly ratio: 1 | 2;
  readonly rules: readonly InterpolationRule[];
}

/** The values at the four corners of a square. Corner (di, dj) has the index di + 2·dj. */
export const SQUARE_VERTICES: readonly LocalUnknown[] = [
  { field: 0, di: 0, dj: 0 },
  { field: 0, di: 1, dj: 0 },
  { field: 0, di: 0, dj: 1 },
  { field: 0, di: 1, dj: 1 },
];

/** Bilinear interpolation to squares half as wide: a fine point takes the mean of the 1, 2 or 4 nearest coarse ones. */
export const BILINEAR_TRANSFER: Transfer = {
  ratio: 2,
  rules: SQUARE_VERTICES.map((parity): InterpolationRule => {
    const nearest = SQUARE_VERTICES.filter(({ di, dj }) => di <= parity.di && dj <= parity.dj);
    const parents = nearest.map(({ di, dj }) => [di, dj, 1 / nearest.length] as const);
    return { field: 0, parityI: parity.di, parityJ: parity.dj, parents };
  }),
};

/**
 * The lattice of Pᵀ·A·P, where P gives 0 to every fixed unknown. If the number of fine squares is odd, the last coarse
 * ones stick out of the domain. This may change the matrices of the fine lattice, but only in the rows and columns of
 * fixed unknowns.
 */
export function coarsenLattice(fine: Lattice, transfer: Transfer): Lattice {
  const { ratio } = transfer;
  const fieldCount = 1;
  const coarse = new Lattice(Math.ceil(fine.nx / ratio), Math.ceil(fine.ny / ratio), fieldCount, SQUARE_VERTICES);
  for (let J = 0; J <= coarse.ny; J++) inheritStates(fine, coarse, ratio, J);
  // With ratio 1 no fixed unknown has a free parent, since a fixed dof on an edge has fixed vertices.
  if (ratio === 2) decoupleFixedPoints(fine, coarse);

  // The children of a coarse square are the fine squares in it, row by row. The key lists their matrices.
  const matrixOfChildren = memoize((key: string) => {
    const children = key.split(',').map(Number);
    return coarse.addMatrix(coarseSquareMatrix(fine, transfer, children));
  });
  for (let J = 0; J < coarse.ny; J++) {
    const fineRows = times(ratio, (dj) => fine.rowOfSquares(ratio * J + dj));
    const rowsInLattice = fineRows.filter((row) => row.length > 0);
    let I = 0;
    while (I < coarse.nx) {
      // The coarse squares from I to below `end` have the same children.
      const end = Math.max(I + 1, Math.min(...rowsInLattice.map((row) => endOfRepeats(row, I, ratio))));
      const children = fineRows.flatMap((row) => times(ratio, (di) => row[ratio * I + di] ?? NO_SQUARE));
      if (children.some((child) => child !== NO_SQUARE)) {
        coarse.rowOfSquares(J).fill(matrixOfChildren(children.join()), I, end);
      }
      I = end;
    }
  }
  return coarse;
}

/**
 * Gives each coarse point of line J the state of the fine point at the same place. If that is absent, it takes the
 * state of the fine point to the left, or else below, or else to the lower left, since it may be the corner of a square
 * that sticks out.
 */
function inheritStates(fine: Lattice, coarse: Lattice, ratio: number, J: number): void {
  const { state } = fine;
  const fineStart = fine.index(0, ratio * J, 0);
  const coarseStart = coarse.index(0, J, 0);
  if (ratio === 1) {
    coarse.state.set(state.subarray(fineStart, fineStart + coarse.nx + 1), coarseStart);
    return;
  }
  const lineStep = fine.offsetTo(0, 1, 0);
  for (let I = 0; I <= coarse.nx; I++) {
    const k = fineStart + ratio * I;
    let inherited = state[k];
    if (inherited === ABSENT) inherited = state[k - 1];
    if (inherited === ABSENT) inherited = state[k - lineStep];
    if (inherited === ABSENT) inherited = state[k - lineStep - 1];
    coarse.state[coarseStart + I] = inherited;
  }
}

/**
 * A fixed fine point can lie beside a free coarse one, from which bilinear interpolation would give it a value. Zeroing
 * its row and column in the squares around it has the same effect on Pᵀ·A·P as zeroing its row of P.
 */
function decoupleFixedPoints(fine: Lattice, coarse: Lattice): void {
  const { locals, matrices, state } = fine;
  const size = locals.length;
  // For each unknown of a square, this maps the index of a matrix to that of a copy without this unknown.
  const matrixWithout = times(size, (local) =>
    memoize((square: number) => fine.addMatrix(withoutRowAndColumn(matrices[square], size, local))),
  );
  for (let k = state.indexOf(FIXED); k >= 0; k = state.indexOf(FIXED, k + 1)) {
    const { di: i, dj: j } = fine.pointAt(k);
    const hasFreeParent = SQUARE_VERTICES.some(
      ({ di, dj }) => coarse.state[coarse.index((i + di) >> 1, (j + dj) >> 1, 0)] === FREE,
    );
    if (!hasFreeParent) continue;
    locals.forEach(({ di, dj }, local) => {
      const square = fine.squareAt(i - di, j - dj);
      if (square !== NO_SQUARE) fine.rowOfSquares(j - dj)[i - di] = matrixWithout[local](square);
    });
  }
}

/** A copy of a dense matrix, with zeros in row k and in column k. */
function withoutRowAndColumn(matrix: Float64Array, size: number, k: number): Float64Array {
  const copy = matrix.slice();
  for (let m = 0; m < size; m++) {
    copy[k * size + m] = 0;
    copy[m * size + k] = 0;
  }
  return copy;
}

/** A row of a sparse matrix, as `matrixOfRows` takes it. */
type SparseRow = [column: number, value: number][];

/**
 * The 4 × 4 matrix Pᵀ·A·P of a coarse square. A is block diagonal, with the matrix of each child as a block, and P
 * takes the values at the coarse corners to the unknowns of each child.
 */
function coarseSquareMatrix({ locals, matrices }: Lattice, transfer: Transfer, children: number[]): Float64Array {
  const size = locals.length;
  const rowsOfA: SparseRow[] = [];
  const rowsOfP: SparseRow[] = [];
  children.forEach((child, c) => {
    // The children lie in the coarse square as the vertices do in a square.
    const childCorner = SQUARE_VERTICES[c];
    locals.forEach(({ field, di, dj }, a) => {
      rowsOfA.push(child === NO_SQUARE ? [] : times(size, (b) => [c * size + b, matrices[child][a * size + b]]));
      rowsOfP.push(prolongationRow(transfer, field, childCorner.di + di, childCorner.dj + dj));
    });
  });

  const vertexCount = SQUARE_VERTICES.length;
  const product = galerkinProduct(matrixOfRows(rowsOfA, rowsOfA.length), matrixOfRows(rowsOfP, vertexCount));
  const dense = new Float64Array(vertexCount * vertexCount);
  for (let a = 0; a < vertexCount; a++) {
    forEachInRow(product, a, (b, value) => {
      dense[vertexCount * a + b] = value;
    });
  }
  return dense;
}

/**
 * The weights of the corners of a coarse square in a fine unknown, whose point is counted from that square's corner.
 */
function prolongationRow({ ratio, rules }: Transfer, field: number, i: number, j: number): SparseRow {
  const rule = rules.find((rule) => rule.field === field && rule.parityI === i % ratio && rule.parityJ === j % ratio);
  const row: SparseRow = [];
  for (const [di, dj, weight] of rule?.parents ?? []) {
    const I = Math.floor(i / ratio) + di;
    const J = Math.floor(j / ratio) + dj;
    if (weight !== 0) row.push([I + 2 * J, weight]);
  }
  return row;
}
