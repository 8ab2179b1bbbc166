import { vertexCount, type Mesh } from '../../core/mesh/mesh.js';

/** Classes of vertices that chains of pairs join, by union–find with path halving. */
export class VertexClasses {
  private readonly parent: Int32Array;

  constructor(mesh: Mesh, pairs: readonly (readonly [number, number])[]) {
    this.parent = new Int32Array(vertexCount(mesh)).map((_, vertex) => vertex);
    for (const [a, b] of pairs) this.join(a, b);
  }

  join(a: number, b: number): void {
    this.parent[this.rootOf(a)] = this.rootOf(b);
  }

  /** The one vertex that stands for the class of this one. */
  rootOf(start: number): number {
    const { parent } = this;
    let vertex = start;
    while (parent[vertex] !== vertex) {
      parent[vertex] = parent[parent[vertex]];
      vertex = parent[vertex];
    }
    return vertex;
  }
}
