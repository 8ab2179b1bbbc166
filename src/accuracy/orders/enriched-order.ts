// What is left of the singularities of a solution once an enrichment has supplied what it can. If a space holds
// functions fₖ, its error is that of the best u − Σ cₖ·fₖ. A local enrichment of a linear base holds f, times a cut-off
// that is 1 round any point inside its disc, as well as linear functions allow (Babuška and Banerjee, 2012).
//
// With an exact solution, the exponent of that remainder is measured. Without one, u has a term r^λ·g(θ) for each
// exponent λ of a corner, and the term is supplied if some f is that very function near the corner. The adjoint
// solution has those terms in either case. An f that matches such a term may still leave one of the exponent λ + 1.

import { euclideanNorm, extendOrthonormal, orthogonalise } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { isMapped, type Basis } from '../../bases/element.js';
import { withHessian } from '../../bases/functions/functions.js';
import { addScaledVector, cross, directionOf, distanceBetween, type Point } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { locate } from '../../meshing/queries/locate.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { prescribesTrace } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { Corner } from '../singularities/corner-terms.js';
import { highTaylorTerm, measurePower, obliqueTo, TAYLOR_ORDER, type Approach } from '../singularities/powers.js';
import { hasInfiniteEnergy, type Singularity } from '../singularities/singularity.js';
import {
  crossesPeriodicSide,
  firstRay,
  lastRay,
  pointInSector,
  type Sector,
  type VertexPatch,
} from '../singularities/vertex-patch.js';

/** A singular term that is left. With a `doubt`, which completes a sentence, its exponent is only a lower bound. */
export type Remainder = Singularity & { readonly doubt?: string };

/** A point is approached from so many directions, of which those inside the domain count. */
const DIRECTIONS = 24;
/** As shares of the domain's size: the distance that tells inside from outside, and that at which f is examined. */
const NEAR = 1e-6;
/** The remainder is measured at these shares of the domain's size. */
const RADII = times(8, (k) => 3e-2 / 3 ** k);
/** A remainder below this share of the singular part of u is round-off. */
const ROUND_OFF = 1e-10;
/** Two slopes that agree to this give the exponent, to the nearest of these fractions. */
const SAME_SLOPE = 0.01;
const EXPONENT_DENOMINATOR = 60;
/** Exponents that differ by more than this belong to different terms, however roughly they are measured. */
const DISTINCT = 0.05;
/** A function solves the corner's problem if it misses each of its equations by less than this share. */
const MAX_MISFIT = 1e-3;
/** It is examined beside each edge of the corner at this angle. */
const ANGLE_FROM_EDGE = 1e-5;

export class EnrichmentAnalysis {
  private readonly size: number;
  /** Whether the base is the linear or bilinear one, in which the theory of local enrichment holds. */
  private readonly isLinearBase: boolean;

  constructor(
    private readonly basis: Basis,
    private readonly analysis: ProblemAnalysis,
    private readonly setting: Setting,
  ) {
    this.size = extentOf(analysis.coarse.mesh);
    this.isLinearBase = basis.elements.every(
      (element) => isMapped(element) && element.degree === 1 && element.size === CORNERS[element.cell].length,
    );
  }

  whatIsLeftOf(singularities: readonly Singularity[]): Remainder[] {
    return singularities.flatMap((singularity): Remainder | Remainder[] => {
      const { point, isLine, unknown } = singularity;
      // An enrichment has finite energy.
      if (unknown || hasInfiniteEnergy(singularity)) return singularity;
      if (isLine) return withDoubt(singularity, 'what an enrichment does along a line is not analysed');

      const approaches = this.approachesTo(point);
      const helping = (this.basis.enrichments ?? []).filter(
        ({ disc, formula }) =>
          (!disc || distanceBetween(disc.centre, point) < disc.radius) &&
          approaches.some((approach) => measurePower(formula.expression, approach, 'oblique')),
      );
      if (helping.length === 0) return singularity;
      if (!this.isLinearBase && helping.some(({ disc }) => disc)) {
        return withDoubt(singularity, 'the theory of enrichment within a radius is for P1 and Q1');
      }
      if (singularity.isOnAxis) return withDoubt(singularity, 'what an enrichment does on the axis is not analysed');
      return this.remaindersAt(
        singularity,
        helping.map(({ formula }) => formula.expression),
        approaches,
      );
    });
  }

  private remaindersAt(singularity: Singularity, functions: Expression[], approaches: Approach[]): Remainder[] {
    const { exponent } = singularity;
    const corner = this.analysis.singularities.cornerAt(singularity);
    const unsupplied = corner ? this.unsuppliedExponents(corner, Math.max(1, exponent), functions, approaches) : [];
    const dualGain = Math.min(1, ...unsupplied);
    const { exact } = this.setting.problem;
    if (exact) {
      const left = exponentOfRemainder(exact.expression, functions, approaches);
      if (left === Infinity) return [];
      const isNearlySupplied = Math.abs(Number(left) - exponent) < DISTINCT && !unsupplied.includes(exponent);
      if (left !== undefined && !isNearlySupplied) return [{ ...singularity, exponent: left, dualGain }];
      return [withDoubt(singularity, 'what the enrichment leaves of the solution there is no single power')];
    }
    const isOfCorner = corner?.exponents(Math.max(1, exponent)).includes(exponent) && !Number.isInteger(exponent);
    if (!isOfCorner) return [withDoubt(singularity, 'only an exact solution would show how well the enrichment fits')];
    if (unsupplied.includes(exponent)) {
      // A function with about this exponent may still supply the term. Beside a stronger one, the data often has none.
      const isWeaker = (f: Expression): boolean =>
        approaches.every(
          (approach) => (measurePower(f, approach, 'oblique')?.exponent ?? Infinity) > exponent + DISTINCT,
        );
      const remainder = { ...singularity, dualGain };
      if (functions.every(isWeaker)) return [remainder];
      return [withDoubt(remainder, 'only an exact solution would show the terms that the enrichment leaves')];
    }
    // The exponents of a corner are known only as far as the first one above 1.
    const next = { ...singularity, dualGain, exponent: exponent < 1 ? exponent + 1 : exponent };
    return [withDoubt(next, 'only an exact solution would show the terms that the enrichment leaves')];
  }

  /** The exponents of a corner up to a limit, less those whose term is one of the functions. */
  private unsuppliedExponents(
    corner: Corner,
    limit: number,
    functions: Expression[],
    approaches: Approach[],
  ): number[] {
    const exponents = [...corner.exponents(limit)];
    for (const f of functions) {
      const powers = approaches.flatMap((approach) => measurePower(f, approach, 'oblique') ?? []);
      const power = Math.min(...powers.map(({ exponent, isExact }) => (isExact ? exponent : NaN)));
      const index = exponents.findIndex((exponent) => Math.abs(exponent - power) < MAX_MISFIT);
      if (index >= 0 && solvesCornerProblem(f, corner.patch, NEAR * this.size)) exponents.splice(index, 1);
    }
    return exponents;
  }

  private approachesTo(point: Point): Approach[] {
    // The directions are turned off the axes and the diagonals, along which sides tend to run.
    const angles = times(DIRECTIONS, (k) => (2 * Math.PI * (k + 0.37)) / DIRECTIONS);
    const starts = angles.map((angle) => addScaledVector(point, [Math.cos(angle), Math.sin(angle)], NEAR * this.size));
    const locations = locate(this.analysis.coarse.mesh, starts);
    return starts.filter((_, k) => locations[k]).map((from) => ({ point, from, domainSize: this.size }));
  }
}

function withDoubt(singularity: Singularity, doubt: string): Remainder {
  return { ...singularity, doubt };
}

/**
 * The exponent of the strongest singular term of u that no combination of some functions has; ∞ if there is none, and
 * undefined if it cannot be told. High Taylor terms see only the singular part of a function (see powers.ts). So at
 * each radius, those of u are fitted by those of the functions, and the misfit falls with the exponent.
 */
function exponentOfRemainder(
  u: Expression,
  functions: readonly Expression[],
  approaches: readonly Approach[],
): number | undefined {
  const misfits: number[] = [];
  for (const radius of RADII) {
    const termsOf = (formula: Expression): Float64Array =>
      Float64Array.from(approaches, ({ point, from, domainSize }) => {
        const direction = directionOf(point, from);
        const r = radius * domainSize;
        return highTaylorTerm(formula, addScaledVector(point, direction, r), r, obliqueTo(direction));
      });
    const orthonormal: Float64Array[] = [];
    for (const f of functions) extendOrthonormal(orthonormal, termsOf(f));
    const remainder = termsOf(u);
    const whole = euclideanNorm(remainder);
    orthogonalise(remainder, orthonormal);
    const misfit = euclideanNorm(remainder);
    if (!Number.isFinite(misfit)) return undefined;
    if (misfit <= ROUND_OFF * whole) break;
    misfits.push(misfit);
  }
  const slopes = misfits.slice(1).map((misfit, k) => Math.log(misfits[k] / misfit) / Math.log(RADII[k] / RADII[k + 1]));
  const last = slopes.at(-1) ?? Infinity;
  // A smooth remainder falls with the order of the Taylor term.
  if (last >= TAYLOR_ORDER - 1) return Infinity;
  const isSteady = Math.abs(last - (slopes.at(-2) ?? NaN)) < SAME_SLOPE;
  return isSteady ? Math.round(EXPONENT_DENOMINATOR * last) / EXPONENT_DENOMINATOR : undefined;
}

/**
 * Whether at a small distance from a corner, f solves ∇·(K∇f) = 0 in each sector, with a continuous flux between
 * sectors and none through an end that has no Dirichlet condition. Its space has seen to it that f is continuous, and
 * is constant on the other ends.
 */
function solvesCornerProblem(f: Expression, patch: VertexPatch, distance: number): boolean {
  if (crossesPeriodicSide(patch)) return false;
  const jet = withHessian(f);
  const { sectors, endConditions } = patch;
  const diffusionAt = ({ material }: Sector, point: Point): number[] =>
    material.diffusion.entries.map((entry) => valueAt(entry, ...point));
  const solvesEquationIn = (sector: Sector): boolean => {
    const point = pointInSector(sector, distance);
    const [kxx, kxy, kyy] = diffusionAt(sector, point);
    const [fxx, fxy, fyy] = jet.slice(3).map((formula) => valueAt(formula, ...point));
    return Math.abs(kxx * fxx + 2 * kxy * fxy + kyy * fyy) <= MAX_MISFIT * (kxx + kyy) * Math.hypot(fxx, fxy, fyy);
  };
  /** The anticlockwise flux across an edge of a sector, and the size of K∇f there. `turn` leads into the sector. */
  const fluxAcross = (sector: Sector, [x, y]: Point, turn: number): { flux: number; size: number } => {
    const point = addScaledVector(patch.point, [x - turn * y, y + turn * x], distance);
    const [kxx, kxy, kyy] = diffusionAt(sector, point);
    const [fx, fy] = jet.slice(1, 3).map((formula) => valueAt(formula, ...point));
    const vector: Point = [kxx * fx + kxy * fy, kxy * fx + kyy * fy];
    return { flux: cross([x, y], vector), size: Math.hypot(...vector) };
  };
  const entering = sectors.map((sector) => fluxAcross(sector, firstRay(sector), ANGLE_FROM_EDGE));
  const leaving = sectors.map((sector) => fluxAcross(sector, lastRay(sector), -ANGLE_FROM_EDGE));
  const insulated = { flux: 0, size: 0 };
  const pairs = leaving.map((before, k) => [before, entering[(k + 1) % sectors.length]]);
  if (endConditions) {
    pairs.pop();
    if (!prescribesTrace(endConditions[0])) pairs.push([insulated, entering[0]]);
    if (!prescribesTrace(endConditions[1])) pairs.push([leaving[leaving.length - 1], insulated]);
  }
  return (
    sectors.every(solvesEquationIn) &&
    pairs.every(([a, b]) => Math.abs(a.flux - b.flux) <= MAX_MISFIT * (a.size + b.size))
  );
}
