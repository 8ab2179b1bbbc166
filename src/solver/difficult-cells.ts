import type { Discrete } from '../assembly/discretise.js';
import { hasDerivatives } from '../element/element.js';
import { compile, type Kernel } from '../expression/compile.js';
import { CENTRE, CORNERS, packPoints, perKind, pulledInside, type CellKind } from '../mesh/cell.js';
import { CellMap } from '../mesh/mapping.js';
import { cellCount, type Mesh } from '../mesh/mesh.js';
import type { Materials } from '../problem/materials.js';
import { dropConstrained } from '../space/constraints.js';
import { dofsOfCell, elementsOf, type SpaceBlock } from '../space/space.js';
import { isLinearOnEdges } from './coarse-space.js';

/**
 * Contrast over flatness: past the first, multigrid slows down, and past the second it stalls. Cells of the first sort
 * get an exact solve if they are at most `FEW` of all, since its cost grows faster than their number.
 */
const [SLOW, STALLING] = [100, 1e4];
/** The anisotropy from which smoothing along lines gains more than it costs. */
const THIN = 16;
const FEW = 0.3;

/**
 * Smoothing one unknown at a time does little for the dofs on the edges of some cells. Vertices alone are left to algebraic
 * multigrid, which copes with them all.
 */
export interface Difficulties {
  /** The unknowns, ascending, of cells across which K jumps, or which K sees as flat. */
  readonly difficult: Int32Array;
  /** Whether K sees some as thin, with their dofs in lines. */
  readonly hasThinCells: boolean;
}

interface Findings {
  readonly cells: { cell: number; difficulty: number }[];
  hasThinCells: boolean;
}

export function difficultiesOf({ setting, system: { space, matrices, size }, constraints }: Discrete): Difficulties {
  if (elementsOf(space).every(isLinearOnEdges)) return { difficult: new Int32Array(0), hasThinCells: false };
  const { mesh, materials } = setting;
  const gauges = perKind((kind) => new Gauge(mesh, kind, materials));
  // Cells that share a matrix share their difficulty too.
  const known = matrices.count < cellCount(mesh) / 2 ? new Map<number, number>() : undefined;
  const findings: Findings = { cells: [], hasThinCells: false };
  const found = findings.cells;
  // On a grid whose cells all share the matrices of one square, the first block stands for all.
  const isUniform = mesh.grid !== undefined && matrices.count <= mesh.grid.pieces.length;
  for (const block of space.blocks)
    if (!isUniform || block.first === 0 || found.length > 0)
      gauges(block.kind).collect(block, matrices.offsetOf, known, findings);
  const { hasThinCells } = findings;
  if (found.length === 0) return { difficult: new Int32Array(0), hasThinCells };

  const isDifficult = new Uint8Array(size);
  for (const { cell, difficulty } of found) {
    if (difficulty < STALLING && found.length > FEW * cellCount(mesh)) continue;
    for (const dof of dofsOfCell(space, cell)) if (dof < size) isDifficult[dof] = 1;
  }
  const ofUnknown = dropConstrained(constraints, isDifficult);
  return {
    hasThinCells,
    difficult: new Int32Array(ofUnknown.length).map((_, row) => row).filter((row) => ofUnknown[row]),
  };
}

class Gauge {
  /** The centre, and points just inside the corners. */
  private readonly map: CellMap;
  private readonly kernels: Kernel[];
  private readonly k: Float64Array;

  constructor(
    mesh: Mesh,
    private readonly kind: CellKind,
    private readonly materials: Materials,
  ) {
    this.map = new CellMap(mesh, kind, packPoints([CENTRE[kind], ...pulledInside(CORNERS[kind], CORNERS[kind])]));
    this.kernels = materials.list.map(({ diffusion }) => compile(diffusion.entries));
    this.k = new Float64Array(3 * this.map.count);
  }

  collect(
    { first, end, element }: SpaceBlock,
    offsetOf: Int32Array,
    known: Map<number, number> | undefined,
    findings: Findings,
  ): void {
    const hasLines = !hasDerivatives(element);
    for (let cell = first; cell < end; cell++) {
      let difficulty = known?.get(offsetOf[cell]);
      if (difficulty === undefined)
        known?.set(offsetOf[cell], (difficulty = this.difficultyOf(cell, hasLines, findings)));
      difficulty ??= this.difficultyOf(cell, hasLines, findings);
      if (difficulty > SLOW) findings.cells.push({ cell, difficulty });
    }
  }

  private difficultyOf(cell: number, hasLines: boolean, findings: Findings): number {
    const { map, k } = this;
    map.reinit(cell);
    this.kernels[this.materials.ofCell[cell]](map.points, k);
    let least = Infinity;
    let most = 0;
    for (let q = 0; q < k.length; q += 3) {
      least = Math.min(least, k[q]);
      most = Math.max(most, k[q]);
    }
    // G = J⁻¹·K·J⁻ᵀ, but for a factor, is K as the reference cell sees it.
    const a = map.jacobians[0];
    const b = map.jacobians[1];
    const c = map.jacobians[2];
    const d = map.jacobians[3];
    const g11 = d * d * k[0] - 2 * b * d * k[1] + b * b * k[2];
    const g12 = (a * d + b * c) * k[1] - c * d * k[0] - a * b * k[2];
    const g22 = c * c * k[0] - 2 * a * c * k[1] + a * a * k[2];
    // trace²/det, which is 4 if G is isotropic, and else about the ratio of its eigenvalues.
    const anisotropy = ((g11 + g22) / (g11 - (g12 / g22) * g12)) * (1 + g11 / g22);
    if (!hasLines || !(Math.abs(anisotropy) > THIN)) return Math.abs(anisotropy * (most / least));
    findings.hasThinCells = true;
    // Lines run along the short sides, which needs a corner that is about right. 1/sin² of a corner is the product of its
    // sides' squares over det G, and is least between the two shortest.
    const third = this.kind === 'quad' ? Infinity : g11 + 2 * g12 + g22;
    const flatness =
      (Math.min(g11 / g22, third / g22, (g11 / g22) * (third / g22)) * anisotropy) / (1 + g11 / g22) ** 2;
    return Math.abs(4 * flatness * (most / least));
  }
}
