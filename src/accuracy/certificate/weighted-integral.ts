// The adjoint problem of a figure Q(u) = ∫w·u dx whose weight w is a formula. That problem has the source w, and no
// other data. So its cells are pulled back anew with w in the place of f, and the certificate then bounds what
// quadrature may miss of w just as it does for f. A certificate is a guaranteed bound on an error in energy, and to
// pull back is to sample the data on the reference triangle, Jacobians included.

import { euclideanNorm } from '../../backends/algebra/dense.js';
import type { FormulaForm } from '../../backends/forms/formula-form.js';
import { sumOf } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import { VALUE } from '../../core/form.js';
import type { Formula } from '../../formula/formula.js';
import { add, constantValue, ZERO } from '../../formula/tree.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { SUM_ROUND_OFF, QUADRATURE_SAFETY } from './allowances.js';
import type { CertifiedSolution } from './certified-solution.js';
import { Certifier, type Certificate } from './certifier.js';
import { integrate, l2Norm, setValues, NORM_OF_ONE } from './modal-rule.js';
import { pullBackCells } from './pull-back.js';
import type { CellSamples, NaturalSide, PulledBackCell, SideSamples } from './pulled-back-cell.js';

/** The parts of Q(v) for a certified solution v, with one entry in each array for each cell. */
export interface WeightedIntegral {
  /** The certificate of the adjoint solution. */
  readonly adjoint: Certificate;
  /** ∫w·v. On a pure Neumann part w is taken less its mean, which does not change Q of the true u, whose mean is 0. */
  readonly values: Float64Array;
  /** How far quadrature and round-off may have moved those. */
  readonly allowances: Float64Array;
  /** About what `values` would be if nothing in them cancelled, which is ∫|w|·|v|. */
  readonly magnitudes: Float64Array;
  /** About ∫|w|·|v| over the whole domain, with no mean taken off w. */
  readonly scale: number;
  /** ∫w */
  readonly weightIntegrals: Float64Array;
  /** Whether interval arithmetic has bounded the weight on every cell, as a proof needs. */
  readonly isWeightBounded: boolean;
}

/**
 * The weight of a functional on each material of a setting. It is undefined unless every term of the functional is w·v,
 * over all cells or over those of one material.
 */
export function weightsOf(functional: FormulaForm, { materials }: Setting): Formula[] | undefined {
  const weights = materials.list.map(({ source }): Formula => ({ expression: ZERO, place: source.place }));
  for (const { over, integrand } of functional) {
    if (over.kind !== 'cells' || (over.subdomain && over.subdomain.markers !== materials.ofCell)) return undefined;
    for (const { coefficient, trial, test } of integrand) {
      if (trial !== undefined || test !== VALUE) return undefined;
      const { expression, place } = coefficient.formula;
      for (const id of over.subdomain ? [over.subdomain.id] : weights.keys()) {
        weights[id] = { expression: add(weights[id].expression, expression), place };
      }
    }
  }
  return weights;
}

/**
 * Solves and certifies the adjoint problem for some weights, one for each material, and integrates the solution against
 * them.
 */
export function weightedIntegral(certified: CertifiedSolution, weights: readonly Formula[]): WeightedIntegral {
  const constants = weights.map(({ expression }) => constantValue(expression) ?? NaN);
  if (constants.every(Number.isFinite)) return withConstantWeights(certified, constants);

  const { setting, degree, solved, certificate } = certified;
  const spaces = certified.certifier.spaces;
  const cells = pullBackCells(withSources(setting, weights), degree).map(withoutBoundaryLoads);
  const certifier = new Certifier(setting, spaces, cells, solved.pureNeumann);
  const load = certifier.compatibleLoad({ hasProblemData: true });
  const result = {
    adjoint: certified.certifyAdjoint(load, certifier),
    values: floats(cells.length),
    allowances: floats(cells.length),
    weightIntegrals: floats(cells.length),
    magnitudes: floats(cells.length),
    isWeightBounded: cells.every((data) => !data.hasUnboundedData),
  };
  cells.forEach((data, cell) => {
    const primal = certificate.residuals[cell];
    const lifting = certified.liftingFor(cell, data, primal.modes);
    // A cell with constant data has a single exact rule, which is its own check.
    const [fine, coarse = fine] = data.samples.map((samples, k) =>
      productOn(samples, primal.modes, lifting?.values?.[k]),
    );
    // `compatibleLoad` has added this source on a pure Neumann part, to make the mean of the load 0.
    const minusMeanWeight = load.sourcePerArea?.[cell] ?? 0;
    const weightNorm = fine.weightNorm + data.unresolvedSource;
    result.values[cell] = fine.integral + minusMeanWeight * primal.integral;
    result.allowances[cell] =
      QUADRATURE_SAFETY * Math.abs(fine.integral - coarse.integral) +
      data.unresolvedSource * fine.valueNorm +
      weightNorm * (SUM_ROUND_OFF * fine.valueNorm + NORM_OF_ONE * (lifting?.remainingGap ?? 0)) +
      Math.abs(minusMeanWeight) * primal.integralAllowance;
    result.weightIntegrals[cell] = fine.weightIntegral;
    result.magnitudes[cell] = fine.weightNorm * fine.valueNorm;
  });
  return { ...result, scale: sumOf(result.magnitudes, Number) };
}

/** Weights that are constant on each cell need no new samples, since the certificate has ∫v on each cell already. */
function withConstantWeights(certified: CertifiedSolution, weightOfMaterial: readonly number[]): WeightedIntegral {
  const { certifier, certificate, setting, solved } = certified;
  const weights = Float64Array.from(setting.materials.ofCell, (id) => weightOfMaterial[id]);
  const centredWeights = weights.slice();
  for (const part of solved.pureNeumann) {
    // A part with one weight adds exactly 0.
    const isUniform = part.every((cell) => weights[cell] === weights[part[0]]);
    const mean =
      sumOf(part, (cell) => weights[cell] * certifier.areaOf(cell)) / sumOf(part, (cell) => certifier.areaOf(cell));
    for (const cell of part) centredWeights[cell] = isUniform ? 0 : weights[cell] - mean;
  }
  const residuals = certificate.residuals;
  const magnitudeOf = (weight: number, cell: number): number =>
    Math.abs(weight) * certifier.areaOf(cell) * (euclideanNorm(residuals[cell].modes) / NORM_OF_ONE);
  return {
    adjoint: certified.certifyAdjoint({ sourcePerArea: centredWeights }),
    values: centredWeights.map((weight, cell) => weight * residuals[cell].integral),
    allowances: centredWeights.map((weight, cell) => Math.abs(weight) * residuals[cell].integralAllowance),
    weightIntegrals: weights.map((weight, cell) => weight * certifier.areaOf(cell)),
    magnitudes: centredWeights.map(magnitudeOf),
    scale: sumOf(weights.map(magnitudeOf), Number),
    isWeightBounded: true,
  };
}

/** The same setting with other sources, one for each material, and with no point source. */
function withSources(setting: Setting, sources: readonly Formula[]): Setting {
  const { problem, materials } = setting;
  const list = materials.list.map((material, id) => ({ ...material, source: sources[id] }));
  return { ...setting, problem: { ...problem, pointSources: [] }, materials: { ...materials, list } };
}

/** The data of a cell with g = 0 on its natural sides. */
function withoutBoundaryLoads(data: PulledBackCell): PulledBackCell {
  const unloaded = (samples: SideSamples): SideSamples => ({
    ...samples,
    load: new Float64Array(samples.load.length),
  });
  const sides = data.naturalSides.map((side): NaturalSide => {
    const [fine, coarse] = side.samples;
    return { ...side, samples: [unloaded(fine), unloaded(coarse)], unresolvedLoad: 0 };
  });
  return { ...data, naturalSides: sides };
}

/**
 * ∫w·v and ∫w on one rule, with the norms of the pulled-back w and of v. `lifting` is added to v to make it meet the
 * Dirichlet data, and has a value and two derivatives for each point of the rule.
 */
function productOn(
  { rule, source: weight }: CellSamples,
  modes: Float64Array,
  lifting?: Float64Array,
): { integral: number; weightIntegral: number; weightNorm: number; valueNorm: number } {
  const values = new Float64Array(rule.weights.length);
  setValues(rule, modes, values);
  if (lifting) for (let q = 0; q < values.length; q++) values[q] += lifting[3 * q];
  return {
    integral: integrate(rule, weight, values),
    weightIntegral: integrate(rule, weight, rule.one),
    weightNorm: l2Norm(rule, weight),
    valueNorm: l2Norm(rule, values),
  };
}
