// Gauss–Seidel, one unknown at a time, does little for the edge dofs of cells that are thin or have a jump of the
// coefficient inside them. This file finds those cells, so that thin ones can be smoothed along lines and the rest can
// get an exact solve. Elements with dofs at the vertices alone need neither, since algebraic multigrid copes with such
// cells.
//
// A line is a chain of unknowns across thin cells, which the smoother solves for at once. cell-gauge.ts takes a reading
// of each cell. Its difficulty is the contrast of the coefficient in it, times the anisotropy that lines leave; a cell
// is slow if that exceeds `SLOW_DIFFICULTY`.

import { flags } from '../../base/memory.js';
import { elementsOf, type SpaceBlock } from '../../bases/space.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { perKind } from '../../core/mesh/reference-cell.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained } from '../assembly/constrained-vectors.js';
import { CellGauge, markEasyCells, NO_SIDE, SLOW_DIFFICULTY, type Reading } from './cell-gauge.js';
import { isLinearOnEdges } from './coarse-space.js';
import { partnersAcross } from './thin-cells.js';

/** The difficulty from which multigrid stalls. Such a cell always gets an exact solve. */
const STALLING_DIFFICULTY = 1e4;
/** Slow cells get an exact solve too if they are at most this fraction of all, since its cost outgrows their number. */
const MAX_SLOW_FRACTION = 0.3;
/** Lines pay if this fraction of the cells are thin, or if one is so thin that it would slow multigrid. */
const MIN_THIN_FRACTION = 0.02;

export interface Difficulties {
  /** The unknowns of the cells that need an exact solve, in ascending order. */
  readonly difficultUnknowns: Int32Array;
  /**
   * The lines through the thin cells, if they pay: for each unknown, its two neighbours in its line. See
   * `partnersAcross`.
   */
  readonly partners?: Int32Array;
}

export function difficultiesOf(constrained: ConstrainedSystem): Difficulties {
  const { system, constraints } = constrained;
  const { space, size } = system;
  if (elementsOf(space).every(isLinearOnEdges)) return { difficultUnknowns: new Int32Array(0) };
  const survey = new Survey(system);
  const { slowCells } = survey;
  const cells = cellCount(space.mesh);
  const needsLines = survey.hasVeryThinCell || survey.thinCells > MIN_THIN_FRACTION * cells;
  const partners = needsLines ? partnersAcross(constrained, survey.shortSides) : undefined;
  if (slowCells.length === 0) return { difficultUnknowns: new Int32Array(0), partners };

  const isDifficult = new Uint8Array(size);
  for (const { cell, difficulty } of slowCells) {
    if (difficulty < STALLING_DIFFICULTY && slowCells.length > MAX_SLOW_FRACTION * cells) continue;
    // The dofs from `size` on are interior ones, which static condensation has taken out of the system.
    for (const dof of space.dofsOn(cell)) if (dof < size) isDifficult[dof] = 1;
  }
  const byUnknown = dropConstrained(constraints, isDifficult);
  const unknowns = new Int32Array(byUnknown.length).map((_, unknown) => unknown);
  return { partners, difficultUnknowns: unknowns.filter((unknown) => byUnknown[unknown]) };
}

/** What the readings of all the cells of a system come to. */
class Survey {
  readonly slowCells: { cell: number; difficulty: number }[] = [];
  /** For each cell, 1 plus its short side if it is thin, and else 0. */
  readonly shortSides: Uint8Array;
  thinCells = 0;
  hasVeryThinCell = false;
  /** Where many cells share their matrices, they share their readings too. The key is a matrix's place in the store. */
  private readonly readingByMatrix?: Map<number, Reading>;

  constructor(private readonly system: CellSystem) {
    const { space, matrices, workspace, cellTerms } = system;
    const { mesh } = space;
    this.shortSides = flags(cellCount(mesh));
    this.readingByMatrix = matrices.count < cellCount(mesh) / 2 ? new Map() : undefined;
    const gaugeOf = perKind((kind) => new CellGauge(mesh, kind, cellTerms));
    // A square of a grid is cut into `pieces`, its cells. With no more matrices than those, all squares are alike.
    const repeatsOneSquare = mesh.grid !== undefined && matrices.count <= mesh.grid.pieces.length;
    workspace.scoped(() => {
      const isEasy = workspace.flags(cellCount(mesh));
      if (!this.readingByMatrix && workspace.compiled) markEasyCells(system, isEasy);
      for (const block of space.blocks) {
        this.addBlock(block, gaugeOf(block.kind), isEasy);
        // If all squares are alike, a first block with nothing to report stands for the whole grid.
        if (repeatsOneSquare && this.slowCells.length + this.thinCells === 0) break;
      }
    });
  }

  private addBlock({ first, end, element }: SpaceBlock, gauge: CellGauge, isEasy: Uint8Array): void {
    const { readingByMatrix } = this;
    const { offsetOf } = this.system.matrices;
    for (let cell = first; cell < end; cell++) {
      if (isEasy[cell]) continue;
      let reading = readingByMatrix?.get(offsetOf[cell]);
      if (!reading) {
        reading = gauge.read(cell, element);
        readingByMatrix?.set(offsetOf[cell], { ...reading });
      }
      if (reading.difficulty > SLOW_DIFFICULTY) this.slowCells.push({ cell, difficulty: reading.difficulty });
      if (reading.shortSide === NO_SIDE) continue;
      this.shortSides[cell] = 1 + reading.shortSide;
      this.thinCells++;
      if (reading.anisotropy > SLOW_DIFFICULTY) this.hasVeryThinCell = true;
    }
  }
}
