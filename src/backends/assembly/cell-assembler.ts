// The general path of assembly, for the cells that the compiled batches do not take.
//
// A cell's extras are its integrals over facets and at points, and a cell with none is plain. Its shape is the number
// of its class of translates. Its `rowSums` are a(1, Nᵢ). They are the sum of `cellRowSums`, from a reaction term, and
// `facetRowSums`, from Robin terms, each of which is undefined without such a term. Its kept dofs are those that static
// condensation leaves in the system. A run is a range of consecutive cells.

import { floats } from '../../base/memory.js';
import { hasDerivatives } from '../../bases/element.js';
import { shapesOf } from '../../bases/on-cells.js';
import type { Block } from '../../core/mesh/mesh.js';
import type { Shapes } from '../../meshing/queries/congruence.js';
import { roundCouplings } from '../algebra/packed.js';
import { forEachRunWithDofs } from '../batches/in-workspace.js';
import { eliminateLoad, eliminateTrailing, enforceZeroRowSums } from '../kernels/portable/packed.js';
import type { CellIntegrals, CellLoad } from './cell-integrals.js';
import { keptDofs, singularCellError, type CellSystem } from './cell-system.js';
import { NO_EXTRAS, type CellExtras, type ExtraTerms } from './extra-terms.js';
import { scatterer } from './field.js';

/** What a cell adds to the system. Translates have it in common, as far as the coefficients are constant. */
interface Contribution {
  /** Where its matrix begins in the store of the system. */
  offset: number;
  cellRowSums: Float64Array | undefined;
  /** It is set only if translates have their load in common too. */
  load: CellLoad | undefined;
}

/** The shape of a cell that shares its matrix with no other. */
const NO_SHAPE = -1;

/**
 * Adds the cells of one element and one subdomain to a system, one at a time. With constant coefficients, cells that
 * are translates of one another are integrated once.
 */
export class CellAssembler {
  private readonly shapes: Shapes | undefined;
  /** The contribution of each shape of cell that has been met. */
  private readonly byShape: Contribution[] = [];
  /** The contribution of the cell in hand, if it is not shared. */
  private readonly unshared: Contribution = { offset: 0, cellRowSums: undefined, load: undefined };
  private readonly keptDofs: number;
  private plainCellsHaveMatrices = false;

  /** `isDone` marks the cells that batches have added already. */
  constructor(
    private readonly system: CellSystem,
    private readonly integrals: CellIntegrals,
    private readonly extras: ExtraTerms,
    private readonly isDone: Uint8Array,
  ) {
    this.shapes = integrals.hasConstantMatrixTerms ? shapesOf(system.space.mesh, integrals.element) : undefined;
    this.keptDofs = keptDofs(system, integrals.element);
  }

  /** Gives the plain cells of a run their matrices, ahead of batches that will find their loads. */
  addMatrices({ first, end }: Block): void {
    const { hasExtras } = this.extras;
    for (let cell = first; cell < end; cell++) if (!hasExtras[cell]) this.assignMatrix(cell, NO_EXTRAS);
    this.plainCellsHaveMatrices = true;
  }

  /** Adds the cells of a run that are not done yet. */
  addCells(run: Block): void {
    const { system, byShape } = this;
    // A square of a grid has one or two cells. The shortcut needs the matrix and the load of each to be known already,
    // and to be shared by all its translates.
    const cellsPerSquare = system.space.mesh.grid?.pieces.length;
    const repeatsOneSquare =
      !this.integrals.element.onCells &&
      byShape.length === cellsPerSquare &&
      byShape.every(({ load, cellRowSums }) => load && !cellRowSums) &&
      !this.extras.hasExtras.subarray(run.first, run.end).includes(1);
    if (!repeatsOneSquare) {
      this.addOneByOne(run);
      return;
    }
    const block = { ...run, element: this.integrals.element };
    forEachRunWithDofs(system.space, [block], system.workspace, (_, dofs) =>
      this.repeatSquare(run, cellsPerSquare, dofs),
    );
  }

  /** On a grid, each cell of a square adds the same as its like in the square before. A kernel repeats that. */
  private repeatSquare({ first, end }: Block, cellsPerSquare: number, dofs: Int32Array): void {
    const { workspace, matrices, load: systemLoad } = this.system;
    for (let start = first; start < Math.min(end, first + cellsPerSquare); start++) {
      const contribution = this.byShape[Number(this.shapes?.shapeOf(start))];
      const cellLoad = contribution.load as CellLoad;
      const vector = workspace.copy(cellLoad.load);
      const shared = [vector.length, contribution.offset, vector] as const;
      workspace.run(
        'assembleRepeatedCell',
        [start, end],
        cellsPerSquare,
        first,
        dofs,
        ...shared,
        matrices.offsetOf,
        systemLoad,
      );
      workspace.release(vector);
      this.addTotals(cellLoad, Math.ceil((end - start) / cellsPerSquare));
    }
  }

  private addOneByOne({ first, end }: Block): void {
    const { system, extras, isDone } = this;
    const { cellDofs, cellStart } = system.space;
    const scatter = scatterer(this.integrals.element.size);
    for (let cell = first; cell < end; cell++) {
      if (isDone[cell]) continue;
      const cellExtras = extras.of(cell);
      const isPlain = cellExtras === NO_EXTRAS;
      let contribution = this.unshared;
      if (isPlain && this.plainCellsHaveMatrices) contribution.offset = system.matrices.offsetOf[cell];
      else contribution = this.assignMatrix(cell, cellExtras);
      const cellLoad = isPlain && contribution.load ? contribution.load : this.findLoad(cell, cellExtras, contribution);
      scatter(cellLoad.load, cellDofs, cellStart[cell], system.load);
      this.addTotals(cellLoad, 1);
    }
  }

  /** Adds to the system's totals those of a number of `cells` that all have this load. */
  private addTotals(cellLoad: CellLoad, cells: number): void {
    const { system } = this;
    system.totals.overCells += cells * cellLoad.overCells;
    system.totals.sizeOverCells += cells * cellLoad.sizeOverCells;
    system.totals.overFacets += cells * cellLoad.overFacets;
    system.interiorEnergy += cells * cellLoad.interiorEnergy;
  }

  /** Gives a cell the matrix of an earlier translate, or else a new one. */
  private assignMatrix(cell: number, cellExtras: CellExtras): Contribution {
    const { system, shapes, byShape } = this;
    // A Robin term on a facet changes the matrix, while a mere load does not.
    const mayShare = cellExtras === NO_EXTRAS || cellExtras.facets.every(({ bilinear }) => bilinear.length === 0);
    const shape = shapes && mayShare ? shapes.shapeOf(cell) : NO_SHAPE;
    // Shapes are numbered in the order in which they are met.
    const isKnown = shape !== NO_SHAPE && shape < byShape.length;
    const contribution = isKnown ? byShape[shape] : this.findMatrix(cell, cellExtras, shape);
    system.matrices.offsetOf[cell] = contribution.offset;
    if (contribution.cellRowSums) {
      system.matrices.hasRowSums[cell] = 1;
      system.cellRowSums ??= floats(system.load.length);
      this.scatter(cell, contribution.cellRowSums, system.cellRowSums);
    }
    return contribution;
  }

  /** Integrates, condenses and stores the matrix of a cell. */
  private findMatrix(cell: number, cellExtras: CellExtras, shape: number): Contribution {
    const { system, integrals, keptDofs: kept, unshared } = this;
    const { element, matrix, rowSums } = integrals;
    integrals.integrateMatrix(cell, cellExtras);
    const { cellRowSums, facetRowSums } = integrals;
    const hasRowSums = cellRowSums !== undefined || facetRowSums !== undefined;

    // The kernels take each array with the index at which its numbers start.
    const start = 0;
    const isCondensed = eliminateTrailing(matrix, start, element.size, kept);
    if (!isCondensed) throw singularCellError();
    // Rounding a shared matrix to a common step turns round-off into true zeros, which stay out of the sparse matrix.
    // It would spoil the entries of derivative dofs, which are of another size than those of values.
    if (shape !== NO_SHAPE && !hasDerivatives(element)) roundCouplings(matrix, kept);
    // Row sums are condensed as a load is. Without any, the matrix is made to give exactly 0 for a constant.
    if (hasRowSums) eliminateLoad(matrix, start, element.size, kept, rowSums, start);
    else enforceZeroRowSums(matrix, start, kept, element.unity);
    if (facetRowSums) {
      system.facetRowSums ??= floats(system.load.length);
      this.scatter(cell, facetRowSums, system.facetRowSums);
    }

    const offset = system.matrices.add(cell, matrix, hasRowSums ? rowSums : undefined);
    if (shape !== NO_SHAPE) {
      this.byShape[shape] = { offset, cellRowSums: cellRowSums?.slice(), load: undefined };
      return this.byShape[shape];
    }
    unshared.offset = offset;
    unshared.cellRowSums = cellRowSums;
    return unshared;
  }

  /** Integrates and condenses the load of a cell, and keeps it for the cell's translates if they have the same. */
  private findLoad(cell: number, cellExtras: CellExtras, contribution: Contribution): CellLoad {
    const { integrals, keptDofs: kept } = this;
    const { size } = integrals.element;
    const cellLoad = integrals.integrateLoad(cell, cellExtras);
    if (kept < size) {
      const loadStart = 0;
      cellLoad.interiorEnergy = eliminateLoad(
        this.system.matrices.store,
        contribution.offset,
        size,
        kept,
        cellLoad.load,
        loadStart,
      );
    }
    if (contribution !== this.unshared && cellExtras === NO_EXTRAS && integrals.hasConstantLoadTerms) {
      contribution.load = { ...cellLoad, load: cellLoad.load.slice() };
    }
    return cellLoad;
  }

  private scatter(cell: number, local: Float64Array, target: Float64Array): void {
    const { cellDofs, cellStart } = this.system.space;
    scatterer(local.length)(local, cellDofs, cellStart[cell], target);
  }
}
