import { cached } from '../base/cache.js';
import type { ConstraintBuilder, Terms } from '../core/constraints.js';
import { perFacet } from '../core/mapped-rule.js';
import { edgesOf } from '../core/mesh/edges.js';
import { CellMap, outwardNormal } from '../core/mesh/mapping.js';
import { endOfFacet, kindOf, type Mesh } from '../core/mesh/mesh.js';
import { angleBetween, directionOf, distanceBetween, packPoints } from '../core/mesh/point.js';
import { facetTangent, SAME_POINT } from '../core/mesh/reference-cell.js';
import { approximatesCurve, curvatureAt, STRAIGHT } from '../meshing/queries/bends.js';
import { placeOnFacet } from '../meshing/queries/place.js';
import {
  DERIVATIVES,
  orderOf,
  runsBackward,
  slotOf,
  takesLevel,
  type Derivative,
  type SkeletonDof,
  type WeightedPoints,
} from './dofs.js';
import type { Element } from './element.js';
import { samplesOf } from './functions/functionals.js';
import { dofsOfCell, elementAt, type ElementSpace } from './space.js';

/** Something of the trace of u on a facet that the dofs decide: a value or a mean, or a derivative along the facet. */
export interface Trace {
  /** Traces from the two sides of an edge are the same if they have one slot. */
  readonly slot: ReturnType<typeof slotOf>;
  readonly order: number;
  /** Whether it gives 1 for the function 1, and not 0. */
  readonly takesLevel: boolean;
  readonly terms: Terms;
  /** The vertex at the nearer end of the facet. */
  readonly vertex: number;
  /** Of a formula it is the sum, over some points, of factors times the formula's `DERIVATIVES`. */
  readonly points: Float64Array;
  readonly factors: readonly (readonly number[])[];
  /** Where the first and last of its points are the ends of the facet, the dofs of the values there. */
  readonly ends?: readonly number[];
  /** How nearly it may follow from others and still be dropped, where the cells meet at angles that the true curve lacks. */
  readonly tolerance?: number;
}

/** A share of a unit vector below this is that of a side along an axis. */
const ROUND_OFF = 1e-13;

/** Gives the traces of a facet, taken along it or from its other end. */
export function traceFinder(space: ElementSpace): (facet: number, fromOtherEnd: boolean) => Trace[] {
  const { mesh, cellDofs, cellStart } = space;
  const prepared = perFacet(space.blocks, (element, side) => {
    let count = 0;
    const sources = element.onFacet[side].flatMap(({ i, t }) => {
      const source = sourceOf(element, side, i, t, count);
      count += source?.samples[0].points.length ?? 0;
      return source ?? [];
    });
    return {
      sources,
      map: new CellMap(mesh, element.cell, packPoints(sources.flatMap(({ samples }) => samples[0].points))),
    };
  });
  return (facet, fromOtherEnd) => {
    const { sources, map } = prepared(facet);
    const dofs = cellDofs.subarray(cellStart[facet >> 2], cellStart[(facet >> 2) + 1]);
    map.reinit(facet >> 2);
    const traces: Trace[] = [];
    for (const source of sources) {
      const { i, dof, order, first, moments } = source;
      const way = Number(fromOtherEnd);
      const factors = order === 0 ? source.factors[way] : [slopeFactors(mesh, facet, map, source, fromOtherEnd)];
      const terms: Terms =
        order > 0
          ? factors[0].flatMap((factor, k) => (factor === 0 ? [] : [[dofs[source.jet[k]], factor] as const]))
          : dof.moment && runsBackward(mesh, facet) !== fromOtherEnd
            ? dof.moment.mirror.map((share, k) => [dofs[moments[k]], share])
            : [[dofs[i], 1]];
      // The element may lack a derivative that the one along this facet needs.
      if (order > 0 && terms.some(([each]) => each === undefined)) continue;
      traces.push({
        slot: source.slots[way],
        order,
        takesLevel: takesLevel(dof),
        terms,
        vertex: dof.t > 1 / 2 ? endOfFacet(mesh, facet) : mesh.corners[facet],
        points: map.points.slice(2 * first, 2 * (first + factors.length)),
        factors,
        ends: source.ends?.map((end) => dofs[end]),
        tolerance: approximatesCurve(mesh, facet >> 2) ? STRAIGHT : undefined,
      });
    }
    return traces;
  };
}

/** What is the same of a trace on every cell. The pairs are along the facet, and from its other end. */
interface Source {
  readonly i: number;
  readonly dof: SkeletonDof;
  readonly order: number;
  /** The place of its first point among those of the facet. */
  readonly first: number;
  /** The dofs at its place, or −1: for each of the `DERIVATIVES`, and for each moment. */
  readonly jet: readonly number[];
  readonly moments: readonly number[];
  readonly ends?: readonly number[];
  readonly samples: readonly WeightedPoints[];
  readonly slots: readonly Trace['slot'][];
  readonly factors: readonly Trace['factors'][];
}

/** The first dof of each order at a place stands for them all; for the others, and for a normal, this is undefined. */
function sourceOf(
  { cell, skeleton, onFacet, pieces }: Element,
  side: number,
  i: number,
  t: number,
  first: number,
): Source | undefined {
  const dof = { ...skeleton[i], t };
  const order = orderOf(skeleton[i].derivative);
  const atSamePlace = (derivative: Derivative, rank?: number): number =>
    onFacet[side].find(
      (other) =>
        other.t === t && skeleton[other.i].derivative === derivative && skeleton[other.i].moment?.rank === rank,
    )?.i ?? -1;
  const jet = DERIVATIVES.map((derivative) => atSamePlace(derivative));
  if (
    dof.derivative === 'normal' ||
    (!dof.moment && jet.find((j, k) => j >= 0 && orderOf(DERIVATIVES[k]) === order) !== i)
  ) {
    return undefined;
  }
  const samples = [false, true].map((way) => dof.dataSamples ?? samplesOf(dof, cell, pieces, way));
  return {
    ...{ i, dof, order, first, jet, samples },
    ends: dof.dataSamples && [0, 1].flatMap((end) => onFacet[side].find((other) => other.t === end)?.i ?? []),
    moments: (dof.moment?.mirror ?? []).map((_, rank) => atSamePlace('value', rank)),
    slots: [false, true].map((way) => ({ ...slotOf(dof, way), ...(order > 0 && { kind: `order ${order}` }) })),
    factors: samples.map(({ weights }) => weights.map((weight) => [weight])),
  };
}

/** The shares of the `DERIVATIVES` in a derivative by arc length: u″ = t·H·t − κ·∂u/∂n. */
function slopeFactors(
  mesh: Mesh,
  facet: number,
  map: CellMap,
  { order, first, dof }: Source,
  fromOtherEnd: boolean,
): number[] {
  const normals = new Float64Array(2 * map.count);
  outwardNormal(map, facetTangent(kindOf(mesh, facet >> 2), facet & 3), first, normals);
  const [nx, ny] = [0, 1].map((axis) =>
    Math.abs(normals[2 * first + axis]) < ROUND_OFF ? 0 : normals[2 * first + axis],
  );
  if (order === 1) return fromOtherEnd ? [0, ny, -nx] : [0, -ny, nx];
  const curvature = curvatureOfSide(mesh, facet, dof.t);
  return [0, -curvature * nx, -curvature * ny, ny * ny, -2 * nx * ny, nx * nx];
}

/** The step of a central difference along a polynomial side. */
const STEP = 2 ** -14;

/** At the start (0) or the end (1); positive where the side turns toward its cell. */
function curvatureOfSide(mesh: Mesh, facet: number, end: number): number {
  if (!approximatesCurve(mesh, facet >> 2)) return curvatureAt(mesh, facet, end);
  const [before, at, after] = [-STEP, 0, STEP].map((step) => placeOnFacet(mesh, facet, end + step));
  return (2 * angleBetween(directionOf(before, at), directionOf(at, after))) / distanceBetween(before, after);
}

/** Adds equations for derivatives along the boundary, so that they never fix one across it where the boundary is smooth. */
export function addSlopes(
  builder: ConstraintBuilder,
  equations: readonly { readonly trace: Trace; readonly terms: Terms; readonly value: number }[],
): void {
  const seen = cached<number, number[][]>(() => []);
  for (const { trace, terms, value } of equations.toSorted((a, b) => a.trace.order - b.trace.order)) {
    if (trace.order === 2) {
      // Where only the curvature jumps, the second derivatives along the two sides differ by the normal derivative.
      const own = trace.factors[0].slice(3);
      const earlier = seen(trace.vertex);
      if (
        earlier.some(
          (other) => Math.hypot(...own.map((factor, k) => factor - other[k])) < 2 * (trace.tolerance ?? SAME_POINT),
        )
      ) {
        continue;
      }
      earlier.push(own);
    }
    builder.add(terms, value, trace.tolerance);
  }
}

/** The dofs on an edge that are values or means. */
export function valueDofsOn(space: ElementSpace, edge: number): number[] {
  const facet = edgesOf(space.mesh).firstFacet[edge];
  const { onFacet, skeleton } = elementAt(space, facet >> 2);
  const dofs = dofsOfCell(space, facet >> 2);
  return onFacet[facet & 3].flatMap(({ i }) => (takesLevel(skeleton[i]) ? dofs[i] : []));
}
