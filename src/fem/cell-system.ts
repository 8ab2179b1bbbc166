import { largestMagnitude } from '../base/arrays.js';
import { SolveError } from '../base/errors.js';
import { sumsToOne } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { eliminateLoad, eliminateTrailing, packedIndex, packedSize } from '../linalg/packed.js';
import type { CellKind } from '../mesh/cell.js';
import { ShapeIndex } from '../mesh/congruence.js';
import { cellCount, forEachStretch } from '../mesh/mesh.js';
import { CellIntegrator } from './cell-integrator.js';
import { CellMatrices } from './cell-matrices.js';
import type { Materials } from './groups.js';
import type { Material } from './problem.js';
import type { Space } from './space.js';

/** The discrete problem cell by cell, with each cell's inner functions eliminated (static condensation). */
export interface CellSystem {
  readonly space: Space;
  readonly matrices: CellMatrices;
  /** The condensed load on rim coefficients; on inner ones, their start for back-substitution. */
  readonly load: Float64Array;
  /** ∫Nᵢ */
  readonly volumes: Float64Array;
  /** 1 for a cell with a reaction or Robin term, whose matrix therefore does not annul constants. */
  readonly anchored: Uint8Array;
  /** See `HARD`. */
  readonly hardness: Uint8Array;
  hardCells: number;
  /** The energy of the inner solutions with all rims held at 0, which the condensed matrices do not see. */
  innerEnergy: number;
}

/** What a cell adds to the system. Translates have it in common, as far as the material is constant. */
interface CellPart {
  offset: number;
  reacts: boolean;
  hardness: number;
  /** Condensed, with its share of `innerEnergy`. */
  readonly load: Float64Array;
  innerEnergy: number;
  readonly volumes: Float64Array;
}

/** `share: false` integrates every cell on its own, which tests compare the faster way with. */
export function integrateCells(space: Space, materials: Materials, { share = true, condense = true } = {}): CellSystem {
  const { mesh } = space;
  const cells = cellCount(mesh);
  const system: CellSystem = {
    space,
    matrices: new CellMatrices(cells),
    load: new Float64Array(space.length),
    volumes: new Float64Array(space.length),
    anchored: new Uint8Array(cells),
    hardness: new Uint8Array(cells),
    hardCells: 0,
    innerEnergy: 0,
  };
  const adders: (CellAdder | undefined)[] = Array(2 * materials.list.length).fill(undefined);
  const { list, ofCell } = materials;
  forEachStretch(mesh, (first, end, kind) => {
    for (let from = first, to; from < end; from = to) {
      const material = ofCell[from];
      for (to = list.length > 1 ? from : end; to < end && ofCell[to] === material;) to++;
      const slot = 2 * material + (kind === 'quad' ? 1 : 0);
      (adders[slot] ??= new CellAdder(system, kind, list[material], { share, condense })).addCells(from, to);
    }
  });
  system.innerEnergy = adders.reduce((sum, adder) => sum + (adder?.innerEnergy ?? 0), 0);
  return system;
}

/** Adds cells of one kind and material to the system. */
class CellAdder {
  innerEnergy = 0;
  private readonly integrator: CellIntegrator;
  private readonly shapes: ShapeIndex | undefined;
  private readonly shared: CellPart[] = [];
  private readonly current: CellPart;
  private readonly rim: number;
  /** How many functions are not eliminated. */
  private readonly kept: number;
  private readonly annulsConstants: boolean;

  constructor(
    private readonly system: CellSystem,
    kind: CellKind,
    material: Material,
    { share, condense }: { share: boolean; condense: boolean },
  ) {
    const { mesh, element } = system.space;
    this.integrator = new CellIntegrator(mesh, element(kind), material);
    this.shapes = share && this.integrator.constantCoefficients ? new ShapeIndex(mesh) : undefined;
    this.rim = layoutOf(element(kind)).rim.length;
    this.kept = condense ? this.rim : element(kind).size;
    this.annulsConstants = condense && sumsToOne(element(kind));
    const { load, volumes } = this.integrator;
    this.current = { offset: 0, reacts: false, hardness: 0, load, innerEnergy: 0, volumes };
  }

  addCells(first: number, end: number): void {
    const { system, rim, shapes, shared } = this;
    const { rimDofs, rimStride, shared: firstInner, innerStride } = system.space;
    const { load, volumes, anchored, hardness } = system;
    const { offsetOf } = system.matrices;
    const sameLoads = this.integrator.constantSource !== undefined;
    let innerEnergy = 0;
    for (let cell = first; cell < end; cell++) {
      const shape = shapes ? shapes.shapeOf(cell) : -1;
      const part = sameLoads && shape >= 0 && shape < shared.length ? shared[shape] : this.integrate(cell, shape);
      offsetOf[cell] = part.offset;
      if (part.reacts) anchored[cell] = 1;
      if (part.hardness > 0) {
        hardness[cell] = part.hardness;
        system.hardCells++;
      }
      innerEnergy += part.innerEnergy;
      const { load: ownLoad, volumes: ownVolumes } = part;
      for (let i = 0; i < ownLoad.length; i++) {
        const dof = i < rim ? rimDofs[cell * rimStride + i] : firstInner + cell * innerStride + i - rim;
        load[dof] += ownLoad[i];
        volumes[dof] += ownVolumes[i];
      }
    }
    this.innerEnergy += innerEnergy;
  }

  private integrate(cell: number, shape: number): CellPart {
    const { integrator, kept, current, shared } = this;
    const { matrix, load } = integrator;
    const { matrices } = this.system;
    integrator.moveTo(cell);
    integrator.integrateLoad();
    const twin = shape >= 0 && shape < shared.length ? shared[shape] : undefined;
    if (!twin) {
      integrator.integrateMatrix();
      if (!eliminateTrailing(matrix, load.length, kept)) {
        throw new SolveError(
          "a cell's matrix is singular; check that the inner functions of the basis are independent.",
        );
      }
      if (shape >= 0) roundCouplings(matrix, kept);
      if (this.annulsConstants && !integrator.reacts) balanceRows(matrix, kept);
    }
    current.offset = twin ? twin.offset : matrices.add(cell, matrix);
    current.reacts = twin ? twin.reacts : integrator.reacts;
    current.hardness = twin ? twin.hardness : integrator.hardness;
    if (kept < load.length)
      current.innerEnergy = eliminateLoad(matrices.store, current.offset, load.length, kept, load);
    if (!twin && shape >= 0) shared.push({ ...current, load: load.slice(), volumes: current.volumes.slice() });
    return current;
  }
}

/**
 * Rounds the entries to a common step a few units in the last place wide. Sums of them are then exact, and the
 * couplings that right angles make vanish become true zeros, which stay out of the sparse matrix.
 */
function roundCouplings(matrix: Float64Array, size: number): void {
  const entries = matrix.subarray(0, packedSize(size));
  const step = 4 * Number.EPSILON * 2 ** Math.ceil(Math.log2(largestMagnitude(entries) || 1));
  for (let k = 0; k < entries.length; k++) entries[k] = Math.round(entries[k] / step) * step;
}

/** Round-off in a row's sum acts as a reaction term, alike in every cell, and its effect grows as 1/h². */
function balanceRows(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) matrix[packedIndex(i, i)] = 0;
  for (let i = 1, k = 1; i < size; i++, k++) {
    let sum = 0;
    for (let j = 0, diagonal = 0; j < i; j++, k++, diagonal += j + 1) {
      sum += matrix[k];
      matrix[diagonal] -= matrix[k];
    }
    matrix[k] = -sum;
  }
}
