// Adaptive integration over the pieces of a cell, by bisection. A piece is a triangle or a quadrilateral in the
// reference cell. It is the image of the unit square of (s, t), which is divided into boxes [s₀, s₁, t₀, t₁]. The error
// of a box is estimated by how much its integrals change when it is halved, and the box with the largest error is
// halved next, as in a globally adaptive quadrature routine.
//
// A box is halved in one direction only, the one that changes its integrals more. So the boxes can close in on a whole
// side at which the integrand is singular. If it behaves like a power of the distance there, then the changes of
// successive halvings form a geometric series. Its tail is summed (Aitken's extrapolation), since much of it may lie
// closer to the side than coordinates can resolve.
//
// This serves the error norms, which need four digits of several integrals at once. The data of a problem needs ten
// digits across jumps, and takes the iterated rule of backends/integration/projection.ts. That rule is far slower on
// the thin layers that error norms meet.

import { WHOLE_PIECE, type Box, type Piece } from '../core/quadrature.js';

/** These many halvings are enough to follow a singular corner down to the narrowest box. */
const MAX_HALVINGS = 300;
/** Widths are fractions of the unit square. In a narrower box than this, coordinates have no digits left. */
const MIN_WIDTH = 2 ** -44;
/** A geometric series is summed only for a box that is at most this wide. */
const MAX_EXTRAPOLATION_WIDTH = 2 ** -16;
/** The ratio r of successive changes is steady if it differs from the one before by less than this times 1 − r. */
const STEADY_RATIO_TOLERANCE = 1e-3;
/** A ratio nearer to 1 may be chance, so the estimate of the changes still to come assumes no more than this. */
const MAX_TAIL_RATIO = 0.9;

/** Several functions that are integrated together. They are its components, and are numbered from 0. */
export interface BoxIntegrand {
  /** The integral of each component over a box, by a fixed rule. It must give a new array each time. */
  integrate(piece: Piece, box: Box): Float64Array;
  /** For each component, the absolute error allowed on a box. It is infinite for one that need not settle. */
  readonly tolerances: readonly number[];
  /**
   * The components that may be singular. The geometric series is that of the changes in the first. Any others must have
   * the same singular part as the first, since they get the same tail.
   */
  readonly singularComponents: readonly number[];
}

export interface BisectionResult {
  /** The integral of each component. */
  readonly integrals: Float64Array;
  /** The sum of the last changes in the first singular component, over the boxes that did not settle. */
  readonly uncertainty: number;
}

interface IntegratedBox {
  readonly piece: Piece;
  readonly box: Box;
  readonly integrals: Float64Array;
}

/** A box that has been cut in two. */
interface Halving {
  readonly halves: readonly IntegratedBox[];
  /** The largest quotient of a component's estimated error and its tolerance. A box is settled if this is at most 1. */
  readonly errorQuotient: number;
  /** How much the cut has changed the first singular component. */
  readonly change: number;
  /** That change divided by the change of the cut before it. It is NaN for the first cut of a piece. */
  readonly ratio: number;
}

/** Integrates over some pieces, and halves boxes until all have settled or a limit is reached. */
export function integrateByBisection(integrand: BoxIntegrand, pieces: readonly Piece[]): BisectionResult {
  const active = pieces.map((piece) => bestHalving(integrand, integrateBox(integrand, piece, WHOLE_PIECE)));
  const tooNarrow: Halving[] = [];
  for (let count = 0; count < MAX_HALVINGS && active.length > 0; count++) {
    active.sort((a, b) => a.errorQuotient - b.errorQuotient);
    const worst = active[active.length - 1];
    if (worst.errorQuotient <= 1) break;
    active.pop();
    if (widthOf(worst.halves[0].box) < MIN_WIDTH) tooNarrow.push(worst);
    else active.push(...worst.halves.map((half) => bestHalving(integrand, half, worst)));
  }

  const integrals = new Float64Array(integrand.tolerances.length);
  let uncertainty = 0;
  for (const { halves, errorQuotient, change } of [...active, ...tooNarrow]) {
    for (const half of halves) {
      for (let k = 0; k < integrals.length; k++) integrals[k] += half.integrals[k];
    }
    if (errorQuotient > 1) uncertainty += Math.abs(change);
  }
  return { integrals, uncertainty };
}

/** Halves a box in the direction that shows the larger error. `parent` is the halving that made the box. */
function bestHalving(integrand: BoxIntegrand, whole: IntegratedBox, parent?: Halving): Halving {
  const [s0, s1, t0, t1] = whole.box;
  const s = (s0 + s1) / 2;
  const t = (t0 + t1) / 2;
  const inS = halve(integrand, whole, [s0, s, t0, t1], [s, s1, t0, t1], parent);
  const inT = halve(integrand, whole, [s0, s1, t0, t], [s0, s1, t, t1], parent);
  const halving = inS.errorQuotient >= inT.errorQuotient ? inS : inT;
  if (!parent || widthOf(whole.box) > MAX_EXTRAPOLATION_WIDTH || !isGeometric(halving, parent)) return halving;

  // The tail r·change + r²·change + … goes to either half, since only their sum is used. The box is then settled.
  const { halves, change, ratio } = halving;
  const tail = (change * ratio) / (1 - ratio);
  for (const k of integrand.singularComponents) halves[0].integrals[k] += tail;
  return { ...halving, errorQuotient: 0 };
}

function halve(integrand: BoxIntegrand, whole: IntegratedBox, lower: Box, upper: Box, parent?: Halving): Halving {
  const { tolerances, singularComponents } = integrand;
  const halves = [integrateBox(integrand, whole.piece, lower), integrateBox(integrand, whole.piece, upper)];
  const changeOf = (k: number): number => halves[0].integrals[k] + halves[1].integrals[k] - whole.integrals[k];
  const [watched] = singularComponents;
  const change = changeOf(watched);
  const ratio = parent ? change / parent.change : NaN;

  let errorQuotient = 0;
  for (let k = 0; k < tolerances.length; k++) {
    let error = Math.abs(changeOf(k));
    // Changes that fall by the ratio r add up to 1/(1 − r) times the first of them.
    if (k === watched && isDecaying(ratio)) error /= 1 - Math.min(ratio, MAX_TAIL_RATIO);
    // The comparison passes over 0/0, which is no error with no tolerance.
    if (error / tolerances[k] > errorQuotient) errorQuotient = error / tolerances[k];
  }
  return { halves, errorQuotient, change, ratio };
}

function isGeometric({ ratio }: Halving, parent: Halving): boolean {
  return isDecaying(ratio) && Math.abs(ratio - parent.ratio) < STEADY_RATIO_TOLERANCE * (1 - ratio);
}

function isDecaying(ratio: number): boolean {
  return ratio > 0 && ratio < 1;
}

function integrateBox(integrand: BoxIntegrand, piece: Piece, box: Box): IntegratedBox {
  return { piece, box, integrals: integrand.integrate(piece, box) };
}

/** The length of the shorter side of a box. */
function widthOf([s0, s1, t0, t1]: Box): number {
  return Math.min(s1 - s0, t1 - t0);
}
