// The fast assembly of a weak form. It gives the same equations as core/assemble.ts, with three savings: congruent
// cells share one matrix, most other cells are integrated in batches by compiled programs, and interior dofs are
// condensed.
//
// Cells are congruent here if they are translates of one another. A group is the cells with one element and one
// subdomain, and a run is a range of consecutive cells. A workspace is the memory of a solve, in which kernels run as
// WebAssembly if it is `compiled`.

import { groupBy, sumOf, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { isMapped, type Element } from '../../bases/element.js';
import type { BasisSpace, SpaceBlock } from '../../bases/space.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { cellCount, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { ShapeIndex } from '../../meshing/queries/congruence.js';
import { cellsOfBlocks } from '../batches/batches.js';
import {
  areConstant,
  cellGroups,
  cellTermsOf,
  offsetSubdomain,
  type CellTerms,
  type SubdomainTerms,
} from '../forms/cell-terms.js';
import { facetTermsOf, offsetFacet, type FacetTerms } from '../forms/facet-terms.js';
import type { FormulaForm, WeakForm } from '../forms/formula-form.js';
import { pointLoadsOf, type PointLoad } from '../forms/point-loads.js';
import { emptyQuadratureLog, type QuadratureLog } from '../integration/quadrature-log.js';
import { packedSize } from '../kernels/portable/packed.js';
import type { Threads } from '../kernels/team.js';
import { workspaceFor, type Workspace } from '../kernels/workspace.js';
import { BatchAssembler } from './batch-assembler.js';
import { CellAssembler } from './cell-assembler.js';
import { CellIntegrals } from './cell-integrals.js';
import { CellMatrices, SPARE_ROOM } from './cell-matrices.js';
import type { CellSystem } from './cell-system.js';
import { ExtraTerms } from './extra-terms.js';
import { SplineMatrix } from './spline-matrix.js';
import { wholeMatrixOf } from './summed-rows.js';

/** A weak form, sorted by where its integrals lie. */
export interface SortedForm {
  readonly cellTerms: CellTerms;
  readonly facetTerms: readonly FacetTerms[];
  readonly pointLoads: readonly PointLoad[];
}

export interface AssemblyOptions {
  /** A constant to take off u. The system is for u − offset, so that differences of u lose no digits to its size. */
  readonly offset: number;
  /** Whether to eliminate the interior dofs of each cell. */
  readonly condense: boolean;
  readonly log: QuadratureLog;
  readonly workspace: Workspace;
}

/** Generous room in a workspace: for the vectors and coarse levels of a dof, and for an entry of an element matrix. */
const BYTES_PER_DOF = 600;
const BYTES_PER_ENTRY = 32;
const SPARE_BYTES = 2 ** 22;

/**
 * The stencils of a grid leave so little work that, below these many dofs, a further thread costs more than it saves.
 */
const MIN_THREADED_STENCIL_DOFS = 2_000_000;

/** The element matrices of a slice take 64 MB. Each slice costs the time to build its programs. */
const ENTRIES_IN_SLICE = 2 ** 23;

/** Generous room for the assembly and the solve of one system. */
export function bytesForSolve({ blocks, dofs }: BasisSpace): number {
  const entries = sumOf(blocks, ({ first, end, element }) => (end - first) * element.size ** 2);
  return SPARE_BYTES + BYTES_PER_DOF * dofs + BYTES_PER_ENTRY * entries;
}

/** A workspace with room for the assembly and the solve. */
export function workspaceOf(space: BasisSpace, cellTerms: CellTerms, threads?: Threads): Workspace {
  const { mesh, dofs } = space;
  const hasStencils =
    mesh.grid !== undefined && [...cellTerms.subdomains.values()].every(({ bilinear }) => areConstant(bilinear));
  return workspaceFor(dofs, bytesForSolve(space), {
    threads: hasStencils && dofs < MIN_THREADED_STENCIL_DOFS ? undefined : threads,
    mayTakeRecycled: true,
  });
}

/** A group of cells, with what assembles it. */
interface PreparedGroup {
  readonly runs: readonly Block[];
  readonly integrals: CellIntegrals;
  readonly assembler: CellAssembler;
  /** Whether its cells are translates that share a few matrices, so that batches need find only their loads. */
  readonly sharesMatrices: boolean;
}

/** Finds the element matrices and the load of a weak form. */
export function assembleCells(
  space: BasisSpace,
  { cellTerms, facetTerms, pointLoads }: SortedForm,
  { offset, condense, log, workspace }: AssemblyOptions,
): CellSystem {
  const { mesh, splineGrid } = space;
  // The dofs of an enrichment have no place in the grid of splines.
  const summed = splineGrid?.dofs === space.dofs ? new SplineMatrix(space, splineGrid, workspace) : undefined;
  const system: CellSystem = {
    space,
    workspace,
    size: condense ? space.skeleton : space.dofs,
    offset,
    cellTerms,
    facetTerms: facetTerms.map((terms) => offsetFacet(terms, offset)),
    matrices: new CellMatrices(cellCount(mesh), workspace),
    summed,
    load: workspace.floats(space.dofs),
    totals: { overCells: 0, sizeOverCells: 0, overFacets: 0 },
    interiorEnergy: 0,
  };
  const extras = new ExtraTerms(cellCount(mesh), system.facetTerms, pointLoads);
  const isDone = workspace.flags(cellCount(mesh));
  const integralsOf = memoize((element: Element) =>
    memoize((terms: SubdomainTerms) => new CellIntegrals(space, element, offsetSubdomain(terms, offset), log)),
  );
  const addBlocks = (blocks: readonly SpaceBlock[]): void => {
    const groups = cellGroups({ blocks }, cellTerms).map(({ element, terms, runs }): PreparedGroup => {
      const integrals = integralsOf(element)(terms);
      const sharesMatrices = integrals.hasConstantMatrixTerms && (mesh.grid !== undefined || areTranslates(mesh, runs));
      return { runs, integrals, sharesMatrices, assembler: new CellAssembler(system, integrals, extras, isDone) };
    });
    // Batches need the same functions on every cell, which an element such as Hermite's does not have, and they gain
    // nothing where translates share their loads too.
    const batchedGroups = groups.filter(
      ({ integrals, sharesMatrices }) =>
        workspace.compiled && isMapped(integrals.element) && !(sharesMatrices && integrals.hasConstantLoadTerms),
    );
    if (batchedGroups.length > 0) addInBatches(system, batchedGroups, extras, isDone);
    // Whatever the batches have left goes one cell at a time.
    for (const { runs, assembler } of groups) for (const run of runs) assembler.addCells(run);
  };

  if (!summed) addBlocks(space.blocks);
  else {
    for (const slice of slicesOf(space.blocks)) {
      addBlocks(slice);
      summed.addCells(slice, system.matrices);
      system.matrices.clear();
    }
    system.matrices.discard();
    summed.addRowSums(system.cellRowSums);
    summed.addRowSums(system.facetRowSums);
  }
  workspace.release(isDone);
  return system;
}

/** Divides some blocks into slices whose element matrices take little memory, if they are summed after each. */
function slicesOf(blocks: readonly SpaceBlock[]): SpaceBlock[][] {
  let entries = 0;
  const sliceOf = ({ first, end, element }: SpaceBlock): number => {
    entries += (end - first) * packedSize(element.size);
    return Math.floor(entries / ENTRIES_IN_SLICE);
  };
  return [...groupBy(blocks, sliceOf).values()];
}

function addInBatches(
  system: CellSystem,
  groups: readonly PreparedGroup[],
  extras: ExtraTerms,
  isDone: Uint8Array,
): void {
  const { workspace, matrices } = system;
  let entries = 0;
  for (const { runs, integrals, assembler, sharesMatrices } of groups) {
    if (sharesMatrices) for (const run of runs) assembler.addMatrices(run);
    // A packed matrix of one more row has room for the row sums too.
    else entries += sumOf(runs, ({ first, end }) => end - first) * packedSize(integrals.element.size + 1);
  }
  // The store of the matrices outlives the scope below, so it must be allocated before it.
  matrices.makeRoom(SPARE_ROOM * entries);
  workspace.scoped(() => {
    const assembler = new BatchAssembler(system, isDone);
    for (const { runs, integrals, sharesMatrices } of groups) {
      // Only plain cells, which have no integral over a facet or at a point, go into batches.
      assembler.add(integrals, extras.keepPlainCells(cellsOfBlocks(workspace, runs)), sharesMatrices);
    }
  });
}

/** The cells that are looked at, and the fraction of them that must repeat a shape for all to count as translates. */
const TRIED_CELLS = 512;
const MIN_REPEATED_FRACTION = 0.9;

/** Whether a sample of some cells shows them to be nearly all translates of a few. */
function areTranslates(mesh: Mesh, runs: readonly Block[]): boolean {
  const shapes = new ShapeIndex(mesh);
  const cellsPerRun = Math.ceil(TRIED_CELLS / runs.length);
  const cells = runs
    .slice(0, TRIED_CELLS)
    .flatMap(({ first, end }) => times(Math.min(end - first, cellsPerRun), (k) => first + k));
  const byShape = groupBy(cells, (cell) => shapes.shapeOf(cell));
  // A negative shape stands for cells that are in no class of translates.
  const repeats = sumOf(byShape, ([shape, congruent]) => (shape < 0 ? 0 : congruent.length - 1));
  return repeats >= MIN_REPEATED_FRACTION * cells.length;
}

/** The whole matrix of a bilinear form, over all dofs and with no constraint. */
export function assembleWholeMatrix(bilinear: FormulaForm, space: BasisSpace): SparseMatrix {
  return wholeMatrixOf(assembleUncondensed({ bilinear, linear: [] }, space));
}

/** The system of a weak form for u itself, with all its dofs. */
export function assembleUncondensed(form: WeakForm, space: BasisSpace): CellSystem {
  const log = emptyQuadratureLog();
  const cellTerms = cellTermsOf(form, space.mesh);
  const sorted = {
    cellTerms,
    facetTerms: facetTermsOf(form, space, log),
    pointLoads: pointLoadsOf(form.linear, space),
  };
  return assembleCells(space, sorted, { offset: 0, condense: false, log, workspace: workspaceOf(space, cellTerms) });
}
