/**
 * The right-hand side l(w) of a problem a(u, w) = l(w) that is to be certified: either the user's problem, or the
 * adjoint problem of a figure (a reported quantity), whose load is that figure as a functional of w. The load is the
 * sum of its fields. The equation is −∇·(K∇u) + c·u = f, with K∇u·n + α·u = g on Neumann and Robin sides.
 */
export interface Load {
  /** Whether it includes the source f and the Neumann or Robin data g of the user's problem. */
  readonly hasProblemData?: boolean;
  /** In an eigenvalue problem: a λ, for the source λ·ρ·v that is made of the certified function v itself. */
  readonly eigenvalue?: number;
  /** A source that is constant on each cell, as in the adjoint problem of ∫u. */
  readonly sourcePerArea?: Float64Array;
  /** A polynomial source on one cell, in the reference triangle's orthonormal basis. It stands for a delta function. */
  readonly pointSource?: { readonly cell: number; readonly modes: Float64Array };
  /** An edge through which a unit flux enters. This is the adjoint of the unknown constant u on a floating boundary. */
  readonly unitFlowEdge?: number;
  /**
   * For the adjoint problem of the flux through these edges. On those that are constrained, the solution has the
   * Dirichlet value 1 or a periodic jump of 1. On those with a Robin condition the ambient value is 1, so that g = α.
   */
  readonly fluxEdges?: ReadonlySet<number>;
}
