// Richardson extrapolation of two kinds of figure (reported quantity) of a study to h = 0: the integral of u, and the
// probes, its values at chosen points. If a figure behaves as Q(h) = Q + C·hᵖ, its values Q₀, Q₁ and Q₂ on meshes of
// size h, h/2 and h/4 give
//
//     p = log₂((Q₁ − Q₀) / (Q₂ − Q₁)),     Q = Q₂ + (Q₂ − Q₁) / (2ᵖ − 1).
//
// Any three numbers give some p, so a limit is reported only if p is steady and is an order that theory predicts.

import { probeName } from '../../poisson/figures/names.js';
import type { Row } from './row.js';

/** Three levels give an order, and a fourth shows whether it is steady. */
export const MAX_EXTRAPOLATION_LEVELS = 4;
/** How far the order of a figure with a regular error may be from theory, and from its order one level earlier. */
const REGULAR_ORDER_TOLERANCE = 0.4;
/** The same two distances for a figure whose error is irregular, and which could meet a loose tolerance by chance. */
const IRREGULAR_ORDER_TOLERANCE = 0.1;
/** A relative change between two levels that is below this may be round-off, and shows no order. */
const MIN_RELATIVE_CHANGE = 1e-11;

/** What is known of a figure besides its values. */
interface FigureBehaviour {
  /** The orders that theory allows it. */
  readonly orders: readonly number[];
  /**
   * Whether its error has a regular expansion in h. That of u at a point which is no vertex has not, since the point
   * takes a different place within its cell on each mesh.
   */
  readonly isRegular: boolean;
  /** Round-off is judged against this size, if the figure itself is smaller. */
  readonly scale: number;
}

/**
 * Sets the observed orders and the limits in the last of `levels`, which are the results on consecutive refinement
 * levels, coarsest first.
 */
export function addExtrapolation(levels: readonly Row[]): void {
  const finest = levels[levels.length - 1];
  // A figure converges with the order of the L2 error, with one more, or at best with twice the order of the H1 error.
  // If theory promises no order, NaN matches none, and no limit is reported.
  const l2Order = finest.expected_l2_rate ?? NaN;
  const orders = l2Order > 2 ? [l2Order, l2Order + 1, 2 * (l2Order - 1)] : [l2Order];

  const integrals = levels.map(({ integral }) => Number(integral));
  const ofIntegral = extrapolate(integrals, { orders, isRegular: true, scale: 0 });
  finest.integral_order = ofIntegral?.order ?? null;
  finest.integral_extrapolated = ofIntegral?.limit ?? null;

  // A probe where u is near 0 still has the round-off of the larger values elsewhere.
  const scale = Math.max(...finest.probes.map(({ u }) => Math.abs(Number(u))), 0);
  // A vertex of the coarsest of the last three meshes is a vertex of all three. The list numbers the probes from 1.
  const probesAtVertices = levels.at(-3)?.probes_at_vertices ?? [];
  for (const [index, probe] of finest.probes.entries()) {
    const values = levels.map(({ probes }) => Number(probes[index]?.u));
    const isRegular = probesAtVertices.includes(index + 1);
    const isUnbounded = finest.no_limit?.includes(probeName(index));
    const ofProbe = isUnbounded ? undefined : extrapolate(values, { orders, isRegular, scale });
    probe.order = ofProbe?.order ?? null;
    probe.extrapolated = ofProbe?.limit ?? null;
  }
}

/**
 * The order p and the limit Q from values on successively halved meshes, or undefined if they do not support a limit.
 */
function extrapolate(
  values: readonly number[],
  { orders, isRegular, scale }: FigureBehaviour,
): { order: number; limit: number } | undefined {
  // An irregular figure must always show that its order is steady, which takes a fourth level.
  if (values.length < (isRegular ? 3 : 4)) return undefined;
  const last = values.length - 1;
  const changeAt = (level: number): number => values[level] - values[level - 1];
  // The order is NaN if the two changes differ in sign, and then fails every comparison below.
  const orderAt = (level: number): number => Math.log2(changeAt(level - 1) / changeAt(level));

  const order = orderAt(last);
  const tolerance = isRegular ? REGULAR_ORDER_TOLERANCE : IRREGULAR_ORDER_TOLERANCE;
  const fitsTheory = order > 0 && orders.some((expected) => Math.abs(order - expected) < tolerance);
  const isSteady = values.length === 3 || Math.abs(order - orderAt(last - 1)) < tolerance;
  const isRoundOff = Math.abs(changeAt(last)) <= MIN_RELATIVE_CHANGE * Math.max(Math.abs(values[last]), scale);
  if (!fitsTheory || !isSteady || isRoundOff) return undefined;
  return { order, limit: values[last] + changeAt(last) / (2 ** order - 1) };
}
