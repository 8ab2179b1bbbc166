import Flatbush from 'flatbush';
import { endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, shareAlong, type Point } from '../../core/mesh/point.js';

export interface NearestEdge {
  readonly edge: number;
  /** The share of the way along it. */
  readonly t: number;
  readonly distance: number;
}

/** Finds some edges of a mesh by where they are. A curved one counts as its chord. */
export class EdgeIndex {
  private readonly boxes?: Flatbush;

  /** `marginOf` widens the box of an edge. */
  constructor(
    private readonly mesh: Mesh,
    private readonly edges: readonly number[],
    marginOf: (edge: number) => number = () => 0,
  ) {
    if (edges.length === 0) return;
    this.boxes = new Flatbush(edges.length);
    for (const edge of edges) this.boxes.add(...boxOfEdge(mesh, edge, marginOf(edge)));
    this.boxes.finish();
  }

  /** Those whose boxes meet this one. */
  within(left: number, bottom: number, right: number, top: number): number[] {
    return this.boxes?.search(left, bottom, right, top).map((k) => this.edges[k]) ?? [];
  }

  nearest(point: Point): NearestEdge | undefined {
    const [x, y] = point;
    const [first] = this.boxes?.neighbors(x, y, 1) ?? [];
    if (first === undefined) return undefined;
    const on = (edge: number): NearestEdge => {
      const [from, to] = endsOfEdge(this.mesh, edge);
      const t = Math.max(0, Math.min(1, shareAlong(from, to, point)));
      return { edge, t, distance: distanceBetween(point, between(from, to, t)) };
    };
    const guess = on(this.edges[first]);
    return this.within(x - guess.distance, y - guess.distance, x + guess.distance, y + guess.distance)
      .map(on)
      .reduce((best, other) => (other.distance < best.distance ? other : best), guess);
  }
}

export function boxOfEdge(mesh: Mesh, edge: number, margin: number): [number, number, number, number] {
  const [[x0, y0], [x1, y1]] = endsOfEdge(mesh, edge);
  return [Math.min(x0, x1) - margin, Math.min(y0, y1) - margin, Math.max(x0, x1) + margin, Math.max(y0, y1) + margin];
}
