// The marking step of adaptive refinement: from error indicators to how much each cell must improve.
//
// The strategy is equidistribution. It finds the threshold τ for which Σ min(ηᵢ, τ) meets the goal, and asks each cell
// with an indicator ηᵢ > τ to come down to τ. At a singular vertex where u is just short of H^(1+s), so that its
// regularity is s, halving the cells divides their error in energy by only 2^s. So the number of halvings that such a
// vertex needs is predicted, and all are made in one step.

import { cellCount, cornerVertices, type Mesh } from '../../core/mesh/mesh.js';

/** An error that should fall to a goal, with its indicator on each cell. */
export interface ErrorTarget {
  /** The indicators, which add up to the error. Each goes as a product of two errors in energy, as a rule. */
  readonly shares: Float64Array;
  /** The cells whose indicator goes as a single error in energy, such as the cell of a point at which u is reported. */
  readonly linear?: ReadonlySet<number>;
  readonly goal: number;
}

/** An error that refinement can still reduce. Its indicators are 0 on the cells that are too small to bisect. */
export interface ReducibleError extends ErrorTarget {
  /** The sum of its indicators. */
  readonly total: number;
}

export interface Marks {
  /**
   * For each cell, the factor by which its squared error in energy should fall. Up to 1 it asks for nothing. It is 0
   * for the cells at singular vertices, which `halvings` covers.
   */
  readonly reductions: Float64Array;
  /** For each singular vertex that needs it, how many times its cells should be halved. It need not be an integer. */
  readonly halvings: Map<number, number>;
}

/** A step aims for this share of the goal, so that it seldom falls just short. */
const AIM = 0.25;
/**
 * Away from singular vertices, large indicators show mostly the pollution from those vertices, which grading removes.
 * So there one step aims to reduce the error by at most this factor.
 */
const MAX_REDUCTION = 1e5;
const MAX_HALVINGS_PER_STEP = 40;

/** Marks a mesh for several errors at once, taking for each cell and vertex the most that any of them needs. */
export function markForRefinement(
  mesh: Mesh,
  errors: readonly ReducibleError[],
  regularityOfVertex: ReadonlyMap<number, number>,
): Marks {
  const reductions = new Float64Array(cellCount(mesh));
  const halvings = new Map<number, number>();
  for (const error of errors) {
    const { shares, goal, total } = error;
    const smoothThreshold = equidistributionThreshold(shares, AIM * Math.max(goal, total / MAX_REDUCTION));
    const singularThreshold = equidistributionThreshold(shares, AIM * goal);
    shares.forEach((indicator, cell) => {
      // The indicator goes as this power of the cell's error in energy.
      const power = error.linear?.has(cell) ? 1 : 2;
      let isAtSingularVertex = false;
      for (const vertex of cornerVertices(mesh, cell)) {
        const regularity = regularityOfVertex.get(vertex);
        if (regularity === undefined) continue;
        isAtSingularVertex = true;
        if (!(indicator > singularThreshold)) continue;
        const needed = Math.log2(indicator / singularThreshold) / (power * regularity);
        halvings.set(vertex, Math.max(halvings.get(vertex) ?? 1, Math.min(MAX_HALVINGS_PER_STEP, needed)));
      }
      if (!isAtSingularVertex) {
        reductions[cell] = Math.max(reductions[cell], (indicator / smoothThreshold) ** (2 / power));
      }
    });
  }
  return { reductions, halvings };
}

/** The τ for which Σ min(ηᵢ, τ) equals a goal that is below Σ ηᵢ. */
export function equidistributionThreshold(indicators: Float64Array, goal: number): number {
  const ascending = indicators.slice().sort();
  const count = ascending.length;
  // The k smallest indicators stay as they are, and the others share what is left of the goal.
  let k = 0;
  let sumOfSmallest = 0;
  while (k < count - 1 && sumOfSmallest + (count - k) * ascending[k] < goal) {
    sumOfSmallest += ascending[k];
    k++;
  }
  return (goal - sumOfSmallest) / (count - k);
}
