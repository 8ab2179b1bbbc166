import { largestMagnitude } from '../base/arrays.js';
import { cellCount, vertexCount } from '../core/mesh/mesh.js';
import type { Boundary } from '../poisson/problem/boundary.js';
import { endOf, nodeAt, type Grid } from './grid.js';
import { liftDirichletData, type Lifting } from './lifting.js';
import { addProduct, constantOne, type LineBasis } from './line-basis.js';

/** A product below this share of the largest is round-off, and tells nothing of its node's function. */
const NEGLIGIBLE_PRODUCT = 1e-12;

/**
 * The current solution of OMSE, the finite-element method with optimal basis functions (Lytvyn, 1978):
 *
 *     u(x, y) = lifting + Σ amplitude·h(x)·H(y),
 *
 * summed over the free nodes of a rectangular grid, which are those without Dirichlet data. The lifting is a fixed
 * function that carries that data. Each node has a function h and a function H of its own. They start as hats, and
 * vanish from the neighbouring grid lines on.
 *
 * A function has two halves, one in the cells on either side of its node, and each is expanded in the line basis, n + 1
 * functions across a cell. A half is named by the `end` of its cells at which the node lies. So end 0 is the half after
 * the node, and end 1 the half before it. A function is scaled by its largest coefficient, since its value at the node
 * may be 0.
 */
export class Ansatz {
  /** For each node. That of a Dirichlet node is 0. */
  readonly amplitudes: Float64Array;
  /** The coefficients of every h, and of every H. `startOfHalf` gives the layout. */
  readonly factors: [Float64Array, Float64Array];
  /** For each node, its number among the free ones, or −1. */
  readonly freeIndex: Int32Array;
  readonly freeCount: number;
  readonly lifting: Lifting;
  /** The coefficients of the function 1 in the line basis. */
  private readonly one: Float64Array;

  /** `dirichletValues` holds the value of each Dirichlet node, and NaN at the others. */
  constructor(
    readonly grid: Grid,
    readonly line: LineBasis,
    boundary: Boundary,
    dirichletValues: Float64Array,
  ) {
    const nodes = vertexCount(grid.mesh);
    // The array ends where the halves of one more node would start.
    const hats = new Float64Array(this.startOfHalf(nodes, 0));
    this.freeIndex = new Int32Array(nodes).fill(-1);
    this.freeCount = 0;
    for (let node = 0; node < nodes; node++) {
      if (!Number.isNaN(dirichletValues[node])) continue;
      this.freeIndex[node] = this.freeCount++;
      hats.set(line.hats[0], this.startOfHalf(node, 0));
      hats.set(line.hats[1], this.startOfHalf(node, 1));
    }
    this.amplitudes = new Float64Array(nodes);
    this.factors = [hats, hats.slice()];
    this.one = constantOne(line);
    this.lifting = liftDirichletData(grid, line, boundary, dirichletValues);
  }

  isFree(node: number): boolean {
    return this.freeIndex[node] >= 0;
  }

  /** Where in `factors[axis]` the n + 1 coefficients of a half begin. */
  startOfHalf(node: number, end: number): number {
    return (2 * node + end) * (this.line.n + 1);
  }

  /** The node that an entry of `factors[axis]` belongs to. */
  nodeOfCoefficient(entry: number): number {
    return Math.floor(entry / (2 * (this.line.n + 1)));
  }

  /** A view of the coefficients of a half of h (axis 0) or of H (axis 1). */
  half(axis: number, node: number, end: number): Float64Array {
    return this.factors[axis].subarray(this.startOfHalf(node, end), this.startOfHalf(node, end + 1));
  }

  /**
   * Takes the result of a step along an axis: amplitude·function for every node, laid out as `factors[axis]`.
   * A node whose product is negligible gets the amplitude 0 and keeps its function.
   */
  setProducts(axis: number, products: Float64Array): void {
    const { amplitudes } = this;
    const factors = this.factors[axis];
    const negligible = NEGLIGIBLE_PRODUCT * largestMagnitude(products);
    for (let node = 0; node < amplitudes.length; node++) {
      const first = this.startOfHalf(node, 0);
      const last = this.startOfHalf(node + 1, 0) - 1;
      let peak = 0;
      for (let k = first; k <= last; k++) {
        if (Math.abs(products[k]) > Math.abs(peak)) peak = products[k];
      }
      amplitudes[node] = Math.abs(peak) > negligible ? peak : 0;
      if (amplitudes[node] === 0) continue;
      for (let k = first; k <= last; k++) factors[k] = products[k] / peak;
    }
  }

  /** Writes u in one cell: entry j·(n + 1) + i is the coefficient of φᵢ(x)·φⱼ(y), where φ is the line basis. */
  writeCellTensor(cell: number, out: Float64Array): void {
    const { n } = this.line;
    const { offset, tensors } = this.lifting;
    const lifted = tensors.get(cell);
    if (lifted) out.set(lifted);
    else out.fill(0);
    if (offset !== 0) addProduct(out, offset, this.one, this.one, n);
    for (let corner = 0; corner < 4; corner++) {
      const node = nodeAt(this.grid, cell, corner);
      const h = this.half(0, node, endOf(corner, 0));
      const H = this.half(1, node, endOf(corner, 1));
      addProduct(out, this.amplitudes[node], h, H, n);
    }
  }

  /** Entry 2·node + end is 1 if the node is free and that half lies in some cell. On the boundary one may not. */
  halvesInUse(axis: number): Uint8Array {
    const isUsed = new Uint8Array(2 * this.amplitudes.length);
    for (let cell = 0; cell < cellCount(this.grid.mesh); cell++) {
      for (let corner = 0; corner < 4; corner++) {
        const node = nodeAt(this.grid, cell, corner);
        if (this.isFree(node)) isUsed[2 * node + endOf(corner, axis)] = 1;
      }
    }
    return isUsed;
  }

  /** How many halves are in use, along both axes together. */
  halfCount(): number {
    const countAlong = (axis: number): number => this.halvesInUse(axis).reduce((sum, isUsed) => sum + isUsed);
    return countAlong(0) + countAlong(1);
  }
}
