// The boundary part of the residual l(w) − a(v, w) of a function v: the integral of (g − α·v)·w along a side with the
// condition K∇u·n + α·u = g, a "natural" side. Integrals and norms are over the parameter t in [0, 1], and α and g are
// pulled back, which means multiplied by ds/dt. For an adjoint problem, g is replaced as `LoadFactors` says.
//
// Each integral is taken on a fine Gauss rule and checked on a coarse one. What α and g may hide between the points is
// called unresolved, and has a bound on its L2 norm. A side is numbered within its cell, and an edge in the mesh.

import { setDenseProduct } from '../../backends/algebra/dense.js';
import { largestMagnitude } from '../../base/arrays.js';
import { SUM_ROUND_OFF } from './allowances.js';
import type { Load } from './load.js';
import { integrate, l2Norm, setMoments, setValues } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { NaturalSide, SideSamples } from './pulled-back-cell.js';

export interface SideResidual {
  readonly naturalSide: NaturalSide;
  /** The p + 1 coefficients of v, whose degree is p, along the side, in orthonormal Legendre polynomials. */
  readonly trace: Float64Array;
  /** The moments of g − α·v against those polynomials on the fine rule, and how much they exceed the coarse rule's. */
  readonly moments: Float64Array;
  readonly momentChanges: Float64Array;
  /**
   * The data oscillation: the L2 norm of the part of g − α·v of degree p or more. The certificate's Raviart–Thomas flux
   * has normal traces of degree p − 1, and so cannot balance that part.
   */
  readonly oscillation: number;
  /** The error allowance for the L2 norm of g − α·v, from unresolved data and round-off. */
  readonly allowance: number;
  /** ∫α·v², and its error allowance from quadrature and unresolved α, to which the caller applies a safety factor. */
  readonly energy: number;
  readonly energyAllowance: number;
}

/** Which problem is being certified. Its boundary data is dataFactor·g + inflow + α·ambient, each factor 0 or 1. */
interface LoadFactors {
  /** 1 for a problem with the user's own data g. */
  readonly dataFactor: number;
  /** 1 for the adjoint problem of the mean of u on this edge, whose load is ∫w dt. */
  readonly inflow: number;
  /** 1 for the adjoint problem of the flux through this edge. That flux is ∫g − ∫α·u, and the load is ∫α·w. */
  readonly ambient: number;
}

/** `cellModes` are the modal coefficients of v on the cell that has the side. */
export function sideResidual(
  load: Load,
  naturalSide: NaturalSide,
  { traces, degree }: ModalSpaces,
  cellModes: Float64Array,
): SideResidual {
  const { side, edge, samples, unresolvedAlpha, unresolvedLoad } = naturalSide;
  const trace = new Float64Array(degree + 1);
  setDenseProduct(traces[side], cellModes, trace);
  const factors: LoadFactors = {
    dataFactor: load.hasProblemData ? 1 : 0,
    inflow: load.unitFlowEdge === edge ? 1 : 0,
    ambient: load.fluxEdges?.has(edge) ? 1 : 0,
  };
  const [fineSamples, coarseSamples] = samples;
  const fine = integrateOnRule(fineSamples, factors, trace);
  const coarse = integrateOnRule(coarseSamples, factors, trace);
  // This bounds |ambient − v|, the factor of α, at the Gauss points. It is taken to hold between them too.
  const maxDifference = fine.maxValue + factors.ambient;
  return {
    naturalSide,
    trace,
    moments: fine.moments,
    momentChanges: fine.moments.map((moment, k) => moment - coarse.moments[k]),
    oscillation: fine.oscillation,
    allowance: factors.dataFactor * unresolvedLoad + unresolvedAlpha * maxDifference + SUM_ROUND_OFF * fine.grossNorm,
    energy: fine.energy,
    energyAllowance: Math.abs(fine.energy - coarse.energy) + unresolvedAlpha * maxDifference ** 2,
  };
}

/** What one rule gives. The first three fields are as in a `SideResidual`. */
interface RuleIntegrals {
  readonly moments: Float64Array;
  readonly oscillation: number;
  readonly energy: number;
  /** The L2 norm of |g| + |α·v|, which sets the round-off. The adjoint terms, inflow and α·ambient, are left out. */
  readonly grossNorm: number;
  /** The largest |v| at the points. */
  readonly maxValue: number;
}

function integrateOnRule(
  { rule, alpha, load: boundaryData }: SideSamples,
  { dataFactor, inflow, ambient }: LoadFactors,
  trace: Float64Array,
): RuleIntegrals {
  const degree = trace.length - 1;
  const v = new Float64Array(alpha.length);
  setValues(rule, trace, v);
  const residual = boundaryData.map((g, q) => dataFactor * g + inflow + alpha[q] * (ambient - v[q]));
  const moments = new Float64Array(degree + 1);
  const work = new Float64Array(alpha.length);
  setMoments(rule, residual, moments, work);

  // The projection of the residual onto degree p − 1 has the same moments but for the last.
  const lowerPart = new Float64Array(alpha.length);
  setValues(rule, moments.with(degree, 0), lowerPart);
  const higherPart = residual.map((value, q) => value - lowerPart[q]);
  const gross = boundaryData.map((g, q) => Math.abs(dataFactor * g) + Math.abs(alpha[q] * v[q]));
  const vSquared = v.map((value) => value * value);
  return {
    moments,
    oscillation: l2Norm(rule, higherPart),
    energy: integrate(rule, alpha, vSquared),
    grossNorm: l2Norm(rule, gross),
    maxValue: largestMagnitude(v),
  };
}
