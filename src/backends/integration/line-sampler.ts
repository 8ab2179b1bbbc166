import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { JUST_INSIDE, type CellKind } from '../../core/mesh/reference-cell.js';

/** Writes a function's value at each point of a map. */
export type Evaluate = (map: CellMap, out: Float64Array) => void;

/** Points go through the map and the formula this many at a time. */
const BATCH = 4;
/** A line is looked over for switches at this many points; a pair of them between two points is left to bisection. */
const LOOKS = 12;
/** A formula with more switches than this along one line is left to bisection too. */
const MAX_BREAKS = 64;

/** A function at any points of a straight line in the reference cell. */
export class LineSampler {
  /** The values taken, and how many of them were not finite, with the place and value of one. Those count as 0. */
  taken = 0;
  faults = 0;
  readonly fault = new Float64Array(3);
  private readonly reference = new Float64Array(2 * BATCH);
  private readonly values = new Float64Array(BATCH);
  private readonly map: CellMap;
  private cell = 0;
  private from: readonly number[] = [];
  private to: readonly number[] = [];

  constructor(
    mesh: Mesh,
    kind: CellKind,
    private readonly evaluate: Evaluate,
  ) {
    this.map = new CellMap(mesh, kind, this.reference);
  }

  aim(cell: number, from: readonly number[], to: readonly number[]): void {
    this.cell = cell;
    this.from = from;
    this.to = to;
  }

  /** The value at the share `positions[q]` of the line goes to `out[stride·q]`. */
  sample(positions: Float64Array, count: number, out: Float64Array, stride: number): void {
    const { reference, values, map, from, to } = this;
    for (let first = 0; first < count; first += BATCH) {
      for (let k = 0; k < BATCH; k++) {
        const share = positions[Math.min(first + k, count - 1)];
        reference[2 * k] = from[0] + share * (to[0] - from[0]);
        reference[2 * k + 1] = from[1] + share * (to[1] - from[1]);
      }
      map.referenceMoved();
      map.reinit(this.cell);
      this.evaluate(map, values);
      for (let k = 0; k < BATCH && first + k < count; k++) {
        const isFinite = Number.isFinite(values[k]);
        out[stride * (first + k)] = isFinite ? values[k] : 0;
        if (!isFinite && this.faults++ === 0) this.fault.set([map.points[2 * k], map.points[2 * k + 1], values[k]]);
      }
    }
    this.taken += count;
  }

  /**
   * Where a function that is constant but for jumps has them, as ascending shares of the line. It looks no closer to the
   * ends than `margins`, within which round-off would make a switch through an end seem to cross the line.
   */
  jumps(precision: number, margins: readonly [start: number, end: number]): number[] {
    const [start, end] = margins.map((margin) => Math.min(JUST_INSIDE, margin));
    const positions = new Float64Array(LOOKS).map((_, k) => start + ((1 - start - end) * k) / (LOOKS - 1));
    const values = new Float64Array(LOOKS);
    const middle = new Float64Array(1);
    const found = new Float64Array(1);
    this.sample(positions, LOOKS, values, 1);
    const jumps: number[] = [];
    for (let k = 1; k < LOOKS; k++) {
      let low = positions[k - 1];
      for (let before = values[k - 1]; before !== values[k] && jumps.length < MAX_BREAKS;) {
        let high = positions[k];
        let after = values[k];
        while (high - low > precision) {
          middle[0] = (low + high) / 2;
          this.sample(middle, 1, found, 1);
          if (found[0] === before) low = middle[0];
          else {
            high = middle[0];
            after = found[0];
          }
        }
        jumps.push((low = high));
        before = after;
      }
    }
    return jumps;
  }
}
