// Measures how hard a cell is for a point smoother, such as multigrid's Gauss–Seidel. Let A be the tensor of the form's
// principal part A∇u·∇v. What counts is G = J⁻¹·A·J⁻ᵀ, which is A as the reference cell sees it: a cell that is thin,
// or an A that is anisotropic, makes the eigenvalues of G far apart. A jump of A inside the cell does the same harm. A
// thin cell can be cured by smoothing along lines, that is, by solving at once for each chain of unknowns across it.

import type { Element } from '../../bases/element.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, pullInside, type CellKind } from '../../core/mesh/reference-cell.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { add, constant, multiply, negate, substitute, subtract } from '../../formula/tree.js';
import type { CellSystem } from '../assembly/cell-system.js';
import { pullBackTensor } from '../batches/batched-forms.js';
import { Batches, cellsOfBlocks, type BatchPass } from '../batches/batches.js';
import { cellGroups, principalPart, type CellTerms } from '../forms/cell-terms.js';
import { allOf, atMost, isProgrammable } from '../kernels/program.js';
import { rangeBounds } from '../kernels/ranges.js';
import { suitsLines } from './thin-cells.js';

/** The anisotropy from which a cell is called thin, and is smoothed along lines. An isotropic G has 4. */
const THIN_ANISOTROPY = 8;
/** The difficulty from which multigrid slows down. */
export const SLOW_DIFFICULTY = 100;
/** The `shortSide` of a cell that is not smoothed along lines. */
export const NO_SIDE = -1;

/** What is measured on one cell. */
export interface Reading {
  /** trace²/det of G, which is about the ratio of its eigenvalues when that is large. */
  anisotropy: number;
  /**
   * The contrast inside the cell, max Axx / min Axx at the `gaugePoints`, times the anisotropy that is left after any
   * smoothing along lines.
   */
  difficulty: number;
  /**
   * For a thin cell, the side that is shortest as A measures lengths. Lines run parallel to it. It is `NO_SIDE` if the
   * cell is not thin, or if lines do not work for its element.
   */
  shortSide: number;
}

/** The points at which A is evaluated: the centre, and then points just inside the corners. */
function gaugePoints(kind: CellKind): Float64Array {
  return packPoints([CENTRE[kind], ...pullInside(CORNERS[kind], CORNERS[kind])]);
}

/** Takes the readings of the cells of one kind. */
export class CellGauge {
  private readonly map: CellMap;
  /** For each subdomain, a kernel that writes Axx, Axy and Ayy. */
  private readonly kernels: Kernel[] = [];
  private readonly entries: Float64Array;
  private readonly reading: Reading = { difficulty: NaN, anisotropy: NaN, shortSide: NO_SIDE };

  constructor(
    mesh: Mesh,
    private readonly kind: CellKind,
    private readonly cellTerms: CellTerms,
  ) {
    this.map = new CellMap(mesh, kind, gaugePoints(kind));
    for (const [marker, { bilinear }] of cellTerms.subdomains) this.kernels[marker] = compile(principalPart(bilinear));
    this.entries = new Float64Array(3 * this.map.count);
  }

  /** The result lasts until the next call. */
  read(cell: number, element: Element): Reading {
    const { map, entries, reading } = this;
    map.reinit(cell);
    this.kernels[this.cellTerms.markers[cell]](map.points, entries);
    let minXx = Infinity;
    let maxXx = 0;
    for (let q = 0; q < map.count; q++) {
      minXx = Math.min(minXx, entries[3 * q]);
      maxXx = Math.max(maxXx, entries[3 * q]);
    }
    // G at the centre, times det² J, with J = [[a, b], [c, d]].
    const a = map.jacobians[0];
    const b = map.jacobians[1];
    const c = map.jacobians[2];
    const d = map.jacobians[3];
    const g11 = d * d * entries[0] - 2 * b * d * entries[1] + b * b * entries[2];
    const g12 = (a * d + b * c) * entries[1] - c * d * entries[0] - a * b * entries[2];
    const g22 = c * c * entries[0] - 2 * a * c * entries[1] + a * a * entries[2];
    // This is trace²/det, written so that nothing overflows.
    reading.anisotropy = Math.abs(((g11 + g22) / (g11 - (g12 / g22) * g12)) * (1 + g11 / g22));
    reading.difficulty = reading.anisotropy * Math.abs(maxXx / minXx);
    reading.shortSide = NO_SIDE;
    if (!(reading.anisotropy > THIN_ANISOTROPY && suitsLines(element))) return reading;

    // The squared lengths, as A measures them, of the side along η and of a triangle's hypotenuse. That along ξ is 1.
    const alongEta = g11 / g22;
    const hypotenuse = this.kind === 'quad' ? Infinity : (g11 + 2 * g12 + g22) / g22;
    // Side 0 runs along ξ. Side 1 is a triangle's hypotenuse, and runs along η in a quadrilateral. Side 2 of a triangle
    // runs along η.
    if (hypotenuse < Math.min(1, alongEta)) reading.shortSide = 1;
    else if (alongEta < 1) reading.shortSide = this.kind === 'quad' ? 1 : 2;
    else reading.shortSide = 0;
    // Lines cure the anisotropy if the angle θ between the two shortest sides is a right angle. In general they leave
    // an anisotropy of 4/sin²θ, which this factor puts in place of the whole.
    reading.difficulty *= (4 * Math.min(alongEta, hypotenuse, alongEta * hypotenuse)) / (1 + alongEta) ** 2;
    return reading;
  }
}

/**
 * Sets `isEasy` for cells that are plainly neither thin nor difficult, and so need no reading. In most meshes all are.
 * The test is written as formulas, which a compiled program evaluates on batches of cells, with a row for each point.
 */
export function markEasyCells({ space, workspace, cellTerms }: CellSystem, isEasy: Uint8Array): void {
  const batches = new Batches(workspace, space.mesh);
  for (const { element, terms, runs } of cellGroups(space, cellTerms)) {
    const entries = principalPart(terms.bilinear);
    if (!entries.every(isProgrammable)) continue;
    const build: BatchPass['build'] = (program, _, mapAt) => {
      const centre = mapAt(packPoints([CENTRE[element.cell]]));
      const spread = mapAt(gaugePoints(element.cell));
      const atCentre = entries.map((entry) => substitute(entry, centre.x, centre.y));
      const [g11, g12, g22] = pullBackTensor(atCentre, centre);
      const trace = add(g11, g22);
      const determinant = subtract(multiply(g11, g22), multiply(g12, g12));
      const xx = substitute(entries[0], spread.x, spread.y);
      const minusMinXx = program.maxOverRows(negate(xx));
      // The anisotropy is at most `THIN_ANISOTROPY`, and the contrast so low that their product is not slow. A program
      // has no minimum over rows, so max(−Axx) stands for −min Axx.
      return allOf([
        atMost(multiply(trace, trace), multiply(constant(THIN_ANISOTROPY), determinant)),
        atMost(program.maxOverRows(xx), multiply(constant(-SLOW_DIFFICULTY / THIN_ANISOTROPY), minusMinXx)),
      ]);
    };
    // The test uses no quadrature rule, so it runs once, with a dummy order. This gives the cells that pass it.
    const cells = batches.run(
      { kind: element.cell, orderIncrements: [0], firstOrder: 1, build },
      cellsOfBlocks(workspace, runs),
    );
    workspace.run('markCells', rangeBounds(cells.length), cells, isEasy);
  }
}
