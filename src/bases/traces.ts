// The trace of u on a facet (one side of one cell), in terms of the dofs. Dirichlet and periodic conditions constrain
// the trace, and so do floating ones, which make it an unknown constant.
//
// For a Lagrange element that means fixing dofs one by one. An element such as Hermite or Argyris has ∂u/∂x and ∂u/∂y
// as dofs, of which only the combination along the facet belongs to the trace; the normal derivative must stay free.
// So a condition works with trace functionals, each of which is a linear combination of dofs.

import { memoize } from '../base/cache.js';
import type { ConstraintBuilder, Terms } from '../core/constraints.js';
import { ElementSpace } from '../core/element-space.js';
import { perFacet } from '../core/mapped-rule.js';
import { CellMap, outwardNormal } from '../core/mesh/mapping.js';
import { cellOfFacet, endOfFacet, kindOf, sideOfFacet, type Mesh } from '../core/mesh/mesh.js';
import { angleBetween, directionOf, distanceBetween, packPoints, type Point } from '../core/mesh/point.js';
import { SAME_POINT, sideTangent } from '../core/mesh/reference-cell.js';
import { approximatesCurve, curvatureAt, MAX_SPURIOUS_ANGLE } from '../meshing/queries/bends.js';
import { pointOnFacet } from '../meshing/queries/cell-points.js';
import {
  DERIVATIVES,
  isModal,
  isValueOrMean,
  orderOf,
  runsBackward,
  slotOf,
  type Derivative,
  type SkeletonDof,
  type Slot,
} from './dofs.js';
import type { Element } from './element.js';
import { quadratureOfFunctional } from './functions/functionals.js';

/** A functional of the trace of u on a facet that the dofs decide: a value, a moment, or a tangential derivative. */
export interface TraceFunctional {
  /** Its kind and position. Functionals from the two sides of an edge are the same if they have the same slot. */
  readonly slot: Slot;
  /** How many times it differentiates by arc length: 0, 1 or 2. */
  readonly order: number;
  /** Whether it gives 1 for the constant function 1. Any other functional gives 0 for it. */
  readonly isValueOrMean: boolean;
  /** The functional of u, as a combination of global dofs. */
  readonly terms: Terms;
  /** The vertex at the nearer end of the facet. */
  readonly vertex: number;
  /** The points, as x₀, y₀, x₁, y₁, …, at which a formula g is evaluated to apply the functional to it. */
  readonly points: Float64Array;
  /** The functional of g is Σ factors[q][k]·(derivative k of g at point q), with k in the order of `DERIVATIVES`. */
  readonly factors: readonly (readonly number[])[];
  /** If the first and last of the points are the ends of the facet, the dofs of the values there. */
  readonly ends?: readonly number[];
  /**
   * Cells that only approximate a curve meet at small angles which the curve lacks. There, an equation for this
   * functional is dropped if it follows from earlier ones to within this tolerance.
   */
  readonly tolerance?: number;
}

/** The equation terms = value, which a condition has derived from a trace functional. */
export interface TraceEquation {
  readonly trace: TraceFunctional;
  readonly terms: Terms;
  readonly value: number;
}

/** A component of a normal below this is round-off on a side that is parallel to an axis, and is set to 0. */
const NEGLIGIBLE_COMPONENT = 1e-13;
/** The step of the central difference for the curvature of a polynomial side, as a fraction of that side. */
const CURVATURE_STEP = 2 ** -14;
/** The index in `DERIVATIVES` at which the second derivatives start. */
const FIRST_OF_HESSIAN = 3;

/** Gives the trace functionals of a facet, taken from its start or from its other end. */
export type TraceFinder = (facet: number, fromOtherEnd: boolean) => TraceFunctional[];

/** The trace functionals that follow from the dofs which the elements of a space have on their sides. */
export function traceFinderOf(space: ElementSpace<Element>): TraceFinder {
  const { mesh, cellDofs, cellStart } = space;
  const templatesOn = perFacet(space.blocks, (element, side) => {
    const templates: TraceTemplate[] = [];
    const referencePoints: Point[] = [];
    for (const { i, t } of element.onSide[side]) {
      const template = templateOf(element, side, i, t, referencePoints.length);
      if (!template) continue;
      templates.push(template);
      referencePoints.push(...template.forward.referencePoints);
    }
    return { templates, map: new CellMap(mesh, element.cell, packPoints(referencePoints)) };
  });
  return (facet, fromOtherEnd) => {
    const cell = cellOfFacet(facet);
    const { templates, map } = templatesOn(facet);
    const dofs = cellDofs.subarray(cellStart[cell], cellStart[cell + 1]);
    map.reinit(cell);
    const traces: TraceFunctional[] = [];
    for (const template of templates) {
      const { dof, order, firstPoint } = template;
      const directed = fromOtherEnd ? template.backward : template.forward;
      // A derivative is taken at a single point, so its factors have just one row.
      const factors = order === 0 ? directed.factors : [tangentialFactors(mesh, facet, map, template, fromOtherEnd)];
      const terms =
        order === 0
          ? valueOrMomentTerms(template, dofs, runsBackward(mesh, facet) !== fromOtherEnd)
          : derivativeTerms(template, dofs, factors[0]);
      if (!terms) continue;
      traces.push({
        slot: directed.slot,
        order,
        isValueOrMean: isValueOrMean(dof),
        terms,
        vertex: dof.t > 1 / 2 ? endOfFacet(mesh, facet) : mesh.corners[facet],
        points: map.points.slice(2 * firstPoint, 2 * (firstPoint + factors.length)),
        factors,
        ends: template.endIndices?.map((i) => dofs[i]),
        tolerance: approximatesCurve(mesh, cell) ? MAX_SPURIOUS_ANGLE : undefined,
      });
    }
    return traces;
  };
}

/** What a trace functional has in common on all cells of an element. Its indices are those of the element's dofs. */
interface TraceTemplate {
  readonly index: number;
  /** The dof, with its t measured along this side. */
  readonly dof: SkeletonDof;
  readonly order: number;
  /** The position of its first point among those of all templates of the side. */
  readonly firstPoint: number;
  /** For each of the `DERIVATIVES`, the index of the dof that takes it at the same point, or −1 if there is none. */
  readonly derivativeIndices: readonly number[];
  /** For a moment, the index of each moment of its family. */
  readonly momentIndices: readonly number[];
  /** The indices of the values at the ends of the side, if the functional samples data there. */
  readonly endIndices?: readonly number[];
  readonly forward: DirectedTemplate;
  readonly backward: DirectedTemplate;
}

/** The part of a template that depends on the direction along the side. The factors serve only for order 0. */
interface DirectedTemplate extends Pick<TraceFunctional, 'slot' | 'factors'> {
  readonly referencePoints: readonly Point[];
}

/**
 * The template for the dof with this index, at the fraction t along a side. A normal derivative has none. All the
 * derivatives of one order at a point give one tangential derivative, so only the first of them has a template.
 */
function templateOf(
  { cell, skeleton, onSide, pieces }: Element,
  side: number,
  index: number,
  t: number,
  firstPoint: number,
): TraceTemplate | undefined {
  const dof = { ...skeleton[index], t };
  if (dof.derivative === 'normal') return undefined;
  const order = orderOf(dof.derivative);
  const indexAtSamePoint = (derivative: Derivative, momentRank?: number): number => {
    const match = onSide[side].find(
      ({ i, t: fraction }) =>
        fraction === t && skeleton[i].derivative === derivative && skeleton[i].moment?.rank === momentRank,
    );
    return match?.i ?? -1;
  };
  const derivativeIndices = DERIVATIVES.map((derivative) => indexAtSamePoint(derivative));
  const firstOfSameOrder = derivativeIndices.find((i, k) => i >= 0 && orderOf(DERIVATIVES[k]) === order);
  if (!dof.moment && index !== firstOfSameOrder) return undefined;

  const directedTemplate = (fromOtherEnd: boolean): DirectedTemplate => {
    // A node that stands in for a functional which the author wrote takes its data from `dataSamples`.
    const { points, weights } = dof.dataSamples ?? quadratureOfFunctional(dof, cell, pieces, fromOtherEnd);
    const slot = slotOf(dof, fromOtherEnd);
    return {
      slot: order === 0 ? slot : { ...slot, kind: `order ${order}` },
      factors: weights.map((weight) => [weight]),
      referencePoints: points,
    };
  };
  const indexAtEnd = (end: number): number | undefined => onSide[side].find((entry) => entry.t === end)?.i;
  return {
    index,
    dof,
    order,
    firstPoint,
    derivativeIndices,
    momentIndices: (dof.moment?.mirror ?? []).map((_, rank) => indexAtSamePoint('value', rank)),
    endIndices: dof.dataSamples || isModal(dof) ? [0, 1].flatMap((end) => indexAtEnd(end) ?? []) : undefined,
    forward: directedTemplate(false),
    backward: directedTemplate(true),
  };
}

/**
 * A value is one dof. So is a moment, unless it is taken against the direction of its edge, which makes it the
 * combination `mirror` of its family, the moments of u on that edge.
 */
function valueOrMomentTerms(
  { index, dof, momentIndices }: TraceTemplate,
  cellDofs: Int32Array,
  isAgainstEdge: boolean,
): Terms {
  if (!dof.moment || !isAgainstEdge) return [[cellDofs[index], 1]];
  return dof.moment.mirror.map((factor, rank) => [cellDofs[momentIndices[rank]], factor]);
}

/** A tangential derivative as a combination of dofs. It is undefined if the element lacks one that it needs. */
function derivativeTerms(
  { derivativeIndices }: TraceTemplate,
  cellDofs: Int32Array,
  factors: readonly number[],
): Terms | undefined {
  const terms: [number, number][] = [];
  for (const [k, factor] of factors.entries()) {
    if (factor === 0) continue;
    if (derivativeIndices[k] < 0) return undefined;
    terms.push([cellDofs[derivativeIndices[k]], factor]);
  }
  return terms;
}

/**
 * The factors of the `DERIVATIVES` in a derivative by arc length. With the tangent τ = (−ny, nx), the Hessian H and the
 * curvature κ, these derivatives are u′ = τ·∇u and u″ = τ·H·τ − κ·∂u/∂n.
 */
function tangentialFactors(
  mesh: Mesh,
  facet: number,
  map: CellMap,
  { order, firstPoint, dof }: TraceTemplate,
  fromOtherEnd: boolean,
): number[] {
  const normals = new Float64Array(2 * map.count);
  outwardNormal(map, sideTangent(kindOf(mesh, cellOfFacet(facet)), sideOfFacet(facet)), firstPoint, normals);
  const nx = snapToZero(normals[2 * firstPoint]);
  const ny = snapToZero(normals[2 * firstPoint + 1]);
  if (order === 1) return fromOtherEnd ? [0, ny, -nx] : [0, -ny, nx];
  const curvature = curvatureOfFacet(mesh, facet, dof.t);
  return [0, -curvature * nx, -curvature * ny, ny * ny, -2 * nx * ny, nx * nx];
}

const snapToZero = (component: number): number => (Math.abs(component) < NEGLIGIBLE_COMPONENT ? 0 : component);

/**
 * The curvature at the start (t = 0) or the end (t = 1) of a facet. It is positive if it turns toward its cell. That of
 * an isoparametric side comes from three points, as the angle between two chords over their mean length.
 */
function curvatureOfFacet(mesh: Mesh, facet: number, t: number): number {
  if (!approximatesCurve(mesh, cellOfFacet(facet))) return curvatureAt(mesh, facet, t);
  const before = pointOnFacet(mesh, facet, t - CURVATURE_STEP);
  const point = pointOnFacet(mesh, facet, t);
  const after = pointOnFacet(mesh, facet, t + CURVATURE_STEP);
  return (2 * angleBetween(directionOf(before, point), directionOf(point, after))) / distanceBetween(before, after);
}

/**
 * Adds the equations for the shape of the trace, those of moments and tangential derivatives, lower orders first, in
 * such a way that they never fix the normal derivative at a vertex where the boundary has no corner.
 */
export function addShapeEquations(builder: ConstraintBuilder, equations: readonly TraceEquation[]): void {
  const hessianFactorsAt = memoize<number, number[][]>(() => []);
  for (const { trace, terms, value } of equations.toSorted((a, b) => a.trace.order - b.trace.order)) {
    if (trace.order === 2) {
      // Where two sides have one tangent but different curvatures, their second derivatives differ by a multiple of
      // ∂u/∂n. Both equations together would fix it, so only the first is kept.
      const hessianFactors = trace.factors[0].slice(FIRST_OF_HESSIAN);
      // Turning the tangent by a small angle changes these factors by at most twice that angle.
      const maxDifference = 2 * (trace.tolerance ?? SAME_POINT);
      const hasSameTangent = (earlier: number[]): boolean =>
        Math.hypot(...hessianFactors.map((factor, k) => factor - earlier[k])) < maxDifference;
      const earlierFactors = hessianFactorsAt(trace.vertex);
      if (earlierFactors.some(hasSameTangent)) continue;
      earlierFactors.push(hessianFactors);
    }
    builder.add(terms, value, trace.tolerance);
  }
}
