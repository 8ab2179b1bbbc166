// The characteristic function whose roots are the singular exponents at a point on the axis of a body of revolution.
//
// The cells round the point form its vertex patch, which interfaces divide into sectors with one K each. A ray is an
// edge of a sector, and x is the radius. Each sector sweeps out the space between two cones. In coordinates in which
// its K is the identity, u = r^λ·g(θ) solves Laplace's equation in three dimensions if g solves Legendre's equation.
// With s = sin²(θ/2), that is
//
//     (s·(1 − s)·g′)′ + λ·(λ + 1)·g = 0.
//
// The method is shooting: start with the condition on the first ray, carry u and the flux through each sector, and see
// how far the condition on the last ray is missed. `wedges.ts` does the same in the plane.

import type { Point } from '../../core/mesh/point.js';
import type { EndKinds } from './wedges.js';

/** A ray in the coordinates x′ = x/√Kxx, y′ = (y − x·Kxy/Kxx)·√(Kxx/det K), in which K is the identity. */
interface MappedRay {
  /** sin²(θ/2), where θ is its angle from the part of the axis below the vertex. */
  readonly s: number;
  /** The length that its unit vector has in those coordinates. */
  readonly length: number;
}

/** A sector at a vertex on the axis, mapped so that its K is the identity. */
export interface Cone {
  readonly first: MappedRay;
  readonly last: MappedRay;
  /** √(Kxx·det K), by which a flux in the mapped coordinates is multiplied to give the true one. */
  readonly conductance: number;
}

/** A solution of Legendre's equation at one value of s. */
interface LegendreState {
  readonly g: number;
  /** s·(1 − s)·g′ */
  readonly flux: number;
}

/**
 * Legendre's equation is singular on the axis, where s is 0 or 1. So the axis is replaced by a thin insulated cone this
 * far from it in s, which moves an exponent by about as much.
 */
const AXIS_CLEARANCE = 1e-9;
/** A Taylor step goes this share of its radius of convergence, so that `TAYLOR_TERMS` terms reach round-off. */
const STEP_SHARE = 1 / 3;
const TAYLOR_TERMS = 36;

/** Maps the sector between two unit vectors, in which K has the entries Kxx, Kxy and Kyy. */
export function coneOf([kxx, kxy, kyy]: Float64Array, firstRay: Point, lastRay: Point): Cone {
  const axialScale = Math.sqrt(kyy - (kxy / kxx) * kxy);
  const mapRay = ([x, y]: Point): MappedRay => {
    const height = (y - (kxy / kxx) * x) / axialScale;
    const length = Math.hypot(x / Math.sqrt(kxx), height);
    const s = (1 + height / length) / 2;
    return { length, s: Math.min(1 - AXIS_CLEARANCE, Math.max(AXIS_CLEARANCE, s)) };
  };
  return { first: mapRay(firstRay), last: mapRay(lastRay), conductance: kxx * axialScale };
}

/**
 * A function of λ that is 0 where some r^λ·g(θ) meets the homogeneous conditions at both ends of the patch. The `cones`
 * run anticlockwise, so that s rises.
 */
export function coneCharacteristic(cones: readonly Cone[], ends: EndKinds, exponent: number): number {
  // These are u and the flux through a ray at r = 1. Both are continuous from one sector to the next.
  let u = ends.isFirstDirichlet ? 0 : 1;
  let flux = ends.isFirstDirichlet ? 1 : 0;
  for (const { first, last, conductance } of cones) {
    // Within a sector, u = length^λ·g and flux = conductance·length^(λ + 1)·s·(1 − s)·g′. Lengths and conductances are
    // taken relative to those at the first ray, so that the units of K do not matter.
    const firstLength = first.length / cones[0].first.length;
    const lastLength = last.length / cones[0].first.length;
    const relativeConductance = conductance / cones[0].conductance;
    const atFirst = {
      g: u / firstLength ** exponent,
      flux: flux / relativeConductance / firstLength ** (exponent + 1),
    };
    const atLast = integrateLegendre(exponent, first.s, last.s, atFirst);
    u = atLast.g * lastLength ** exponent;
    flux = atLast.flux * relativeConductance * lastLength ** (exponent + 1);
  }
  return ends.isLastDirichlet ? u : flux;
}

/**
 * Integrates Legendre's equation from s = `from` up to s = `to` by the Taylor series method. For a step h from s, the
 * equation gives this recurrence for the terms Tₙ = g⁽ⁿ⁾(s)·hⁿ/n!:
 *
 *     s·(1 − s)·(n + 1)·(n + 2)·Tₙ₊₂ = −h·[(1 − 2s)·(n + 1)²·Tₙ₊₁ + (λ·(λ + 1) − n·(n + 1))·h·Tₙ].
 *
 * Then g(s + h) = Σ Tₙ and h·g′(s + h) = Σ n·Tₙ.
 */
function integrateLegendre(exponent: number, from: number, to: number, initial: LegendreState): LegendreState {
  const eigenvalue = exponent * (exponent + 1);
  let g = initial.g;
  let derivative = initial.flux / (from * (1 - from));
  let s = from;
  while (s < to) {
    const nextS = Math.min(to, s + STEP_SHARE * Math.min(s, 1 - s));
    const h = nextS - s;
    let previousTerm = g;
    let term = derivative * h;
    let weightedSum = term;
    g += term;
    for (let n = 0; n < TAYLOR_TERMS; n++) {
      const bracket = (1 - 2 * s) * (n + 1) ** 2 * term + (eigenvalue - n * (n + 1)) * previousTerm * h;
      previousTerm = term;
      term = (-bracket * h) / (s * (1 - s) * (n + 1) * (n + 2));
      g += term;
      weightedSum += (n + 2) * term;
    }
    derivative = weightedSum / h;
    s = nextS;
  }
  return { g, flux: to * (1 - to) * derivative };
}
