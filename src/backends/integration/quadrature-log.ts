// Adaptive quadrature does not stop a solve when it cannot integrate a formula accurately. It records the trouble here,
// and the diagnostics turn the record into warnings. A formula is identified by its place in the case file.

import type { Location } from '../../core/mesh/mesh.js';

/** A point at which the formula from this `place` is too singular to have an integral. */
export interface Divergence extends Location {
  readonly place: string;
}

/** What quadrature could not do during one solve. */
export interface QuadratureLog {
  /**
   * For each formula, the cell in which its integrals have the largest relative error estimate, and that estimate as
   * `share`.
   */
  readonly unconverged: Map<string, { cell: number; share: number }>;
  /** The points at which a formula has no integral, except those of the matrix's coefficients. */
  readonly divergent: Divergence[];
  /**
   * The coefficients of the matrix that have no integral, each with the first point at which that was found. Their
   * plain values at Gauss points are used instead.
   */
  readonly sampledCoefficients: Map<string, Location>;
}

export function emptyQuadratureLog(): QuadratureLog {
  return { unconverged: new Map(), divergent: [], sampledCoefficients: new Map() };
}
