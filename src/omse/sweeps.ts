import { SolveError, type Warn } from '../base/errors.js';
import { brief, counted } from '../base/text.js';
import type { Basis } from '../basis/element.js';
import { layoutOf } from '../basis/layout.js';
import { dirichletEdges, type Boundary } from '../fem/boundary.js';
import { setDirichletValues } from '../fem/dirichlet.js';
import type { Solved } from '../fem/solution.js';
import { createSpace } from '../fem/space.js';
import { vertexCount } from '../mesh/mesh.js';
import type { Grid } from './grid.js';
import type { OptimisedFunction } from './ansatz.js';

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
  /** Set if the sweeps stopped at their limit. */
  readonly note?: string;
  functions(): OptimisedFunction[];
}

export type OmseSolved = Solved & { readonly optimisation: Optimisation };

/** How far J may seem to rise through round-off. */
const NOISE = 1e-9;

export function sweepUntilSettled(
  start: number,
  sweep: () => number,
  options: SweepOptions,
): Pick<Optimisation, 'history' | 'note'> {
  const history = [start];
  for (;;) {
    const [before, after] = [history[history.length - 1], sweep()];
    const scale = Math.max(Math.abs(start), Math.abs(after));
    // Where the hats already give the solution, J is all round-off.
    if (Number.isNaN(after) || (after > before + NOISE * scale && before < start - NOISE * scale)) {
      throw new SolveError(`J rose from ${before} to ${after}, so round-off has taken over; use fewer sweeps.`);
    }
    history.push(Math.min(before, after));
    if (before - after <= options.tolerance * Math.abs(after)) return { history };
    if (history.length <= options.sweeps) continue;
    const note =
      `OMSE stopped at its limit of ${counted(options.sweeps, 'sweep')}, the last of which changed J by ` +
      `${brief((before - after) / Math.abs(after), 2)} of itself; raise "sweeps" to reach ${brief(options.tolerance)}.`;
    options.warn(note);
    return { history, note };
  }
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
