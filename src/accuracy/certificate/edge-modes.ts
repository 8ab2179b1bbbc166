import { edgesOf, type Edges } from '../../core/mesh/edges.js';
import { facetOf } from '../../core/mesh/mesh.js';
import { prescribesTrace } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/** In `unknownOf`, marks a mode that is fixed at 0. */
const FIXED = -1;

/** The factor by which Legendre mode k changes when its edge is run the other way: Pₖ(−x) = (−1)ᵏ·Pₖ(x). */
function reversalSign(k: number): number {
  const isOdd = k % 2 === 1;
  return isOdd ? -1 : 1;
}

/**
 * The numbering of the Lagrange multiplier λ of the hybridised mixed method, and its constraints.
 *
 * λ is a polynomial of degree p − 1 on each edge. Its Legendre mode k on edge e has the index p·e + k, and runs along
 * the edge's first facet, which is the side of the first of its cells. Like the trace of a test function, λ is 0 on a
 * Dirichlet edge, the same on both edges of a periodic pair, and one constant all along a floating boundary (on which u
 * is an unknown constant). Of modes that are tied together, one is the unknown.
 */
export class EdgeModes {
  /** The number of modes, constrained or not. */
  readonly count: number;
  /** Mode i equals signOf[i] times mode unknownOf[i], or is 0 if that index is negative. */
  readonly unknownOf: Int32Array;
  readonly signOf: Int8Array;
  /** For each unknown that has any, the other modes that are tied to it. */
  readonly tiedTo = new Map<number, number[]>();
  private readonly edges: Edges;

  constructor(
    { mesh, boundary, ties }: Setting,
    private readonly degree: number,
  ) {
    this.edges = edgesOf(mesh);
    this.count = degree * this.edges.count;
    this.unknownOf = new Int32Array(this.count).map((_, index) => index);
    this.signOf = new Int8Array(this.count).fill(1);
    // All modes of Dirichlet and floating edges are fixed, and then the constant mode of the floating ones is freed.
    for (const { condition, edges } of boundary.parts) {
      if (!prescribesTrace(condition)) continue;
      for (const edge of edges) this.unknownOf.fill(FIXED, degree * edge, degree * (edge + 1));
    }
    for (const { edges } of ties.floating) {
      for (const edge of edges) this.tie(degree * edge, degree * edges[0], 1);
    }
    // The two edges of a periodic pair run in opposite directions.
    for (const { edge, mate } of ties.links) {
      for (let k = 0; k < degree; k++) this.tie(degree * edge + k, degree * mate + k, reversalSign(k));
    }
  }

  /** The index of a cell's local mode. Mode k of side s has the local index p·s + k. */
  indexOf(cell: number, local: number): number {
    const { degree } = this;
    return degree * this.edges.ofFacet[facetOf(cell, Math.floor(local / degree))] + (local % degree);
  }

  /** The sign between a cell's local mode and the mode of the edge, whose second facet runs the other way. */
  orientationOf(cell: number, local: number): number {
    const { degree } = this;
    const { firstFacet, ofFacet } = this.edges;
    const facet = facetOf(cell, Math.floor(local / degree));
    return firstFacet[ofFacet[facet]] === facet ? 1 : reversalSign(local % degree);
  }

  /** Adds a multiple of the 3p local modes of a cell to a vector over all modes. */
  addFromCell(cell: number, localModes: Float64Array, factor: number, target: Float64Array): void {
    for (let local = 0; local < 3 * this.degree; local++) {
      target[this.indexOf(cell, local)] += factor * this.orientationOf(cell, local) * localModes[local];
    }
  }

  /** Moves the load on each tied mode to its unknown, and drops that on each fixed mode. */
  gatherLoads(loads: Float64Array): void {
    this.unknownOf.forEach((unknown, index) => {
      if (unknown === index) return;
      if (unknown !== FIXED) loads[unknown] += this.signOf[index] * loads[index];
      loads[index] = 0;
    });
  }

  /** Gives each tied mode its value from that of its unknown. */
  spreadValues(values: Float64Array): void {
    for (const [unknown, indices] of this.tiedTo) {
      for (const index of indices) values[index] = this.signOf[index] * values[unknown];
    }
  }

  private tie(index: number, unknown: number, sign: number): void {
    this.unknownOf[index] = unknown;
    this.signOf[index] = sign;
    if (index === unknown) return;
    const tied = this.tiedTo.get(unknown);
    if (tied) tied.push(index);
    else this.tiedTo.set(unknown, [index]);
  }
}
