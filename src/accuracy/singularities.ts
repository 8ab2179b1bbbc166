import { largestMagnitude, sumOf } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { pointText } from '../base/text.js';
import { Enclosure } from '../expression/enclosure.js';
import type { Expression } from '../expression/tree.js';
import { boundsOf } from '../mesh/bounds.js';
import { placeOnOutline } from '../mesh/cell.js';
import type { Chords } from '../mesh/chords.js';
import { EdgeIndex } from '../mesh/edge-index.js';
import { edgesOf, endsOfEdge } from '../mesh/edges.js';
import { locate } from '../mesh/locate.js';
import { extentOf, kindOf } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { packPoints, type Point } from '../mesh/point.js';
import { isOnAxis } from '../problem/axis.js';
import { valuesOf } from '../problem/coefficients.js';
import { holdsTrace, sideFormulas } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';
import { causeAtFan, crossesSeam, isSeamOfArc } from './causes.js';
import { firstMisfit } from './compatibility.js';
import { fanExponents } from './exponents.js';
import { fansOf, lastRay, type Fan } from './fan.js';
import type { Outline } from './outline.js';
import { hasBoundedSlope, isNear, powerAt, singularPoints } from './powers.js';

/** Near `point` the solution goes as r^exponent or, if that is whole, as r^exponent·log r. */
export interface Singularity {
  readonly point: Point;
  readonly exponent: number;
  /** The least exponent that the fan there allows any solution, or 1 if that is less. */
  readonly ofFan: number;
  readonly cause: string;
  /** Whether r is the distance from a line through the point. */
  readonly isLine?: boolean;
  /** A formula with an exponent of 1 may lack the logarithm, as r itself does, and then its gradient is bounded. */
  readonly logarithm?: 'absent' | 'unknown';
  /** Whether special data may leave it out. */
  readonly isAvoidable?: boolean;
  /** Whether it belongs to the chords of a mesh, and not to the curve that they stand for. */
  readonly isOfPolygon?: boolean;
  /** Whether it is the tip of a cone, whose true exponent differs from that in the plane but is on the same side of 1. */
  readonly isOnAxis?: boolean;
  /** For a point source. */
  readonly strength?: number;
}

/** Data is taken this share of the domain from a vertex, where it is that of one side; more where round-off asks for it. */
const [BESIDE, LEAST_ROUND_OFFS] = [1e-10, 1e3];
/** Data is within this many times its change over a fourfold distance of its limit, for powers down to 1/20. */
const TO_THE_LIMIT = 20;
/** Dirichlet values that differ by less than this share differ by round-off. */
const SAME_VALUE = 1e-12;

/** The places where a problem's solution is not smooth. */
export class Singularities {
  private readonly setting: Setting;
  private readonly size: number;
  private readonly fans: readonly Fan[];
  private readonly chords?: Chords;
  private data?: Suspect[];

  constructor(outline: Outline) {
    this.setting = outline.setting;
    this.chords = outline.chords;
    this.size = extentOf(outline.mesh);
    this.fans = fansOf(this.setting);
  }

  /** Those with an exponent up to `most`, from the problem alone; the strongest first. */
  readonly ofProblem = cached((most: number): Singularity[] => {
    const hasSingularData = (fan: Fan): boolean =>
      this.suspects().some(({ point }) => isNear(point, fan.point, this.size));
    return strongestFirst(
      [
        ...this.fans.flatMap((fan) =>
          this.ofFan(fan, most, hasSingularData(fan)).map((found) => this.withPolygon(found, fan)),
        ),
        ...this.ofData(most),
        ...this.ofSources(),
      ].map((found) =>
        this.isOnAxis(found.point) && found.exponent > 0
          ? {
              ...found,
              isOnAxis: true,
              cause: this.fanAt(found.point)?.ends?.includes(undefined) ? 'the tip of the cone at' : found.cause,
            }
          : found,
      ),
    );
  });

  /** A source on a held edge flows straight into it. */
  ofSources(): Singularity[] {
    const {
      problem: { pointSources = [] },
      mesh,
      boundary,
    } = this.setting;
    const held =
      pointSources.length > 0
        ? boundary.parts.flatMap(({ condition, edges }) => (holdsTrace(condition) ? edges : []))
        : [];
    const index = new EdgeIndex(mesh, held);
    return pointSources
      .filter(({ point }) => !(Number(index.nearest(point)?.distance) <= this.beside(point)))
      .map(({ point, strength }) => ({ point, strength, exponent: 0, ofFan: 1, cause: 'the point source at' }));
  }

  private isOnAxis([x]: Point): boolean {
    return this.setting.mesh.isRevolved === true && isOnAxis(this.setting.mesh, x);
  }

  /** Those that a singular formula makes. */
  ofData(most: number): Singularity[] {
    return this.suspects().flatMap(({ exponent, ...rest }) =>
      exponent !== undefined && exponent <= most
        ? { ...rest, exponent, ...(exponent === 1 && { logarithm: 'unknown' as const }) }
        : [],
    );
  }

  /** Those of a formula that is the solution. */
  readonly ofExact = cached((exact: Expression): Singularity[] =>
    strongestFirst(
      this.inCells(exact, 0, 'the point').flatMap(({ exponent, ...rest }) =>
        exponent === undefined
          ? []
          : { ...rest, exponent, cause: (!rest.isLine && this.causeAt(rest.point)) || rest.cause },
      ),
    ),
  );

  /** The first exponent of each fan, whatever the data: adjoint solutions have those too. */
  ofShapes(most: number): { point: Point; exponent: number }[] {
    return this.fans.flatMap((fan) => {
      const [exponent] = fanExponents(fan, this.beside(fan.point), most);
      return exponent === undefined ? [] : { point: fan.point, exponent };
    });
  }

  private ofFan(fan: Fan, most: number, hasSingularData: boolean): Singularity[] {
    const { point, isCurved } = fan;
    const distance = this.beside(point);
    const exponents = fanExponents(fan, distance, most);
    const ofFan = Math.min(1, ...exponents);
    if (this.hasJump(fan)) return [{ point, ofFan, exponent: 0, cause: 'the jump in the Dirichlet data at' }];
    const whole = exponents.filter(Number.isInteger);
    // Curvature enters from degree 2 on, and is taken not to fit. Singular data has no series.
    const top = Math.min(Math.max(0, ...whole), isCurved || hasSingularData || this.isOnAxis(point) ? 1 : most);
    const bent = isCurved && !this.isOnAxis(point) && !isSeamOfArc(fan) ? whole.find((each) => each > 1) : undefined;
    const misfit =
      (top > 0 && firstMisfit(fan, this.setting.problem, this.size, distance, top)) ||
      (bent && { degree: bent, isAvoidable: true });
    if (misfit)
      return [
        {
          point,
          ofFan,
          exponent: misfit.degree,
          isAvoidable: misfit.isAvoidable,
          cause: `${causeAtFan(fan)}, where the data does not fit together, at`,
        },
      ];
    return exponents
      .filter((each) => !Number.isInteger(each))
      .map((exponent) => ({ point, ofFan, exponent, cause: causeAtFan(fan), isAvoidable: true }));
  }

  private withPolygon(singularity: Singularity, { point, sectors, ends }: Fan): Singularity {
    const [first, second] = (ends ?? []).map(holdsTrace);
    const isPlain = sectors.length === (ends ? 1 : 2) && first === second && singularity.exponent > 0;
    return isPlain && this.chords?.isBend(point)
      ? { ...singularity, isOfPolygon: true, cause: 'the polygon that stands for a curve at' }
      : singularity;
  }

  private hasJump(fan: Fan): boolean {
    const { point, sectors, ends } = fan;
    // Across a periodic side the constraints see to it that the data agrees.
    if (crossesSeam(fan)) return false;
    const rays = [sectors[0].rays[0], lastRay(sectors[sectors.length - 1])];
    const values = (ends ?? []).flatMap((condition, end) => {
      if (condition?.kind !== 'dirichlet' || condition.value === 'exact') return [];
      const distances = [1, 4].map((factor) => factor * this.beside(point));
      return [
        valuesOf(
          condition.value,
          packPoints(distances.map((r) => [point[0] + r * rays[end][0], point[1] + r * rays[end][1]])),
        ),
      ];
    });
    if (values.length < 2) return false;
    const doubt = sumOf(values, ([near, far]) => TO_THE_LIMIT * Math.abs(far - near) + SAME_VALUE * Math.abs(near));
    return Math.abs(values[0][0] - values[1][0]) > doubt;
  }

  /** Each derivative in the equation makes u one order smoother than the datum. */
  private suspects(): Suspect[] {
    const { problem, mesh, samples, boundary } = this.setting;
    return (this.data ??= [
      ...[...samples.keys()].flatMap(({ diffusion, reaction, source }) => [
        ...diffusion.entries.flatMap((entry) => this.inCells(entry, 1, 'the singular diffusion at')),
        ...this.inCells(reaction.expression, 2, 'the singular reaction at'),
        ...this.inCells(source.expression, 2, 'the singular source at'),
      ]),
      ...boundary.parts.flatMap(({ condition, edges: own }) => {
        const isHeld = condition.kind === 'dirichlet';
        const formulas = sideFormulas(condition, problem.material, problem).slice(0, isHeld ? 1 : 4);
        return formulas
          .filter(({ kind }) => kind === 'apply')
          .flatMap((formula) => {
            const enclosure = new Enclosure([formula]);
            return own.flatMap((edge) => {
              const ends = endsOfEdge(mesh, edge);
              return singularPoints(enclosure, ends[0], ends[1], 'line').points.map((found): Suspect => {
                const point = ends.find((end) => isNear(end, found, this.size)) ?? found;
                const power = powerAt(formula, point, point === ends[0] ? ends[1] : ends[0], this.size, false);
                return this.suspect(point, power, isHeld ? 0 : 1, 'the singular boundary data at');
              });
            });
          });
      }),
    ]);
  }

  private inCells(formula: Expression, gain: number, cause: string): Suspect[] {
    if (formula.kind !== 'apply') return [];
    const { mesh } = this.setting;
    const { left, right, bottom, top } = boundsOf(mesh.points);
    const { points, isLine } = singularPoints(new Enclosure([formula]), [left, bottom], [right, top], 'box');
    return locate(mesh, points).flatMap((location, k) => {
      if (!location) return [];
      const point = this.fanAt(points[k])?.point ?? points[k];
      const side = placeOnOutline(kindOf(mesh, location.cell), location.reference);
      const isOnSide = side && edgesOf(mesh).secondFacet[edgesOf(mesh).ofFacet[4 * location.cell + side.facet]] < 0;
      const found = this.suspect(
        point,
        powerAt(formula, point, placeOf(mesh, location.cell, OFF_CENTRE), this.size, true),
        gain,
        isLine ? `the ${isOnSide ? 'side' : 'line'} through` : cause,
      );
      const isBounded =
        gain === 0 &&
        found.exponent === 1 &&
        hasBoundedSlope(formula, point, placeOf(mesh, location.cell, OFF_CENTRE), this.size);
      return { ...found, ...(isLine && { isLine, ofFan: 1 }), ...(isBounded && { logarithm: 'absent' as const }) };
    });
  }

  private suspect(point: Point, power: number | undefined, gain: number, cause: string): Suspect {
    const fan = this.fanAt(point);
    return {
      point,
      cause,
      exponent: power === undefined ? power : power + gain,
      ofFan: Math.min(1, ...(fan ? fanExponents(fan, this.beside(point), 1) : [])),
    };
  }

  private fanAt(point: Point): Fan | undefined {
    return this.fans.find((fan) => isNear(fan.point, point, this.size));
  }

  private causeAt(point: Point): string | undefined {
    const fan = this.fanAt(point);
    return fan && causeAtFan(fan);
  }

  private beside(point: Point): number {
    return Math.max(BESIDE * this.size, LEAST_ROUND_OFFS * Number.EPSILON * largestMagnitude(point));
  }
}

/** A place where a formula may be singular; it has no exponent if it proves smooth. */
type Suspect = Omit<Singularity, 'exponent'> & { readonly exponent?: number };

/** Inside both reference cells, and off their lines of symmetry. */
const OFF_CENTRE: Point = [0.29, 0.37];

/** Along a whole line, d^λ is as rough as r^(λ − ½) is at a point. */
export const roughnessOf = ({ exponent, isLine }: Singularity): number => exponent - (isLine ? 1 / 2 : 0);

export const hasInfiniteEnergy = (singularity: Singularity): boolean => roughnessOf(singularity) <= 0;
export const hasInfiniteGradient = ({ exponent, logarithm }: Singularity): boolean =>
  exponent <= 1 && logarithm !== 'absent';
export const singularityText = ({ cause, point }: Singularity): string => `${cause} ${pointText(...point)}`;

const strongestFirst = (list: Singularity[]): Singularity[] => list.sort((a, b) => roughnessOf(a) - roughnessOf(b));
