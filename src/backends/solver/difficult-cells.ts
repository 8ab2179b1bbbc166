import { flags } from '../../base/memory.js';
import type { Element } from '../../bases/element.js';
import { dofsOfCell, elementsOf, type SpaceBlock } from '../../bases/space.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, perKind, pulledInside, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { add, constant, multiply, negate, substitute, subtract } from '../../formula/tree.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained } from '../assembly/constrained-vectors.js';
import { seenFromReference } from '../batches/batched-forms.js';
import { Batches, cellsOfBlocks, type Pass } from '../batches/batches.js';
import { cellGroups, principalPart, type CellTerms } from '../forms/cell-terms.js';
import { allOf, atMost, isProgrammable } from '../kernels/program.js';
import { piecesOf } from '../kernels/workspace.js';
import { isLinearOnEdges } from './coarse-space.js';
import { partnersAcross, suitsLines } from './thin-cells.js';

/**
 * Contrast times the anisotropy that lines leave: past the first, multigrid slows down, and past the second it stalls. Cells of the first sort
 * get an exact solve if they are at most `FEW` of all, since its cost grows faster than their number.
 */
const SLOW = 100;
const STALLING = 1e4;
const FEW = 0.3;
/** The anisotropy from which a cell is smoothed along lines. That pays if one is `SLOW`, or this share of all are thin. */
const THIN = 8;
const SOME = 0.02;

/**
 * Smoothing one unknown at a time does little for the dofs on the edges of some cells. Vertices alone are left to algebraic
 * multigrid, which copes with them all.
 */
export interface Difficulties {
  /** The unknowns, ascending, of cells across which K jumps, or which K sees as flat. */
  readonly difficultUnknowns: Int32Array;
  /** Where K sees cells as thin, the lines through them. */
  readonly partners?: Int32Array;
}

interface Findings {
  readonly cells: { cell: number; difficulty: number }[];
  /** See `partnersAcross`. */
  readonly shortSides: Uint8Array;
  /** The thin cells, of which a `SLOW` one counts as all. */
  thin: number;
}

/** What a gauge finds of a cell. `shortSide` is as in `partnersAcross`. */
interface Reading {
  difficulty: number;
  anisotropy: number;
  shortSide: number;
}

export function difficultiesOf(constrained: ConstrainedSystem): Difficulties {
  const { system, constraints } = constrained;
  const { space, matrices, size, workspace } = system;
  if (elementsOf(space).every(isLinearOnEdges)) return { difficultUnknowns: new Int32Array(0) };
  const { mesh } = space;
  const gauges = perKind((kind) => new Gauge(mesh, kind, system.cellTerms));
  // Cells that share a matrix share their difficulty too.
  const known = matrices.count < cellCount(mesh) / 2 ? new Map<number, Reading>() : undefined;
  const findings: Findings = { cells: [], shortSides: flags(cellCount(mesh)), thin: 0 };
  const found = findings.cells;
  // On a grid whose cells all share the matrices of one square, the first block stands for all.
  const isUniform = mesh.grid !== undefined && matrices.count <= mesh.grid.pieces.length;
  workspace.scoped(() => {
    const isEasy = workspace.flags(cellCount(mesh));
    if (!known && workspace.compiled) markEasyCells(system, isEasy);
    for (const block of space.blocks) {
      if (!isUniform || block.first === 0 || found.length + findings.thin > 0) {
        gauges(block.kind).collect(block, matrices.offsetOf, known, isEasy, findings);
      }
    }
  });
  const partners =
    findings.thin > SOME * cellCount(mesh) ? partnersAcross(constrained, findings.shortSides) : undefined;
  if (found.length === 0) return { difficultUnknowns: new Int32Array(0), partners };

  const isDifficult = new Uint8Array(size);
  for (const { cell, difficulty } of found) {
    if (difficulty < STALLING && found.length > FEW * cellCount(mesh)) continue;
    for (const dof of dofsOfCell(space, cell)) if (dof < size) isDifficult[dof] = 1;
  }
  const ofUnknown = dropConstrained(constraints, isDifficult);
  return {
    partners,
    difficultUnknowns: new Int32Array(ofUnknown.length).map((_, row) => row).filter((row) => ofUnknown[row]),
  };
}

/** Finds in batches the cells that are neither thin nor difficult, which in most meshes are all. */
function markEasyCells({ space, workspace, cellTerms }: CellSystem, isEasy: Uint8Array): void {
  const batches = new Batches(workspace, space.mesh);
  for (const { element, terms, runs } of cellGroups(space, cellTerms)) {
    const entries = principalPart(terms.bilinear);
    const build: Pass['build'] = (program, _, at) => {
      const centre = at(packPoints([CENTRE[element.cell]]));
      const all = at(gaugePoints(element.cell));
      const [g11, g12, g22] = seenFromReference(
        entries.map((entry) => substitute(entry, centre.x, centre.y)),
        centre,
      );
      const trace = add(g11, g22);
      const k = substitute(entries[0], all.x, all.y);
      return allOf([
        atMost(multiply(trace, trace), multiply(constant(THIN), subtract(multiply(g11, g22), multiply(g12, g12)))),
        atMost(program.largest(k), multiply(constant(-SLOW / THIN), program.largest(negate(k)))),
      ]);
    };
    if (!entries.every(isProgrammable)) continue;
    const cells = batches.run(
      { kind: element.cell, ladder: [0], firstOrder: 1, build },
      cellsOfBlocks(workspace, runs),
    );
    workspace.run('markCells', piecesOf(cells.length), cells, isEasy);
  }
}

/** The centre, and points just inside the corners. */
const gaugePoints = (kind: CellKind): Float64Array =>
  packPoints([CENTRE[kind], ...pulledInside(CORNERS[kind], CORNERS[kind])]);

class Gauge {
  private readonly map: CellMap;
  private readonly kernels: Kernel[] = [];
  private readonly k: Float64Array;
  private readonly reading: Reading = { difficulty: NaN, anisotropy: NaN, shortSide: 0 };

  constructor(
    mesh: Mesh,
    private readonly kind: CellKind,
    private readonly cellTerms: CellTerms,
  ) {
    this.map = new CellMap(mesh, kind, gaugePoints(kind));
    for (const [marker, { bilinear }] of cellTerms.subdomains) this.kernels[marker] = compile(principalPart(bilinear));
    this.k = new Float64Array(3 * this.map.count);
  }

  collect(
    { first, end, element }: SpaceBlock,
    offsetOf: Int32Array,
    known: Map<number, Reading> | undefined,
    isEasy: Uint8Array,
    findings: Findings,
  ): void {
    for (let cell = first; cell < end; cell++) {
      if (isEasy[cell]) continue;
      let reading = known?.get(offsetOf[cell]);
      if (!reading) known?.set(offsetOf[cell], { ...(reading = this.read(cell, element)) });
      const { difficulty, anisotropy, shortSide } = reading ?? this.read(cell, element);
      if (difficulty > SLOW) findings.cells.push({ cell, difficulty });
      findings.shortSides[cell] = shortSide;
      if (shortSide > 0) findings.thin += anisotropy > SLOW ? offsetOf.length : 1;
    }
  }

  /** The result lasts until the next. */
  private read(cell: number, element: Element): Reading {
    const { map, k, reading } = this;
    map.reinit(cell);
    this.kernels[this.cellTerms.markers[cell]](map.points, k);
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
    reading.anisotropy = Math.abs(((g11 + g22) / (g11 - (g12 / g22) * g12)) * (1 + g11 / g22));
    reading.difficulty = reading.anisotropy * Math.abs(most / least);
    reading.shortSide = 0;
    if (!(reading.anisotropy > THIN && suitsLines(element))) return reading;

    // The squares of the sides along ξ, along η and between their ends, as K measures them.
    const isQuad = this.kind === 'quad';
    const second = g11 / g22;
    const third = isQuad ? Infinity : (g11 + 2 * g12 + g22) / g22;
    reading.shortSide = third < Math.min(1, second) ? 2 : second < 1 ? (isQuad ? 2 : 3) : 1;
    // Lines take the place of anisotropy as far as the corner between the two shortest sides is right: 4/sin² of it remains.
    reading.difficulty *= (4 * Math.min(second, third, second * third)) / (1 + second) ** 2;
    return reading;
  }
}
