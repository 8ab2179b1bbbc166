import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { areaOf, type PulledCell } from './cells.js';
import type { Lifting } from './lifting.js';
import { ROUND_OFF, sideResidual, type CellResidual, type Load, type SideResidual } from './residual.js';
import { integrate, UNIT_MODE, type Triangle } from './triangle.js';

/** What is kept of a function on one cell. All norms are on the reference triangle. */
export interface CellAccount {
  readonly modes: Float64Array;
  /** l(φ) − a(v, φ) over the cell for each mode, and how far the coarser rule's is from it. */
  readonly functional: Float64Array;
  readonly change: Float64Array;
  readonly sides: readonly SideResidual[];
  /** ∫v and a(v, v) over the cell, and how far each may be off. */
  readonly integral: number;
  readonly integralDoubt: number;
  readonly energy: number;
  readonly energyDoubt: number;
  /** The norms of ∇v and of K∇v, and the root of ∫K∇v·∇v. */
  readonly slope: number;
  readonly flux: number;
  readonly stiffness: number;
  /** The norm of f − c·v. */
  readonly net: number;
  /** What may lie between the points, with round-off: in f − c·v, and in K∇v as the root of an energy. */
  readonly hiddenNet: number;
  readonly hiddenFlux: number;
  /** How far the coarser rule is off in the moments of f − c·v, in their first, and in those of K∇v. */
  readonly netChange: number;
  readonly meanChange: number;
  readonly fluxChange: number;
}

/** The error of the finer rule is taken to be at most this many times its distance from the coarser one. */
export const UNSETTLED = 2;

/** Integrates a cell's residual on both rules. The first of the `residuals` keeps its moments on the finer. The last
 * argument is room for the account's arrays.
 */
export function accountOf(
  triangle: Triangle,
  residuals: readonly CellResidual[],
  load: Load,
  cell: number,
  pulled: PulledCell,
  modes: Float64Array,
  lifting: Lifting | undefined,
  [functional, change]: readonly Float64Array[],
): CellAccount {
  const { samples, hiddenDiffusion } = pulled;
  samples.forEach((own, k) => {
    residuals[k].sample(load, cell, own, modes, lifting?.values?.[k]);
    residuals[k].takeMoments(own.rule);
  });
  const fine = residuals[0];
  const coarse = residuals[samples.length - 1];
  const { rule } = samples[0];
  for (let k = 0; k < functional.length; k++) change[k] = (functional[k] = fine.functional[k]) - coarse.functional[k];
  const normOf = ([a, b]: readonly Float64Array[]): number => Math.sqrt(integrate(rule, a, a) + integrate(rule, b, b));
  const stiffness = Math.sqrt(fine.stiffnessEnergy);
  const slope = normOf(fine.slopes);
  const flux = normOf(fine.flux);
  const largest = pulled.hiddenReaction && largestMagnitude(fine.value.subarray(0, rule.weights.length));
  // A polynomial of degree p that is 1 somewhere on a side needs an energy below p².
  const hiddenData = triangle.degree * Math.sqrt(pulled.mostStiffness) * (lifting?.hidden ?? 0);
  const hiddenFlux = hiddenDiffusion * stiffness + hiddenData;
  const sides = pulled.natural.map((side) => sideResidual(load, side, triangle, modes));
  const [energy, roughEnergy] = [fine, coarse].map(
    ({ stiffnessEnergy, reactionEnergy }) => stiffnessEnergy + reactionEnergy,
  );
  const size = Math.sqrt(integrate(rule, fine.value, fine.value));
  return {
    modes,
    functional,
    change,
    sides,
    stiffness,
    slope,
    flux,
    hiddenFlux,
    net: Math.sqrt(integrate(rule, fine.net, fine.net)),
    integral: fine.integral,
    integralDoubt:
      UNSETTLED * Math.abs(fine.integral - coarse.integral) +
      areaOf(pulled) * (ROUND_OFF * size + (lifting?.hidden ?? 0)),
    energy: energy + sumOf(sides, (side) => side.energy),
    energyDoubt:
      UNSETTLED * (Math.abs(energy - roughEnergy) + sumOf(sides, (side) => side.energyDoubt)) +
      hiddenFlux * (2 * stiffness + hiddenData) +
      pulled.hiddenReaction * largest * size +
      ROUND_OFF * (slope * flux + fine.reactionEnergy + sumOf(sides, (side) => side.energy)),
    hiddenNet: (load.hasData ? pulled.hiddenSource : 0) + pulled.hiddenReaction * largest + ROUND_OFF * fine.gross,
    netChange: distanceBetween(fine.netModes, coarse.netModes),
    meanChange: UNIT_MODE * Math.abs(fine.netModes[0] - coarse.netModes[0]),
    fluxChange: Math.hypot(
      distanceBetween(fine.fluxModes[0], coarse.fluxModes[0]),
      distanceBetween(fine.fluxModes[1], coarse.fluxModes[1]),
    ),
  };
}

function distanceBetween(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k] - b[k]) ** 2;
  return Math.sqrt(sum);
}
