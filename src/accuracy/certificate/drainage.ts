import FlatQueue from 'flatqueue';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { PulledCell } from './cells.js';

/** The Raviart–Thomas field of unit flow through one side has a square integral below 1/3, and a cell has two at most. */
const THROUGH_A_CELL = 4 / 3;

/**
 * A way from every cell to a sink: a Dirichlet side, or a Robin or reaction term. Whatever a flux leaves unbalanced in
 * a cell can flow off along it, and the energy of that flow bounds what the imbalance does to the solution.
 */
export class Drainage {
  /** A cell of each part that has no sink. */
  readonly roots: number[] = [];
  /** The cell into which each drains, or −1; and all cells, each before that one. */
  private readonly next: Int32Array;
  private readonly order: number[];
  private readonly resistance: Float64Array;

  constructor({ mesh, ties }: Setting, cells: readonly PulledCell[]) {
    const { ofFacet, firstFacet, secondFacet } = edgesOf(mesh);
    const floating = new Map(ties.floating.flatMap(({ edges }) => edges.map((edge) => [edge, edges] as const)));
    const passed = new Set<readonly number[]>();
    /** The cells that a flow can reach through a facet. All those on a floating boundary are listed once. */
    const beyond = (facet: number): number[] => {
      const edge = ties.mates.get(ofFacet[facet]);
      const part = floating.get(ofFacet[facet]);
      if (part && !passed.has(part) && passed.add(part)) {
        return part.flatMap((own) => [firstFacet[own] >> 2, secondFacet[own] >> 2]);
      }
      return [
        (edge === undefined ? firstFacet[ofFacet[facet]] + secondFacet[ofFacet[facet]] - facet : firstFacet[edge]) >> 2,
      ];
    };
    const through = cells.map(({ leastStiffness }) => THROUGH_A_CELL / leastStiffness);
    const own = cells.map(({ dirichlet, natural, leastReaction }, cell) =>
      dirichlet.length > 0
        ? through[cell]
        : through[cell] + 1 / Math.max(leastReaction / 2, ...natural.map(({ leastAlpha }) => leastAlpha)),
    );
    const next = (this.next = new Int32Array(cells.length).fill(-1));
    // Dijkstra's method, for the way of least resistance.
    const total = own.slice();
    const isDone = new Uint8Array(cells.length);
    const queue = new FlatQueue<number>();
    const order: number[] = [];
    const spread = (): void => {
      for (let cell; (cell = queue.pop()) !== undefined;) {
        if (isDone[cell]) continue;
        isDone[cell] = 1;
        order.push(cell);
        for (const other of [0, 1, 2].flatMap((side) => beyond(4 * cell + side))) {
          if (other < 0 || !(total[cell] + through[other] < total[other])) continue;
          total[other] = total[cell] + through[other];
          own[other] = through[other];
          next[other] = cell;
          queue.push(other, total[other]);
        }
      }
    };
    total.forEach((resistance, cell) => resistance < Infinity && queue.push(cell, resistance));
    spread();
    for (let cell = 0; cell < cells.length; cell++) {
      if (isDone[cell]) continue;
      this.roots.push(cell);
      total[cell] = own[cell] = through[cell];
      queue.push(cell, total[cell]);
      spread();
    }
    this.order = order.reverse();
    this.resistance = Float64Array.from(own);
  }

  /** The root of the energy of the flow, for imbalances of these sizes and any signs. */
  normOf(imbalances: Float64Array): number {
    const flows = imbalances.slice();
    let energy = 0;
    for (const cell of this.order) {
      energy += this.resistance[cell] * flows[cell] ** 2;
      if (this.next[cell] >= 0) flows[this.next[cell]] += flows[cell];
    }
    return Math.sqrt(energy);
  }
}
