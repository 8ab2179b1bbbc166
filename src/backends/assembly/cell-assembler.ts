import { floats } from '../../base/memory.js';
import { hasDerivatives } from '../../bases/element.js';
import { scatterer } from '../../core/field.js';
import type { Block } from '../../core/mesh/mesh.js';
import { ShapeIndex } from '../../meshing/queries/congruence.js';
import type { NaturalFacet } from '../../poisson/conditions/natural.js';
import { roundCouplings } from '../algebra/packed.js';
import { withDofsOf } from '../batches/in-workspace.js';
import { annulConstants, eliminateLoad, eliminateTrailing } from '../kernels/portable/packed.js';
import { singularCell } from './batch-assembler.js';
import type { CellIntegrals, LoadPart } from './cell-integrals.js';
import { keptDofs, type CellSystem } from './cell-system.js';

/** What a cell adds to the system. Translates have it in common, as far as the data is constant. */
interface MatrixPart {
  offset: number;
  absorption: Float64Array | undefined;
  /** Set if the source is constant too. */
  load: LoadPart | undefined;
}

const NO_FACETS: readonly NaturalFacet[] = [];

/** Adds cells of one element and material to the system. */
export class CellAssembler {
  private readonly shapes: ShapeIndex | undefined;
  private readonly shared: MatrixPart[] = [];
  private readonly unshared: MatrixPart = { offset: 0, absorption: undefined, load: undefined };
  private readonly kept: number;
  private hasMatrices = false;

  constructor(
    private readonly system: CellSystem,
    private readonly integrals: CellIntegrals,
    private readonly facetsOf: ReadonlyMap<number, readonly NaturalFacet[]>,
    private readonly hasFacets: Uint8Array,
    private readonly isDone: Uint8Array,
  ) {
    this.shapes = integrals.hasConstantCoefficients ? new ShapeIndex(system.space.mesh) : undefined;
    this.kept = keptDofs(system, integrals.element);
  }

  /** For the cells without facets, ahead of batches that will find their loads. */
  addMatrices({ first, end }: Block): void {
    const { shapes, shared, hasFacets } = this;
    for (let cell = first; cell < end; cell++) {
      if (hasFacets[cell]) continue;
      const shape = shapes ? shapes.shapeOf(cell) : -1;
      this.useMatrix(
        cell,
        shape >= 0 && shape < shared.length ? shared[shape] : this.addMatrix(cell, NO_FACETS, shape),
      );
    }
    this.hasMatrices = true;
  }

  addCells(run: Block): void {
    const { system, shared, hasFacets } = this;
    const pieces = system.space.mesh.grid?.pieces.length;
    const isAlike = shared.length === pieces && shared.every(({ load, absorption }) => load && !absorption);
    if (!isAlike || hasFacets.subarray(run.first, run.end).includes(1)) return this.addEach(run);
    const block = { ...run, element: this.integrals.element };
    withDofsOf(system.space, [block], system.workspace, (_, dofs) => this.addTranslates(run, pieces, dofs));
  }

  /** On a grid, each of a square's cells is like the one in the square before. */
  private addTranslates({ first, end }: Block, pieces: number, dofs: Int32Array): void {
    const { system } = this;
    const { workspace, matrices } = system;
    for (let start = first; start < Math.min(end, first + pieces); start++) {
      const { offset, load } = this.shared[Number(this.shapes?.shapeOf(start))];
      const own = load as LoadPart;
      const count = Math.ceil((end - start) / pieces);
      const vector = workspace.copy(own.load);
      workspace.run(
        'repeatCell',
        [start, end],
        pieces,
        first,
        dofs,
        vector.length,
        offset,
        vector,
        matrices.offsetOf,
        system.load,
      );
      workspace.release(vector);
      system.totals.source += count * own.source;
      system.totals.sourceSize += count * own.sourceSize;
      system.interiorEnergy += count * own.interiorEnergy;
    }
  }

  private addEach({ first, end }: Block): void {
    const { system, shapes, shared, hasFacets, isDone } = this;
    const { cellDofs, cellStart } = system.space;
    const { load, totals } = system;
    const add = scatterer(this.integrals.element.size);
    for (let cell = first; cell < end; cell++) {
      if (isDone[cell]) continue;
      const facets = (hasFacets[cell] && this.facetsOf.get(cell)) || NO_FACETS;
      let part = this.unshared;
      if (this.hasMatrices && !hasFacets[cell]) part.offset = system.matrices.offsetOf[cell];
      else {
        const shape =
          shapes && (facets === NO_FACETS || !facets.some(({ alpha }) => alpha)) ? shapes.shapeOf(cell) : -1;
        part = shape >= 0 && shape < shared.length ? shared[shape] : this.addMatrix(cell, facets, shape);
        this.useMatrix(cell, part);
      }
      const own = (facets === NO_FACETS && part.load) || this.loadOf(cell, facets, part);
      add(own.load, cellDofs, cellStart[cell], load);
      totals.source += own.source;
      totals.sourceSize += own.sourceSize;
      system.interiorEnergy += own.interiorEnergy;
      totals.inflow += own.inflow;
    }
  }

  private useMatrix(cell: number, { offset, absorption }: MatrixPart): void {
    const { system } = this;
    system.matrices.offsetOf[cell] = offset;
    if (!absorption) return;
    system.matrices.hasSink[cell] = 1;
    this.scatter(cell, absorption, (system.absorption ??= floats(system.load.length)));
  }

  /** Integrates, condenses and stores a matrix. `shape` is −1 if no other cell will share it. */
  private addMatrix(cell: number, facets: readonly NaturalFacet[], shape: number): MatrixPart {
    const { system, integrals, kept, unshared } = this;
    const { element, matrix, rowSums } = integrals;
    integrals.integrateMatrix(cell, facets);
    const { absorption, transfer } = integrals;
    if (!eliminateTrailing(matrix, 0, element.size, kept)) throw singularCell();
    // Derivatives have entries of another size than values have.
    if (shape >= 0 && !hasDerivatives(element)) roundCouplings(matrix, kept);
    if (absorption || transfer) eliminateLoad(matrix, 0, element.size, kept, rowSums, 0);
    else annulConstants(matrix, 0, kept, element.unity);
    if (transfer) this.scatter(cell, transfer, (system.transfer ??= floats(system.load.length)));
    unshared.offset = system.matrices.add(cell, matrix, absorption || transfer ? rowSums : undefined);
    unshared.absorption = absorption;
    return shape < 0
      ? unshared
      : (this.shared[shape] = {
          offset: unshared.offset,
          absorption: absorption?.slice(),
          load: undefined,
        });
  }

  private loadOf(cell: number, facets: readonly NaturalFacet[], part: MatrixPart): LoadPart {
    const { integrals, kept } = this;
    const own = integrals.integrateLoad(cell, facets);
    const { size } = integrals.element;
    if (kept < size) {
      own.interiorEnergy = eliminateLoad(this.system.matrices.store, part.offset, size, kept, own.load, 0);
    }
    if (part !== this.unshared && facets === NO_FACETS && integrals.hasConstantSource) {
      part.load = { ...own, load: own.load.slice() };
    }
    return own;
  }

  private scatter(cell: number, local: Float64Array, target: Float64Array): void {
    const { cellDofs, cellStart } = this.system.space;
    scatterer(local.length)(local, cellDofs, cellStart[cell], target);
  }
}
