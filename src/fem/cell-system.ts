import { largestMagnitude } from '../base/arrays.js';
import { SolveError } from '../base/errors.js';
import { sumsToOne } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { eliminateLoad, eliminateTrailing, packedIndex, packedSize } from '../linalg/packed.js';
import type { CellKind } from '../mesh/cell.js';
import { ShapeIndex } from '../mesh/congruence.js';
import { cellCount, kindOf } from '../mesh/mesh.js';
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
  /** The energy of the inner solutions with all rims held at 0, which the condensed matrices do not see. */
  innerEnergy: number;
}

/** What translates of a cell have in common, as far as the material is constant. */
interface SharedCell {
  readonly offset: number;
  readonly reacts: boolean;
  readonly load: Float64Array;
  readonly volumes: Float64Array;
}

/** `share: false` integrates every cell on its own, which tests compare the faster way with. */
export function integrateCells(space: Space, materials: Materials, { share = true } = {}): CellSystem {
  const { mesh } = space;
  const cells = cellCount(mesh);
  const system: CellSystem = {
    space,
    matrices: new CellMatrices(cells),
    load: new Float64Array(space.length),
    volumes: new Float64Array(space.length),
    anchored: new Uint8Array(cells),
    innerEnergy: 0,
  };
  const adders: (CellAdder | undefined)[] = Array(2 * materials.list.length).fill(undefined);
  for (let cell = 0; cell < cells; cell++) {
    const kind = kindOf(mesh, cell);
    const material = materials.ofCell[cell];
    const slot = 2 * material + (kind === 'quad' ? 1 : 0);
    (adders[slot] ??= new CellAdder(system, kind, materials.list[material], share)).add(cell);
  }
  system.innerEnergy = adders.reduce((sum, adder) => sum + (adder?.innerEnergy ?? 0), 0);
  return system;
}

/** Adds cells of one kind and material to the system. */
class CellAdder {
  innerEnergy = 0;
  private readonly integrator: CellIntegrator;
  private readonly shapes: ShapeIndex | undefined;
  private readonly shared: SharedCell[] = [];
  private readonly rim: number;
  private readonly annulsConstants: boolean;

  constructor(
    private readonly system: CellSystem,
    kind: CellKind,
    material: Material,
    share: boolean,
  ) {
    const { mesh, element } = system.space;
    this.integrator = new CellIntegrator(mesh, element(kind), material);
    this.shapes = share && this.integrator.constantCoefficients ? new ShapeIndex(mesh) : undefined;
    this.rim = layoutOf(element(kind)).rim.length;
    this.annulsConstants = sumsToOne(element(kind));
  }

  add(cell: number): void {
    const { integrator, system, rim } = this;
    const { load, volumes } = integrator;
    const shape = this.shapes ? this.shapes.shapeOf(cell) : -1;
    const twin = shape >= 0 && shape < this.shared.length ? this.shared[shape] : undefined;
    if (twin && integrator.constantSource !== undefined) {
      for (let i = 0; i < load.length; i++) {
        load[i] = twin.load[i];
        volumes[i] = twin.volumes[i];
      }
    } else {
      integrator.moveTo(cell);
      integrator.integrateLoad();
    }
    const offset = twin ? twin.offset : this.addMatrix(cell, shape >= 0);
    system.matrices.offsetOf[cell] = offset;
    if (twin ? twin.reacts : integrator.reacts) system.anchored[cell] = 1;

    if (rim < load.length) this.innerEnergy += eliminateLoad(system.matrices.store, offset, load.length, rim, load);
    const { rimDofs, rimStride, shared, innerStride } = system.space;
    for (let i = 0; i < load.length; i++) {
      const dof = i < rim ? rimDofs[cell * rimStride + i] : shared + cell * innerStride + i - rim;
      system.load[dof] += load[i];
      system.volumes[dof] += volumes[i];
    }
  }

  private addMatrix(cell: number, remember: boolean): number {
    const { integrator, rim } = this;
    const { matrix, load, volumes } = integrator;
    integrator.integrateMatrix();
    if (!eliminateTrailing(matrix, load.length, rim)) {
      throw new SolveError("a cell's matrix is singular; check that the inner functions of the basis are independent.");
    }
    if (remember) roundCouplings(matrix, rim);
    if (this.annulsConstants && !integrator.reacts) balanceRows(matrix, rim);
    const offset = this.system.matrices.add(cell, matrix);
    if (remember) this.shared.push({ offset, reacts: integrator.reacts, load: load.slice(), volumes: volumes.slice() });
    return offset;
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
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let j = 0; j < size; j++) if (j !== i) sum += matrix[packedIndex(i, j)];
    matrix[packedIndex(i, i)] = -sum;
  }
}
