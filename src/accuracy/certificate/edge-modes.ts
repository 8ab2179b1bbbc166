import { cached } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { holdsTrace } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';

/**
 * The modes on the edges that are unknowns. A test function is 0 on a Dirichlet edge, the same on both edges of a
 * periodic pair, and one constant all along a floating boundary. Mode k of edge e has the place p·e + k.
 */
export class EdgeModes {
  /** For each place: that of its unknown, or −1 if it is 0; and the sign between them. */
  readonly unknownOf: Int32Array;
  readonly signOf: Int8Array;
  /** For each unknown, the other places that it stands for. */
  readonly others = new Map<number, number[]>();

  constructor({ mesh, boundary, ties }: Setting, degree: number) {
    const count = degree * edgesOf(mesh).count;
    this.unknownOf = new Int32Array(count).map((_, place) => place);
    this.signOf = new Int8Array(count).fill(1);
    const tie = (place: number, unknown: number): void => {
      this.unknownOf[place] = unknown;
      if (place !== unknown) cached(() => [] as number[], this.others)(unknown).push(place);
    };
    for (const { condition, edges } of boundary.parts) {
      for (const edge of holdsTrace(condition) ? edges : []) {
        this.unknownOf.fill(-1, degree * edge, degree * (edge + 1));
      }
    }
    for (const { edges } of ties.floating) for (const edge of edges) tie(degree * edge, degree * edges[0]);
    for (const { edge, mate } of ties.links) {
      for (let k = 0; k < degree; k++) {
        tie(degree * edge + k, degree * mate + k);
        this.signOf[degree * edge + k] = k % 2 ? -1 : 1;
      }
    }
  }

  /** Sums loads on the places into their unknowns, and leaves 0 elsewhere. */
  gather(loads: Float64Array): void {
    this.unknownOf.forEach((unknown, place) => {
      if (unknown === place) return;
      if (unknown >= 0) loads[unknown] += this.signOf[place] * loads[place];
      loads[place] = 0;
    });
  }

  /** Gives each place the value of its unknown. */
  spread(values: Float64Array): void {
    for (const [unknown, places] of this.others) {
      for (const place of places) values[place] = this.signOf[place] * values[unknown];
    }
  }
}
