import { groupBy, sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { floats } from '../../base/memory.js';
import type { Block, Mesh } from '../../core/mesh/mesh.js';
import { ShapeIndex } from '../../meshing/queries/congruence.js';
import { Batches, type Pass } from '../batches/batches.js';
import { packedSize } from '../kernels/portable/packed.js';
import { piecesOf } from '../kernels/workspace.js';
import { loadIntegration, matrixIntegration } from './batched-integrals.js';
import type { CellIntegrals } from './cell-integrals.js';
import { keptDofs, type CellSystem } from './cell-system.js';

/** A share of translates among some cells from which all are taken to be so. */
const TRIED_CELLS = 512;
const REGULAR = 0.9;

/** Adds to a system, in batches, the cells that have no terms but the integrals over themselves. */
export class BatchAssembler {
  private readonly batches: Batches;
  private readonly cellStart: Int32Array;
  private readonly cellDofs: Int32Array;
  /** Of each cell: its load, and ∫f and ∫|f|. */
  private readonly loads: Float64Array;
  private readonly totals: Float64Array;

  /** It marks the cells that it has added as done. */
  constructor(
    private readonly system: CellSystem,
    private readonly isDone: Uint8Array,
  ) {
    const { workspace, space } = system;
    this.batches = new Batches(workspace, space.mesh);
    [this.cellStart, this.cellDofs] = [workspace.copy(space.cellStart), workspace.copy(space.cellDofs)];
    this.loads = workspace.reserve<Float64Array>(Float64Array, space.cellDofs.length);
    this.totals = workspace.reserve<Float64Array>(Float64Array, 2 * isDone.length);
  }

  /** For cells that have their matrices, if `hasMatrices`; else it finds those too. */
  add(integrals: CellIntegrals, candidates: Int32Array, hasMatrices: boolean): void {
    const { system, cellStart, cellDofs, loads, totals } = this;
    const { workspace, matrices } = system;
    const { element, source } = integrals;
    const integration = loadIntegration(element, { array: loads, starts: cellStart }, { array: totals, starts: 2 });
    let cells = this.batches.run(source.asPass(integration), candidates);
    if (!hasMatrices) cells = this.addMatrices(integrals, cells);

    const pieces = piecesOf(cells.length);
    const kept = keptDofs(system, element);
    if (kept < element.size) {
      system.interiorEnergy += workspace.run(
        'condenseLoads',
        pieces,
        cells,
        matrices.offsetOf,
        matrices.store,
        element.size,
        kept,
        cellStart,
        loads,
      );
    }
    workspace.runInTurn('scatterVectors', cells.length, cells, cellStart, 0, loads, cellStart, cellDofs, system.load);
    system.totals.source += workspace.run('sumOverCells', pieces, cells, totals, 2, 0);
    system.totals.sourceSize += workspace.run('sumOverCells', pieces, cells, totals, 2, 1);
    workspace.run('markCells', pieces, cells, this.isDone);
  }

  private addMatrices(integrals: CellIntegrals, candidates: Int32Array): Int32Array {
    const { system, cellStart, cellDofs } = this;
    const { workspace, matrices, space } = system;
    const { size } = integrals.element;
    matrices.reserve(candidates, packedSize(size) + (integrals.hasReaction ? size : 0), () => {
      // The rules that were accepted once will be again.
      const again = new Batches(workspace, space.mesh, 1).run(matrixPass(system, integrals), workspace.copy(found));
      if (again.length < found.length) throw new RangeError('allocation failed for the matrices of the cells');
      condense(system, integrals, again);
    });
    const cells = this.batches.run(matrixPass(system, integrals), candidates);
    const found = cells.slice();
    if (integrals.hasReaction && cells.length > 0) {
      const absorption = (system.absorption ??= floats(system.load.length));
      workspace.runInTurn(
        'scatterVectors',
        cells.length,
        cells,
        matrices.offsetOf,
        packedSize(size),
        matrices.store,
        cellStart,
        cellDofs,
        absorption,
      );
    }
    condense(system, integrals, cells);
    return cells;
  }
}

function matrixPass({ matrices }: CellSystem, { element, coefficients, hasReaction }: CellIntegrals): Pass | undefined {
  return coefficients.asPass(
    matrixIntegration(element, hasReaction, { array: matrices.store, starts: matrices.offsetOf }),
  );
}

function condense(system: CellSystem, { element, hasReaction }: CellIntegrals, cells: Int32Array): void {
  const { workspace } = system;
  const { store, offsetOf, hasSink } = system.matrices;
  const pieces = piecesOf(cells.length);
  const kept = keptDofs(system, element);
  const unity = workspace.copy(element.unity);
  if (
    workspace.run(
      'condenseMatrices',
      pieces,
      cells,
      offsetOf,
      store,
      hasSink,
      element.size,
      kept,
      unity,
      Number(hasReaction),
    ) > 0
  ) {
    throw singularCell();
  }
}

export const singularCell = (): SolveError =>
  new SolveError("a cell's matrix is singular; check that the inner functions of the basis are independent.");

/** Whether some cells are nearly all translates of a few. */
export function areTranslates(mesh: Mesh, runs: readonly Block[]): boolean {
  const shapes = new ShapeIndex(mesh);
  const cells = runs
    .slice(0, TRIED_CELLS)
    .flatMap(({ first, end }) => times(Math.min(end - first, Math.ceil(TRIED_CELLS / runs.length)), (k) => first + k));
  const counts = groupBy(cells, (cell) => shapes.shapeOf(cell));
  return sumOf(counts, ([shape, twins]) => (shape < 0 ? 0 : twins.length - 1)) >= REGULAR * cells.length;
}
