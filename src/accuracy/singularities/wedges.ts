// The characteristic function whose roots are the singular exponents at a vertex in the plane, by transfer matrices.
//
// The cells round the vertex form its patch, which interfaces divide into sectors; a ray is an edge of one. The patch
// is closed if it goes all the way round, and otherwise open. A linear map takes the constant K of a sector to the
// identity, and the sector to a wedge with another angle ω. There u = r^λ·(A·cos λθ + B·sin λθ). Let ψ be the flux
// through a ray between the vertex and a point, which is (κ/λ)·∂u/∂θ. Both u and ψ are continuous from one sector to
// the next, and a sector with κ = √det K carries them from its first ray to its last by
//
//     (u, ψ) ↦ e^(λ·σ) · [ cos λω       sin(λω)/κ ] · (u, ψ),
//                        [ −κ·sin λω    cos λω    ]
//
// where e^σ is how much more the map stretches the last ray than the first. `cones.ts` treats a vertex on an axis.

import { cross, type Point } from '../../core/mesh/point.js';

/** A sector, mapped so that its K is the identity. */
export interface Wedge {
  /** ω, in radians. */
  readonly angle: number;
  /** κ = √det K */
  readonly conductance: number;
  /** σ, which is 0 for an isotropic K. */
  readonly logStretch: number;
}

/** The conditions at the ends of an open vertex patch. To leading order, an end that is not Dirichlet is insulated. */
export interface EndKinds {
  readonly isFirstDirichlet: boolean;
  readonly isLastDirichlet: boolean;
}

/** Maps a sector in which K has the entries Kxx, Kxy and Kyy. `rays` are the unit vectors along its cells' edges. */
export function wedgeOf([kxx, kxy, kyy]: Float64Array, rays: readonly Point[]): Wedge {
  const conductance = Math.sqrt(kxx) * Math.sqrt(kyy - (kxy / kxx) * kxy);
  // This is κ·aᵀK⁻¹b, the dot product after a map that is scaled to keep areas, and so to keep cross products.
  const mappedDot = (a: Point, b: Point): number =>
    (kyy * a[0] * b[0] - kxy * (a[0] * b[1] + a[1] * b[0]) + kxx * a[1] * b[1]) / conductance;
  let angle = 0;
  for (let k = 1; k < rays.length; k++) {
    angle += Math.abs(Math.atan2(cross(rays[k - 1], rays[k]), mappedDot(rays[k - 1], rays[k])));
  }
  const first = rays[0];
  const last = rays[rays.length - 1];
  return { angle, conductance, logStretch: Math.log(mappedDot(last, last) / mappedDot(first, first)) / 2 };
}

/**
 * A function of λ that is 0 where some r^λ·g(θ) meets the homogeneous conditions at the `ends` of an open patch or, if
 * there are no ends, returns to itself round a closed patch.
 */
export function wedgeCharacteristic(wedges: readonly Wedge[], ends: EndKinds | undefined, exponent: number): number {
  // The product of the matrices, without the factors e^(λ·σ), is T = [1 + a, b; c, 1 + d]. Storing T − I keeps the
  // digits of a and d for a small λ.
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let logStretch = 0;
  for (const wedge of wedges) {
    // Only the ratios of the κ matter, so ψ is measured in units of the first.
    const kappa = wedge.conductance / wedges[0].conductance;
    const sin = Math.sin(exponent * wedge.angle);
    const cosMinusOne = -2 * Math.sin((exponent * wedge.angle) / 2) ** 2;
    const nextA = a + cosMinusOne * (1 + a) + (sin / kappa) * c;
    const nextB = b + cosMinusOne * b + (sin / kappa) * (1 + d);
    c = c + cosMinusOne * c - sin * kappa * (1 + a);
    d = d + cosMinusOne * (1 + d) - sin * kappa * b;
    a = nextA;
    b = nextB;
    logStretch += wedge.logStretch;
  }
  // Round a closed patch, e^(λ·Σσ)·T must have the eigenvalue 1. As det T = 1, that means trace T = 2·cosh(λ·Σσ).
  if (!ends) return a + d - 4 * Math.sinh((exponent * logStretch) / 2) ** 2;
  // A Dirichlet end starts with (u, ψ) = (0, 1), and an insulated one with (1, 0). The last end needs u = 0 or ψ = 0.
  if (ends.isFirstDirichlet) return ends.isLastDirichlet ? b : 1 + d;
  return ends.isLastDirichlet ? 1 + a : c;
}
