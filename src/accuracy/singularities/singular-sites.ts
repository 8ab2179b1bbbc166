// Finds the places in the domain and on its boundary at which a formula is singular, and measures its power at each.
// This file knows nothing of the part that the formula plays in the equation; `singular-data.ts` adds that.
//
// Such a place is a site. The power is the a for which the formula goes as rᵃ plus a smooth function, and is measured
// on an approach, which is a straight path into the site. An `Enclosure` bounds formulas by interval arithmetic.

import { times } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, cornerPoints, facetOf, kindOf, type Location } from '../../core/mesh/mesh.js';
import { addScaledVector, type Point } from '../../core/mesh/point.js';
import { placeOnSide } from '../../core/mesh/reference-cell.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf } from '../../formula/ranges/ranges.js';
import type { Expression } from '../../formula/tree.js';
import { boundsOf, boxCornersAround } from '../../meshing/queries/bounds.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { locate } from '../../meshing/queries/locate.js';
import { pointAndTangent } from '../../meshing/queries/nearest.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { isCurvedEdge } from '../../poisson/problem/edge-points.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { measurePower, SAMPLE_RADII, type Approach, type Power } from './powers.js';
import { isSamePlace, SAME_PLACE_TOLERANCE } from './same-place.js';
import {
  mayBeSingular,
  singularPointsInBox,
  singularPointsOnSegment,
  singularSharesOnCurve,
  type SingularPoint,
} from './singular-points.js';

/** A point at which interval arithmetic finds that a formula may have a pole or a branch point. */
export interface SingularSite extends SingularPoint {
  /** The lowest power that the formula has on any approach; undefined if it proves smooth, as sin(x)/x does. */
  readonly power?: Power;
  /** The approach on which it has that power. */
  readonly approach: Approach;
  /** For a formula in the domain, the boundary edge on which the point lies, if any. */
  readonly boundaryEdge?: number;
  /**
   * Tests whether another point is this site. For a formula in the domain, it accepts any point at which that formula
   * may be singular, so that it covers a whole line.
   */
  readonly covers: (point: Point) => boolean;
}

/** A point inside both reference cells, and off their lines of symmetry. */
const OFF_CENTRE: Point = [0.29, 0.37];
/** Eight directions round a point, turned by this many radians so that none is along an axis or a diagonal. */
const COMPASS_TURN = 0.37;
const COMPASS = times(8, (k): Point => {
  const angle = COMPASS_TURN + (k * Math.PI) / 4;
  return [Math.cos(angle), Math.sin(angle)];
});
/** Two opposite directions, which leave a line on both of its sides. */
const ACROSS_A_LINE = [COMPASS[1], COMPASS[5]];

/** The first of some measurements at one place that has the lowest power. */
function mostSingular<T extends { readonly power?: Power }>(measurements: readonly T[]): T {
  const exponentOf = ({ power }: T): number => power?.exponent ?? Infinity;
  return measurements.reduce((lowest, next) => (exponentOf(next) < exponentOf(lowest) ? next : lowest));
}

/** The power of a formula along a curve, from an approach along its tangent. `inside` is a point of the cell there. */
function powerOnCurve(formula: Expression, alongTangent: Approach, inside: Point): Power | undefined {
  const tangentialPower = measurePower(formula, alongTangent, 'radial');
  if (tangentialPower) return tangentialPower;
  // The formula may go as dᵃ in the distance d from the tangent itself. On the curve d is about r², which gives r²ᵃ. A
  // path from inside the cell is not along the tangent, and so measures that a.
  const inwardPower = measurePower(formula, { ...alongTangent, from: inside }, 'radial');
  return inwardPower && { exponent: 2 * inwardPower.exponent, isExact: false };
}

export class SiteFinder {
  private readonly domainSize: number;

  constructor(private readonly setting: Setting) {
    this.domainSize = extentOf(setting.mesh);
  }

  /** The sites of a formula in the domain. With a `material`, only those that the cells of that material reach. */
  inDomain(formula: Expression, material?: Material): SingularSite[] {
    if (formula.kind !== 'apply') return [];
    const { mesh } = this.setting;
    const { left, right, bottom, top } = boundsOf(mesh.points);
    const enclosure = new Enclosure([formula]);
    const covers = (point: Point): boolean => mayBeSingular(enclosure, this.boxAt(point));
    const candidates = singularPointsInBox(formula, [left, bottom], [right, top]);
    const locations = locate(
      mesh,
      candidates.map(({ point }) => point),
    );

    const sites: SingularSite[] = [];
    candidates.forEach((candidate, k) => {
      const location = locations[k];
      if (!location) return;
      const approaches = this.approachesTo(candidate, location.cell, material);
      if (approaches.length === 0) return;
      const { approach, power } = mostSingular(
        approaches.map((approach) => ({ approach, power: this.powerInDomain(formula, enclosure, approach) })),
      );
      sites.push({ ...candidate, power, approach, boundaryEdge: this.boundaryEdgeAt(location), covers });
    });
    return sites;
  }

  /** The sites of a formula of a boundary condition on its edges. Only its values along those edges count. */
  onEdges(formula: Expression, edges: readonly number[]): SingularSite[] {
    if (formula.kind !== 'apply') return [];
    const enclosure = new Enclosure([formula]);
    return edges.flatMap((edge) =>
      isCurvedEdge(this.setting.mesh, edge)
        ? this.onCurvedEdge(formula, enclosure, edge)
        : this.onStraightEdge(formula, enclosure, edge),
    );
  }

  /** Whether interval arithmetic shows all the formulas of an enclosure to be bounded near a point. */
  isBoundedAt(enclosure: Enclosure, point: Point): boolean {
    return enclosure.over(this.boxAt(point)).every((range) => magnitudeOf(range) < Infinity);
  }

  private powerInDomain(formula: Expression, enclosure: Enclosure, approach: Approach): Power | undefined {
    const power = measurePower(formula, approach, 'oblique');
    // In the plane an exponent of 0 may belong to a function of the angle, which is rightly bounded.
    return power && power.exponent < 0 ? this.checkUnboundedPower(power, enclosure, approach.point) : power;
  }

  /**
   * The approaches to a point from each cell that has it as a corner, and from all round it. One is not enough, since a
   * switch may leave a formula singular on only one side. `hostCell` is the cell in which the point was located.
   */
  private approachesTo({ point, isLine }: SingularPoint, hostCell: number, material?: Material): Approach[] {
    const { mesh, materials } = this.setting;
    const { domainSize } = this;
    const hasMaterial = (cell: number): boolean => !material || materials.list[materials.ofCell[cell]] === material;
    const touchesPoint = (cell: number): boolean =>
      cell === hostCell || cornerPoints(mesh, cell).some((corner) => isSamePlace(corner, point, domainSize));

    const origins: Point[] = [];
    // A line has just two sides, so the two directions across it are enough.
    if (!isLine) {
      for (let cell = 0; cell < cellCount(mesh); cell++) {
        if (touchesPoint(cell) && hasMaterial(cell)) origins.push(pointInCell(mesh, cell, OFF_CENTRE));
      }
    }
    const radius = Math.min(...SAMPLE_RADII) * domainSize;
    const around = (isLine ? ACROSS_A_LINE : COMPASS).map((direction) => addScaledVector(point, direction, radius));
    locate(mesh, around).forEach((location, k) => {
      if (location && hasMaterial(location.cell)) origins.push(around[k]);
    });
    return origins.map((from) => ({ point, from, domainSize }));
  }

  private onStraightEdge(formula: Expression, enclosure: Enclosure, edge: number): SingularSite[] {
    const { domainSize } = this;
    const [start, end] = endsOfEdge(this.setting.mesh, edge);
    return singularPointsOnSegment(enclosure, start, end).map((roughPoint) => {
      const point = [start, end].find((vertex) => isSamePlace(vertex, roughPoint, domainSize)) ?? roughPoint;
      // A formula may be singular on only one side of the point, so each side that lies on the edge is measured.
      const approaches = [start, end].filter((from) => from !== point).map((from) => ({ point, from, domainSize }));
      return mostSingular(
        approaches.map((approach) => this.siteOnEdge(enclosure, approach, measurePower(formula, approach, 'radial'))),
      );
    });
  }

  private onCurvedEdge(formula: Expression, enclosure: Enclosure, edge: number): SingularSite[] {
    const { domainSize } = this;
    const { mesh } = this.setting;
    const facet = edgesOf(mesh).firstFacet[edge];
    const centre = pointInCell(mesh, cellOfFacet(facet));
    return singularSharesOnCurve(mesh, facet, enclosure).map((share) => {
      const { point, tangent } = pointAndTangent(mesh, facet, share);
      const isAtEnd = endsOfEdge(mesh, edge).some((vertex) => isSamePlace(vertex, point, domainSize));
      const intoEdge = share < 1 / 2 ? 1 : -1;
      const directions = isAtEnd ? [intoEdge] : [intoEdge, -intoEdge];
      const approaches = directions.map((sign) => ({ point, from: addScaledVector(point, tangent, sign), domainSize }));
      return mostSingular(
        approaches.map((approach) => this.siteOnEdge(enclosure, approach, powerOnCurve(formula, approach, centre))),
      );
    });
  }

  private siteOnEdge(enclosure: Enclosure, approach: Approach, power?: Power): SingularSite {
    const { point } = approach;
    return {
      point,
      isLine: false,
      approach,
      power: power && power.exponent <= 0 ? this.checkUnboundedPower(power, enclosure, point) : power,
      covers: (otherPoint) => isSamePlace(point, otherPoint, this.domainSize),
    };
  }

  /**
   * Marks a power as inexact if it says that a formula is unbounded while interval arithmetic says that it is not. For
   * example, 1/(1 + 100·r^0.1) is bounded, but grows like a power over the radii at which it is measured.
   */
  private checkUnboundedPower(power: Power, enclosure: Enclosure, point: Point): Power {
    return this.isBoundedAt(enclosure, point) ? { ...power, isExact: false } : power;
  }

  private boundaryEdgeAt({ cell, reference }: Location): number | undefined {
    const place = placeOnSide(kindOf(this.setting.mesh, cell), reference);
    if (!place) return undefined;
    const edges = edgesOf(this.setting.mesh);
    const edge = edges.ofFacet[facetOf(cell, place.side)];
    return edges.secondFacet[edge] < 0 ? edge : undefined;
  }

  private boxAt(point: Point): number[] {
    return boxCornersAround(point, SAME_PLACE_TOLERANCE * this.domainSize);
  }
}
