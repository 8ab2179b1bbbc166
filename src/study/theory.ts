import { analysed } from '../accuracy/analysed.js';
import { WHOLE } from '../accuracy/exponents.js';
import { limitlessFigures, type Limitless } from '../accuracy/limitless.js';
import { withSingularities } from '../accuracy/singular-order.js';
import type { Warn } from '../base/errors.js';
import { pointText } from '../base/text.js';
import type { Model } from '../case/case.js';
import { misfitsOf, sourceMisfits } from '../diagnostics/exact/misfits.js';
import { checkPlaces, warnOfJoints } from '../diagnostics/places.js';
import { chordsOf } from '../mesh/chords.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../mesh/edges.js';
import { findGroups } from '../mesh/groups.js';
import { vertexPoint } from '../mesh/mesh.js';
import { pinchesOf } from '../mesh/pinches.js';
import { centreOf } from '../mesh/point.js';
import { dirichletEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';
import type { Result } from './method.js';
import { outputsOn } from './outputs.js';

/** What can be said of a solve from the problem alone. */
export interface Theory {
  /** Of the error in L2. */
  readonly order: number | null;
  readonly limitless: readonly Limitless[];
  readonly notes: readonly string[];
}

/** Tells what is wrong with a model whatever its basis and level. */
export function warnOfModel({ problem, domain, warnings, probes }: Model, warn: Warn): void {
  for (const warning of [...warnings, ...domain.warnings]) warn(warning);
  const { setting } = analysed(problem, domain).outline;
  checkPlaces(setting, probes, warn);
  if (!domain.file) warnOfJoints(setting, warn);
  for (const { place, text } of problem.exact ? misfitsOf(analysed(problem, domain).outline) : [])
    warn(`${place}: ${text}`);
}

/** What the singularities of the problem, and its faults, make of a basis's order and of the figures. */
export function theoryOf(model: Model, { setting, expect }: Result): Theory {
  const { problem, domain, probes } = model;
  const [smooth, analysis] = [expect(), analysed(problem, domain)];
  const { singularities } = analysis;
  const misfits = misfitNotes(model, setting);
  // An exponent λ holds the order to λ + 1 at most.
  const found =
    problem.exact && misfits.length === 0
      ? [...singularities.ofSources(), ...singularities.ofExact(problem.exact.expression)]
      : singularities.ofProblem(Math.max(1, Number(smooth.order) - 1 - 2 * WHOLE));
  const obstacles = [...misfits, ...(domain.file ? pinchNotes(setting) : [])];
  const { order, note } =
    obstacles.length > 0
      ? { order: null, note: undefined }
      : withSingularities(smooth, setting, found, domain.refinement);
  const limitless = limitlessFigures(
    analysis,
    found,
    probes.map(({ point }) => point),
    outputsOn(model, setting),
  );
  return { order, limitless, notes: [...obstacles, ...polygonNotes(model), ...(note ? [note] : [])] };
}

/** Why the errors against "exact" cannot fall to 0, if they cannot. */
export function misfitNotes({ problem, domain }: Model, setting: Setting): string[] {
  const misfits = problem.exact ? [...sourceMisfits(setting), ...misfitsOf(analysed(problem, domain).outline)] : [];
  return misfits.slice(0, 1).map(({ text }) => text[0].toUpperCase() + text.slice(1));
}

export function polygonNotes({ problem, domain: { file } }: Model): string[] {
  if (!file) return [];
  const { secondFacet } = edgesOf(file.mesh);
  const isHeldInside = problem.conditions.some(({ name }) =>
    findGroups(name, file.mesh.facetSets).some((set) =>
      edgesOfSet(file.mesh, set).some((edge) => secondFacet[edge] >= 0),
    ),
  );
  const edge = [...chordsOf(file.mesh).polygon].find(
    (each) => secondFacet[each] < 0 || isHeldInside || problem.regions.length > 0,
  );
  if (edge === undefined) return [];
  return [
    `The straight edges of the mesh seem to stand for a curve, as at ${pointText(...centreOf(endsOfEdge(file.mesh, edge)))}. Refinement ` +
      'converges to this polygon, and all figures and errors are for it; for the curve, mesh with gmsh -order 2.',
  ];
}

/** A pinch is harmless where Dirichlet data holds u on all sides of it. */
function pinchNotes({ mesh, boundary }: Setting): string[] {
  const held = new Set(dirichletEdges(boundary));
  const [vertex] = pinchesOf(mesh).find(([, leaving]) => leaving.some((edge) => !held.has(edge))) ?? [];
  if (vertex === undefined) return [];
  return [
    `The mesh conducts through the vertex ${pointText(...vertexPoint(mesh, vertex))}, where the true problem does not, so no order is promised.`,
  ];
}
