// Evaluates a function of x and y along a straight line in the reference cell, at whatever points adaptive quadrature
// asks for, and locates the jumps of a piecewise constant one. A position on the line runs from 0 to 1.

import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { JUST_INSIDE, type CellKind } from '../../core/mesh/reference-cell.js';

/** Writes a function's value at each point of a map, which has been set to a cell. */
export type Evaluate = (map: CellMap, out: Float64Array) => void;

/** A value that is infinite or NaN, and the point (x, y) at which it was met. */
export interface NonFiniteValue {
  readonly value: number;
  readonly point: Float64Array;
}

/** A map has a fixed number of points, so positions go through it this many at a time. */
const GROUP_SIZE = 4;
/** A line is scanned for jumps at this many points. Two that cancel between neighbouring points are not found. */
const SCAN_POINTS = 12;
/** No more jumps than this are located on one line. Adaptive quadrature closes in on any others by bisection. */
const MAX_JUMPS = 64;

export class LineSampler {
  /** The number of values taken since `resetCounts`. */
  sampleCount = 0;
  /** How many of those were not finite, and the first such value. */
  nonFiniteCount = 0;
  firstNonFinite: NonFiniteValue | undefined = undefined;

  /** ξ and η of the current group of points, which `map` reads. */
  private readonly reference = new Float64Array(2 * GROUP_SIZE);
  private readonly map: CellMap;
  private readonly values = new Float64Array(GROUP_SIZE);
  /** Scratch for taking a single value. */
  private readonly onePosition = new Float64Array(1);
  private readonly oneValue = new Float64Array(1);
  private cell = 0;
  private from: Point = [0, 0];
  private to: Point = [0, 0];

  constructor(
    mesh: Mesh,
    kind: CellKind,
    private readonly evaluate: Evaluate,
  ) {
    this.map = new CellMap(mesh, kind, this.reference);
  }

  resetCounts(): void {
    this.sampleCount = 0;
    this.nonFiniteCount = 0;
    this.firstNonFinite = undefined;
  }

  /** Chooses the cell, and the line by its ends in the reference cell. */
  setLine(cell: number, from: Point, to: Point): void {
    this.cell = cell;
    this.from = from;
    this.to = to;
  }

  /** Writes the value at `positions[q]` to `out[stride·q]`, for q < `count`. A value that is not finite becomes 0. */
  sample(positions: Float64Array, count: number, out: Float64Array, stride: number): void {
    const { reference, values, map, from, to } = this;
    for (let first = 0; first < count; first += GROUP_SIZE) {
      for (let k = 0; k < GROUP_SIZE; k++) {
        // The last group is filled up with copies of the last position.
        const position = positions[Math.min(first + k, count - 1)];
        reference[2 * k] = from[0] + position * (to[0] - from[0]);
        reference[2 * k + 1] = from[1] + position * (to[1] - from[1]);
      }
      map.referenceMoved();
      map.reinit(this.cell);
      this.evaluate(map, values);
      for (let k = 0; k < GROUP_SIZE && first + k < count; k++) {
        const isFinite = Number.isFinite(values[k]);
        out[stride * (first + k)] = isFinite ? values[k] : 0;
        if (isFinite) continue;
        this.nonFiniteCount++;
        this.firstNonFinite ??= { value: values[k], point: map.points.slice(2 * k, 2 * k + 2) };
      }
    }
    this.sampleCount += count;
  }

  /**
   * The positions at which a piecewise constant function jumps, ascending, each to within `precision`. The scan keeps a
   * margin from each end of the line, as a fraction of its length and at most `JUST_INSIDE`, since round-off would make
   * a jump that passes through an end seem to cross it.
   */
  findJumps(precision: number, startMargin: number, endMargin: number): number[] {
    const start = Math.min(JUST_INSIDE, startMargin);
    const length = 1 - start - Math.min(JUST_INSIDE, endMargin);
    const positions = new Float64Array(SCAN_POINTS).map((_, k) => start + (length * k) / (SCAN_POINTS - 1));
    const values = new Float64Array(SCAN_POINTS);
    const stride = 1;
    this.sample(positions, SCAN_POINTS, values, stride);

    const jumps: number[] = [];
    for (let k = 1; k < SCAN_POINTS; k++) {
      // There may be several jumps between two points of the scan.
      let left = { position: positions[k - 1], value: values[k - 1] };
      while (left.value !== values[k] && jumps.length < MAX_JUMPS) {
        left = this.bisect(left, { position: positions[k], value: values[k] }, precision);
        // A piece that is a single point, as where sign(x) is 0, gives two jumps with nothing to integrate between them.
        const isRepeat = jumps.length > 0 && left.position - jumps[jumps.length - 1] <= 2 * precision;
        if (!isRepeat) jumps.push(left.position);
      }
    }
    return jumps;
  }

  /**
   * Given two samples with different values, finds a jump at which the function leaves the left one's value, and
   * returns a sample just past it.
   */
  private bisect(left: Sample, right: Sample, precision: number): Sample {
    const { onePosition, oneValue } = this;
    const stride = 1;
    let low = left.position;
    let high = right.position;
    let valueAtHigh = right.value;
    while (high - low > precision) {
      const middle = (low + high) / 2;
      onePosition[0] = middle;
      this.sample(onePosition, onePosition.length, oneValue, stride);
      if (oneValue[0] === left.value) {
        low = middle;
      } else {
        high = middle;
        valueAtHigh = oneValue[0];
      }
    }
    return { position: high, value: valueAtHigh };
  }
}

interface Sample {
  readonly position: number;
  readonly value: number;
}
