// What a priori theory predicts for a solve under refinement: the order of convergence, given the basis and the
// singularities of the problem, and the figures (reported quantities) that grow without bound instead of converging. An
// output is a user's formula of figures.

import { figureNameOf, figuresUsedBy, type OutputFormula } from '../../accuracy/intervals/output-interval.js';
import { EnrichmentAnalysis } from '../../accuracy/orders/enriched-order.js';
import { orderOfEigenvalues, type ExpectedOrder } from '../../accuracy/orders/expected-order.js';
import { limitOrderBySingularities } from '../../accuracy/orders/singular-order.js';
import { analysisOf } from '../../accuracy/singularities/analysis.js';
import { INTEGER_EXPONENT_TOLERANCE } from '../../accuracy/singularities/exponents.js';
import { singularityText, type Singularity } from '../../accuracy/singularities/singularity.js';
import { unboundedFigures, unboundedNotes, type UnboundedFigure } from '../../accuracy/singularities/verdicts.js';
import { remarkText, type Remark, type Wording } from '../../base/wording.js';
import type { Model } from '../../case/case.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { evaluateOnIntervals } from '../../formula/ranges/intervals.js';
import { largestDiameter } from '../../meshing/queries/sizes.js';
import { MAX_U, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText } from '../../poisson/figures/names.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { figureOf, placeOfFigure } from '../rows/row-figures.js';
import type { Row } from '../rows/row.js';
import type { Method, MethodResult, SmoothOrder } from './method.js';
import { exactMismatchNotes, pinchNotes, polygonNotes } from './model-checks.js';
import { bindOutputs } from './outputs.js';

interface JobToPredict {
  readonly model: Model;
  readonly method: Method;
  readonly wording?: Wording;
}

/** An order in h, or null if theory promises none, and why it is below the best of the basis or is not promised. */
interface OrderWithNotes {
  readonly order: number | null;
  readonly notes: readonly string[];
}

interface Prediction {
  /** The order in h of the L2 error, or null if theory promises none. */
  readonly order: number | null;
  /** Why that order is below the best of the basis, or is not promised. This sentence is among the `notes` too. */
  readonly orderNote: string | null;
  /** Remarks on the order, the mesh and any overshoot. */
  readonly notes: readonly string[];
  /** The names of the figures and outputs that have no finite limit. */
  readonly unboundedNames: string[];
  /** Remarks on the figures that have no finite limit, and on the outputs that use them. */
  readonly unboundedNotes: readonly string[];
}

/**
 * `measured` holds the figures of the solve, from which the limits of outputs and the positions of extremes are taken.
 */
export function predictConvergence(job: JobToPredict, result: MethodResult, measured: Partial<Row>): Prediction {
  const { model, wording } = job;
  const { problem, domain } = model;
  const { setting } = result;
  const smoothOrder = result.smoothOrder();
  const analysis = analysisOf(problem, domain);
  const mismatchNotes = exactMismatchNotes(model, setting);

  const singularities =
    problem.exact && mismatchNotes.length === 0
      ? analysis.singularities.ofExact(problem.exact.expression)
      : analysis.singularities.ofProblem(maxExponentFor(smoothOrder));
  // A wrong exact solution leaves no order to promise.
  const { order, notes: orderNotes } =
    mismatchNotes.length > 0
      ? { order: null, notes: [...mismatchNotes, ...pinchNotesOf(model, setting)] }
      : orderWithSingularities(job, setting, smoothOrder, singularities);

  const overshootNotes = overshootRemarks(singularities, setting.mesh, measured).map((remark) =>
    remarkText(remark, wording),
  );
  const probePoints = model.probes.map(({ point }) => point);
  const figures = unboundedFigures(analysis.coarse, singularities, probePoints);
  return {
    order,
    orderNote: orderNotes.at(0) ?? null,
    notes: [...polygonNotes(model), ...orderNotes, ...overshootNotes],
    ...describeUnbounded(model, setting, figures, measured),
  };
}

/** The order with which the slowest eigenvalue converges. */
export function predictEigenvalueOrder(job: JobToPredict, setting: Setting, result: SmoothOrder): OrderWithNotes {
  const { problem, domain } = job.model;
  const inL2 = result.smoothOrder();
  const singularities = analysisOf(problem, domain).singularities.ofProblem(maxExponentFor(inL2));
  return orderWithSingularities(job, setting, orderOfEigenvalues(inL2), singularities);
}

/**
 * A singularity r^λ limits the L2 order to λ + 1 at best, so exponents are sought only below the smooth order less 1.
 * The margin leaves out an exponent that is that whole number itself. Exponents below 1, which make ∇u unbounded, are
 * sought even if no order is promised.
 */
function maxExponentFor({ order }: ExpectedOrder): number {
  return Math.max(1, Number(order) - 1 - 2 * INTEGER_EXPONENT_TOLERANCE);
}

/** A pinch is a vertex at which cells of a mesh file touch with no edge between them. It leaves no order to promise. */
function pinchNotesOf({ domain }: Model, setting: Setting): string[] {
  return domain.file ? pinchNotes(setting) : [];
}

function orderWithSingularities(
  { model, method: { basis }, wording }: JobToPredict,
  setting: Setting,
  smoothOrder: ExpectedOrder,
  singularities: readonly Singularity[],
): OrderWithNotes {
  const { problem, domain } = model;
  const notes = pinchNotesOf(model, setting);
  if (notes.length > 0) return { order: null, notes };
  const enrichment = basis?.enrichments && new EnrichmentAnalysis(basis, analysisOf(problem, domain), setting);
  const { order, note, remedy } = limitOrderBySingularities(
    smoothOrder,
    setting,
    singularities,
    domain.refinement,
    enrichment,
  );
  return { order, notes: note ? [remarkText({ text: note, remedy }, wording)] : [] };
}

/**
 * Warns of an extreme of u_h that lies within one cell diameter of a jump in u or of a point source. Polynomials
 * overshoot there by about as much on any mesh, as in the Gibbs phenomenon.
 */
function overshootRemarks(singularities: readonly Singularity[], mesh: Mesh, measured: Partial<Row>): Remark[] {
  const extremes = [
    { name: MIN_U.name, sign: -1 },
    { name: MAX_U.name, sign: 1 },
  ];
  const remarks: Remark[] = [];
  for (const { name, sign } of extremes) {
    const place = placeOfFigure(measured, name);
    // A point source of the extreme's own sign makes the true extreme infinite, which another note says.
    // Only a point source has a `strength`.
    const isInfinite = singularities.some(({ strength = 0 }) => sign * strength > 0);
    if (!place || isInfinite) continue;
    const cause = singularities.find(({ point, jump, strength }) => {
      if (!jump && !strength) return false;
      const distance = distanceBetween(point, place);
      // An extreme at the singular point itself is not counted as an overshoot beside it.
      return distance > 0 && distance < largestDiameter(mesh);
    });
    if (!cause) continue;
    const text =
      `Here ${figuresText([{ name }])} lies beside ${singularityText(cause)}, ` +
      'where a solution may overshoot however fine its mesh is;';
    remarks.push({ text, remedy: 'seeIntervals' });
  }
  return remarks;
}

/** Adds to the unbounded `figures` the outputs that they make unbounded, and gives the names of both and the notes. */
function describeUnbounded(
  model: Model,
  setting: Setting,
  figures: readonly UnboundedFigure[],
  measured: Partial<Row>,
): Pick<Prediction, 'unboundedNames' | 'unboundedNotes'> {
  const unbounded = [...figures];
  // These outputs use an unbounded figure, but their own limit is finite or is not known.
  const unreliableOutputs: { name: string }[] = [];
  for (const output of bindOutputs(model, setting)) {
    const usedFigures = figures.filter(({ name }) => figuresUsedBy(output).includes(name));
    if (usedFigures.length === 0) continue;
    const name = figureNameOf(output);
    const sign = signOfInfiniteLimit(output, usedFigures, measured);
    if (sign === undefined) unreliableOutputs.push({ name });
    else unbounded.push({ name, singularity: usedFigures[0].singularity, sign });
  }

  const probeNames = model.probes.map(({ name }) => name);
  const notes = [...unboundedNotes(unbounded, probeNames)];
  if (unreliableOutputs.length > 0) {
    notes.push(`That enters ${figuresText(unreliableOutputs)}, whose value here may therefore be far from its limit.`);
  }
  return { unboundedNames: unbounded.map(({ name }) => name), unboundedNotes: notes };
}

/**
 * 1 or −1 if an output tends to +∞ or −∞, and otherwise undefined. Its formula is evaluated on the extended real line,
 * where 1/∞ is 0 and ∞ − ∞ is not known, with ±∞ for the unbounded figures and the measured values for the rest.
 */
function signOfInfiniteLimit(
  output: OutputFormula,
  usedFigures: readonly UnboundedFigure[],
  measured: Partial<Row>,
): number | undefined {
  const hasFigureOfUnknownSign = usedFigures.some(({ sign }) => sign === 0);
  if (hasFigureOfUnknownSign) return undefined;
  const [lower, upper] = evaluateOnIntervals(output.expression, (name) => {
    const unbounded = usedFigures.find((figure) => figure.name === name);
    const limit = unbounded ? unbounded.sign * Infinity : (figureOf(measured, name) ?? NaN);
    return [limit, limit];
  });
  return lower === upper && !Number.isFinite(lower) ? Math.sign(lower) : undefined;
}
