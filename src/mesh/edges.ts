import { cornerCount, forEachStretch, vertexCount, type Mesh } from './mesh.js';

const cache = new WeakMap<Mesh, Edges>();

export function edgesOf(mesh: Mesh): Edges {
  const edges = cache.get(mesh) ?? new Edges(mesh);
  cache.set(mesh, edges);
  return edges;
}

/** The edges of a mesh. A side is one cell's view of an edge, and has the number 4·cell + s. */
export class Edges {
  count = 0;
  /** For each side, its edge. */
  readonly ofSide: Int32Array;
  /** For each edge, the side that first met it, which gives the edge its direction. */
  readonly firstSide: Int32Array;
  /** For each edge, the side of the other cell, or −1 on the boundary. */
  readonly secondSide: Int32Array;
  /** The edges at each vertex whose other end has a higher number, as linked lists. */
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly higherEnd: Int32Array;
  private boundary?: number[];

  constructor(private readonly mesh: Mesh) {
    const { corners } = mesh;
    const ofSide = (this.ofSide = new Int32Array(corners.length));
    const firstSide = (this.firstSide = new Int32Array(corners.length));
    const secondSide = (this.secondSide = new Int32Array(corners.length));
    const head = (this.head = new Int32Array(vertexCount(mesh)).fill(-1));
    const next = (this.next = new Int32Array(corners.length));
    const higherEnd = (this.higherEnd = new Int32Array(corners.length));
    forEachStretch(mesh, (first, stop, kind) => {
      const sides = kind === 'quad' ? 4 : 3;
      let { count } = this;
      for (let cell = first; cell < stop; cell++) {
        for (let side = 4 * cell, end = side + sides; side < end; side++) {
          const from = corners[side];
          const to = corners[side + 1 < end ? side + 1 : 4 * cell];
          const low = from < to ? from : to;
          const high = from < to ? to : from;
          let edge = head[low];
          while (edge >= 0 && higherEnd[edge] !== high) edge = next[edge];
          if (edge < 0) {
            edge = count++;
            firstSide[edge] = side;
            secondSide[edge] = -1;
            higherEnd[edge] = high;
            next[edge] = head[low];
            head[low] = edge;
          } else secondSide[edge] = side;
          ofSide[side] = edge;
        }
      }
      this.count = count;
    });
  }

  /** The edge that joins two vertices, or −1. */
  between(a: number, b: number): number {
    let edge = this.head[Math.min(a, b)];
    while (edge >= 0 && this.higherEnd[edge] !== Math.max(a, b)) edge = this.next[edge];
    return edge;
  }

  from(edge: number): number {
    return this.mesh.corners[this.firstSide[edge]];
  }

  to(edge: number): number {
    const side = this.firstSide[edge];
    return this.mesh.corners[(side & ~3) + (((side & 3) + 1) % cornerCount(this.mesh, side >> 2))];
  }

  /** The one or two sides of an edge. */
  sides(edge: number): number[] {
    return [this.firstSide[edge], this.secondSide[edge]].filter((side) => side >= 0);
  }

  onBoundary(): readonly number[] {
    if (this.boundary) return this.boundary;
    const sides = this.secondSide.subarray(0, this.count);
    const found: number[] = [];
    for (let edge = sides.indexOf(-1); edge >= 0; edge = sides.indexOf(-1, edge + 1)) found.push(edge);
    return (this.boundary = found);
  }
}
