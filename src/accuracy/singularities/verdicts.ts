// Which figures (reported quantities) get no error interval because of the singularities of a problem, and the
// sentences that tell the user so. A figure is unbounded if it is known to have no finite limit under refinement, and
// is withheld if nothing can be claimed.
//
// Near a singularity u goes as r^λ. So the gradient is infinite for λ < 1, and u itself has no limit for λ ≤ 0. The
// energy and the fluxes are infinite where their densities r^(2λ − 2) and r^(λ − 1) are not integrable.
//
// A probe is a point at which u is reported. The regularity of a singularity is the s for which it is just short of
// H^(1+s). One that is `unknown` is not covered by the analysis, and so proves nothing infinite. The coarse problem is
// the problem on the coarsest mesh that fits it.

import { groupBy, largestMagnitude } from '../../base/arrays.js';
import { endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, fractionAlong, type Point } from '../../core/mesh/point.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { ENERGY, FLUX, MAX_GRADIENT, MAX_U, memberName, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText, probeName, type ProbeNames } from '../../poisson/figures/names.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { CoarseProblem } from './coarse-problem.js';
import { isSamePlace } from './same-place.js';
import {
  hasInfiniteEnergy,
  hasInfiniteGradient,
  regularityOf,
  singularityText,
  type Singularity,
} from './singularity.js';

/** A figure that has no finite limit. */
export interface UnboundedFigure {
  /** The name of the figure's CSV column. */
  readonly name: string;
  /** The strongest singularity that makes it so. */
  readonly singularity: Singularity;
  /** 1 for +∞ and −1 for −∞. It is 0 where the sign is not known, or where values from different sides disagree. */
  readonly sign: number;
}

/** A figure of which nothing is claimed. */
export interface WithheldFigure {
  readonly name: string;
  /** Words that complete a sentence after "since". */
  readonly reason: string;
}

/** A probe is at a singular point if it is within this share of the domain's size from it. */
const PROBE_TOLERANCE = 1e-12;
/** Far from the origin, a probe is also at the point if it is within this many round-offs of the coordinates. */
const PROBE_ROUND_OFFS = 16;
/**
 * The lowest Sobolev regularity that a mesh can resolve. Estimates of fluxes miss the true value from r^0.05 down. The
 * limit is just below 0.1, so that r^0.1 passes whatever the round-off in its exponent.
 */
const MIN_RESOLVED_REGULARITY = 0.095;

/** The figures that some singularities make unbounded. The singularities must be sorted with the strongest first. */
export function unboundedFigures(
  coarse: CoarseProblem,
  singularities: readonly Singularity[],
  probes: readonly Point[],
): UnboundedFigure[] {
  const byName = new Map<string, UnboundedFigure>();
  for (const singularity of singularities) {
    if (singularity.unknown) continue;
    for (const figure of figuresUnboundedAt(coarse, singularity, probes)) {
      const earlier = byName.get(figure.name);
      if (!earlier) {
        byName.set(figure.name, figure);
      } else if (earlier.sign !== figure.sign) {
        // Two singularities that pull a figure in opposite directions leave it without a sign.
        byName.set(figure.name, { ...earlier, sign: 0 });
      }
    }
  }
  return [...byName.values()];
}

function figuresUnboundedAt(
  coarse: CoarseProblem,
  singularity: Singularity,
  probes: readonly Point[],
): UnboundedFigure[] {
  // Only a point source has a strength, and it gives u its sign.
  const { point, exponent, strength = 0 } = singularity;
  const figures: UnboundedFigure[] = [];
  if (hasInfiniteGradient(singularity)) figures.push({ name: MAX_GRADIENT.name, singularity, sign: 1 });
  if (hasInfiniteEnergy(singularity)) figures.push({ name: ENERGY.name, singularity, sign: 1 });
  if (strength > 0) figures.push({ name: MAX_U.name, singularity, sign: 1 });
  if (strength < 0) figures.push({ name: MIN_U.name, singularity, sign: -1 });
  if (exponent <= 0) {
    const roundOff = PROBE_ROUND_OFFS * Number.EPSILON * largestMagnitude(point);
    const tolerance = Math.max(PROBE_TOLERANCE * extentOf(coarse.mesh), roundOff);
    probes.forEach((probe, k) => {
      const isAtPoint = distanceBetween(probe, point) <= tolerance;
      if (isAtPoint) figures.push({ name: probeName(k), singularity, sign: Math.sign(strength) });
    });
  }
  return [...figures, ...unboundedFluxesAt(coarse, singularity)];
}

function unboundedFluxesAt(coarse: CoarseProblem, singularity: Singularity): UnboundedFigure[] {
  const { jump, logarithm, strength } = singularity;
  // A point source sends out a finite flow, and with `logarithm` set the gradient is not known to be infinite.
  if (!hasDivergentFlux(singularity) || logarithm || strength) return [];
  if (!jump) return fluxesExposedTo(coarse, singularity).map((name) => ({ name, singularity, sign: 0 }));

  // At a jump in Dirichlet data, ∫K∇u·n is +∞ on the side with the higher value and −∞ on the other. They cancel on a
  // boundary that has both sides.
  const fluxes: UnboundedFigure[] = [];
  for (const [boundary, edges] of coarse.namedEdgesOn(coarse.mesh)) {
    const hasHigherSide = edges.has(jump.higher);
    if (hasHigherSide === edges.has(jump.lower)) continue;
    fluxes.push({ name: memberName(FLUX, boundary), singularity, sign: hasHigherSide ? 1 : -1 });
  }
  return fluxes;
}

/**
 * The flux density goes as r^(λ − 1), or as r^λ with the weight 2πx on the axis. Its integral along a boundary that
 * ends at a singular point diverges if that power is −1 or less. On a singular line the density itself must be finite.
 */
function hasDivergentFlux({ exponent, isLine, isOnAxis }: Singularity): boolean {
  const weightedExponent = isOnAxis ? exponent + 1 : exponent;
  return isLine ? weightedExponent <= 1 : weightedExponent <= 0;
}

/**
 * The names of the fluxes through the boundaries that have some of the Dirichlet edges at a singular point, but not
 * all. What flows in on one side of the point flows out on the other, so a boundary with both sides keeps a moderate
 * sum. Along a singular line nothing cancels, and every boundary that has such an edge counts.
 */
function fluxesExposedTo(coarse: CoarseProblem, { point, isLine }: Singularity): string[] {
  const { mesh, setting } = coarse;
  const edgesAtPoint = dirichletEdges(setting.boundary).filter((edge) => isOnEdge(mesh, edge, point));
  const names: string[] = [];
  for (const [boundary, edges] of coarse.namedEdgesOn(mesh)) {
    const count = edgesAtPoint.filter((edge) => edges.has(edge)).length;
    if (count > 0 && (isLine || count < edgesAtPoint.length)) names.push(memberName(FLUX, boundary));
  }
  return names;
}

/** Whether a point lies on the chord of an edge, its ends included. */
function isOnEdge(mesh: Mesh, edge: number, point: Point): boolean {
  const [from, to] = endsOfEdge(mesh, edge);
  const fraction = Math.max(0, Math.min(1, fractionAlong(from, to, point)));
  return isSamePlace(point, between(from, to, fraction), extentOf(mesh));
}

/**
 * The figures that get no interval because the data makes u go as r^λ with a very small λ. Much of the energy and of
 * the flux then lies within the smallest cell, where quadrature misses it. If the data is a formula that quadrature
 * integrates, such as a source, every figure is affected.
 */
export function unresolvedFigures(
  coarse: CoarseProblem,
  singularities: readonly Singularity[],
  allNames: readonly string[],
): WithheldFigure[] {
  return singularities.flatMap((singularity) => {
    const regularity = regularityOf(singularity);
    if (singularity.unknown || regularity <= 0 || regularity >= MIN_RESOLVED_REGULARITY) return [];
    const place = singularityText(singularity);
    const reason = `u goes as a very low power of the distance from ${place}, which no mesh can resolve`;
    const names = singularity.isOfLoad ? allNames : [ENERGY.name, ...fluxesExposedTo(coarse, singularity)];
    return names.map((name) => ({ name, reason }));
  });
}

/** The reason for claiming nothing near a singularity that the analysis leaves open, in words that follow "since". */
export function notAnalysedReason(singularity: Singularity): string {
  const place = singularityText(singularity);
  if (singularity.unknown) return `the analysis of singularities does not cover ${place}`;
  return `it is not known whether there is a finite limit near ${place}`;
}

/** Tells the user which figures are unbounded, in one sentence for each singularity. */
export function unboundedNotes(figures: readonly UnboundedFigure[], probeNames: ProbeNames): string[] {
  const bySingularity = groupBy(figures, ({ singularity }) => singularity);
  return [...bySingularity].map(([singularity, affected]) => {
    const subject = figuresText(affected, probeNames);
    const verb = affected.length > 1 ? 'have' : 'has';
    const proviso = singularity.isAvoidable ? ', unless the data happens to leave out the singular term' : '';
    return `Because of ${singularityText(singularity)}, ${subject} ${verb} no finite limit${proviso}.`;
  });
}

/** Tells the user which figures are withheld, in one sentence for each reason. */
export function withheldNotes(figures: readonly WithheldFigure[], probeNames: ProbeNames): string[] {
  const byReason = groupBy(figures, ({ reason }) => reason);
  return [...byReason].map(
    ([reason, affected]) => `No interval is given for ${figuresText(affected, probeNames)}, since ${reason}.`,
  );
}
