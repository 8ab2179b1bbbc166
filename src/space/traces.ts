import { cached } from '../base/cache.js';
import { DERIVATIVES, orderOf, runsBackward, slotOf, takesLevel, type Derivative } from '../element/dofs.js';
import { samplesOf } from '../element/functionals.js';
import { approximatesCurve, curvatureAt } from '../mesh/bends.js';
import {
  angleBetween,
  directionOf,
  distanceBetween,
  facetPoint,
  facetTangent,
  packPoints,
  SAME_POINT,
} from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { CellMap, outwardNormal } from '../mesh/mapping.js';
import { endOfFacet, kindOf, STRAIGHT, type Mesh } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { perFacet } from '../quadrature/mapped-rule.js';
import type { ConstraintBuilder, Terms } from './constraints.js';
import { dofsOfCell, elementAt, type Space } from './space.js';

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
  /** How nearly it may follow from others and still be dropped, where the cells meet at angles that the true curve lacks. */
  readonly tolerance?: number;
}

/** A share of a unit vector below this is that of a side along an axis. */
const ROUND_OFF = 1e-13;

/** Gives the traces of a facet, taken along it or from its other end. */
export function traceFinder(space: Space): (facet: number, fromOtherEnd: boolean) => Trace[] {
  const { mesh, cellDofs, cellStart } = space;
  const prepared = perFacet(space.blocks, ({ cell: kind, skeleton, onFacet, pieces }, side) =>
    onFacet[side].flatMap(({ i, t }) => {
      const dof = { ...skeleton[i], t };
      const atSamePlace = (derivative: Derivative, rank?: number): number | undefined =>
        onFacet[side].find(
          (other) =>
            other.t === t && skeleton[other.i].derivative === derivative && skeleton[other.i].moment?.rank === rank,
        )?.i;
      const jet = DERIVATIVES.map((derivative) => atSamePlace(derivative));
      // The first dof of each order at a place stands for them all.
      if (
        dof.derivative === 'normal' ||
        (!dof.moment &&
          jet.find((j, k) => j !== undefined && orderOf(DERIVATIVES[k]) === orderOf(dof.derivative)) !== i)
      )
        return [];
      const samples = [false, true].map((way) => samplesOf(dof, kind, pieces, way));
      const moments = dof.moment?.mirror.map((_, rank) => Number(atSamePlace('value', rank)));
      return {
        i,
        dof,
        jet,
        moments,
        samples,
        map: new CellMap(mesh, kind, packPoints(samples[0].points)),
        tangent: facetTangent(kind, side),
      };
    }),
  );
  return (facet, fromOtherEnd) =>
    prepared(facet).flatMap(({ i, dof, jet, moments, samples, map, tangent }): Trace | [] => {
      const dofOf = (local: number): number => cellDofs[cellStart[facet >> 2] + local];
      map.reinit(facet >> 2);
      const order = orderOf(dof.derivative);
      const vertex = dof.t > 1 / 2 ? endOfFacet(mesh, facet) : mesh.corners[facet];
      const common = {
        order,
        vertex,
        takesLevel: takesLevel(dof),
        points: map.points.slice(),
        slot: { ...slotOf(dof, fromOtherEnd), ...(order > 0 && { kind: `${order}` }) },
      };
      if (order === 0) {
        const mix =
          moments && runsBackward(mesh, facet) !== fromOtherEnd
            ? dof.moment?.mirror.map((share, k) => [dofOf(moments[k]), share] as const)
            : undefined;
        return {
          ...common,
          terms: mix ?? [[dofOf(i), 1]],
          factors: samples[Number(fromOtherEnd)].weights.map((weight) => [weight]),
        };
      }
      const normal = new Float64Array(2);
      outwardNormal(map, tangent, 0, normal);
      const [x, y] = [-normal[1], normal[0]].map((part) =>
        Math.abs(part) < ROUND_OFF ? 0 : fromOtherEnd ? -part : part,
      );
      // By arc length, u″ = t·H·t + κ·∂u/∂m, where m is the normal toward the centre of curvature.
      const curvature = order > 1 ? curvatureOfSide(mesh, facet, dof.t) : 0;
      const factors =
        order === 1 ? [0, x, y] : [0, -curvature * normal[0], -curvature * normal[1], x * x, 2 * x * y, y * y];
      if (factors.some((factor, k) => factor !== 0 && jet[k] === undefined)) return [];
      const terms = factors.flatMap((factor, k) => (factor === 0 ? [] : [[dofOf(Number(jet[k])), factor] as const]));
      return {
        ...common,
        terms,
        factors: [factors],
        tolerance: approximatesCurve(mesh, facet >> 2) ? STRAIGHT : undefined,
      };
    });
}

/** The step of a central difference along a polynomial side. */
const STEP = 2 ** -14;

/** At the start (0) or the end (1); positive where the side turns toward its cell. */
function curvatureOfSide(mesh: Mesh, facet: number, end: number): number {
  if (!approximatesCurve(mesh, facet >> 2)) return curvatureAt(mesh, facet, end);
  const kind = kindOf(mesh, facet >> 2);
  const [before, at, after] = [-STEP, 0, STEP].map((step) =>
    placeOf(mesh, facet >> 2, facetPoint(kind, facet & 3, end + step)),
  );
  return (2 * angleBetween(directionOf(before, at), directionOf(at, after))) / distanceBetween(before, after);
}

/** Adds equations for derivatives along the boundary, so that they never fix one across it where the boundary is smooth. */
export function addSlopes(
  builder: ConstraintBuilder,
  equations: readonly { readonly trace: Trace; readonly terms: Terms; readonly value: number }[],
): void {
  const seen = cached((_: number): number[][] => []);
  for (const { trace, terms, value } of equations.toSorted((a, b) => a.trace.order - b.trace.order)) {
    if (trace.order === 2) {
      // Where only the curvature jumps, the second derivatives along the two sides differ by the normal derivative.
      const [own, earlier] = [trace.factors[0].slice(3), seen(trace.vertex)];
      if (
        earlier.some(
          (other) => Math.hypot(...own.map((factor, k) => factor - other[k])) < 2 * (trace.tolerance ?? SAME_POINT),
        )
      )
        continue;
      earlier.push(own);
    }
    builder.add(terms, value, trace.tolerance);
  }
}

/** The dofs on an edge that are values or means. */
export function valueDofsOn(space: Space, edge: number): number[] {
  const facet = edgesOf(space.mesh).firstFacet[edge];
  const [{ onFacet, skeleton }, dofs] = [elementAt(space, facet >> 2), dofsOfCell(space, facet >> 2)];
  return onFacet[facet & 3].flatMap(({ i }) => (takesLevel(skeleton[i]) ? dofs[i] : []));
}
