// The description of one singularity of the solution, and what follows from it for the regularity of u. Expected
// orders, mesh grading and the claims that a figure (a reported quantity) is infinite all start from a list of these.

import { pointText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';

/**
 * A place near which u goes as r^exponent or, if the exponent is an integer, as r^exponent·log r. There is no logarithm
 * at a `jump`, where u is a function of the angle, or at a point source on the axis, where u goes as 1/r. See also
 * `logarithm`. Below, λ is the exponent.
 */
export interface Singularity {
  readonly point: Point;
  readonly exponent: number;
  /**
   * What the Aubin–Nitsche duality argument adds to the order in H1 to give that in L2. It is the regularity of an
   * adjoint solution at this place, which the geometry alone decides, and is at most 1.
   */
  readonly dualGain: number;
  /** Words for a note, which the coordinates of the point complete: "the corner" or "the point source at". */
  readonly cause: string;
  /**
   * Set where the analysis does not apply. With `solution` u itself may be unbounded, and with `gradient` its gradient
   * may be; the exponent then only guides the mesh grading. With `order` the exponent is a lower bound.
   */
  readonly unknown?: 'solution' | 'gradient' | 'order';
  /** Whether u is singular along a whole line through the point, so that r is the distance from that line. */
  readonly isLine?: boolean;
  /** Whether the point lies on the axis of a body of revolution, so that r is a distance in three dimensions. */
  readonly isOnAxis?: boolean;
  /**
   * Set where an exponent of 1 has no logarithm, so that ∇u is bounded as for u = r, or may have none. If it is
   * undefined, the logarithm is there.
   */
  readonly logarithm?: 'absent' | 'unknown';
  /** Whether it comes from a formula that quadrature must integrate, such as a source, and not from values of u. */
  readonly isOfLoad?: boolean;
  /** Whether the term's coefficient may be 0 for special data, as at a re-entrant corner. */
  readonly isAvoidable?: boolean;
  /** Whether it is a corner between straight edges of a mesh file that stand for a smooth curve. */
  readonly isOfPolygon?: boolean;
  /** For a point source, its net strength. */
  readonly strength?: number;
  /** For a jump in Dirichlet data, the edges of the `CoarseProblem`'s mesh that have the higher and the lower value. */
  readonly jump?: { readonly higher: number; readonly lower: number };
  /** With `unknown`: whether a point source or a jump lies at the same place, so that the energy may be infinite. */
  readonly hidesInfiniteEnergy?: boolean;
  /** With `unknown`, or for singular data: tests whether another point belongs to the same singular point or line. */
  readonly covers?: (point: Point) => boolean;
}

/** A singularity without its `dualGain`, which is added last because it depends only on the place. */
export type SingularTerm = Omit<Singularity, 'dualGain'>;

/** The exponent by which the mesh is graded toward a place whose true exponent is not known. */
export const GUESSED_EXPONENT = 1 / 2;

/**
 * The Sobolev regularity of the singular term: the s for which it is just short of H^(1+s). That is also the order of
 * its error in H1 on uniform meshes. It is λ at a point of the plane, λ − ½ along a line, and ½ more on the axis, where
 * the weight 2πx vanishes.
 */
export function regularityOf({
  exponent,
  isLine,
  isOnAxis,
}: Pick<Singularity, 'exponent' | 'isLine' | 'isOnAxis'>): number {
  return exponent - (isLine ? 1 / 2 : 0) + (isOnAxis ? 1 / 2 : 0);
}

/** Whether the singular term is known not to be in H1. */
export function hasInfiniteEnergy(singularity: Singularity): boolean {
  return !singularity.unknown && regularityOf(singularity) <= 0;
}

/** Whether the singular term has an unbounded gradient. An avoidable term may still be absent from the solution. */
export function hasInfiniteGradient({ exponent, logarithm, unknown }: Singularity): boolean {
  return !unknown && exponent <= 1 && !logarithm;
}

/** Whether the analysis cannot tell if the gradient is bounded. */
export function hasUnknownGradient({ logarithm, unknown }: Singularity): boolean {
  return unknown === 'solution' || unknown === 'gradient' || logarithm === 'unknown';
}

/** Whether u may be unbounded with a sign that is not known. At a jump u is bounded, and a point source has a sign. */
export function hasUnknownExtremes({ exponent, unknown, jump, strength }: Singularity): boolean {
  if (unknown) return unknown === 'solution';
  return exponent <= 0 && !jump && !strength;
}

/** Names a singularity in a note, as in "the re-entrant corner (0, 0)". */
export function singularityText({ cause, point }: Singularity): string {
  return `${cause} ${pointText(...point)}`;
}
