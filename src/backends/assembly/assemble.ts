import { groupBy, sumOf } from '../../base/arrays.js';
import { flags } from '../../base/memory.js';
import { changeOfBasis } from '../../core/change-of-basis.js';
import { cellCount, type Block } from '../../core/mesh/mesh.js';
import { runsByKind, type ElementSpace } from '../../core/space.js';
import { constantValue } from '../../formula/tree.js';
import type { NaturalFacet } from '../../poisson/conditions/natural.js';
import { pointLoads } from '../../poisson/conditions/point-loads.js';
import { loweredFacets } from '../../poisson/offset.js';
import { coefficientFormulas } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { cellsOfBlocks } from '../batches/batches.js';
import type { QuadratureLog } from '../integration/projection.js';
import { packedSize } from '../kernels/portable/packed.js';
import { workspaceFor, type Workspace } from '../kernels/workspace.js';
import { areTranslates, BatchAssembler } from './batch-assembler.js';
import { CellAssembler } from './cell-assembler.js';
import { CellIntegrals } from './cell-integrals.js';
import { CellMatrices, SPARE } from './cell-matrices.js';
import type { CellSystem } from './cell-system.js';

export interface AssemblyOptions {
  readonly level: number;
  /** The conditions of u itself. */
  readonly natural: readonly NaturalFacet[];
  readonly condense: boolean;
  readonly log: QuadratureLog;
  readonly workspace: Workspace;
}

/** Generous room for the vectors and coarse levels, and for the cells' matrices and their sum. */
const SPARE_BYTES = 2 ** 22;
const BYTES_FOR_A_DOF = 600;
const BYTES_FOR_AN_ENTRY = 32;

/** A grid's stencils leave so little to share that below this a helper costs more than it saves. */
const MIN_THREADED_STENCILS = 2_000_000;

/** With room for a whole solve. */
export function workspaceOf({ mesh, blocks, dofs }: ElementSpace, setting: Setting): Workspace {
  const hasStencils =
    mesh.grid &&
    setting.materials.list
      .flatMap(coefficientFormulas)
      .every(({ expression }) => constantValue(expression) !== undefined);
  const threads = hasStencils && dofs < MIN_THREADED_STENCILS ? undefined : setting.threads;
  const entries = sumOf(blocks, ({ first, end, element }) => (end - first) * element.size ** 2);
  return workspaceFor(dofs, SPARE_BYTES + BYTES_FOR_A_DOF * dofs + BYTES_FOR_AN_ENTRY * entries, {
    threads,
    handsBack: true,
  });
}

export function assembleCells(
  space: ElementSpace,
  setting: Setting,
  { level, natural, condense, log, workspace }: AssemblyOptions,
): CellSystem {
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

  addInBatches(
    system,
    groups.filter(({ isBatched }) => isBatched),
    hasFacets,
    isDone,
  );
  for (const { runs, assembler } of groups) for (const run of runs) assembler.addCells(run);
  workspace.release(isDone);
  return system;
}

/** The cells of one element and material. */
interface Group {
  readonly runs: readonly Block[];
  readonly integrals: CellIntegrals;
  readonly assembler: CellAssembler;
  /** Whether they share a few matrices, so that batches need find only their loads. */
  readonly areShared: boolean;
}

function addInBatches(system: CellSystem, groups: readonly Group[], hasFacets: Uint8Array, isDone: Uint8Array): void {
  if (groups.length === 0) return;
  const { workspace, matrices } = system;
  let numbers = 0;
  for (const { runs, integrals, assembler, areShared } of groups) {
    if (areShared) for (const run of runs) assembler.addMatrices(run);
    else numbers += sumOf(runs, ({ first, end }) => end - first) * packedSize(integrals.element.size + 1);
  }
  // The store must not be taken within the scope.
  matrices.expect(SPARE * numbers);
  workspace.scoped(() => {
    const assembler = new BatchAssembler(system, isDone);
    for (const { runs, integrals, areShared } of groups) {
      assembler.add(integrals, without(cellsOfBlocks(workspace, runs), hasFacets), areShared);
    }
  });
}

/** In place. */
function without(cells: Int32Array, isLeftOut: Uint8Array): Int32Array {
  if (!isLeftOut.includes(1)) return cells;
  let count = 0;
  for (let k = 0; k < cells.length; k++) if (!isLeftOut[cells[k]]) cells[count++] = cells[k];
  return cells.subarray(0, count);
}
