// The edges of a mesh, which are found from the corners of its cells. A facet is one side of one cell, and has the
// number 4·cell + side. So an inner edge has two facets, and an edge of the boundary has one.

import { times } from '../../base/arrays.js';
import { integers } from '../../base/memory.js';
import { blocksOf, endOfFacet, vertexCount, vertexPoint, type Block, type Group, type Mesh } from './mesh.js';
import { distanceBetween, type Point } from './point.js';
import { CORNERS } from './reference-cell.js';

/** The edges of a mesh. They are numbered in the order in which the cells reach them. */
export abstract class Edges {
  abstract readonly count: number;
  /** For each facet, its edge. */
  abstract readonly ofFacet: Int32Array;
  /** For each edge, the facet that reached it first. That facet gives the edge its direction. */
  abstract readonly firstFacet: Int32Array;
  /** For each edge, the facet of the other cell, or −1 on the boundary. */
  abstract readonly secondFacet: Int32Array;
  /**
   * Two facets that run the same way along one edge, if there are any. Anticlockwise neighbours run along their common
   * edge in opposite directions, so the cells of these two overlap.
   */
  overlap?: readonly [later: number, earlier: number];

  constructor(protected readonly mesh: Mesh) {}

  /** The edge that joins two vertices, or −1. */
  abstract between(a: number, b: number): number;

  /** The edges that belong to one cell only, in ascending order. */
  abstract onBoundary(): readonly number[];

  /** The edge on which a facet lies. */
  edgeOf(facet: number): number {
    return this.ofFacet[facet];
  }

  /** The one or two facets of an edge. */
  facets(edge: number): number[] {
    const second = this.secondFacet[edge];
    return second < 0 ? [this.firstFacet[edge]] : [this.firstFacet[edge], second];
  }

  /** The vertex at which an edge starts. */
  from(edge: number): number {
    return this.mesh.corners[this.firstFacetOf(edge)];
  }

  /** The vertex at which an edge ends. */
  to(edge: number): number {
    return endOfFacet(this.mesh, this.firstFacetOf(edge));
  }

  ends(edge: number): [from: number, to: number] {
    return [this.from(edge), this.to(edge)];
  }

  /** Single entries are read through methods, so that a subclass can compute them without filling its arrays. */
  protected firstFacetOf(edge: number): number {
    return this.firstFacet[edge];
  }
}

/**
 * Finds the edges of any mesh in one pass. Each vertex keeps a linked list of its edges to higher-numbered vertices.
 */
export class SearchedEdges extends Edges {
  count = 0;
  readonly ofFacet: Int32Array;
  readonly firstFacet: Int32Array;
  readonly secondFacet: Int32Array;
  /** For each vertex, the first edge of its list, or −1. */
  private readonly head: Int32Array;
  /** For each edge, the next one in its list, or −1. */
  private readonly next: Int32Array;
  /** For each edge, the higher-numbered of its two vertices. */
  private readonly higherEnd: Int32Array;
  private boundary?: number[];

  constructor(mesh: Mesh) {
    super(mesh);
    const maxEdges = mesh.corners.length;
    this.ofFacet = integers(maxEdges);
    this.firstFacet = integers(maxEdges);
    this.secondFacet = integers(maxEdges);
    this.next = integers(maxEdges);
    this.higherEnd = integers(maxEdges);
    this.head = integers(vertexCount(mesh)).fill(-1);
    for (const block of blocksOf(mesh)) this.count = this.addBlock(block);
  }

  between(a: number, b: number): number {
    const higher = Math.max(a, b);
    let edge = this.head[Math.min(a, b)];
    while (edge >= 0 && this.higherEnd[edge] !== higher) edge = this.next[edge];
    return edge;
  }

  onBoundary(): readonly number[] {
    if (this.boundary) return this.boundary;
    const boundary: number[] = [];
    const secondFacet = this.secondFacet.subarray(0, this.count);
    for (let edge = secondFacet.indexOf(-1); edge >= 0; edge = secondFacet.indexOf(-1, edge + 1)) boundary.push(edge);
    this.boundary = boundary;
    return boundary;
  }

  /** Numbers the edges of a block's cells, and gives the new count of edges. */
  private addBlock({ kind, first, end }: Block): number {
    const { ofFacet, firstFacet, secondFacet, head, next, higherEnd } = this;
    const { corners } = this.mesh;
    const sides = CORNERS[kind].length;
    let { count } = this;
    for (let cell = first; cell < end; cell++) {
      for (let side = 0; side < sides; side++) {
        const facet = 4 * cell + side;
        const from = corners[facet];
        const to = corners[side + 1 < sides ? facet + 1 : 4 * cell];
        const lower = from < to ? from : to;
        const higher = from < to ? to : from;
        let edge = head[lower];
        while (edge >= 0 && higherEnd[edge] !== higher) edge = next[edge];
        if (edge < 0) {
          edge = count++;
          firstFacet[edge] = facet;
          secondFacet[edge] = -1;
          higherEnd[edge] = higher;
          next[edge] = head[lower];
          head[lower] = edge;
        } else {
          // This is an earlier facet of the edge that also starts at `from`, or −1, as it is in a valid mesh.
          const sameWay = corners[firstFacet[edge]] === from ? firstFacet[edge] : secondFacet[edge];
          if (sameWay >= 0) this.overlap ??= [facet, sameWay];
          secondFacet[edge] = facet;
        }
        ofFacet[facet] = edge;
      }
    }
    return count;
  }
}

/** Edges depend on the corners alone, so meshes that differ only in their groups or coordinates share them. */
const edgesByCorners = new WeakMap<Int32Array, Edges>();

/** The edges of a mesh, which are found on the first call. */
export function edgesOf(mesh: Mesh): Edges {
  return edgesByCorners.get(mesh.corners) ?? declareEdges(mesh, new SearchedEdges(mesh));
}

/** Lets the maker of a mesh, who knows its edges, spare `edgesOf` the search. */
export function declareEdges(mesh: Mesh, edges: Edges): Edges {
  edgesByCorners.set(mesh.corners, edges);
  return edges;
}

export function endsOfEdge(mesh: Mesh, edge: number): [Point, Point] {
  const edges = edgesOf(mesh);
  return [vertexPoint(mesh, edges.from(edge)), vertexPoint(mesh, edges.to(edge))];
}

/** The distance between the ends of an edge. A curved edge is longer than that. */
export const lengthOfEdge = (mesh: Mesh, edge: number): number => distanceBetween(...endsOfEdge(mesh, edge));

/** The edges of a facet set, which stores each as its two vertices. */
export function edgesOfSet(mesh: Mesh, { members }: Group): number[] {
  const edges = edgesOf(mesh);
  return times(members.length / 2, (k) => edges.between(members[2 * k], members[2 * k + 1]));
}
