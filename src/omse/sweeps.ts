import { SolveError, type Warn } from '../base/errors.js';
import { brief, counted, pointText } from '../base/text.js';
import type { Basis } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { dirichletEdges, type Boundary } from '../fem/boundary.js';
import { setDirichletValues } from '../fem/dirichlet.js';
import type { Solved } from '../fem/solution.js';
import { createSpace } from '../fem/space.js';
import { vertexCount } from '../mesh/mesh.js';
import type { Grid } from './grid.js';
import type { Ansatz, OptimisedFunction } from './ansatz.js';

export interface SweepOptions {
  /** Sweeps stop when J changes by less than this share of itself. */
  readonly tolerance: number;
  readonly sweeps: number;
  /** The element whose solution the sweeps start from. */
  readonly bilinear: Basis;
  readonly warn: Warn;
}

export interface Optimisation {
  readonly nodes: number;
  /** J with the hat functions, and then after each sweep. */
  readonly history: number[];
  /** Set if the sweeps stopped at their limit, or the data does not suit the method. */
  readonly note?: string;
  functions(): OptimisedFunction[];
}

export type OmseSolved = Solved & { readonly optimisation: Optimisation };

/** How far J may seem to rise through round-off. */
const NOISE = 1e-9;

/** `start` and `sweep` give J less `base`, that of the lifting, beside which a change could be lost. */
export function sweepUntilSettled(
  { jump }: Ansatz,
  base: number,
  start: number,
  sweep: () => number,
  options: SweepOptions,
): Pick<Optimisation, 'history' | 'note'> {
  const notes = jump
    ? [
        `The Dirichlet data jumps near ${pointText(...jump)}. OMSE's fixed lifting carries that across the cell, so the result is poor; use an element.`,
      ]
    : [];
  const history = [start];
  for (;;) {
    const [before, after] = [history[history.length - 1], sweep()];
    const noise = NOISE * Math.max(Math.abs(start), Math.abs(after));
    // Where the hats already give the solution, J is all round-off.
    if (Number.isNaN(after) || (after > before + noise && before < start - noise)) {
      throw new SolveError(
        `J rose from ${base + before} to ${base + after}, so round-off has taken over; use fewer sweeps.`,
      );
    }
    history.push(Math.min(before, after));
    const scale = Math.min(Math.abs(after), Math.abs(base + after));
    if (before - after <= options.tolerance * scale + 1e-15 * Math.abs(after)) break;
    if (history.length <= options.sweeps) continue;
    notes.push(
      `OMSE stopped at its limit of ${counted(options.sweeps, 'sweep')}, the last of which changed J by ` +
        `${brief((before - after) / scale, 2)} of itself; raise "sweeps" to reach ${brief(options.tolerance)}.`,
    );
    break;
  }
  for (const note of notes) options.warn(note);
  return { history: history.map((value) => base + value), note: notes.join('\n') || undefined };
}

/** The Dirichlet value at each node, or NaN. */
export function fixedNodeValues({ mesh }: Grid, boundary: Boundary, bilinear: Basis, warn: Warn): Float64Array {
  const space = createSpace(mesh, bilinear, dirichletEdges(boundary));
  const u = new Float64Array(space.length).fill(NaN);
  setDirichletValues(space, boundary, u, warn);
  const values = new Float64Array(vertexCount(mesh));
  const { rim } = layoutOf(space.element('quad'));
  space.rimDofs.forEach((dof, k) => (values[mesh.corners[(k & ~3) + rim[k & 3].side]] = u[dof]));
  return values;
}
