// Where the formulas of a problem are singular, and what that makes of its solution.

import { times } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cellCount, cornerPoints, kindOf } from '../../core/mesh/mesh.js';
import { moved, type Point } from '../../core/mesh/point.js';
import { placeOnOutline } from '../../core/mesh/reference-cell.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { magnitudeOf, SINGULAR } from '../../formula/ranges/ranges.js';
import type { Expression } from '../../formula/tree.js';
import { boundsOf, boxAround } from '../../meshing/queries/bounds.js';
import { locate, type Location } from '../../meshing/queries/locate.js';
import { pointAndTangent } from '../../meshing/queries/nearest.js';
import { placeOf } from '../../meshing/queries/place.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { dirichletEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { isCurvedEdge } from '../../poisson/problem/normals.js';
import { sideFormulas, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { resistanceOf } from '../certificate/survey.js';
import {
  hasBoundedSlope,
  isNear,
  powerAt,
  RADII,
  SAME_PLACE,
  singularPoints,
  singularPointsIn,
  singularSharesOn,
  type Power,
} from './powers.js';
import { GUESSED_EXPONENT, type Singularity } from './singularity.js';

/** A place where a formula may be singular. It has no exponent if the formula proves smooth. */
export type Suspect = Omit<Singularity, 'exponent' | 'dualGain'> & { readonly exponent?: number };

/** A point at which interval arithmetic finds a pole or a branch point of a formula. */
interface Site {
  readonly point: Point;
  readonly isLine: boolean;
  /** The edge of the boundary that it lies on. */
  readonly edge?: number;
  /** The least power that the formula has in any direction; undefined if it is smooth. */
  readonly power?: Power;
  /** A point in that direction. */
  readonly toward: Point;
  readonly covers: (point: Point) => boolean;
}

/** Inside both reference cells, and off their lines of symmetry. */
const OFF_CENTRE: Point = [0.29, 0.37];
/** Directions all round a point, none along an axis or a diagonal. */
const COMPASS = times(8, (k): Point => [Math.cos(0.37 + (k * Math.PI) / 4), Math.sin(0.37 + (k * Math.PI) / 4)]);

/** Each derivative in the equation makes u one order smoother than the datum. */
export class SingularData {
  private readonly size: number;

  constructor(private readonly setting: Setting) {
    this.size = extentOf(setting.mesh);
  }

  /** From the coefficients, the source and the boundary data. */
  ofProblem(): Suspect[] {
    const materials = [...this.setting.samples.keys()];
    const suspects = [
      ...this.ofDiffusion(),
      ...materials.flatMap((material) => [...this.ofReaction(material), ...this.ofSource(material)]),
      ...this.setting.boundary.parts.flatMap((part) => this.ofCondition(part)),
    ];
    // A singular c or α multiplies u, so it may cancel the singular data beside it.
    const factors = suspects.filter(({ isAvoidable }) => isAvoidable);
    return suspects.map((suspect) =>
      factors.some(({ covers }) => covers?.(suspect.point)) ? { ...suspect, isAvoidable: true } : suspect,
    );
  }

  /** The corner analysis needs a K that tends to a positive, finite limit in each sector. */
  ofDiffusion(): Suspect[] {
    return [...this.setting.samples.keys()].flatMap((material) => {
      const formulas = [...new Set(material.diffusion.entries), resistanceOf(material)];
      const enclosure = new Enclosure(formulas);
      return formulas.flatMap((formula) =>
        this.sitesOf(formula, material).map((site): Suspect => {
          if (!site.power || site.power.exponent > 0) return this.suspectAt(site, 1, 'the singular diffusion at');
          if (this.isBoundedAt(enclosure, site.point)) {
            return unknownAt(site, 'gradient', 'the diffusion that has no single limit at');
          }
          return unknownAt(site, 'solution', `the diffusion that may vanish or be infinite ${placeWords(site)}`);
        }),
      );
    });
  }

  /** From a formula that is the solution itself. */
  ofExact(exact: Expression): Suspect[] {
    return this.sitesOf(exact).map((site) => {
      const suspect = this.suspectAt(site, 0, 'the point');
      if (suspect.exponent !== 1 || suspect.unknown) return suspect;
      return {
        ...suspect,
        logarithm: hasBoundedSlope(exact, site.point, site.toward, this.size) ? 'absent' : undefined,
      };
    });
  }

  /** A reaction that has no integral forces u to 0, and changes the exponents. */
  private ofReaction(material: Material): Suspect[] {
    return this.sitesOf(material.reaction.expression, material).map((site) =>
      isIntegrable(site)
        ? { ...this.suspectAt(site, 2, 'the singular reaction at'), isAvoidable: true }
        : unknownAt(site, 'solution', `the strongly singular reaction ${placeWords(site)}`),
    );
  }

  /** Along a Dirichlet side the test functions vanish, so the source may be one power more singular there. */
  private ofSource(material: Material): Suspect[] {
    return this.sitesOf(material.source.expression, material).map((site) => {
      const isOnDirichlet = site.edge !== undefined && dirichletEdges(this.setting.boundary).includes(site.edge);
      const isOnAxisLine = this.setting.mesh.isRevolved && isOnAxis(this.setting.mesh, site.point[0]);
      if (!isIntegrable({ ...site, isLine: site.isLine && !isOnDirichlet && !isOnAxisLine })) {
        return unknownAt(site, 'solution', `the strongly singular source ${placeWords(site)}`);
      }
      const suspect = this.suspectAt(site, 2, 'the singular source at');
      // Across a line of the plane u″ = 1/d, which always has the logarithm.
      return site.isLine && !isOnAxisLine ? { ...suspect, logarithm: undefined } : suspect;
    });
  }

  private ofCondition({ condition, edges }: BoundaryPart): Suspect[] {
    const { problem, mesh } = this.setting;
    const isDirichlet = condition.kind === 'dirichlet';
    // Of a Dirichlet condition its value; of another α, and then the terms of g.
    const formulas = sideFormulas(condition, problem.material, problem).slice(0, isDirichlet ? 1 : undefined);
    return formulas.flatMap((formula, index) => {
      if (formula.kind !== 'apply') return [];
      const enclosure = new Enclosure([formula]);
      const isAlpha = !isDirichlet && index === 0;
      return edges
        .flatMap((edge) =>
          isCurvedEdge(mesh, edge)
            ? this.sitesOnCurve(formula, enclosure, edge)
            : this.sitesOnLine(formula, enclosure, edge),
        )
        .map((site): Suspect => {
          if (!isDirichlet && site.power && site.power.exponent <= -1) {
            return unknownAt(site, 'solution', 'the strongly singular boundary data at');
          }
          return {
            ...this.suspectAt(site, isDirichlet ? 0 : 1, 'the singular boundary data at'),
            isAvoidable: isAlpha,
          };
        });
    });
  }

  private sitesOnLine(formula: Expression, enclosure: Enclosure, edge: number): Site[] {
    const ends = endsOfEdge(this.setting.mesh, edge);
    return singularPoints(enclosure, ends[0], ends[1], 'line').points.map((found) => {
      const point = ends.find((end) => isNear(end, found, this.size)) ?? found;
      const toward = point === ends[0] ? ends[1] : ends[0];
      return this.siteOnSide(enclosure, point, toward, powerAt(formula, point, toward, this.size, false));
    });
  }

  /** The formula is followed along the tangent. Where that touches a line on which it goes as dᵃ, d is about r². */
  private sitesOnCurve(formula: Expression, enclosure: Enclosure, edge: number): Site[] {
    const { mesh } = this.setting;
    const facet = edgesOf(mesh).firstFacet[edge];
    return singularSharesOn(mesh, facet, enclosure).map((share) => {
      const { point, tangent } = pointAndTangent(mesh, facet, share);
      const toward = moved(point, tangent, share < 1 / 2 ? 1 : -1);
      const along = powerAt(formula, point, toward, this.size, false);
      const inward = along ? undefined : powerAt(formula, point, placeOf(mesh, facet >> 2), this.size, false);
      const power = inward ? { exponent: 2 * inward.exponent, isExact: false } : along;
      return this.siteOnSide(enclosure, point, toward, power);
    });
  }

  private siteOnSide(enclosure: Enclosure, point: Point, toward: Point, seen?: Power): Site {
    const power = seen && seen.exponent <= 0 ? this.inexactIfBounded(seen, enclosure, point) : seen;
    return { point, toward, power, isLine: false, covers: (other) => isNear(point, other, this.size) };
  }

  /** A bounded formula may seem to grow over the radii at which it is looked at, as 1/(1 + 100·r^0.1) does. */
  private inexactIfBounded(power: Power, enclosure: Enclosure, point: Point): Power {
    return this.isBoundedAt(enclosure, point) ? { ...power, isExact: false } : power;
  }

  private isBoundedAt(enclosure: Enclosure, point: Point): boolean {
    return enclosure.over(this.boxAt(point)).every((range) => magnitudeOf(range) < Infinity);
  }

  /** `gain` is how many orders smoother u is than the formula. */
  private suspectAt(site: Site, gain: number, causeAtPoint: string): Suspect {
    const { point, isLine, power, covers } = site;
    const cause = isLine ? `the ${site.edge === undefined ? 'line' : 'side'} through` : causeAtPoint;
    if (!power) return { point, cause };
    const exponent = power.exponent + gain;
    const suspect = { point, cause, exponent, covers, isLine, isOfLoad: gain > 0 };
    if (power.isExact) return exponent === 1 ? { ...suspect, logarithm: 'unknown' } : suspect;
    const mixed = `the formula that follows no single power ${placeWords(site)}`;
    if (exponent > 1) return { ...suspect, cause: mixed, unknown: 'order' };
    return unknownAt(site, exponent > (isLine ? 1 / 2 : 0) ? 'gradient' : 'solution', mixed);
  }

  /** Only those that the cells of a `material` reach, if one is given. */
  private sitesOf(formula: Expression, material?: Material): Site[] {
    if (formula.kind !== 'apply') return [];
    const { mesh } = this.setting;
    const { left, right, bottom, top } = boundsOf(mesh.points);
    const enclosure = new Enclosure([formula]);
    const found = singularPointsIn(formula, [left, bottom], [right, top]);
    const points = found.map(({ point }) => point);
    const covers = (point: Point): boolean => (enclosure.over(this.boxAt(point))[0].causes & SINGULAR) > 0;
    const powerToward = (point: Point, toward: Point): Power | undefined => {
      const seen = powerAt(formula, point, toward, this.size, true);
      // Here an exponent of 0 may be that of an angle, which is bounded, and not of a logarithm.
      return seen && seen.exponent < 0 ? this.inexactIfBounded(seen, enclosure, point) : seen;
    };
    return locate(mesh, points).flatMap((location, k) => {
      if (!location) return [];
      const { point, isLine } = found[k];
      const sites = this.directionsFrom(point, location.cell, isLine, material).map((toward) => ({
        point,
        isLine,
        toward,
        covers,
        edge: this.boundaryEdgeAt(location),
        power: powerToward(point, toward),
      }));
      const exponentOf = ({ power }: Site): number => power?.exponent ?? Number.MAX_VALUE;
      return sites.sort((a, b) => exponentOf(a) - exponentOf(b)).slice(0, 1);
    });
  }

  /** Points toward which a formula is followed, since a switch may leave it singular on one side alone. */
  private directionsFrom(point: Point, cell: number, isLine: boolean, material?: Material): Point[] {
    const { mesh, materials } = this.setting;
    const hasMaterial = (other: number): boolean => !material || materials.list[materials.ofCell[other]] === material;
    const touches = (other: number): boolean =>
      other === cell || cornerPoints(mesh, other).some((corner) => isNear(corner, point, this.size));
    const cells = isLine ? [] : times(cellCount(mesh), Number).filter((other) => touches(other) && hasMaterial(other));
    const directions = isLine ? [COMPASS[1], COMPASS[5]] : COMPASS;
    const around = directions.map((direction) => moved(point, direction, RADII[RADII.length - 1] * this.size));
    const locations = locate(mesh, around);
    const inside = around.filter((_, k) => locations[k] && hasMaterial(locations[k].cell));
    return [...cells.map((other) => placeOf(mesh, other, OFF_CENTRE)), ...inside];
  }

  private boundaryEdgeAt({ cell, reference }: Location): number | undefined {
    const edges = edgesOf(this.setting.mesh);
    const side = placeOnOutline(kindOf(this.setting.mesh, cell), reference);
    const edge = side && edges.ofFacet[4 * cell + side.facet];
    return edge !== undefined && edges.secondFacet[edge] < 0 ? edge : undefined;
  }

  private boxAt(point: Point): number[] {
    return boxAround(point, SAME_PLACE * this.size);
  }
}

const placeWords = ({ isLine }: Site): string => (isLine ? 'along the line through' : 'at');

const isIntegrable = ({ power, isLine }: Site): boolean => !power || power.exponent > (isLine ? -1 : -2);

function unknownAt({ point, isLine, covers }: Site, unknown: 'solution' | 'gradient', cause: string): Suspect {
  return { point, isLine, covers, unknown, cause, exponent: GUESSED_EXPONENT };
}
