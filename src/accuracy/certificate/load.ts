/**
 * The right-hand side l(w) of a problem a(u, w) = l(w) that is to be certified: either the user's problem, or the
 * adjoint problem of a figure, whose load is that figure as a functional of w. The load is the sum of its fields.
 */
export interface Load {
  /** Whether it includes the source f and the Neumann or Robin data g of the user's problem. */
  readonly hasProblemData?: boolean;
  /** A source that is constant on each cell, as in the adjoint problem of ∫u. */
  readonly sourcePerArea?: Float64Array;
  /** A polynomial source on one cell, by its modes on the reference triangle. It stands for a delta function. */
  readonly pointSource?: { readonly cell: number; readonly modes: Float64Array };
  /** An edge of a floating boundary through which a unit flow enters, as in the adjoint problem of u there. */
  readonly unitFlowEdge?: number;
  /**
   * For the adjoint problem of the flux through these edges. On those that are constrained, the solution has the
   * Dirichlet value 1 or a jump of 1. On those with a Robin condition it has the ambient value 1, so that g = α.
   */
  readonly fluxEdges?: ReadonlySet<number>;
}
