// The error of a figure, by duality. Let v approximate the solution u, and let z approximate the solution of the
// adjoint problem of a linear figure Q, which is a(w, z) = Q(w) for all w. With the residual r(z) = l(z) − a(v, z),
//
//     |Q(u) − Q(v) − r(z)| ≤ δ·δ_z,
//
// where δ and δ_z are the certified bounds on the errors of v and z in energy. This file computes r(z) and that
// product. A figure is a reported quantity, such as a flux. On each cell z is stored by its coefficients in orthonormal
// polynomials (`modes`), and the residual by its integrals against them (`moments`), so r(z) is a sum of dot products.

import { euclideanNorm } from '../../backends/algebra/dense.js';
import { dot } from '../../base/arrays.js';
import { SUM_ROUND_OFF, QUADRATURE_SAFETY } from '../certificate/allowances.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { Certificate } from '../certificate/certifier.js';
import { ESTIMATE_SAFETY_FACTOR } from './figure-interval.js';
import type { Strains } from './strains.js';

/** The residual r(z), which corrects a figure. */
export interface Correction {
  readonly value: number;
  /** For each cell, how far quadrature and round-off may have moved its part of r(z). */
  readonly allowances: Float64Array;
  /** How far the round-off in the domain's coordinates may move the figure. */
  readonly ofCoordinates: number;
}

/**
 * Pairs the residual of a certified solution with an adjoint solution. For the flux through `fluxEdges`, z is taken
 * less 1 on those edges. The flux of the natural sides then comes out of the same sum, in which a huge Robin
 * coefficient cancels. `strains` says how far round-off in the coordinates may have deformed each cell and edge.
 */
export function correctionBy(
  adjoint: Certificate,
  certified: CertifiedSolution,
  strains: Strains,
  fluxEdges?: ReadonlySet<number>,
): Correction {
  const { cells } = certified.certifier;
  let value = 0;
  let ofCoordinates = 0;
  const allowances = Float64Array.from(certified.certificate.residuals, (v, cell) => {
    const z = adjoint.residuals[cell];
    const zNorm = euclideanNorm(z.modes);
    value += dot(v.moments, z.modes);
    // By this much the cell's part of r(z) differs between the fine and the coarse quadrature rule.
    let ruleChange = dot(v.momentChanges, z.modes);
    let allowance =
      v.netSourceAllowance * zNorm +
      v.fluxAllowance * (z.energySeminorm + adjoint.indicators[cell]) +
      SUM_ROUND_OFF * (v.gradientNorm * z.fluxNorm + v.fluxNorm * z.gradientNorm);
    // The strength of a point source does not change with the area of its cell.
    const ofSource = cells[cell].hasPointSource ? 0 : v.netSourceNorm * zNorm;
    ofCoordinates += strains.ofCell[cell] * (v.energySeminorm * z.energySeminorm + ofSource);

    v.sides.forEach((side, k) => {
      const { trace } = z.sides[k];
      // `trace` has the Legendre coefficients of z along the side, of which the first is its mean.
      const weight = fluxEdges?.has(side.naturalSide.edge) ? trace.with(0, trace[0] - 1) : trace;
      const weightNorm = euclideanNorm(weight);
      const loadNorm = euclideanNorm(side.moments);
      value += dot(side.moments, weight);
      ruleChange += dot(side.momentChanges, weight);
      allowance += side.allowance * weightNorm + SUM_ROUND_OFF * loadNorm * Math.max(euclideanNorm(trace), weightNorm);
      const { ofMean = 0, ofVariation = 0 } = strains.ofEdge.get(side.naturalSide.edge) ?? {};
      ofCoordinates += (ofMean * loadNorm + ofVariation * euclideanNorm(side.moments.subarray(1))) * weightNorm;
    });
    return allowance + QUADRATURE_SAFETY * Math.abs(ruleChange);
  });
  return { value, allowances, ofCoordinates };
}

/** The bound δ·δ_z, divided among the cells. Half of it goes by their shares of δ², and half by those of δ_z². */
export function boundShares(primal: Certificate, adjoint: Certificate): Float64Array {
  const product = primal.bound * adjoint.bound;
  // A product of 0 or NaN cannot be divided by the shares, and is given to every cell as it is.
  if (!product) return new Float64Array(primal.shares.length).fill(product);
  return primal.shares.map(
    (share, cell) => (product * ((share / primal.bound) ** 2 + (adjoint.shares[cell] / adjoint.bound) ** 2)) / 2,
  );
}

/** An estimate of the same error where there is no proof: the products of the two error indicators on each cell. */
export function estimateShares(primal: Certificate, adjoint: Certificate): Float64Array {
  return primal.indicators.map((indicator, cell) => ESTIMATE_SAFETY_FACTOR * indicator * adjoint.indicators[cell]);
}
