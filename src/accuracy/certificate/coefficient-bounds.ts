// Bounds on K, c and f over one cell, after they have been pulled back to the reference triangle. The certificate
// divides by the lower bounds, and adds a term for the unresolved data, which may lie between the quadrature points.
// The bounds combine the samples at those points with what interval arithmetic shows of the formulas.

import { isCurved, type Mesh } from '../../core/mesh/mesh.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import { BETWEEN_SAMPLES_FACTOR, UNBOUNDED_DATA_FACTOR } from './allowances.js';
import { REACTION, SOURCE, type MaterialRanges } from './data-ranges.js';
import { l2Norm, NORM_OF_ONE } from './modal-rule.js';
import type { CellSamples, CoefficientBounds } from './pulled-back-cell.js';

/** The Jacobian of a polynomial cell comes from differences of its nodes, and has this many times their round-off. */
const JACOBIAN_ROUND_OFF_FACTOR = 32;
/** A map counts as singular if det J at a corner is below this share of its minimum at the quadrature points. */
const DEGENERATE_CORNER_RATIO = 1e-3;

/**
 * `cornerRatio` is the minimum of det J at the corners over its minimum at the quadrature points, capped at 1.
 * The smallest eigenvalue of the pulled-back K is taken to fall toward such a corner in the same proportion.
 */
export function coefficientBounds(
  mesh: Mesh,
  cell: number,
  samples: CellSamples,
  material: MaterialRanges,
  cornerRatio: number,
): CoefficientBounds {
  const { rule } = samples;
  const sampled = summarise(samples);
  const isDegenerate = cornerRatio < DEGENERATE_CORNER_RATIO;
  // At a degenerate corner no positive lower bound holds. The samples then stand in, and the certificate is no proof.
  const cornerFactor = isDegenerate ? 1 : cornerRatio;
  // A rule with no table of modes is for constant data, whose one sample needs no margin.
  const diffusionMargin = rule.modes ? BETWEEN_SAMPLES_FACTOR : 1;
  const jacobianMargin = isCurved(mesh, cell) ? BETWEEN_SAMPLES_FACTOR : 1;

  // A K with no bound is guessed to be unresolved by as much as its own size.
  const ofFormula = material.unresolvedDiffusion < Infinity ? material.unresolvedDiffusion : 1;
  const ofJacobian = approximatesCurve(mesh, cell) ? JACOBIAN_ROUND_OFF_FACTOR * precisionIn(mesh, cell) : 0;
  const unresolvedDiffusion = ofFormula + ofJacobian;

  // The L2 norm of the unresolved part of a pulled-back c or f. NORM_OF_ONE is that of 1 on the reference triangle.
  const unresolvedNorm = (range: ValueRange, values: Float64Array): number =>
    range.unresolved < Infinity
      ? range.unresolved * sampled.maxDeterminant * NORM_OF_ONE
      : UNBOUNDED_DATA_FACTOR * l2Norm(rule, values);

  return {
    meanDiffusion: sampled.meanDiffusion,
    minDiffusion: (sampled.minEigenvalue * cornerFactor) / diffusionMargin / (1 + unresolvedDiffusion),
    maxDiffusion: sampled.maxEigenvalue,
    // Where interval arithmetic cannot keep K away from 0, the samples stand in for it.
    minPhysicalDiffusion: material.minDiffusion > 0 ? material.minDiffusion : sampled.minEigenvalue,
    minReaction: (Math.max(0, material.ranges[REACTION].min) * sampled.minDeterminant) / jacobianMargin,
    unresolvedDiffusion,
    unresolvedReaction: unresolvedNorm(material.ranges[REACTION], samples.reaction),
    unresolvedSource: unresolvedNorm(material.ranges[SOURCE], samples.source),
    isDegenerate,
  };
}

/** The mean and the extreme eigenvalues of the pulled-back K, and the extremes of det J, at the points of a rule. */
interface SampleSummary {
  readonly meanDiffusion: number[];
  readonly minEigenvalue: number;
  readonly maxEigenvalue: number;
  readonly minDeterminant: number;
  readonly maxDeterminant: number;
}

function summarise({ rule, diffusion, area }: CellSamples): SampleSummary {
  // A rule with no table of modes is for constant data, so its first sample stands for the whole cell.
  const isConstant = !rule.modes;
  const count = isConstant ? 1 : rule.weights.length;
  const meanDiffusion = [0, 0, 0];
  let minEigenvalue = Infinity;
  let maxEigenvalue = 0;
  let minDeterminant = Infinity;
  let maxDeterminant = 0;
  for (let q = 0; q < count; q++) {
    const xx = diffusion[3 * q];
    const xy = diffusion[3 * q + 1];
    const yy = diffusion[3 * q + 2];
    const larger = (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy);
    const smaller = (xx * yy - xy * xy) / larger;
    minEigenvalue = Math.min(minEigenvalue, smaller);
    maxEigenvalue = Math.max(maxEigenvalue, larger);

    const determinant = area[q] / rule.one[q];
    minDeterminant = Math.min(minDeterminant, determinant);
    maxDeterminant = Math.max(maxDeterminant, determinant);

    // The weights add up to ½, the area of the reference triangle.
    const share = isConstant ? 1 : 2 * rule.weights[q];
    for (let k = 0; k < 3; k++) meanDiffusion[k] += share * diffusion[3 * q + k];
  }
  return { meanDiffusion, minEigenvalue, maxEigenvalue, minDeterminant, maxDeterminant };
}
