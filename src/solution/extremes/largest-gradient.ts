import { largestMagnitude } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { withCapacity } from '../../base/memory.js';
import { lobattoLattice } from '../../bases/functions/spectral-points.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { isCurved, type Block, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, lattice } from '../../core/mesh/reference-cell.js';
import { SolutionValues, type LocalSolution, type Solution } from '../solution.js';

/** A cell that could be steeper by no more than this share is passed over; on a plane all cells tie but for noise. */
const TIE = 1e-7;
/**
 * At 2p + 1 Chebyshev points each way, a polynomial of degree p exceeds its largest value by at most half its range
 * there (Ehlich and Zeller). Past this many divisions the close search is no dearer.
 */
const OVERSHOOT = 1 / 2;
const MAX_ROUGH_DIVISIONS = 20;
/** A multiple of 2, 3 and 5, so that the middles of sides and equally spaced nodes are among the points. */
const CLOSE_DIVISIONS = 30;
/** At a cusp, or a corner with a straight angle, the map is singular, and the gradient means nothing: this share of det J. */
export const DEGENERATE = 0.02;

/**
 * The largest ‖∇u‖ over all cells, their outlines included. A cell is searched unless a bound shows that it cannot beat
 * the steepest point so far, so the result does not depend on how many there are.
 */
export function largestGradient({ mesh, blocks }: Solution): number {
  const searchOf = cached((element: LocalSolution) => new Search(mesh, element));
  const steepestFirst = <T extends { bound: number }>(list: T[]): T[] => list.sort((a, b) => b.bound - a.bound || 0);
  let best = 0;
  const mayBeat = ({ bound }: { bound: number }): boolean => !(bound <= best * (1 + TIE));
  const candidates: { search: Search; cell: number; bound: number }[] = [];
  for (const { block, bound } of steepestFirst(
    blocks.map((each) => ({ block: each, bound: searchOf(each.element).boundCells(each) })),
  )) {
    if (!mayBeat({ bound })) break;
    const search = searchOf(block.element);
    search.boundCells(block);
    for (let cell = block.first; cell < block.end; cell++) {
      if (search.bounds[cell - block.first] <= best * (1 + TIE)) continue;
      const [least, most] = search.rough(cell);
      const candidate = { search, cell, bound: most + OVERSHOOT * (most - least) };
      if (search.hasInnerMaxima && mayBeat(candidate)) candidates.push(candidate);
      best = Math.max(best, most);
    }
  }
  for (const candidate of steepestFirst(candidates)) {
    if (mayBeat(candidate)) best = Math.max(best, candidate.search.close(candidate.cell)[1]);
  }
  return best;
}

class Search {
  /** For each cell of the last block, a bound on its gradient. */
  bounds: Float64Array = new Float64Array(0);
  /** False for degree 1 on straight cells, where the gradient is largest at a corner. */
  readonly hasInnerMaxima: boolean;
  private readonly slopeBounds?: (cell: number, out: Float64Array) => void;
  private readonly slope = new Float64Array(3);
  private readonly corners: CellMap;
  private readonly roughValues: SolutionValues;
  private closeValues?: SolutionValues;

  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
  ) {
    const { cell, degree, pieces } = element;
    this.hasInnerMaxima = degree > 1 || mesh.curves !== undefined;
    this.slopeBounds = element.slopeBounds?.();
    // An affine map has one Jacobian. A bilinear one makes a fixed reference gradient longest at a corner.
    this.corners = new CellMap(
      mesh,
      cell,
      packPoints(CORNERS[cell].slice(0, cell === 'triangle' || mesh.grid ? 1 : 4)),
    );
    const divisions = this.hasInnerMaxima ? Math.min(MAX_ROUGH_DIVISIONS, 2 * degree + (mesh.curves ? 2 : 0)) : 1;
    this.roughValues = new SolutionValues(
      mesh,
      element,
      packPoints(pieces.flatMap((piece) => lobattoLattice(piece, divisions, pieces.length > 1))),
    );
  }

  /** Fills `bounds`, and gives the largest. */
  boundCells(block: Block): number {
    const { first, end } = block;
    const known = this.element.bounds;
    if (known) {
      this.bounds = known.byCell[2].subarray(first, end);
      return known.largest(2, block);
    }
    const { mesh, corners, slope, slopeBounds } = this;
    const { jacobians } = corners;
    const bounds = (this.bounds = withCapacity(this.bounds, end - first));
    let largest = 0;
    let longest = 0;
    for (let cell = first; cell < end; cell++) {
      let bound = Infinity;
      if (slopeBounds && !isCurved(mesh, cell)) {
        slopeBounds(cell, slope);
        // The two halves of a grid's square have Jacobians that differ only in sign.
        if (!mesh.grid || cell === first) corners.reinit(cell);
        bound = 0;
        for (let k = 0; k < jacobians.length; k += 4) {
          const a = jacobians[k];
          const b = jacobians[k + 1];
          const c = jacobians[k + 2];
          const d = jacobians[k + 3];
          const x = d * slope[0] - c * slope[1];
          const y = a * slope[1] - b * slope[0];
          // The larger singular value of J, from the sum of the two and their difference.
          if (!mesh.grid || longest === 0) {
            longest =
              (Math.sqrt((a + d) * (a + d) + (b - c) * (b - c)) + Math.sqrt((a - d) * (a - d) + (b + c) * (b + c))) / 2;
          }
          const own = (Math.sqrt(x * x + y * y) + slope[2] * longest) / (a * d - b * c);
          if (!(own <= bound && own >= 0)) bound = own >= 0 ? own : Infinity;
        }
      }
      bounds[cell - first] = bound;
      if (bound > largest) largest = bound;
    }
    return largest;
  }

  rough(cell: number): [least: number, most: number] {
    return slopeRange(this.roughValues, cell);
  }

  close(cell: number): [least: number, most: number] {
    const { mesh, element } = this;
    const { pieces } = element;
    this.closeValues ??= new SolutionValues(
      mesh,
      element,
      packPoints(
        pieces.length > 1
          ? pieces.flatMap((piece) => lobattoLattice(piece, CLOSE_DIVISIONS / 3, true))
          : lattice(element.cell, CLOSE_DIVISIONS),
      ),
    );
    return slopeRange(this.closeValues, cell);
  }
}

function slopeRange(sampled: SolutionValues, cell: number): [least: number, most: number] {
  const { values, determinants } = sampled;
  sampled.reinit(cell);
  const degenerate = DEGENERATE * largestMagnitude(determinants);
  let least = Infinity;
  let most = 0;
  for (let q = 0, k = 0; k < values.length; q++, k += 3) {
    const squared = values[k + 1] * values[k + 1] + values[k + 2] * values[k + 2];
    if (!(determinants[q] > degenerate)) continue;
    if (squared > most) most = squared;
    if (squared < least) least = squared;
  }
  return [Math.sqrt(least), Math.sqrt(most)];
}
