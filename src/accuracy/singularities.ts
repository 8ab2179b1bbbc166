import { largestMagnitude, sumOf } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import type { Expression } from '../expression/tree.js';
import type { Chords } from '../mesh/chords.js';
import { extentOf } from '../mesh/mesh.js';
import { moved, packPoints, type Point } from '../mesh/point.js';
import { isOnAxis } from '../problem/axis.js';
import { valuesOf } from '../problem/coefficients.js';
import { holdsTrace } from '../problem/problem.js';
import type { Setting } from '../problem/setting.js';
import { causeAtFan, crossesSeam, isPlainSide, isSeamOfArc } from './causes.js';
import { firstMisfit } from './compatibility.js';
import { fanExponents } from './exponents.js';
import { collapsedVertices, fansOf, lastRay, type Fan } from './fan.js';
import type { Outline } from './outline.js';
import { isNear, TO_THE_LIMIT } from './powers.js';
import { SingularData, type Suspect } from './singular-data.js';
import { GUESSED_EXPONENT, roughnessOf, type Singularity } from './singularity.js';
import { gapAt, hasCusp, runsAlongAxis } from './unanalysed.js';

/** Data is taken this share of the domain from a vertex, where it is that of one side; more where round-off asks for it. */
const BESIDE = 1e-10;
const MIN_ROUND_OFFS = 1e3;
/** Dirichlet values that differ by less than this share differ by round-off. */
const SAME_VALUE = 1e-12;

/** A singularity, before what follows from its place has been added. */
type Term = Omit<Singularity, 'dualGain' | 'isOnAxis'>;

/** The places where a problem's solution is not smooth, and those where that is not known. */
export class Singularities {
  private readonly setting: Setting;
  private readonly size: number;
  private readonly fans: readonly Fan[];
  private readonly chords?: Chords;
  private readonly data: SingularData;
  private knownSuspects?: Suspect[];

  constructor(outline: Outline) {
    this.setting = outline.setting;
    this.chords = outline.chords;
    this.size = extentOf(outline.mesh);
    this.fans = fansOf(this.setting);
    this.data = new SingularData(this.setting);
  }

  /** Where a boundary or an interface turns, ends or changes. */
  get corners(): Point[] {
    return this.fans.map(({ point }) => point);
  }

  /** Those with an exponent up to `most`, from the problem alone; the strongest first. */
  readonly ofProblem = cached((most: number): Singularity[] => {
    const terms = [
      ...this.fans.flatMap((fan) => this.ofFan(fan, most).map((term) => this.withPolygon(term, fan))),
      ...withExponents(this.suspects, most),
      ...this.ofSources(),
      ...this.ofCellMaps(),
    ];
    // The theory behind a term fails at a place that the analysis does not cover. A jump or a source needs only K > 0.
    const isVoid = ({ point, unknown, jump, strength }: Term): boolean => {
      const voiding = jump || strength ? ['solution'] : ['solution', 'gradient'];
      return !unknown && terms.some((gap) => voiding.includes(String(gap.unknown)) && gap.covers?.(point));
    };
    return this.completed(terms.filter((term) => !isVoid(term)));
  });

  /** Those of a formula that is the solution, and what else bears on the order of its errors. */
  readonly ofExact = cached((exact: Expression): Singularity[] =>
    this.completed([
      ...withExponents(this.data.ofExact(exact), Infinity).map((term) => {
        const fan = term.isLine || term.unknown ? undefined : this.fanAt(term.point);
        return fan && !isPlainSide(fan) ? { ...term, cause: causeAtFan(fan) } : term;
      }),
      ...withExponents(this.data.ofDiffusion(), Infinity).filter(({ unknown }) => unknown === 'solution'),
      ...this.ofSources(),
      ...this.ofCellMaps(),
    ]),
  );

  /** Those that a singular formula makes. */
  ofData(most: number): Singularity[] {
    return this.completed(withExponents(this.suspects, most));
  }

  /** The first exponent of each fan, whatever the data: adjoint solutions have those too. */
  ofShapes(most: number): Pick<Singularity, 'point' | 'exponent' | 'isOnAxis' | 'isLine'>[] {
    return this.fans.flatMap((fan) => {
      const [exponent] = this.exponentsOf(fan, most);
      return exponent === undefined ? [] : { point: fan.point, exponent, isOnAxis: fan.isOnAxis };
    });
  }

  private get suspects(): Suspect[] {
    return (this.knownSuspects ??= this.data.ofProblem());
  }

  /** Sources at one point act as their sum. In three dimensions u goes as 1/r. */
  private ofSources(): Term[] {
    const { pointSources = [] } = this.setting.problem;
    return pointSources.flatMap((source) => {
      const { point } = source;
      const together = pointSources.filter((other) => isNear(point, other.point, this.size));
      const strength = sumOf(together, (other) => other.strength);
      const isCancelled = Math.abs(strength) <= SAME_VALUE * sumOf(together, (other) => Math.abs(other.strength));
      if (together[0] !== source || isCancelled) return [];
      return { point, strength, exponent: this.isOnAxis(point) ? -1 : 0, cause: 'the point source at' };
    });
  }

  /** A collapsed map puts singular functions into the basis, so the usual orders do not hold. */
  private ofCellMaps(): Term[] {
    return collapsedVertices(this.setting.mesh).map((point) => ({
      point,
      exponent: 0,
      unknown: 'order',
      cause: 'the cell whose map is singular at',
    }));
  }

  private ofFan(fan: Fan, most: number): Term[] {
    const { point } = fan;
    const jump = this.jumpAt(fan);
    if (jump) return [{ point, jump, exponent: 0, cause: 'the jump in the Dirichlet data at' }];
    const gap = gapAt(fan, this.setting.mesh);
    const covers = (other: Point): boolean => isNear(point, other, this.size);
    if (gap) return [{ ...gap, point, covers, exponent: GUESSED_EXPONENT }];
    const exponents = this.exponentsOf(fan, most);
    const powers = exponents
      .filter((exponent) => !Number.isInteger(exponent))
      .map((exponent) => ({ point, exponent, cause: causeAtFan(fan), isAvoidable: true }));
    return [...powers, ...this.wholeTermsAt(fan, exponents.filter(Number.isInteger), most)];
  }

  /** The first term rⁿ·log r that the data forces at one of the fan's `whole` exponents. */
  private wholeTermsAt(fan: Fan, whole: readonly number[], most: number): Term[] {
    const { point, isCurved, sectors } = fan;
    // Between two cones the regular terms are Legendre functions of the second kind, which no polynomial represents.
    if (fan.isOnAxis && !sectors.every((sector) => runsAlongAxis(sector.rays[0]) || runsAlongAxis(lastRay(sector)))) {
      const cause = 'the ring-shaped tip on the axis at';
      return [{ point, cause, exponent: 1, unknown: whole.includes(1) ? 'gradient' : 'order' }];
    }
    const hasSingularData = this.suspects.some((suspect) => isNear(suspect.point, point, this.size));
    // Curvature enters from degree 2 on, and is taken not to fit, except on the axis, about which it is symmetric.
    const isBent = isCurved && !fan.isOnAxis;
    // Singular data has no series.
    const top = Math.min(Math.max(0, ...whole), isBent || hasSingularData ? 1 : most);
    const bent = isBent && !isSeamOfArc(fan) ? whole.find((degree) => degree > 1) : undefined;
    const misfit =
      (top > 0 && firstMisfit(fan, this.setting.problem, this.size, this.beside(point), top)) ||
      (bent && { degree: bent, isAvoidable: true });
    if (!misfit) return [];
    const cause = `${causeAtFan(fan)}, where the data does not fit together, at`;
    return [{ point, cause, exponent: misfit.degree, isAvoidable: misfit.isAvoidable }];
  }

  private withPolygon(term: Term, { point, sectors, ends }: Fan): Term {
    const [first, second] = (ends ?? []).map(holdsTrace);
    const isPlain = sectors.length === (ends ? 1 : 2) && first === second && term.exponent > 0 && !term.unknown;
    return isPlain && this.chords?.isBend(point)
      ? { ...term, isOfPolygon: true, cause: 'the polygon that stands for a curve at' }
      : term;
  }

  private jumpAt(fan: Fan): Singularity['jump'] {
    const { point, sectors, ends, endEdges } = fan;
    // Across a periodic side the constraints see to it that the data agrees.
    if (!ends || !endEdges || crossesSeam(fan)) return undefined;
    const rays = [sectors[0].rays[0], lastRay(sectors[sectors.length - 1])];
    const values = ends.flatMap((condition, end) => {
      if (condition?.kind !== 'dirichlet' || condition.value === 'exact') return [];
      const points = [1, 4].map((factor) => moved(point, rays[end], factor * this.beside(point)));
      return [valuesOf(condition.value, packPoints(points))];
    });
    if (values.length < 2) return undefined;
    const noise = sumOf(values, ([near, far]) => TO_THE_LIMIT * Math.abs(far - near) + SAME_VALUE * Math.abs(near));
    const fall = values[0][0] - values[1][0];
    if (!(Math.abs(fall) > noise)) return undefined;
    return fall > 0 ? { higher: endEdges[0], lower: endEdges[1] } : { higher: endEdges[1], lower: endEdges[0] };
  }

  private completed(terms: readonly Term[]): Singularity[] {
    return terms
      .map((term): Singularity => {
        const onAxis = this.isOnAxis(term.point);
        const fan = term.isLine ? undefined : this.fanAt(term.point);
        const [exponent = 1] = fan ? this.exponentsOf(fan, 1) : [];
        return { ...term, isOnAxis: onAxis, dualGain: Math.min(1, roughnessOf({ exponent, isOnAxis: onAxis })) };
      })
      .sort((a, b) => roughnessOf(a) - roughnessOf(b));
  }

  private exponentsOf(fan: Fan, most: number): number[] {
    return hasCusp(fan) ? [] : this.cachedExponents(fan)(most);
  }

  private readonly cachedExponents = cached((fan: Fan) =>
    cached((most: number) => fanExponents(fan, this.beside(fan.point), most)),
  );

  private isOnAxis([x]: Point): boolean {
    return this.setting.mesh.isRevolved === true && isOnAxis(this.setting.mesh, x);
  }

  private fanAt(point: Point): Fan | undefined {
    return this.fans.find((fan) => isNear(fan.point, point, this.size));
  }

  private beside(point: Point): number {
    return Math.max(BESIDE * this.size, MIN_ROUND_OFFS * Number.EPSILON * largestMagnitude(point));
  }
}

function withExponents(suspects: readonly Suspect[], most: number): Term[] {
  return suspects.flatMap(({ exponent, ...rest }) =>
    exponent !== undefined && exponent <= most ? { ...rest, exponent } : [],
  );
}
