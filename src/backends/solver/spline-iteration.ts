// A preconditioner for splines whose quality does not depend on their degree. Gauss–Seidel cannot serve as a smoother,
// since the B-splines of a high degree are nearly dependent. But a spline has about the same energy as the piecewise
// linear function with the same values on a well-chosen grid of points, one for each function. So with C the matrix
// from coefficients to those values, and L the stiffness matrix of linear elements on that grid,
//
//     A ≈ Cᵀ·L·C,    and the preconditioner is    C⁻¹·(a multigrid cycle for L)·C⁻ᵀ.
//
// This is Orszag's (1980) low-order preconditioning of spectral methods. C is the product of one band matrix for each
// axis. The points are those of Demko (1985), at which interpolation is as stable as it can be.

import { dot } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { SplineAxis, type Site } from '../../bases/splines/axis.js';
import { SplineGrid } from '../../bases/splines/grid.js';
import { diagonalOf, multiplyVector } from '../../core/algebra/sparse.js';
import { ringAt } from '../../core/mesh/mesh.js';
import { compile } from '../../formula/compile.js';
import { Triangle } from '../algebra/banded-lu.js';
import type { Iteration, Multiply, Preconditioner } from '../algebra/conjugate-gradients.js';
import type { RowMatrix } from '../algebra/rows.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, expand, restrict, unknownsOf } from '../assembly/constrained-vectors.js';
import { constrainRows, systemMatrix } from '../assembly/summed-rows.js';
import { principalPart } from '../forms/cell-terms.js';
import { rangeBounds } from '../kernels/ranges.js';
import { Workspace } from '../kernels/workspace.js';
import { algebraicMultigrid, inOriginalOrder } from '../multigrid/algebraic-multigrid.js';

/** A few of Remez's exchanges bring the points near enough to Demko's. */
const EXCHANGES = 3;
/** Each exchange tries so many places between a point and each of its neighbours. */
const TRIALS_PER_GAP = 12;
/** A thread takes at least so many rows or columns of the grid at a time. */
const MIN_LINES_IN_RANGE = 64;

/** The product with the matrix on the unknowns of a space of splines, and its preconditioner. */
export function splineIteration(constrained: ConstrainedSystem, grid: SplineGrid): Iteration {
  const { system, constraints } = constrained;
  const { workspace, size, summed } = system;
  const common = { size: constraints.unknowns, workspace };
  if (!summed) {
    // The space is enriched. The added dofs follow those of the splines, and are never constrained.
    const matrix = systemMatrix(constrained);
    const diagonal = diagonalOf(matrix);
    const preconditioner = lowOrderPreconditioner(
      constrained,
      grid,
      (dof) => diagonal[dof - constraints.constrained.length],
    );
    return { ...common, preconditioner, multiply: (x, y) => multiplyVector(matrix, x, y) };
  }
  const minusX = workspace.floats(size);
  const product = workspace.floats(size);
  const multiply: Multiply = (x, y) => {
    for (let i = 0; i < x.length; i++) minusX[i] = -x[i];
    expand(constraints, minusX);
    summed.subtractProduct(minusX, product.fill(0));
    y.set(restrict(constraints, product));
  };
  return {
    ...common,
    multiply,
    preconditioner: lowOrderPreconditioner(constrained, grid, (dof) => summed.diagonalAt(dof)),
  };
}

/** What the kernels of portable/triangles.ts take after their range. */
type TriangleArguments = readonly [
  Int32Array,
  Int32Array,
  Float64Array,
  Float64Array,
  number,
  Int32Array,
  Float64Array,
];

/** A dof that is no spline's is preconditioned by its diagonal entry alone. */
function lowOrderPreconditioner(
  { system, constraints }: ConstrainedSystem,
  grid: SplineGrid,
  diagonalAt: (dof: number) => number,
): Preconditioner {
  const { workspace, size } = system;
  const { dofRowStart } = grid;
  const sites = grid.axes.map(memoize(demkoSites));
  const [inX, inY] = grid.axes.map((axis, k) => axis.collocation(sites[k]));
  const lowOrder = constrainRows(workspace, linearStiffness(system, grid, sites, diagonalAt), constraints);
  const cycle = inOriginalOrder(algebraicMultigrid(workspace, lowOrder));

  const unknownOf = unknownsOf(constraints);
  const vector = workspace.floats(size);
  const unknowns = vector.subarray(0, constraints.unknowns);
  const tableStart = workspace.copy(dofRowStart);
  const rows = dofRowStart.length - 1;
  const argumentsOf = ({ rest, inverseDiagonal, isLower }: Triangle): TriangleArguments => {
    const entries = [
      workspace.copy(rest.rowStart),
      workspace.copy(rest.columnIndex),
      workspace.copy(rest.values),
    ] as const;
    return [...entries, workspace.copy(inverseDiagonal), isLower ? 1 : -1, tableStart, vector] as const;
  };
  /** Prepares the solve with C or Cᵀ, which is one with two triangles along each axis. */
  const solverWith = (alongX: readonly Triangle[], alongY: readonly Triangle[]): (() => void) => {
    const ofRows = alongX.map(argumentsOf);
    const ofColumns = alongY.map(argumentsOf);
    return () => {
      for (const triangle of ofRows) {
        workspace.run('solveAlongRows', rangeBounds(rows, MIN_LINES_IN_RANGE), ...triangle);
      }
      for (const triangle of ofColumns) {
        workspace.run('solveAlongColumns', rangeBounds(dofRowStart[1], MIN_LINES_IN_RANGE), ...triangle, rows);
      }
    };
  };
  const solveTransposed = solverWith(
    [inX.transposedUpper, inX.transposedLower],
    [inY.transposedUpper, inY.transposedLower],
  );
  const toCoefficients = solverWith([inX.lower, inX.upper], [inY.lower, inY.upper]);
  return {
    apply(residual, correction) {
      for (let dof = 0; dof < size; dof++) vector[dof] = unknownOf[dof] < 0 ? 0 : residual[unknownOf[dof]];
      solveTransposed();
      restrict(constraints, vector);
      cycle.apply(unknowns, unknowns);
      expand(constraints, vector);
      toCoefficients();
      correction.set(dropConstrained(constraints, vector));
    },
  };
}

/**
 * The extrema of the spline that swings between −1 and 1 most often, by Remez's algorithm from the Greville points. A
 * point at a break stays there, so that the values along a side depend on its own coefficients alone.
 */
function demkoSites(axis: SplineAxis): readonly Site[] {
  const intervals = axis.firstFunction.length;
  const siteAt = (position: number): Site => {
    const interval = Math.min(intervals - 1, Math.floor(position));
    return { interval, t: position - interval };
  };
  // A position counts intervals from the start of the axis.
  let positions = axis.greville.map(({ interval, t }) => interval + t);
  for (let exchange = 0; exchange < EXCHANGES; exchange++) {
    const { lower, upper } = axis.collocation(positions.map(siteAt));
    const coefficients = Float64Array.from(positions, (_, k) => (-1) ** k);
    lower.solve(coefficients, 0, 0, axis.size);
    upper.solve(coefficients, 0, 0, axis.size);
    const splineAt = (site: Site): number =>
      dot(axis.valuesAt(site), coefficients.subarray(axis.firstFunction[site.interval]));
    positions = positions.map((position, k, old) => {
      if (Number.isInteger(position) && axis.isBreak(position)) return position;
      // A point climbs toward either neighbour for as long as the swing grows.
      let best = position;
      let height = 1;
      for (const neighbour of [old[k - 1], old[k + 1]]) {
        for (let trial = 1; trial < TRIALS_PER_GAP; trial++) {
          const candidate = position + ((neighbour - position) * trial) / TRIALS_PER_GAP;
          const value = (-1) ** k * splineAt(siteAt(candidate));
          if (!(value > height)) break;
          best = candidate;
          height = value;
        }
      }
      return best;
    });
  }
  return positions.map(siteAt);
}

/**
 * The matrix of linear triangles on the grid of some sites, over all the dofs. Each rectangle takes the principal part
 * A∇u·∇v at its centre, and is cut along the diagonal that suits the sign of Axy. Reaction and Robin terms are lumped.
 */
function linearStiffness(
  system: CellSystem,
  { axes, dofRowStart, cellRowStart, dofs }: SplineGrid,
  sites: readonly (readonly Site[])[],
  diagonalAt: (dof: number) => number,
): RowMatrix {
  const { workspace, size, cellTerms, space, cellRowSums, facetRowSums } = system;
  const [xs, ys] = axes.map((axis, k) => Float64Array.from(sites[k], (site) => axis.coordinateOf(site)));
  const kernels = new Map(
    [...cellTerms.subdomains].map(([marker, { bilinear }]) => [marker, compile(principalPart(bilinear))]),
  );
  const rows = new Couplings(workspace, size);
  const centre = new Float64Array(2);
  const A = new Float64Array(3);
  for (let j = 0; j + 1 < ys.length; j++) {
    const height = ys[j + 1] - ys[j];
    centre[1] = ys[j] + height / 2;
    for (let i = 0; i + 1 < dofRowStart[j + 2] - dofRowStart[j + 1]; i++) {
      const width = xs[i + 1] - xs[i];
      centre[0] = xs[i] + width / 2;
      // No rectangle crosses a break, so the cell of its first corner has its material.
      kernels.get(cellTerms.markers[cellRowStart[sites[1][j].interval] + sites[0][i].interval])?.(centre, A);
      // A coefficient may vanish or be infinite at single points. Any positive one serves there.
      if (!(A[0] * A[2] > A[1] * A[1] && A[0] + A[2] < Infinity)) A.set([1, 0, 1]);
      const weight = space.mesh.isRevolved ? ringAt(centre[0]) : 1;
      const acrossDiagonal = weight * Math.abs(A[1]);
      const alongX = ((weight * A[0] * height) / width - acrossDiagonal) / 2;
      const alongY = ((weight * A[2] * width) / height - acrossDiagonal) / 2;
      const lower = dofRowStart[j] + i;
      const upper = dofRowStart[j + 1] + i;
      rows.couple(lower, lower + 1, alongX);
      rows.couple(upper, upper + 1, alongX);
      rows.couple(lower, upper, alongY);
      rows.couple(lower + 1, upper + 1, alongY);
      if (A[1] > 0) rows.couple(lower, upper + 1, acrossDiagonal);
      else if (A[1] < 0) rows.couple(lower + 1, upper, acrossDiagonal);
    }
  }
  return rows.finish((dof) => (dof < dofs ? (cellRowSums?.[dof] ?? 0) + (facetRowSums?.[dof] ?? 0) : diagonalAt(dof)));
}

/** A point of a grid has eight neighbours, and its row has room for those and the diagonal. */
const ROW_CAPACITY = 9;

/** Builds the matrix of the energy Σ weight·(uᵢ − uⱼ)² over pairs of neighbouring points. */
class Couplings {
  private readonly matrix: RowMatrix;

  constructor(workspace: Workspace, rows: number) {
    const starts = workspace.integers(rows);
    for (let i = 0; i < rows; i++) starts[i] = ROW_CAPACITY * i;
    const entries = ROW_CAPACITY * rows;
    this.matrix = {
      rows,
      columns: rows,
      arrays: [starts, workspace.copy(starts), workspace.integers(entries), workspace.floats(entries)],
    };
  }

  couple(i: number, j: number, weight: number): void {
    this.add(i, j, -weight);
    this.add(j, i, -weight);
  }

  /** Adds the diagonal, with which each row has the given sum. */
  finish(rowSumOf: (row: number) => number): RowMatrix {
    const [starts, ends, , values] = this.matrix.arrays;
    for (let i = 0; i < starts.length; i++) {
      let diagonal = rowSumOf(i);
      for (let k = starts[i]; k < ends[i]; k++) diagonal -= values[k];
      this.add(i, i, diagonal);
    }
    return this.matrix;
  }

  private add(i: number, j: number, value: number): void {
    const { arrays } = this.matrix;
    const ends = arrays[1];
    const indices = arrays[2];
    let k = arrays[0][i];
    while (k < ends[i] && indices[k] !== j) k++;
    if (k === ends[i]) indices[ends[i]++] = j;
    arrays[3][k] += value;
  }
}
