// The fast path of assembly. A batch is a group of cells that a compiled program integrates at once in WebAssembly. A
// cell is plain if it has no integral over a facet or at a point. The row sums of a matrix are a(1, Nᵢ), which are 0
// without a reaction term. The kept dofs of a cell are those that static condensation leaves in the system.

import { floats } from '../../base/memory.js';
import { loadIntegration, matrixIntegration } from '../batches/batched-forms.js';
import { Batches, type BatchPass } from '../batches/batches.js';
import { packedSize } from '../kernels/portable/packed.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { CellIntegrals } from './cell-integrals.js';
import { keptDofs, singularCellError, type CellSystem } from './cell-system.js';

/**
 * Adds plain cells to a system in batches, by compiled programs. A program tests each cell as it goes: that it is not
 * tangled, and that a Gauss rule resolves its data. The cells that fail are left for the `CellAssembler`.
 */
export class BatchAssembler {
  private readonly batches: Batches;
  /** Copies of the space's arrays in the workspace. */
  private readonly cellStart: Int32Array;
  private readonly cellDofs: Int32Array;
  /** The element vector of each cell, laid out as `cellDofs` is. */
  private readonly loads: Float64Array;
  /** ∫f and ∫|f| on each cell, for the source f. */
  private readonly totals: Float64Array;

  /** It marks in `isDone` the cells that it has added. */
  constructor(
    private readonly system: CellSystem,
    private readonly isDone: Uint8Array,
  ) {
    const { workspace, space } = system;
    this.batches = new Batches(workspace, space.mesh);
    this.cellStart = workspace.copy(space.cellStart);
    this.cellDofs = workspace.copy(space.cellDofs);
    this.loads = workspace.reserve<Float64Array>(Float64Array, space.cellDofs.length);
    this.totals = workspace.reserve<Float64Array>(Float64Array, 2 * isDone.length);
  }

  /**
   * Adds the loads of as many of the offeredCells as it can, and also their matrices unless they have those already.
   */
  add(integrals: CellIntegrals, offeredCells: Int32Array, haveMatrices: boolean): void {
    const { system, cellStart, cellDofs, loads, totals } = this;
    const { workspace, matrices } = system;
    const { element, terms, loadData } = integrals;
    // `starts` says where the numbers of each cell begin, or else how many each cell has.
    const targets = { loads: { array: loads, starts: cellStart }, totals: { array: totals, starts: 2 } };
    let cells = this.batches.run(loadData.asPass(loadIntegration(element, terms.linear, targets)), offeredCells);
    if (!haveMatrices) cells = this.addMatrices(integrals, cells);

    const ranges = rangeBounds(cells.length);
    const kept = keptDofs(system, element);
    if (kept < element.size) {
      const condensed = [matrices.offsetOf, matrices.store, element.size, kept] as const;
      system.interiorEnergy += workspace.run('condenseLoads', ranges, cells, ...condensed, cellStart, loads);
    }
    // Each element vector starts right at `cellStart`, and is added to the system's load at the cell's dofs.
    const shift = 0;
    workspace.runSequentially(
      'scatterVectors',
      cells.length,
      cells,
      cellStart,
      shift,
      loads,
      cellStart,
      cellDofs,
      system.load,
    );
    // The last two arguments are the number of columns of `totals`, and the column to sum.
    system.totals.overCells += workspace.run('sumOverCells', ranges, cells, totals, 2, 0);
    system.totals.sizeOverCells += workspace.run('sumOverCells', ranges, cells, totals, 2, 1);
    workspace.run('markCells', ranges, cells, this.isDone);
  }

  /** Finds and condenses the matrices of the offeredCells, and gives the cells for which that worked. */
  private addMatrices(integrals: CellIntegrals, offeredCells: Int32Array): Int32Array {
    const { system, cellStart, cellDofs } = this;
    const { workspace, matrices, space } = system;
    const { size } = integrals.element;
    // The store may be given up during the solve. This fills it again for the cells that are `accepted` below, and the
    // rules that passed once will pass again.
    const remake = (): void => {
      const minCells = 1;
      const batches = new Batches(workspace, space.mesh, minCells);
      const remade = batches.run(matrixPass(system, integrals), workspace.copy(accepted));
      if (remade.length < accepted.length) throw new RangeError('allocation failed for the matrices of the cells');
      condense(system, integrals, remade);
    };
    matrices.assignToBatch(offeredCells, packedSize(size) + (integrals.hasRowSums ? size : 0), remake);
    const cells = this.batches.run(matrixPass(system, integrals), offeredCells);
    const accepted = cells.slice();
    if (integrals.hasRowSums && cells.length > 0) {
      system.cellRowSums ??= floats(system.load.length);
      // The row sums of a cell follow its packed matrix in the store.
      const rowSums = [matrices.offsetOf, packedSize(size), matrices.store] as const;
      workspace.runSequentially(
        'scatterVectors',
        cells.length,
        cells,
        ...rowSums,
        cellStart,
        cellDofs,
        system.cellRowSums,
      );
    }
    condense(system, integrals, cells);
    return cells;
  }
}

function matrixPass({ matrices }: CellSystem, { element, terms, matrixData }: CellIntegrals): BatchPass | undefined {
  return matrixData.asPass(
    matrixIntegration(element, terms.bilinear, { array: matrices.store, starts: matrices.offsetOf }),
  );
}

/** Eliminates the interior dofs from the stored matrices of some cells. */
function condense(system: CellSystem, { element, hasRowSums }: CellIntegrals, cells: Int32Array): void {
  // Summed splines have no interior dofs, and their diagonal is not used. So only row sums need to be looked at.
  if (system.summed && !hasRowSums) return;
  const { workspace } = system;
  const { store, offsetOf, hasRowSums: hasRowSumsByCell } = system.matrices;
  const ofElement = [
    element.size,
    keptDofs(system, element),
    workspace.copy(element.unity),
    hasRowSums ? 1 : 0,
  ] as const;
  const singularCells = workspace.run(
    'condenseMatrices',
    rangeBounds(cells.length),
    cells,
    offsetOf,
    store,
    hasRowSumsByCell,
    ...ofElement,
  );
  if (singularCells > 0) throw singularCellError();
}
