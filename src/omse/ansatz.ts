import { dot, largestMagnitude, times } from '../base/arrays.js';
import { edgesOf } from '../core/mesh/edges.js';
import { cellCount, vertexCount } from '../core/mesh/mesh.js';
import { packPoints, type Point } from '../core/mesh/point.js';
import { checkedKernel } from '../formula/formula.js';
import type { Boundary } from '../poisson/problem/boundary.js';
import { endOf, nodeAt, widthOf, type Grid } from './grid.js';
import type { Line } from './line.js';

/** One optimised function: h of x, or H of y. */
export interface OptimisedFunction {
  readonly node: Point;
  readonly name: 'h' | 'H';
  /** The factor of h·H in the solution. It is the nodal value less the ansatz's `level`, unless that is 0 and the functions have height 1. */
  readonly coefficient: number;
  /** `offset` is the distance from the node in cells, and `at` the coordinate there. */
  readonly samples: readonly { readonly offset: number; readonly at: number; readonly value: number }[];
}

/** A product this much smaller than the largest is round-off, and tells nothing of its node's functions. */
const NEGLIGIBLE = 1e-12;
/** Data this many times its range from 0 would lose a digit to its level, which is then taken off. */
const NEARLY_CONSTANT = 10;
/** A function that is smaller at its node is left unscaled, since division would magnify its noise. */
const MIN_NODAL_VALUE = 1e-6;
/** Of the data's variation: a larger step between neighbouring samples is a jump, as smooth data spreads it out. */
const JUMP_SHARE = 0.7;
/** With fewer samples on an edge, smooth data too can make most of its change in one step. */
const MIN_JUMP_DEGREE = 4;
/** Of the data's value: a smaller step is round-off in nearly constant data. */
const DATA_ROUND_OFF = 1e-9;

/**
 * u = lifting + Σ amplitude·h(x)·H(y) over the free nodes. The functions are scaled by their largest coefficient,
 * not by their value at the node, so a nodal value of zero is never divided by.
 */
export class Ansatz {
  readonly amplitudes: Float64Array;
  /** For each axis, the coefficients of both halves of every node's function; see `half`. */
  readonly factors: [Float64Array, Float64Array];
  /** For each node, its number among the free ones, or −1. */
  readonly freeIndex: Int32Array;
  readonly freeCount: number;
  /** The coefficients of the lifting in the cells where it is not 0, laid out as by `tensorOf`. */
  readonly lifting = new Map<number, Float64Array>();
  /** A part of the lifting in every cell, for data that is nearly constant: products cannot hold that to all digits. */
  readonly level: number;
  /** Where the data jumps between two points at which it is taken, if it does. */
  jump?: Point;
  private readonly one: Float64Array;

  /** `fixedValues` holds the Dirichlet value of each fixed node, and NaN at the others. */
  constructor(
    readonly grid: Grid,
    readonly line: Line,
    boundary: Boundary,
    fixedValues: Float64Array,
  ) {
    const nodes = vertexCount(grid.mesh);
    let free = 0;
    this.freeIndex = Int32Array.from(fixedValues, (value) => (Number.isNaN(value) ? free++ : -1));
    this.freeCount = free;
    this.amplitudes = new Float64Array(nodes);
    const hats = new Float64Array(this.half(nodes, 0));
    for (let k = 0; k < 2 * nodes; k++) {
      if (this.freeIndex[k >> 1] >= 0) hats.set(line.hats[k & 1], this.half(k >> 1, k & 1));
    }
    this.factors = [hats, hats.slice()];
    const data = fixedValues.filter((value) => !Number.isNaN(value)).sort();
    const range = data[data.length - 1] - data[0];
    this.level = Math.abs(data[0]) > NEARLY_CONSTANT * range ? data[0] : 0;
    this.one = line.hats[0].map((value, i) => value + line.hats[1][i]);
    this.lift(boundary, fixedValues, range);
  }

  /** Where the coefficients begin of the half that has its node at this end of the cell. */
  half(node: number, end: number): number {
    return (2 * node + end) * (this.line.n + 1);
  }

  /** Takes the new amplitude·function of every node along an axis, laid out as `factors`. */
  update(axis: number, products: Float64Array): void {
    const { amplitudes } = this;
    const factors = this.factors[axis];
    const least = NEGLIGIBLE * largestMagnitude(products);
    for (let node = 0; node < amplitudes.length; node++) {
      const first = this.half(node, 0);
      const end = this.half(node + 1, 0);
      let height = 0;
      for (let k = first; k < end; k++) if (Math.abs(products[k]) > Math.abs(height)) height = products[k];
      amplitudes[node] = Math.abs(height) > least ? height : 0;
      if (amplitudes[node] !== 0) for (let k = first; k < end; k++) factors[k] = products[k] / height;
    }
  }

  /** u in one cell: entry j·(n + 1) + i is the coefficient of φᵢ(x)·φⱼ(y). */
  tensorOf(cell: number, out: Float64Array): void {
    const lifted = this.lifting.get(cell);
    if (lifted) out.set(lifted);
    else out.fill(0);
    if (this.level) addProduct(out, this.level, this.one, this.one, this.line.n);
    for (let corner = 0; corner < 4; corner++) {
      const node = nodeAt(this.grid, cell, corner);
      const x = this.half(node, corner & 1);
      const y = this.half(node, corner >> 1);
      addProduct(out, this.amplitudes[node], this.factors[0].subarray(x), this.factors[1].subarray(y), this.line.n);
    }
  }

  halfCount(): number {
    return this.halvesInUse().reduce((sum, used) => sum + used.reduce((a, b) => a + b), 0);
  }

  /** For each axis, whether a free node has a cell at each end, as `2·node + end`. */
  private halvesInUse(): Uint8Array[] {
    return [0, 1].map((axis) => {
      const used = new Uint8Array(2 * this.amplitudes.length);
      for (let k = 0; k < 4 * cellCount(this.grid.mesh); k++) {
        const node = nodeAt(this.grid, k >> 2, k & 3);
        if (this.freeIndex[node] >= 0) used[2 * node + endOf(k & 3, axis)] = 1;
      }
      return used;
    });
  }

  /** The functions of the free nodes, each half in so many steps. */
  sampled(steps: number): OptimisedFunction[] {
    const { grid, line } = this;
    const used = this.halvesInUse();
    const table = times(steps + 1, (step) => line.values(step / steps));
    return [...this.freeIndex.keys()].flatMap((node) => {
      if (this.freeIndex[node] < 0) return [];
      const valueAt = (axis: number, end: number, step: number): number =>
        dot(table[step], this.factors[axis].subarray(this.half(node, end)));
      const scales = [0, 1].map((axis) => {
        const nodal = used[axis][2 * node] ? valueAt(axis, 0, 0) : valueAt(axis, 1, steps);
        return Math.abs(nodal) > MIN_NODAL_VALUE ? nodal : 1;
      });
      return [0, 1].map((axis): OptimisedFunction => {
        const [before, own, after] = [-1, 0, 1].map((shift) => grid.lines[axis][grid.lineOf[axis][node] + shift]);
        const first = used[axis][2 * node + 1] ? -steps : 0;
        const last = used[axis][2 * node] ? steps : 0;
        const samples = times(last - first + 1, (k) => {
          const step = first + k;
          const isBefore = step < 0 || last === 0;
          const value = (isBefore ? valueAt(axis, 1, steps + step) : valueAt(axis, 0, step)) / scales[axis];
          return { offset: step / steps, at: own + (step / steps) * (isBefore ? own - before : after - own), value };
        });
        const [x, y] = grid.mesh.points.subarray(2 * node);
        return {
          node: [x, y],
          name: axis ? 'H' : 'h',
          coefficient: this.amplitudes[node] * scales[0] * scales[1],
          samples,
        };
      });
    });
  }

  /** The data at the resolution of the functions, blended linearly into the cells. */
  private lift(boundary: Boundary, fixedValues: Float64Array, range: number): void {
    const { grid, line } = this;
    const { n, hats } = line;
    const tensorIn = (cell: number): Float64Array => {
      if (!this.lifting.has(cell)) this.lifting.set(cell, new Float64Array((n + 1) ** 2));
      return this.lifting.get(cell) as Float64Array;
    };
    for (let k = 0; k < 4 * cellCount(grid.mesh); k++) {
      const value = fixedValues[nodeAt(grid, k >> 2, k & 3)] - this.level;
      if (value) addProduct(tensorIn(k >> 2), value, hats[k & 1], hats[(k & 3) >> 1], n);
    }
    for (const { condition, edges } of boundary.parts) {
      if (condition.kind !== 'dirichlet' || condition.value === 'exact') continue;
      const evaluate = checkedKernel(condition.value);
      for (const facet of edges.flatMap((edge) => edgesOf(grid.mesh).facets(edge))) {
        const cell = facet >> 2;
        const axis = facet & 1;
        const corner = [0, 1, 2, 0][facet & 3];
        const ends = [corner, corner + 1 + axis].map((each) => nodeAt(grid, cell, each));
        const [x, y] = grid.mesh.points.subarray(2 * ends[0]);
        const inner = line.points.slice(1, n).map((s) => s * widthOf(grid, cell, axis));
        const samples = new Float64Array(n + 1);
        evaluate(packPoints(inner.map((step) => (axis ? [x, y + step] : [x + step, y]))), samples.subarray(1));
        for (let i = 1; i < n; i++) {
          samples[i] -= (1 - line.points[i]) * fixedValues[ends[0]] + line.points[i] * fixedValues[ends[1]];
        }
        const step = largestMagnitude(samples.map((value, i) => value - samples[Math.max(0, i - 1)]));
        if (
          n >= MIN_JUMP_DEGREE &&
          step >
            JUMP_SHARE * Math.max(range, largestMagnitude(samples)) + DATA_ROUND_OFF * Math.abs(fixedValues[ends[0]]) &&
          range > 0
        ) {
          this.jump = [x, y];
        }
        const bulge = line.interpolate(samples);
        const blend = hats[endOf(corner, 1 - axis)];
        addProduct(tensorIn(cell), 1, axis ? blend : bulge, axis ? bulge : blend, n);
      }
    }
  }
}

function addProduct(tensor: Float64Array, factor: number, ofX: Float64Array, ofY: Float64Array, n: number): void {
  for (let j = 0, k = 0; j <= n; j++) for (let i = 0; i <= n; i++) tensor[k++] += factor * ofX[i] * ofY[j];
}
