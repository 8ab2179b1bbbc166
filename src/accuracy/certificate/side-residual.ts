// The boundary part of the residual l(w) − a(v, w) of a function v: the integral of (g − α·v)·w along a side with the
// condition K∇u·n + α·u = g. Integrals are over the parameter t in [0, 1], with pulled-back α and g.

import { setDenseProduct } from '../../backends/algebra/dense.js';
import { largestMagnitude } from '../../base/arrays.js';
import { SUM_ROUND_OFF } from './allowances.js';
import type { Load } from './load.js';
import { integrate, l2Norm, setMoments, setValues } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { NaturalSide, SideSamples } from './pulled-back-cell.js';

export interface SideResidual {
  readonly naturalSide: NaturalSide;
  /** The p + 1 coefficients of v along the side, in orthonormal Legendre polynomials. */
  readonly trace: Float64Array;
  /** The moments of g − α·v against those polynomials on the fine rule, and how much they exceed the coarse rule's. */
  readonly moments: Float64Array;
  readonly momentChanges: Float64Array;
  /** The data oscillation: the L2 norm of the part of g − α·v of degree p or more, which no flux of ours balances. */
  readonly oscillation: number;
  /** The error allowance for the L2 norm of g − α·v, from unresolved data and round-off. */
  readonly allowance: number;
  /** ∫α·v², and its error allowance from quadrature and unresolved data. */
  readonly energy: number;
  readonly energyAllowance: number;
}

/** The load on a side is dataFactor·g + flow + α·ambient, where each of the three numbers is 0 or 1. */
interface SideLoad {
  readonly dataFactor: number;
  readonly flow: number;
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
  const sideLoad: SideLoad = {
    dataFactor: load.hasProblemData ? 1 : 0,
    flow: load.unitFlowEdge === edge ? 1 : 0,
    ambient: load.fluxEdges?.has(edge) ? 1 : 0,
  };
  const fine = integrateOnRule(samples[0], sideLoad, trace);
  const coarse = integrateOnRule(samples[1], sideLoad, trace);
  // This bounds |ambient − v|, the factor of α.
  const maxDifference = fine.maxValue + sideLoad.ambient;
  return {
    naturalSide,
    trace,
    moments: fine.moments,
    momentChanges: fine.moments.map((moment, k) => moment - coarse.moments[k]),
    oscillation: fine.oscillation,
    allowance: sideLoad.dataFactor * unresolvedLoad + unresolvedAlpha * maxDifference + SUM_ROUND_OFF * fine.grossNorm,
    energy: fine.energy,
    energyAllowance: Math.abs(fine.energy - coarse.energy) + unresolvedAlpha * maxDifference ** 2,
  };
}

/** What one rule gives. The first three fields are as in a `SideResidual`. */
interface RuleIntegrals {
  readonly moments: Float64Array;
  readonly oscillation: number;
  readonly energy: number;
  /** The L2 norm of |g| + |α·v|, which sets the round-off. */
  readonly grossNorm: number;
  /** The largest |v| at the points. */
  readonly maxValue: number;
}

function integrateOnRule(
  { rule, alpha, load }: SideSamples,
  { dataFactor, flow, ambient }: SideLoad,
  trace: Float64Array,
): RuleIntegrals {
  const degree = trace.length - 1;
  const v = new Float64Array(alpha.length);
  setValues(rule, trace, v);
  const residual = load.map((g, q) => dataFactor * g + flow + alpha[q] * (ambient - v[q]));
  const moments = new Float64Array(degree + 1);
  setMoments(rule, residual, moments, new Float64Array(alpha.length));

  const lowerPart = new Float64Array(alpha.length);
  setValues(rule, moments.with(degree, 0), lowerPart);
  const higherPart = residual.map((value, q) => value - lowerPart[q]);
  const gross = load.map((g, q) => Math.abs(dataFactor * g) + Math.abs(alpha[q] * v[q]));
  const vSquared = v.map((value) => value * value);
  return {
    moments,
    oscillation: l2Norm(rule, higherPart),
    energy: integrate(rule, alpha, vSquared),
    grossNorm: l2Norm(rule, gross),
    maxValue: largestMagnitude(v),
  };
}
