import { groupBy, sumOf } from '../base/arrays.js';
import { flags, floats } from '../base/memory.js';
import { changeOfBasis } from '../element/change-of-basis.js';
import { hasDerivatives } from '../element/element.js';
import { annulConstants, eliminateLoad, eliminateTrailing, packedSize } from '../kernels/portable/packed.js';
import { workspaceFor } from '../kernels/workspace.js';
import { roundCouplings } from '../linalg/packed.js';
import { ShapeIndex } from '../mesh/congruence.js';
import { cellCount, type Block } from '../mesh/mesh.js';
import type { Setting } from '../problem/setting.js';
import { cellsOfBlocks } from '../quadrature/batches.js';
import type { QuadratureLog } from '../quadrature/projection.js';
import { scatterer } from '../space/field.js';
import { runsByKind, type Space } from '../space/space.js';
import { areTranslates, BatchAssembler, singularCell } from './batch-assembler.js';
import { CellIntegrals, type LoadPart } from './cell-integrals.js';
import { CellMatrices, SPARE } from './cell-matrices.js';
import { keptDofs, type CellSystem } from './cell-system.js';
import { loweredFacets } from './level.js';
import type { NaturalFacet } from './natural.js';
import { pointLoads } from './point-loads.js';

export interface AssemblyOptions {
  readonly level: number;
  /** The conditions of u itself. */
  readonly natural: readonly NaturalFacet[];
  readonly condense: boolean;
  readonly log: QuadratureLog;
}

/** Generous room for the vectors and coarse levels, and for the cells' matrices and their sum. */
const [SPARE_BYTES, BYTES_FOR_A_DOF, BYTES_FOR_AN_ENTRY] = [2 ** 22, 600, 32];

export function assembleCells(
  space: Space,
  setting: Setting,
  { level, natural, condense, log }: AssemblyOptions,
): CellSystem {
  const entries = sumOf(space.blocks, ({ first, end, element }) => (end - first) * element.size ** 2);
  const bytes = SPARE_BYTES + BYTES_FOR_A_DOF * space.dofs + BYTES_FOR_AN_ENTRY * entries;
  const workspace = workspaceFor(space.dofs, bytes, setting.threads);
  const system: CellSystem = {
    space,
    workspace,
    size: condense ? space.skeleton : space.dofs,
    level,
    natural: loweredFacets(natural, level),
    points: groupBy(pointLoads(space, setting.problem), ({ cell }) => cell),
    matrices: new CellMatrices(cellCount(space.mesh), workspace),
    load: workspace.floats(space.dofs),
    totals: { source: 0, sourceSize: 0, inflow: 0 },
    interiorEnergy: 0,
  };
  const facetsOf = groupBy(system.natural, ({ facet }) => facet >> 2);
  // A list of its own keeps a cell from sharing its load.
  for (const cell of system.points.keys()) facetsOf.set(cell, facetsOf.get(cell) ?? []);
  const hasFacets = flags(cellCount(space.mesh));
  for (const cell of facetsOf.keys()) hasFacets[cell] = 1;
  const isDone = workspace.flags(hasFacets.length);
  const groups = [...runsByKind(space, setting.materials)].map(([{ element, material }, runs]) => {
    const integrals = new CellIntegrals(system, setting, element, material, log);
    const areShared =
      integrals.hasConstantCoefficients && (space.mesh.grid !== undefined || areTranslates(space.mesh, runs));
    const isBatched =
      workspace.compiled && !changeOfBasis(space.mesh, element) && !(areShared && integrals.hasConstantSource);
    return {
      runs,
      integrals,
      areShared,
      isBatched,
      assembler: new CellAssembler(system, integrals, facetsOf, hasFacets, isDone),
    };
  });

  const batched = groups.filter(({ isBatched }) => isBatched);
  for (const { runs, areShared, assembler } of batched)
    if (areShared) for (const run of runs) assembler.addMatrices(run);
  system.matrices.expect(
    SPARE *
      sumOf(
        batched,
        ({
          runs,
          areShared,
          integrals: {
            element: { size },
          },
        }) => (areShared ? 0 : sumOf(runs, ({ first, end }) => (end - first) * packedSize(size + 1))),
      ),
  );
  if (batched.length > 0)
    workspace.scoped(() => {
      const assembler = new BatchAssembler(system, isDone);
      for (const { runs, integrals, areShared } of batched)
        assembler.add(integrals, without(cellsOfBlocks(workspace, runs), hasFacets), areShared);
    });
  for (const { runs, assembler } of groups) for (const run of runs) assembler.addCells(run);
  workspace.release(isDone);
  return system;
}

/** In place. */
function without(cells: Int32Array, isLeftOut: Uint8Array): Int32Array {
  if (!isLeftOut.includes(1)) return cells;
  let count = 0;
  for (let k = 0; k < cells.length; k++) if (!isLeftOut[cells[k]]) cells[count++] = cells[k];
  return cells.subarray(0, count);
}

/** What a cell adds to the system. Translates have it in common, as far as the data is constant. */
interface MatrixPart {
  offset: number;
  absorption: Float64Array | undefined;
  /** Set if the source is constant too. */
  load: LoadPart | undefined;
}

const NO_FACETS: readonly NaturalFacet[] = [];

/** Adds cells of one element and material to the system. */
class CellAssembler {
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

  addCells({ first, end }: Block): void {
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
    if (kept < size)
      own.interiorEnergy = eliminateLoad(this.system.matrices.store, part.offset, size, kept, own.load, 0);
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
