// The types of @kninnug/constrainautor, which forces edges into a triangulation made by delaunator. The package gives
// its raw source as its types, which does not compile under our settings, so tsconfig.json points here instead.
export default class Constrainautor {
  /** The triangulation is changed in place. */
  constructor(delaunator: { coords: ArrayLike<number>; triangles: Uint32Array; halfedges: Int32Array });
  /** Flips edges until each of these pairs of points is joined by one. */
  constrainAll(edges: readonly (readonly [number, number])[]): this;
  /** Flips unconstrained edges to restore the Delaunay property. With `deep`, it goes on until none is left to flip. */
  delaunify(deep: boolean): this;
}
