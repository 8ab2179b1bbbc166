// The matrix of a space of splines, summed as its cells are assembled. Smooth splines have a cell for each dof, and
// (p + 1)² dofs on each cell. Their element matrices would take about p²/4 + p times the memory of the sum, so they are
// not kept. kernels/portable/spline-matrix.ts describes the layout.

import { countBelow } from '../../base/arrays.js';
import { BasisSpace, type SpaceBlock } from '../../bases/space.js';
import { functionIndices } from '../../bases/splines/element.js';
import { SplineGrid } from '../../bases/splines/grid.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { packedIndex } from '../../core/local-assembly.js';
import { forEachRunWithDofs } from '../batches/in-workspace.js';
import { rangeBounds } from '../kernels/ranges.js';
import { Workspace } from '../kernels/workspace.js';
import { CellMatrices } from './cell-matrices.js';

/** A thread takes rows with at least so many dofs at a time. */
const MIN_DOFS_IN_RANGE = 4096;
/** Fewer cells than this are added sooner than a thread wakes up. */
const MIN_CELLS_FOR_THREADS = 200;

export class SplineMatrix {
  private readonly degree: number;
  private readonly rowStart: Int32Array;
  private readonly couplings: Float64Array;
  /** a(1, Nᵢ) for each dof. */
  private readonly rowSums: Float64Array;
  /** The entries off the diagonal of an element matrix: their packed index, the dof that stores each, and its slot. */
  private readonly destinations: readonly [entries: Int32Array, owners: Int32Array, offsets: Int32Array];
  /** Two threads can share those entries, which are sorted by slot. */
  private readonly entryRanges: number[];
  private readonly rowRanges: number[];

  constructor(
    private readonly space: BasisSpace,
    { axes, dofRowStart }: SplineGrid,
    private readonly workspace: Workspace,
  ) {
    const { degree } = axes[0];
    const indices = functionIndices(degree);
    this.degree = degree;
    this.rowStart = workspace.copy(dofRowStart);
    this.couplings = workspace.floats(2 * degree * (degree + 1) * space.dofs);
    this.rowSums = workspace.floats(space.dofs);
    const entries = indices
      .flatMap(([i, j], row) =>
        indices.slice(0, row).map(([otherI, otherJ], column) => {
          const slot = (2 * degree + 1) * (j - otherJ) - (otherI - i);
          return {
            entry: packedIndex(row, column),
            owner: slot > 0 ? row : column,
            offset: (Math.abs(slot) - 1) * space.dofs,
          };
        }),
      )
      .sort((a, b) => a.offset - b.offset);
    const column = (key: 'entry' | 'owner' | 'offset'): Int32Array =>
      workspace.copy(Int32Array.from(entries, (entry) => entry[key]));
    this.destinations = [column('entry'), column('owner'), column('offset')];
    const middle = entries.findIndex(({ offset }) => offset === entries[entries.length >> 1].offset);
    this.entryRanges = [0, middle, entries.length];
    this.rowRanges = rangeBounds(dofRowStart.length - 1, Math.ceil(MIN_DOFS_IN_RANGE / dofRowStart[1]));
  }

  /** Adds the element matrices of some blocks of cells. */
  addCells(blocks: readonly SpaceBlock[], { offsetOf, store }: CellMatrices): void {
    const { space, workspace, entryRanges, destinations, couplings } = this;
    forEachRunWithDofs(space, blocks, workspace, ({ first, end, element }, dofs) => {
      const ranges = end - first < MIN_CELLS_FOR_THREADS ? [0, destinations[0].length] : entryRanges;
      const cells = [first, end, dofs, element.size, offsetOf, store] as const;
      workspace.run('addSplineCouplings', ranges, ...destinations, ...cells, couplings);
    });
  }

  /** Adds a part of the row sums, which are integrated on their own. */
  addRowSums(part: Float64Array | undefined): void {
    if (!part) return;
    for (let dof = 0; dof < part.length; dof++) this.rowSums[dof] += part[dof];
  }

  /** target −= A·x */
  subtractProduct(x: Float64Array, target: Float64Array): void {
    const { workspace, rowRanges, rowStart, degree, couplings, rowSums } = this;
    workspace.run(
      'subtractSplineProduct',
      rowRanges,
      rowStart.length - 1,
      rowStart,
      degree,
      couplings,
      rowSums,
      x,
      target,
    );
  }

  /** xᵀ·A·x for x = high + low, and the same sum with no cancellation. */
  energyOf(high: Float64Array, low: Float64Array): { total: number; gross: number } {
    const { workspace, rowRanges, rowStart, degree, couplings, rowSums } = this;
    const rows = rowStart.length - 1;
    const energies = workspace.floats(2 * rows);
    workspace.run('splineEnergies', rowRanges, rows, rowStart, degree, couplings, high, low, energies);
    const energy = { total: 0, gross: 0 };
    for (let j = 0; j < rows; j++) {
      energy.total += energies[2 * j];
      energy.gross += energies[2 * j + 1];
    }
    for (let dof = 0; dof < rowSums.length; dof++) energy.total += rowSums[dof] * high[dof] * high[dof];
    workspace.release(energies);
    return energy;
  }

  /** The diagonal entry of a dof. */
  diagonalAt(dof: number): number {
    let diagonal = this.rowSums[dof];
    this.forEachCoupling(dof, (_, coupling) => {
      diagonal -= coupling;
    });
    return diagonal;
  }

  /** The whole matrix in compressed rows. */
  toSparse(): SparseMatrix {
    const { dofs } = this.space;
    const builder = new MatrixBuilder(dofs, dofs, 2 * this.couplings.length + dofs);
    for (let dof = 0; dof < dofs; dof++) {
      this.forEachCoupling(dof, (neighbour, coupling) => builder.add(neighbour, coupling));
      builder.add(dof, this.diagonalAt(dof));
      builder.finishRow();
    }
    return builder.build();
  }

  /** Visits the entries of a row that are off the diagonal and are not 0. */
  private forEachCoupling(dof: number, visit: (neighbour: number, coupling: number) => void): void {
    const { rowStart, degree, couplings } = this;
    // The rows up to that of the dof start at or before it.
    const j = countBelow(rowStart, dof + 1) - 1;
    for (let otherRow = Math.max(0, j - degree); otherRow <= Math.min(rowStart.length - 2, j + degree); otherRow++) {
      for (let a = -degree; a <= degree; a++) {
        const neighbour = rowStart[otherRow] + dof - rowStart[j] + a;
        if (neighbour === dof || neighbour < rowStart[otherRow] || neighbour >= rowStart[otherRow + 1]) continue;
        const slot = (2 * degree + 1) * (j - otherRow) - a;
        const coupling = couplings[(Math.abs(slot) - 1) * this.space.dofs + Math.max(dof, neighbour)];
        if (coupling !== 0) visit(neighbour, coupling);
      }
    }
  }
}
