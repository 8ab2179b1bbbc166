// The outer iteration of OMSE, the method with optimal basis functions. It is alternating minimisation of the energy
// J(u) = a(u, u) − 2·l(u) for u = lifting + Σ u_kl·h_kl(x)·H_kl(y). The lifting is a fixed function that carries the
// Dirichlet data, and each h and H starts as a hat. A sweep minimises J over the nodal values u_kl and every h, and
// then over the nodal values and every H. The spline and the analytic form supply the sweep, and this file decides when
// to stop.

import { SolveError } from '../base/errors.js';
import { briefNumber, countWithNoun, pointText } from '../base/text.js';
import type { Basis } from '../bases/element.js';
import type { Point } from '../core/mesh/point.js';
import type { Solved } from '../poisson/figures/solved.js';
import type { OptimisedFunction } from './sample-functions.js';

export interface StoppingRule {
  /** The sweeps stop when J changes by less than this share of itself. */
  readonly tolerance: number;
  /** The maximum number of sweeps. */
  readonly sweeps: number;
}

export interface SweepOptions extends StoppingRule {
  /** The element whose solution the sweeps start from. */
  readonly bilinear: Basis;
}

/** What an OMSE solve reports beside its solution. */
export interface Optimisation {
  /** The number of nodes of the grid. */
  readonly nodes: number;
  /** J with the hat functions, and then after each sweep. */
  readonly history: number[];
  /** Warnings that the sweeps stopped at their limit, or that the data does not suit the method. */
  readonly notes: readonly string[];
  functions(): OptimisedFunction[];
}

export type OmseSolved = Solved & { readonly optimisation: Optimisation };

/**
 * A minimisation that is ready to run. Its energies leave out J of the lifting, which may be so large that a change
 * would be lost in round-off.
 */
export interface Minimisation {
  /** J of the lifting alone. */
  readonly liftingEnergy: number;
  /** J with the hat functions, less `liftingEnergy`. */
  readonly initialEnergy: number;
  /** Runs one sweep, and gives the new J less `liftingEnergy`. */
  sweep(): number;
  /** Where only reaction and Robin terms fix the constant part of u, the relative round-off in that part. */
  readonly offsetRoundOff?: number;
  /** A point near which the Dirichlet data jumps. */
  readonly jumpNear?: Point;
}

/** J may seem to rise by this share of itself through round-off. */
const MAX_RELATIVE_RISE = 1e-9;
/** A decrease below this share of J is in its last digits, and ends the sweeps whatever the tolerance. */
const MIN_RELATIVE_DECREASE = 1e-15;

/** Sweeps until J has settled or the limit is reached. Throws if J rises, which only round-off can cause. */
export function sweepUntilSettled(
  { liftingEnergy, initialEnergy, sweep, offsetRoundOff = 0, jumpNear }: Minimisation,
  { tolerance, sweeps }: StoppingRule,
): Pick<Optimisation, 'history' | 'notes'> {
  const notes = jumpNear ? [jumpNote(jumpNear)] : [];
  // Two values of J are compared, and each is quadratic in the constant part of u, hence the factor 4.
  const relativeNoise = Math.max(MAX_RELATIVE_RISE, 4 * offsetRoundOff);
  const energies = [initialEnergy];
  for (let count = 1; count <= sweeps; count++) {
    const before = energies[count - 1];
    const after = sweep();
    const noise = relativeNoise * Math.max(Math.abs(initialEnergy), Math.abs(after));
    // Where the hats already give the solution, J never falls and is all round-off, so a rise means nothing.
    const hasFallen = before < initialEnergy - noise;
    if (Number.isNaN(after) || (hasFallen && after > before + noise)) {
      throw new SolveError(
        `J rose from ${liftingEnergy + before} to ${liftingEnergy + after}, so round-off has taken over; ` +
          'use fewer sweeps.',
      );
    }
    // A rise within the noise is recorded as no change.
    energies.push(Math.min(before, after));
    const decrease = before - after;
    // The tolerance must hold for J both with and without the lifting's part.
    const scale = Math.min(Math.abs(after), Math.abs(liftingEnergy + after));
    if (decrease <= tolerance * scale + MIN_RELATIVE_DECREASE * Math.abs(after)) break;
    if (count === sweeps) {
      notes.push(
        `OMSE stopped at its limit of ${countWithNoun(sweeps, 'sweep')}, the last of which changed J by ` +
          `${briefNumber(decrease / scale, 2)} of itself; raise "sweeps" to reach ${briefNumber(tolerance)}.`,
      );
    }
  }
  return { history: energies.map((energy) => liftingEnergy + energy), notes };
}

function jumpNote(point: Point): string {
  return (
    `The Dirichlet data jumps near ${pointText(...point)}. ` +
    "OMSE's fixed lifting carries that across the cell, so the result is poor; use an element."
  );
}
