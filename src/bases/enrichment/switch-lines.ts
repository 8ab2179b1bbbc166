// The lines along which the formula of an enrichment changes from one branch to another. At a kink, quadrature must
// break. A jump, such as the cut of an atan2 that runs through the domain, would take the function out of H1, and
// quadrature would not notice, so it is refused.

import { InputError } from '../../base/errors.js';
import { briefNumber, roundedPointText } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cellOfFacet,
  cornerCount,
  cornerPoints,
  facetOf,
  isCurved,
  kindOf,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { between, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, perKind, pullInside } from '../../core/mesh/reference-cell.js';
import type { Piece } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { valuesOf, type Formula } from '../../formula/formula.js';
import { angleSignsIn, branchIndicator, switchesIn } from '../../formula/switches.js';
import { substitute } from '../../formula/tree.js';
import { pointInCell, pointOnFacet } from '../../meshing/queries/cell-points.js';
import { linearCombination } from '../functions/functions.js';
import { cutAtKinks } from '../functions/pieces.js';
import { lagrangeElement } from '../lagrange-element.js';

/** A difference across a line is a jump if it is more than this share of the function's height. */
const MIN_JUMP = 1e-6;
/** So many halvings bring two points as near as their digits allow. */
const HALVINGS = 52;
/** A path is searched for at most so many changes of branch. */
const MAX_CHANGES = 8;
/** The corners of a cell are looked at from this share of the way to its centre. */
const DEPTH_IN_CELL = 1e-6;
/** A path to a neighbour crosses the edge at this fraction, where a singular point is unlikely. */
const CROSSING = 0.41;

export class SwitchLines {
  /** A piecewise constant formula that tells the branches apart. It is undefined if there is just one. */
  private readonly branchKernel?: Kernel;
  /** Whether the formula has a switch other than the cut of an angle. */
  readonly hasKinks: boolean;
  private readonly mapOf = perKind(
    (kind) =>
      new CellMap(
        this.mesh,
        kind,
        packPoints([...pullInside(CORNERS[kind], CORNERS[kind], DEPTH_IN_CELL), CENTRE[kind]]),
      ),
  );
  /** The branches at the corners and the centre of the cell that was looked at last. */
  private readonly branches = new Float64Array(5);
  /** The branch at the centre of each cell that has been checked, and NaN for the others. */
  private readonly branchOfCell: Float64Array;

  /** `height` is about the largest size of the function. */
  constructor(
    private readonly mesh: Mesh,
    private readonly formula: Formula,
    private readonly height: number,
  ) {
    const { expression } = formula;
    const indicator = branchIndicator(switchesIn([expression, ...angleSignsIn([expression])]));
    this.branchKernel = indicator && compile([indicator]);
    this.hasKinks = switchesIn([expression]).length > 0;
    this.branchOfCell = new Float64Array(indicator ? cellCount(mesh) : 0).fill(NaN);
  }

  /**
   * Throws if the function jumps inside a cell, or toward a neighbour that was checked before it. Gives whether the
   * function changes its branch in the cell.
   */
  check(cell: number): boolean {
    const { mesh, branchKernel, branches, branchOfCell } = this;
    if (!branchKernel) return false;
    const corners = cornerCount(mesh, cell);
    const map = this.mapOf(kindOf(mesh, cell));
    map.reinit(cell);
    branchKernel(map.points, branches);
    branchOfCell[cell] = branches[corners];
    const { ofFacet, firstFacet, secondFacet } = edgesOf(mesh);
    let isCut = false;
    for (let side = 0; side < corners; side++) {
      const next = (side + 1) % corners;
      if (branches[side] !== branches[next]) this.checkPath(pointOf(map, side), pointOf(map, next));
      isCut ||= branches[side] !== branches[corners];

      const facet = facetOf(cell, side);
      const twin = firstFacet[ofFacet[facet]] + secondFacet[ofFacet[facet]] - facet;
      const neighbourBranch = twin < 0 ? NaN : branchOfCell[cellOfFacet(twin)];
      if (Number.isNaN(neighbourBranch) || neighbourBranch === branchOfCell[cell]) continue;
      const crossing = pointOnFacet(mesh, facet, CROSSING);
      this.checkPath(pointOf(map, corners), crossing);
      this.checkPath(crossing, pointInCell(mesh, cellOfFacet(twin)));
    }
    return isCut;
  }

  /** Cuts the pieces of a straight cell along the kinks of the function that are straight in its reference cell. */
  cutPieces(cell: number, pieces: readonly Piece[]): readonly Piece[] {
    if (isCurved(this.mesh, cell)) return pieces;
    const corners = cornerPoints(this.mesh, cell);
    const hats = lagrangeElement(kindOf(this.mesh, cell), 1);
    const formulas = hats.formulas?.() ?? [];
    const [x, y] = [0, 1].map((axis) =>
      linearCombination(
        hats.skeleton.map(({ side }) => corners[side][axis]),
        formulas,
      ),
    );
    const onCell = substitute(this.formula.expression, x, y);
    return cutAtKinks(pieces, [onCell, ...angleSignsIn([onCell])]);
  }

  /** Finds each change of branch along a segment by bisection, and compares the function on its two sides. */
  private checkPath(from: Point, to: Point): void {
    const out = new Float64Array(1);
    const branchAt = (t: number): number => {
      this.branchKernel?.(packPoints([t === 1 ? to : between(from, to, t)]), out);
      return out[0];
    };
    let after = 0;
    for (let change = 0; change < MAX_CHANGES && branchAt(after) !== branchAt(1); change++) {
      let before = after;
      const branch = branchAt(before);
      after = 1;
      for (let halving = 0; halving < HALVINGS; halving++) {
        const middle = (before + after) / 2;
        if (branchAt(middle) === branch) before = middle;
        else after = middle;
      }
      const sides = [between(from, to, before), after === 1 ? to : between(from, to, after)];
      const [first, second] = valuesOf(this.formula, packPoints(sides));
      if (!(Math.abs(first - second) > MIN_JUMP * this.height)) continue;
      const place = roundedPointText(sides[0], distanceBetween(from, to) / 100);
      throw new InputError(
        `it jumps by ${briefNumber(Math.abs(first - second), 3)} at ${place}, inside the domain; make it continuous ` +
          'there. The cut of an angle must lie outside the domain, or along a slit.',
      );
    }
  }
}

const pointOf = ({ points }: CellMap, q: number): Point => [points[2 * q], points[2 * q + 1]];
