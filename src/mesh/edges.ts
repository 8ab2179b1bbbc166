import { times } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { integers } from '../base/memory.js';
import { boundsOf, type Bounds } from './bounds.js';
import { blocksOf, endOfFacet, vertexCount, vertexPoint, type Group, type Mesh, type SquareGrid } from './mesh.js';
import { distanceBetween, type Point } from './point.js';

const known = new WeakMap<Int32Array, Edges>();

/** Meshes that differ only in their groups share them. */
export function edgesOf(mesh: Mesh): Edges {
  let edges = known.get(mesh.corners);
  if (!edges) known.set(mesh.corners, (edges = new Edges(mesh)));
  return edges;
}

/** The edges at each vertex whose other end has a higher number, as linked lists. */
interface EdgeLists {
  readonly head: Int32Array;
  readonly next: Int32Array;
  readonly higherEnd: Int32Array;
}

/** The edges of a mesh. A facet is one cell's view of an edge, and has the number 4·cell + s. */
export class Edges {
  count = 0;
  /** For each facet, its edge. */
  readonly ofFacet: Int32Array;
  /** For each edge, the facet that first met it, which gives the edge its direction. */
  readonly firstFacet: Int32Array;
  /** For each edge, the facet of the other cell, or −1 on the boundary. */
  readonly secondFacet: Int32Array;
  private lists?: EdgeLists;
  private boundary?: number[];
  /** On a grid, whose edges need no search: those on the boundary, by their ends. */
  private byEnds?: Map<number, number>;

  constructor(private readonly mesh: Mesh) {
    this.ofFacet = integers(mesh.corners.length);
    this.firstFacet = integers(mesh.corners.length);
    this.secondFacet = integers(mesh.corners.length);
    if (mesh.grid) this.numberOnGrid(mesh.grid);
    else this.lists = this.numberBySearch();
  }

  /** The edge that joins two vertices, or −1. */
  between(a: number, b: number): number {
    if (!this.lists) {
      const keyOf = (from: number, to: number): number =>
        Math.min(from, to) * vertexCount(this.mesh) + Math.max(from, to);
      this.byEnds ??= new Map(this.onBoundary().map((edge) => [keyOf(this.from(edge), this.to(edge)), edge]));
      const outer = this.byEnds.get(keyOf(a, b));
      if (outer !== undefined) return outer;
    }
    const { head, next, higherEnd } = (this.lists ??= this.numberBySearch());
    let edge = head[Math.min(a, b)];
    while (edge >= 0 && higherEnd[edge] !== Math.max(a, b)) edge = next[edge];
    return edge;
  }

  from(edge: number): number {
    return this.mesh.corners[this.firstFacet[edge]];
  }

  to(edge: number): number {
    return endOfFacet(this.mesh, this.firstFacet[edge]);
  }

  ends(edge: number): [from: number, to: number] {
    return [this.from(edge), this.to(edge)];
  }

  /** The one or two facets of an edge. */
  facets(edge: number): number[] {
    return [this.firstFacet[edge], this.secondFacet[edge]].filter((facet) => facet >= 0);
  }

  onBoundary(): readonly number[] {
    if (this.boundary) return this.boundary;
    const facets = this.secondFacet.subarray(0, this.count);
    const found: number[] = [];
    for (let edge = facets.indexOf(-1); edge >= 0; edge = facets.indexOf(-1, edge + 1)) found.push(edge);
    return (this.boundary = found);
  }

  private numberBySearch(): EdgeLists {
    const { mesh, ofFacet, firstFacet, secondFacet } = this;
    const { corners } = mesh;
    const head = new Int32Array(vertexCount(mesh)).fill(-1);
    const [next, higherEnd] = [new Int32Array(corners.length), new Int32Array(corners.length)];
    this.count = 0;
    for (const { kind, first, end: stop } of blocksOf(mesh)) {
      const facets = kind === 'quad' ? 4 : 3;
      let { count } = this;
      for (let cell = first; cell < stop; cell++) {
        for (let facet = 4 * cell, end = facet + facets; facet < end; facet++) {
          const from = corners[facet];
          const to = corners[facet + 1 < end ? facet + 1 : 4 * cell];
          const low = from < to ? from : to;
          const high = from < to ? to : from;
          let edge = head[low];
          while (edge >= 0 && higherEnd[edge] !== high) edge = next[edge];
          if (edge < 0) {
            edge = count++;
            firstFacet[edge] = facet;
            secondFacet[edge] = -1;
            higherEnd[edge] = high;
            next[edge] = head[low];
            head[low] = edge;
          } else secondFacet[edge] = facet;
          ofFacet[facet] = edge;
        }
      }
      this.count = count;
    }
    return { head, next, higherEnd };
  }

  /** The same numbers as a search gives, since an edge is met first in the same square, the one before, or below. */
  private numberOnGrid({ widths, pieces }: SquareGrid): void {
    const stride = 4 * pieces.length;
    const facets = pieces.flatMap((piece, p) =>
      piece.map(([x, y], s) => ({
        facet: 4 * p + s,
        x: (x + piece[(s + 1) % piece.length][0]) / 2,
        y: (y + piece[(s + 1) % piece.length][1]) / 2,
      })),
    );
    const own = Int32Array.from(facets, ({ facet }) => facet);
    /** How many facets back each facet's twin is; 0 if it has none yet. */
    const lags = (hasLeft: boolean, widthBelow: number): Int32Array =>
      Int32Array.from(facets, ({ facet, x, y }) => {
        const squaresBack = x === 0 ? Number(hasLeft) : y === 0 ? widthBelow : 0;
        const twin = facets.find((other) => other.x === (x || 1) && other.y === (y || 1)) ?? { facet };
        return squaresBack === 0 && x * y === 0 ? 0 : squaresBack * stride + facet - twin.facet;
      });
    let first = 0;
    widths.forEach((width, j) => {
      this.count = this.numberSquares(first, first + stride, stride, own, lags(false, widths[j - 1] ?? 0));
      this.count = this.numberSquares(
        first + stride,
        (first += stride * width),
        stride,
        own,
        lags(true, widths[j - 1] ?? 0),
      );
    });
  }

  private numberSquares(first: number, end: number, stride: number, own: Int32Array, lags: Int32Array): number {
    const { ofFacet, firstFacet, secondFacet } = this;
    let { count } = this;
    for (let square = first; square < end; square += stride) {
      for (let k = 0; k < own.length; k++) {
        const facet = square + own[k];
        const edge = (ofFacet[facet] = lags[k] > 0 ? ofFacet[facet - lags[k]] : count++);
        secondFacet[edge] = lags[k] > 0 ? facet : -1;
        if (lags[k] === 0) firstFacet[edge] = facet;
      }
    }
    return count;
  }
}

export function endsOfEdge(mesh: Mesh, edge: number): [Point, Point] {
  const edges = edgesOf(mesh);
  return [vertexPoint(mesh, edges.from(edge)), vertexPoint(mesh, edges.to(edge))];
}

export const lengthOfEdge = (mesh: Mesh, edge: number): number => distanceBetween(...endsOfEdge(mesh, edge));

/** The edges of a facet set. */
export function edgesOfSet(mesh: Mesh, { members }: Group): number[] {
  const edges = edgesOf(mesh);
  return times(members.length / 2, (k) => edges.between(members[2 * k], members[2 * k + 1]));
}

/** The box around a mesh, from its boundary alone. */
export const outerBounds = perObject((mesh: Mesh): Bounds => {
  const edges = edgesOf(mesh);
  const outer = edges.onBoundary();
  return boundsOf(
    new Float64Array(2 * outer.length).map((_, k) => mesh.points[2 * edges.from(outer[k >> 1]) + (k & 1)]),
  );
});
