import { columnOf, namesIn, type Derived } from '../../accuracy/intervals/output-figures.js';
import type { ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import { withSingularities } from '../../accuracy/orders/singular-order.js';
import { analysed } from '../../accuracy/singularities/analysed.js';
import { WHOLE } from '../../accuracy/singularities/exponents.js';
import { singularityText, type Singularity } from '../../accuracy/singularities/singularity.js';
import { unboundedFigures, unboundedNotes, type Unbounded } from '../../accuracy/singularities/verdicts.js';
import type { Warn } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { worded, type Remark, type Wording } from '../../base/wording.js';
import type { Model } from '../../case/case.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint } from '../../core/mesh/mesh.js';
import { centreOf, distanceBetween } from '../../core/mesh/point.js';
import { misfitsOf, sourceMisfits } from '../../diagnostics/exact/misfits.js';
import { checkPlaces, warnOfJoints } from '../../diagnostics/places.js';
import { spanOf } from '../../formula/ranges/spans.js';
import { pinchesOf } from '../../meshing/quality/pinches.js';
import { chordsOf } from '../../meshing/queries/chords.js';
import { findGroups } from '../../meshing/queries/groups.js';
import { largestDiameter } from '../../meshing/queries/sizes.js';
import { MAX_U, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText } from '../../poisson/figures/names.js';
import { dirichletEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { figureOf, placeOfFigure } from '../rows/row-figures.js';
import type { Row } from '../rows/row.js';
import type { Result } from './method.js';
import { outputsOn } from './outputs.js';

/** What can be said of a solve from the problem alone. */
export interface Theory {
  /** Of the error in L2. */
  readonly order: number | null;
  /** Why that is below the best of the basis, or is not promised. It is among the notes too. */
  readonly orderNote: string | null;
  /** The column names of the figures that have no finite limit. */
  readonly unbounded: readonly string[];
  readonly notes: readonly string[];
  /** On those figures, and on the outputs that use them. */
  readonly unboundedNotes: readonly string[];
}

/** Tells what is wrong with a model whatever its basis and level. */
export function warnOfModel({ problem, domain, warnings, probes }: Model, warn: Warn): void {
  for (const warning of [...warnings, ...domain.warnings]) warn(warning);
  const { outline } = analysed(problem, domain);
  checkPlaces(outline, probes, warn);
  if (!domain.file) warnOfJoints(outline.setting, warn);
  for (const { place, text } of problem.exact ? misfitsOf(outline) : []) warn(`${place}: ${text}`);
}

/** What the singularities of the problem, and its faults, make of a basis's order and of the figures. */
export function theoryOf(model: Model, { setting, expect }: Result, figures: Partial<Row>, wording?: Wording): Theory {
  const { problem, domain, probes } = model;
  const smooth = expect();
  const analysis = analysed(problem, domain);
  const { singularities } = analysis;
  const misfits = misfitNotes(model, setting);
  // An exponent λ holds the order to λ + 1 at most.
  const found =
    problem.exact && misfits.length === 0
      ? singularities.ofExact(problem.exact.expression)
      : singularities.ofProblem(Math.max(1, Number(smooth.order) - 1 - 2 * WHOLE));
  const obstacles = [...misfits, ...(domain.file ? pinchNotes(setting) : [])];
  const { order, note, remedy }: ExpectedOrder =
    obstacles.length > 0 ? { order: null } : withSingularities(smooth, setting, found, domain.refinement);
  const orderNotes = note ? [worded({ text: note, remedy }, wording)] : obstacles;
  const overshoots = overshootRemarks(found, setting, figures).map((remark) => worded(remark, wording));
  const probeNames = probes.map(({ name }) => name);
  const ofFigures = unboundedFigures(
    analysis.outline,
    found,
    probes.map(({ point }) => point),
  );
  const affected = outputsOn(model, setting).filter((output) =>
    ofFigures.some(({ name }) => namesIn(output).includes(name)),
  );
  const unbounded = [...ofFigures, ...affected.flatMap((output) => unboundedOutput(output, ofFigures, figures) ?? [])];
  const misleading = affected
    .map((output) => ({ name: columnOf(output) }))
    .filter((output) => unbounded.every(({ name }) => name !== output.name));
  return {
    order,
    orderNote: orderNotes.at(0) ?? null,
    unbounded: unbounded.map(({ name }) => name),
    notes: [...polygonNotes(model), ...orderNotes, ...overshoots],
    unboundedNotes: [
      ...unboundedNotes(unbounded, probeNames),
      ...(misleading.length > 0
        ? [`That enters ${figuresText(misleading)}, whose value here may therefore be far from its limit.`]
        : []),
    ],
  };
}

/** Beside a jump, or a point source of the other sign, polynomials overshoot by as much on any mesh. */
function overshootRemarks(singularities: readonly Singularity[], { mesh }: Setting, figures: Partial<Row>): Remark[] {
  const extremes = [
    { name: MIN_U.name, sign: -1 },
    { name: MAX_U.name, sign: 1 },
  ];
  return extremes.flatMap(({ name, sign }) => {
    const place = placeOfFigure(figures, name);
    if (!place || singularities.some(({ strength = 0 }) => sign * strength > 0)) return [];
    const cause = singularities.find(({ point, jump, strength }) => {
      const distance = distanceBetween(point, place);
      return (jump || strength) && distance > 0 && distance < largestDiameter(mesh);
    });
    if (!cause) return [];
    const text = `Here ${figuresText([{ name }])} lies beside ${singularityText(cause)}, where a solution may overshoot however fine its mesh is;`;
    return { text, remedy: 'seeIntervals' };
  });
}

/** By extended arithmetic, in which 1/∞ is 0 and ∞ − ∞ is not known. The other figures are those of the row. */
function unboundedOutput(
  output: Derived,
  unbounded: readonly Unbounded[],
  figures: Partial<Row>,
): Unbounded | undefined {
  const used = unbounded.filter(({ name }) => namesIn(output).includes(name));
  const [lower, upper] = spanOf(output.expression, (name) => {
    const sign = used.find((figure) => figure.name === name)?.sign;
    const value = sign === undefined ? (figureOf(figures, name) ?? NaN) : sign * Infinity;
    return [value, value];
  });
  if (lower !== upper || Number.isFinite(lower) || used.some(({ sign }) => sign === 0)) return undefined;
  return { name: columnOf(output), singularity: used[0].singularity, sign: Math.sign(lower) };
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
