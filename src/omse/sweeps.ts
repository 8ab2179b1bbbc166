import { SolveError } from '../base/errors.js';
import { brief, counted, pointText } from '../base/text.js';
import type { Basis } from '../bases/element.js';
import type { Solved } from '../poisson/figures/solved.js';
import type { Ansatz, OptimisedFunction } from './ansatz.js';

export interface SweepOptions {
  /** Sweeps stop when J changes by less than this share of itself. */
  readonly tolerance: number;
  readonly sweeps: number;
  /** The element whose solution the sweeps start from. */
  readonly bilinear: Basis;
}

export interface Optimisation {
  readonly nodes: number;
  /** J with the hat functions, and then after each sweep. */
  readonly history: number[];
  /** That the sweeps stopped at their limit, or that the data does not suit the method. */
  readonly notes: readonly string[];
  functions(): OptimisedFunction[];
}

export type OmseSolved = Solved & { readonly optimisation: Optimisation };

/** How far J may seem to rise through round-off. */
const NOISE = 1e-9;
/** Of J: a smaller gain is in its last digits, and ends the sweeps whatever the tolerance. */
const MIN_GAIN = 1e-15;

/** `start` and `sweep` give J less `base`, that of the lifting, beside which a change could be lost. */
export function sweepUntilSettled(
  { jump }: Ansatz,
  base: number,
  start: number,
  sweep: () => number,
  options: SweepOptions,
  levelDoubt = 0,
): Pick<Optimisation, 'history' | 'notes'> {
  const notes = jump
    ? [
        `The Dirichlet data jumps near ${pointText(...jump)}. OMSE's fixed lifting carries that across the cell, so the result is poor; use an element.`,
      ]
    : [];
  const history = [start];
  for (;;) {
    const before = history[history.length - 1];
    const after = sweep();
    // Two values of J, each of which is quadratic in a doubtful level.
    const noise = Math.max(NOISE, 4 * levelDoubt) * Math.max(Math.abs(start), Math.abs(after));
    // Where the hats already give the solution, J is all round-off.
    if (Number.isNaN(after) || (after > before + noise && before < start - noise)) {
      throw new SolveError(
        `J rose from ${base + before} to ${base + after}, so round-off has taken over; use fewer sweeps.`,
      );
    }
    history.push(Math.min(before, after));
    const scale = Math.min(Math.abs(after), Math.abs(base + after));
    if (before - after <= options.tolerance * scale + MIN_GAIN * Math.abs(after)) break;
    if (history.length <= options.sweeps) continue;
    notes.push(
      `OMSE stopped at its limit of ${counted(options.sweeps, 'sweep')}, the last of which changed J by ` +
        `${brief((before - after) / scale, 2)} of itself; raise "sweeps" to reach ${brief(options.tolerance)}.`,
    );
    break;
  }
  return { history: history.map((value) => base + value), notes };
}
