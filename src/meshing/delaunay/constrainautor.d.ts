// The package gives its raw source as its types, which does not compile under our settings.
export default class Constrainautor {
  constructor(delaunator: { coords: ArrayLike<number>; triangles: Uint32Array; halfedges: Int32Array });
  constrainAll(edges: readonly (readonly [number, number])[]): this;
  delaunify(deep: boolean): this;
}
