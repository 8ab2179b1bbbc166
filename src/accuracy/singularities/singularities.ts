import { largestMagnitude } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { moved, type Point } from '../../core/mesh/point.js';
import type { Expression } from '../../formula/tree.js';
import type { Chords } from '../../meshing/queries/chords.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { holdsTrace } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { causeAtFan, crossesSeam, isPlainSide, isSeamOfArc } from './causes.js';
import { firstMisfit } from './compatibility.js';
import { limitAlong } from './data-limits.js';
import { fanExponents } from './exponents.js';
import type { Outline } from './outline.js';
import { isNear } from './powers.js';
import { SingularData, type Suspect } from './singular-data.js';
import { GUESSED_EXPONENT, roughnessOf, type Singularity } from './singularity.js';
import { imagesOf, netStrength } from './source-places.js';
import { gapAt, hasCusp, runsAlongAxis } from './unanalysed.js';
import { collapsedVertices, fansOf, lastRay, SAME_ARC, type Fan } from './vertex-patch.js';

/** Data is taken this share of the domain from a vertex, where it is that of one side; more where round-off asks for it. */
const BESIDE = 1e-10;
const MIN_ROUND_OFFS = 1e3;
const JUMP = 'the jump in the Dirichlet data at';

/** A singularity, before what follows from its place has been added. */
type Term = Omit<Singularity, 'dualGain'>;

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
    // Nothing shows that the energy of a source or a jump is finite there, either.
    const withEnergy = (gap: Term): Term =>
      gap.unknown && terms.some((term) => term.exponent <= 0 && isVoid(term) && gap.covers?.(term.point))
        ? { ...gap, hidesInfiniteEnergy: true }
        : gap;
    return this.completed(terms.filter((term) => !isVoid(term)).map(withEnergy));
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

  /** Sources at one point act as their sum, at each of its periodic images too. In three dimensions u goes as 1/r. */
  private ofSources(): Term[] {
    const { problem, mesh, ties } = this.setting;
    const { pointSources = [] } = problem;
    const terms = pointSources.flatMap((source) => {
      const images = imagesOf(source.point, mesh, ties.mates);
      const strength = netStrength(images, pointSources, mesh);
      const exponent = this.isOnAxis(source.point) ? -1 : 0;
      return images.map((point) => ({ point, strength, exponent, cause: 'the point source at' }));
    });
    const isSame = (a: Term, b: Term): boolean => a.strength === b.strength && isNear(a.point, b.point, this.size);
    return terms.filter((term, k) => terms.findIndex((other) => isSame(other, term)) === k);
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
    const gap = gapAt(fan, this.setting.mesh, this.hasSingularData(fan));
    const jump = this.jumpAt(fan);
    if (jump && (!fan.isOnAxis || gap?.unknown !== 'solution')) return [{ point, jump, exponent: 0, cause: JUMP }];
    // Across a cusp on the axis, as where a sphere rests on a plane, a jump has infinite energy as it has in the plane.
    if (jump && fan.angle < SAME_ARC && !runsAlongAxis(fan.sectors[0].rays[0])) {
      return [{ point, jump, exponent: 0, cause: JUMP, isOnAxis: false }];
    }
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
    // Curvature enters from degree 2 on, and is taken not to fit, except on the axis, about which it is symmetric.
    const isBent = isCurved && !fan.isOnAxis;
    // Singular data has no series.
    const top = Math.min(Math.max(0, ...whole), isBent || this.hasSingularData(fan) ? 1 : most);
    const bent = isBent && !isSeamOfArc(fan) ? whole.find((degree) => degree > 1) : undefined;
    const misfit =
      (top > 0 && firstMisfit(fan, this.setting.problem, this.size, this.beside(point), top)) ||
      (bent && { degree: bent, isAvoidable: true });
    if (!misfit) return [];
    const cause = `${causeAtFan(fan)}, where the data does not fit together, at`;
    return [{ point, cause, exponent: misfit.degree, isAvoidable: misfit.isAvoidable }];
  }

  private hasSingularData({ point }: Fan): boolean {
    return this.suspects.some((suspect) => isNear(suspect.point, point, this.size));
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
    const limits = ends.flatMap((condition, end) =>
      condition?.kind === 'dirichlet' && condition.value !== 'exact'
        ? limitAlong(condition.value.expression, (multiple) => moved(point, rays[end], multiple * this.beside(point)))
        : [],
    );
    if (limits.length < 2) return undefined;
    if (limits[0].least > limits[1].most) return { higher: endEdges[0], lower: endEdges[1] };
    return limits[1].least > limits[0].most ? { higher: endEdges[1], lower: endEdges[0] } : undefined;
  }

  private completed(terms: readonly Term[]): Singularity[] {
    return terms
      .map((term): Singularity => {
        const onAxis = term.isOnAxis ?? this.isOnAxis(term.point);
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
