import { pointText } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';

/** Near `point` the solution goes as r^exponent or, if that is whole, as r^exponent·log r. */
export interface Singularity {
  readonly point: Point;
  readonly exponent: number;
  /** What duality adds to the order in L2: the roughness of the strongest term that the shape allows, up to 1. */
  readonly dualGain: number;
  /** Words that the point completes, as in "the corner" or "the point source at". */
  readonly cause: string;
  /**
   * Set where the analysis does not apply, to what may then be unbounded or is not known. With `order` the exponent is
   * a lower bound. With the others it only guides the grading.
   */
  readonly unknown?: 'solution' | 'gradient' | 'order';
  /** Whether r is the distance from a line through the point. */
  readonly isLine?: boolean;
  /** Whether the point lies on the axis of a body of revolution, so that r is a distance in three dimensions. */
  readonly isOnAxis?: boolean;
  /** A formula with an exponent of 1 may lack the logarithm, as r itself does, and then its gradient is bounded. */
  readonly logarithm?: 'absent' | 'unknown';
  /** Whether it comes from a formula that is integrated, as a source is, and not from values of u. */
  readonly isOfLoad?: boolean;
  /** Whether special data may leave it out. */
  readonly isAvoidable?: boolean;
  /** Whether it belongs to the chords of a mesh, and not to the curve that they stand for. */
  readonly isOfPolygon?: boolean;
  /** For a point source. */
  readonly strength?: number;
  /** For a jump in Dirichlet data: the edges of the outline that have the higher and the lower value. */
  readonly jump?: { readonly higher: number; readonly lower: number };
  /** Where the analysis does not apply: whether a point source or a jump lies there too. */
  readonly hidesInfiniteEnergy?: boolean;
  /** Where the analysis does not apply: whether another point belongs to the same place. */
  readonly covers?: (point: Point) => boolean;
}

/** The exponent by which the mesh is graded toward a place that has no known one. */
export const GUESSED_EXPONENT = 1 / 2;

/**
 * The s for which the singular term is just short of H^(1+s), which is the order of its error in H1 on uniform meshes.
 * It is λ at a point of the plane, λ − ½ along a line, and ½ more on the axis, where the weight 2πx vanishes.
 */
export function roughnessOf({
  exponent,
  isLine,
  isOnAxis,
}: Pick<Singularity, 'exponent' | 'isLine' | 'isOnAxis'>): number {
  return exponent - (isLine ? 1 / 2 : 0) + (isOnAxis ? 1 / 2 : 0);
}

export function hasInfiniteEnergy(singularity: Singularity): boolean {
  return !singularity.unknown && roughnessOf(singularity) <= 0;
}

/** Whether the singular term has an unbounded gradient. An avoidable term may still be absent from the solution. */
export function hasInfiniteGradient({ exponent, logarithm, unknown }: Singularity): boolean {
  return !unknown && exponent <= 1 && !logarithm;
}

/** Whether the analysis cannot tell if the gradient is bounded. */
export function hasUnknownGradient({ logarithm, unknown }: Singularity): boolean {
  return unknown === 'solution' || unknown === 'gradient' || logarithm === 'unknown';
}

/** Whether u may be unbounded with a sign that is not known. */
export function hasUnknownExtremes({ exponent, unknown, jump, strength }: Singularity): boolean {
  return unknown ? unknown === 'solution' : exponent <= 0 && !jump && !strength;
}

export const singularityText = ({ cause, point }: Singularity): string => `${cause} ${pointText(...point)}`;
