import { groupBy, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { integers } from '../../base/memory.js';
import { boundsOf, type Bounds } from './bounds.js';
import {
  blocksOf,
  endOfFacet,
  equalRows,
  vertexCount,
  vertexPoint,
  type Block,
  type Group,
  type Mesh,
  type SquareGrid,
} from './mesh.js';
import { distanceBetween, type Point } from './point.js';
import { Progressions } from './progressions.js';

/** Of the rows of a width, the third and fourth show how the numbers go on, once the fifth has met them. */
const SEARCHED_ROWS = 5;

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
  private readonly edges: Progressions;
  private readonly firsts: Progressions;
  private readonly seconds: Progressions;
  /** Two facets that run the same way along an edge. With all cells anticlockwise, theirs overlap. */
  overlap?: readonly [later: number, earlier: number];
  private lists?: EdgeLists;
  private boundary?: number[];
  /** On a grid, whose edges need no search: those on the boundary, by their starts. */
  private byStart?: Map<number, number[]>;

  constructor(private readonly mesh: Mesh) {
    [this.edges, this.firsts, this.seconds] = times(3, () => new Progressions(mesh.corners.length));
    if (mesh.grid) this.numberOnGrid(mesh.grid);
    else this.lists = this.numberBySearch();
  }

  /** For each facet, its edge. */
  get ofFacet(): Int32Array {
    return this.edges.below();
  }

  /** For each edge, the facet that first met it, which gives the edge its direction. */
  get firstFacet(): Int32Array {
    return this.firsts.below();
  }

  /** For each edge, the facet of the other cell, or −1 on the boundary. */
  get secondFacet(): Int32Array {
    return this.seconds.below();
  }

  /** The first two of those, complete for the cells below this one. */
  below(cell: number): { ofFacet: Int32Array; firstFacet: Int32Array } {
    const ofFacet = this.edges.below(4 * cell);
    // Edges are numbered as the cells reach them.
    return { ofFacet, firstFacet: this.firsts.below(Math.max(...ofFacet.subarray(4 * cell - 4, 4 * cell)) + 1) };
  }

  /** The edge that joins two vertices, or −1. */
  between(a: number, b: number): number {
    if (!this.lists) {
      const outer = (this.byStart ??= groupBy(this.onBoundary(), (edge) => this.from(edge)));
      const found =
        outer.get(a)?.find((edge) => this.to(edge) === b) ?? outer.get(b)?.find((edge) => this.to(edge) === a);
      if (found !== undefined) return found;
    }
    const { head, next, higherEnd } = (this.lists ??= this.numberBySearch());
    let edge = head[Math.min(a, b)];
    while (edge >= 0 && higherEnd[edge] !== Math.max(a, b)) edge = next[edge];
    return edge;
  }

  from(edge: number): number {
    return this.mesh.corners[this.firsts.at(edge)];
  }

  to(edge: number): number {
    return endOfFacet(this.mesh, this.firsts.at(edge));
  }

  ends(edge: number): [from: number, to: number] {
    return [this.from(edge), this.to(edge)];
  }

  /** The one or two facets of an edge. */
  facets(edge: number): number[] {
    const second = this.seconds.at(edge);
    return second < 0 ? [this.firsts.at(edge)] : [this.firsts.at(edge), second];
  }

  onBoundary(): readonly number[] {
    return (this.boundary ??= this.seconds.gaps(this.count));
  }

  private numberBySearch(): EdgeLists {
    const { mesh } = this;
    const [next, higherEnd] = times(2, () => integers(mesh.corners.length));
    const lists = { head: integers(vertexCount(mesh)).fill(-1), next, higherEnd };
    this.count = blocksOf(mesh).reduce((count, block) => this.searchBlock(block, lists, count), 0);
    return lists;
  }

  private searchBlock({ kind, first, end: stop }: Block, { head, next, higherEnd }: EdgeLists, before: number): number {
    const { ofFacet, firstFacet, secondFacet } = this;
    const { corners } = this.mesh;
    let count = before;
    for (let cell = first, facets = kind === 'quad' ? 4 : 3; cell < stop; cell++) {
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
        } else {
          const twin = corners[firstFacet[edge]] === from ? firstFacet[edge] : secondFacet[edge];
          if (twin >= 0) this.overlap ??= [facet, twin];
          secondFacet[edge] = facet;
        }
        ofFacet[facet] = edge;
      }
    }
    return count;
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
    const numberRow = (j: number): void => {
      const second = first + stride;
      const below = widths[j - 1] ?? 0;
      this.count = this.numberSquares(first, second, stride, own, lags(false, below));
      this.count = this.numberSquares(second, (first += stride * widths[j]), stride, own, lags(true, below));
    };
    for (const { first: lowest, end, width } of equalRows(widths)) {
      const repeated = Math.max(0, end - 1 - lowest - SEARCHED_ROWS);
      let before = 0;
      for (let j = lowest; j < end - 1 - repeated; j++) {
        before = this.count;
        numberRow(j);
      }
      const inRow = this.count - before;
      const { count } = this;
      this.edges.defer(first, (first += repeated * stride * width), stride * width);
      this.firsts.defer(count, (this.count += repeated * inRow), inRow);
      // A row's upper edges get their second facets from the next.
      if (repeated > 0) this.seconds.defer(before, this.count, inRow);
      numberRow(end - 1);
    }
  }

  private numberSquares(first: number, end: number, stride: number, own: Int32Array, lags: Int32Array): number {
    const ofFacet = this.edges.known;
    const firstFacet = this.firsts.known;
    const secondFacet = this.seconds.known;
    let { count } = this;
    for (let square = first; square < end; square += stride) {
      for (let k = 0; k < own.length; k++) {
        const facet = square + own[k];
        const edge = (ofFacet[facet] = lags[k] > 0 ? this.edges.at(facet - lags[k]) : count++);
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
