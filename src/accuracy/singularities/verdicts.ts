// The figures that get no interval: those that are known to have no finite limit, and those of which nothing is known.

import { groupBy, largestMagnitude } from '../../base/arrays.js';
import { endsOfEdge } from '../../core/mesh/edges.js';
import { between, distanceBetween, shareAlong, type Point } from '../../core/mesh/point.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { ENERGY, FLUX, MAX_GRADIENT, MAX_U, memberName, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText, probeName, type ProbeNames } from '../../poisson/figures/names.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Outline } from './outline.js';
import { isNear } from './same-place.js';
import {
  hasInfiniteEnergy,
  hasInfiniteGradient,
  roughnessOf,
  singularityText,
  type Singularity,
} from './singularity.js';

/** A figure that has no finite limit, by the name of its CSV column. */
export interface Unbounded {
  readonly name: string;
  readonly singularity: Singularity;
  /** 1 for +∞ and −1 for −∞. It is 0 where the sign is not known, or where values from different sides disagree. */
  readonly sign: number;
}

/** A figure of which nothing is claimed. The reason completes a sentence after "since". */
export interface Unknown {
  readonly name: string;
  readonly reason: string;
}

/** A probe is at a singular point if it is within this share of the domain, or this many round-offs, of it. */
const SAME_POINT = 1e-12;
const MAX_ROUND_OFFS = 16;
/** It lets r^0.1 pass whatever the round-off in its exponent. Estimates of fluxes miss the true value from r^0.05 down. */
const MIN_RESOLVED_ROUGHNESS = 0.095;

/** The strongest singularity must come first. */
export function unboundedFigures(
  outline: Outline,
  singularities: readonly Singularity[],
  probes: readonly Point[],
): Unbounded[] {
  const size = extentOf(outline.mesh);
  const found = new Map<string, Unbounded>();
  for (const singularity of singularities.filter(({ unknown }) => !unknown)) {
    const { point, exponent, strength = 0 } = singularity;
    const tolerance = Math.max(SAME_POINT * size, MAX_ROUND_OFFS * Number.EPSILON * largestMagnitude(point));
    const isAt = (probe: Point): boolean => distanceBetween(probe, point) <= tolerance;
    const add = (name: string, sign: number): void => {
      const earlier = found.get(name) ?? { name, singularity, sign };
      found.set(name, earlier.sign === sign ? earlier : { ...earlier, sign: 0 });
    };
    if (hasInfiniteGradient(singularity)) add(MAX_GRADIENT.name, 1);
    if (hasInfiniteEnergy(singularity)) add(ENERGY.name, 1);
    if (strength !== 0) add(strength > 0 ? MAX_U.name : MIN_U.name, Math.sign(strength));
    probes.forEach((probe, k) => exponent <= 0 && isAt(probe) && add(probeName(k), Math.sign(strength)));
    for (const [name, sign] of unboundedFluxes(outline, singularity)) add(memberName(FLUX, name), sign);
  }
  return [...found.values()];
}

/** The names of the boundaries, with the signs. The flux density goes as r^(λ − 1), and on the axis as r^λ. */
function unboundedFluxes(outline: Outline, singularity: Singularity): [string, number][] {
  const { exponent, jump, isLine, isOnAxis, logarithm, strength } = singularity;
  const diverges = exponent + (isOnAxis ? 1 : 0) <= (isLine ? 1 : 0);
  if (!diverges || logarithm || strength) return [];
  if (!jump) return namesEndingAt(outline, singularity).map((name) => [name, 0]);
  return [...outline.namedOn(outline.mesh)].flatMap(([name, edges]): [string, number][] => {
    const sign = Number(edges.has(jump.higher)) - Number(edges.has(jump.lower));
    return sign === 0 ? [] : [[name, sign]];
  });
}

/**
 * The boundaries that have some of the Dirichlet edges at a point, but not all. What flows in on one side of the point
 * flows out on the other, so a name that has both keeps a moderate sum. Along a line every name counts.
 */
function namesEndingAt(outline: Outline, { point, isLine }: Singularity): string[] {
  const { mesh } = outline;
  const touching = dirichletEdges(outline.setting.boundary).filter((edge) => {
    const [from, to] = endsOfEdge(mesh, edge);
    return isNear(point, between(from, to, Math.max(0, Math.min(1, shareAlong(from, to, point)))), extentOf(mesh));
  });
  return [...outline.namedOn(mesh)].flatMap(([name, edges]) => {
    const named = touching.filter((edge) => edges.has(edge)).length;
    return named > 0 && (isLine || named < touching.length) ? name : [];
  });
}

/**
 * The figures that get no interval because the data makes u go as r^λ with a very small λ. Much of the energy and of the
 * flux then lies within the smallest cell, where quadrature misses it. If the data is a load, every figure is affected.
 */
export function unresolvedFigures(
  outline: Outline,
  singularities: readonly Singularity[],
  allNames: readonly string[],
): Unknown[] {
  return singularities.flatMap((singularity) => {
    const roughness = roughnessOf(singularity);
    if (singularity.unknown || roughness <= 0 || roughness >= MIN_RESOLVED_ROUGHNESS) return [];
    const reason = `u goes as a very low power of the distance from ${singularityText(singularity)}, which no mesh can resolve`;
    const fluxes = namesEndingAt(outline, singularity).map((name) => memberName(FLUX, name));
    return (singularity.isOfLoad ? allNames : [ENERGY.name, ...fluxes]).map((name) => ({ name, reason }));
  });
}

export const notAnalysed = (singularity: Singularity): string =>
  singularity.unknown
    ? `the analysis of singularities does not cover ${singularityText(singularity)}`
    : `it is not known whether there is a finite limit near ${singularityText(singularity)}`;

/** One sentence for each singularity. */
export function unboundedNotes(figures: readonly Unbounded[], probeNames: ProbeNames): string[] {
  return [...groupBy(figures, ({ singularity }) => singularity)].map(([singularity, caused]) => {
    const verb = caused.length > 1 ? 'have' : 'has';
    const unless = singularity.isAvoidable ? ', unless the data happens to leave out the singular term' : '';
    return `Because of ${singularityText(singularity)}, ${figuresText(caused, probeNames)} ${verb} no finite limit${unless}.`;
  });
}

/** One sentence for each reason. */
export function unknownNotes(figures: readonly Unknown[], probeNames: ProbeNames): string[] {
  return [...groupBy(figures, ({ reason }) => reason)].map(
    ([reason, unknown]) => `No interval is given for ${figuresText(unknown, probeNames)}, since ${reason}.`,
  );
}
