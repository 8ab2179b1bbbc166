import { groupBy, sumOf } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { SolveError } from '../base/errors.js';
import { flags, floats } from '../base/memory.js';
import { hasDerivatives, type Element } from '../element/element.js';
import { workspaceFor } from '../kernels/workspace.js';
import { eliminateLoad, eliminateTrailing } from '../linalg/packed.js';
import { ShapeIndex } from '../mesh/congruence.js';
import { cellCount } from '../mesh/mesh.js';
import type { Material } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';
import type { QuadratureLog } from '../quadrature/projection.js';
import { scatterer } from '../space/field.js';
import type { Space } from '../space/space.js';
import { CellIntegrals, type LoadPart } from './cell-integrals.js';
import { CellMatrices } from './cell-matrices.js';
import { keptDofs, type CellSystem } from './cell-system.js';
import { annulConstants, roundCouplings } from './exact-sums.js';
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
    load: floats(space.dofs),
    totals: { source: 0, sourceSize: 0, inflow: 0 },
    interiorEnergy: 0,
  };
  const facetsOf = groupBy(system.natural, ({ facet }) => facet >> 2);
  // A list of its own keeps a cell from sharing its load.
  for (const cell of system.points.keys()) facetsOf.set(cell, facetsOf.get(cell) ?? []);
  const hasFacets = flags(cellCount(space.mesh));
  for (const cell of facetsOf.keys()) hasFacets[cell] = 1;
  const { list, ofCell } = setting.materials;
  const assemblers = cached((element: Element) =>
    cached(
      (material: Material) =>
        new CellAssembler(system, new CellIntegrals(system, setting, element, material, log), facetsOf, hasFacets),
    ),
  );
  for (const { first, end, element } of space.blocks) {
    for (let from = first, to; from < end; from = to) {
      for (to = list.length > 1 ? from : end; to < end && ofCell[to] === ofCell[from];) to++;
      assemblers(element)(list[ofCell[from]]).addCells(from, to);
    }
  }
  return system;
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

  constructor(
    private readonly system: CellSystem,
    private readonly integrals: CellIntegrals,
    private readonly facetsOf: ReadonlyMap<number, readonly NaturalFacet[]>,
    private readonly hasFacets: Uint8Array,
  ) {
    this.shapes = integrals.hasConstantCoefficients ? new ShapeIndex(system.space.mesh) : undefined;
    this.kept = keptDofs(system, integrals.element);
  }

  addCells(first: number, end: number): void {
    const { system, shapes, shared, hasFacets } = this;
    const { cellDofs, cellStart } = system.space;
    const { load, totals, matrices } = system;
    const add = scatterer('+=')(this.integrals.element.size);
    for (let cell = first; cell < end; cell++) {
      const facets = (hasFacets[cell] && this.facetsOf.get(cell)) || NO_FACETS;
      const shape = shapes && (facets === NO_FACETS || !facets.some(({ alpha }) => alpha)) ? shapes.shapeOf(cell) : -1;
      const part = shape >= 0 && shape < shared.length ? shared[shape] : this.addMatrix(cell, facets, shape);
      const own = (facets === NO_FACETS && part.load) || this.loadOf(cell, facets, part);
      matrices.offsetOf[cell] = part.offset;
      add(own.load, cellDofs, cellStart[cell], load);
      totals.source += own.source;
      totals.sourceSize += own.sourceSize;
      system.interiorEnergy += own.interiorEnergy;
      totals.inflow += own.inflow;
      if (!part.absorption) continue;
      matrices.hasSink[cell] = 1;
      this.scatter(cell, part.absorption, (system.absorption ??= floats(load.length)));
    }
  }

  /** Integrates, condenses and stores a matrix. `shape` is −1 if no other cell will share it. */
  private addMatrix(cell: number, facets: readonly NaturalFacet[], shape: number): MatrixPart {
    const { system, integrals, kept, unshared } = this;
    const { element, matrix, rowSums } = integrals;
    integrals.integrateMatrix(cell, facets, shape < 0);
    const { absorption, transfer } = integrals;
    if (!eliminateTrailing(matrix, element.size, kept)) {
      throw new SolveError("a cell's matrix is singular; check that the inner functions of the basis are independent.");
    }
    // Derivatives have entries of another size than values have.
    if (shape >= 0 && !hasDerivatives(element)) roundCouplings(matrix, kept);
    if (absorption || transfer) eliminateLoad(matrix, 0, element.size, kept, rowSums);
    else annulConstants(matrix, kept, element.unity);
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
    const own = integrals.integrateLoad(cell, facets, part === this.unshared || !integrals.hasConstantSource);
    const { size } = integrals.element;
    if (kept < size) own.interiorEnergy = eliminateLoad(this.system.matrices.store, part.offset, size, kept, own.load);
    if (part !== this.unshared && facets === NO_FACETS && integrals.hasConstantSource) {
      part.load = { ...own, load: own.load.slice() };
    }
    return own;
  }

  private scatter(cell: number, local: Float64Array, target: Float64Array): void {
    const { cellDofs, cellStart } = this.system.space;
    scatterer('+=')(local.length)(local, cellDofs, cellStart[cell], target);
  }
}
