import Flatbush from 'flatbush';
import { endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, fractionAlong, type Point } from '../../core/mesh/point.js';

/** The edge that is nearest to a point. */
export interface NearestEdge {
  readonly edge: number;
  /** The share of the way along the edge at which it is nearest. */
  readonly t: number;
  readonly distance: number;
}

/**
 * An R-tree that finds chosen edges of a mesh, such as its boundary, by position. A curved edge counts as its chord.
 */
export class EdgeIndex {
  /** Undefined if there are no edges. */
  private readonly tree?: Flatbush;

  /** `marginOf` widens the bounding box of an edge on all sides. */
  constructor(
    private readonly mesh: Mesh,
    private readonly edges: readonly number[],
    marginOf: (edge: number) => number = () => 0,
  ) {
    if (edges.length === 0) return;
    this.tree = new Flatbush(edges.length);
    for (const edge of edges) this.tree.add(...boxOfEdge(mesh, edge, marginOf(edge)));
    this.tree.finish();
  }

  /** The edges whose bounding boxes meet a box. */
  within(left: number, bottom: number, right: number, top: number): number[] {
    return this.tree?.search(left, bottom, right, top).map((k) => this.edges[k]) ?? [];
  }

  /** Undefined only if there are no edges. */
  nearest(point: Point): NearestEdge | undefined {
    if (!this.tree) return undefined;
    const [x, y] = point;
    const [nearestBox] = this.tree.neighbors(x, y, 1);
    if (nearestBox === undefined) return undefined;
    // The edge with the nearest box need not be the nearest edge, but its distance bounds the search.
    let nearest = this.projectOnto(this.edges[nearestBox], point);
    const radius = nearest.distance;
    for (const edge of this.within(x - radius, y - radius, x + radius, y + radius)) {
      const candidate = this.projectOnto(edge, point);
      if (candidate.distance < nearest.distance) nearest = candidate;
    }
    return nearest;
  }

  private projectOnto(edge: number, point: Point): NearestEdge {
    const [from, to] = endsOfEdge(this.mesh, edge);
    const t = Math.max(0, Math.min(1, fractionAlong(from, to, point)));
    return { edge, t, distance: distanceBetween(point, between(from, to, t)) };
  }
}

/** The bounding box of an edge's ends, widened by a margin, in the order of the arguments of `EdgeIndex.within`. */
export function boxOfEdge(
  mesh: Mesh,
  edge: number,
  margin: number,
): [left: number, bottom: number, right: number, top: number] {
  const [[x0, y0], [x1, y1]] = endsOfEdge(mesh, edge);
  return [Math.min(x0, x1) - margin, Math.min(y0, y1) - margin, Math.max(x0, x1) + margin, Math.max(y0, y1) + margin];
}
