import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { groupBy, sumOf, times } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { modesAt } from '../../bases/functions/modes.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { CellMap, determinantAt, outwardNormal } from '../../core/mesh/mapping.js';
import { cellCount, endOfFacet, isCurved, ringAt, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS, facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import { cellRule, type Rule } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { constant, type Expression } from '../../formula/tree.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import { withFlowSpread } from '../../poisson/conditions/natural.js';
import { locateSources } from '../../poisson/conditions/point-sources.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import { isTie, sideFormulas, type Condition, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { rangesOver, surveyCell } from './survey.js';
import {
  exactRule,
  integrate,
  pointRule,
  setValues,
  sideRule,
  UNIT_MODE,
  type ModalRule,
  type Triangle,
} from './triangle.js';

// Everything is pulled back to the reference triangle, where K becomes J⁻¹·K·J⁻ᵀ·det J, c and f are multiplied by det J,
// and α and g by the length of their side. The certificate then knows nothing of shapes, straight or curved.

/** The data at the points of a rule. */
export interface CellSamples {
  readonly rule: ModalRule;
  /** Kξξ, Kξη and Kηη at each point. */
  readonly diffusion: Float64Array;
  readonly reaction: Float64Array;
  readonly source: Float64Array;
  /** det J, as the values of a function. */
  readonly area: Float64Array;
}

export interface SideSamples {
  readonly rule: Required<ModalRule>;
  readonly alpha: Float64Array;
  readonly value: Float64Array;
}

/** A side with a Neumann or Robin condition. */
export interface NaturalSide {
  readonly side: number;
  readonly edge: number;
  /** On the rule that is used, and on the coarser one that checks it. */
  readonly samples: readonly [SideSamples, SideSamples];
  readonly leastAlpha: number;
  /** How much of α and g may lie between the points. */
  readonly hiddenAlpha: number;
  readonly hiddenValue: number;
}

export interface DirichletSide {
  readonly side: number;
  readonly edge: number;
  readonly data: Expression;
  readonly hidden: number;
}

export interface PulledCell {
  /** On the rule that is used and, unless that is exact, on the coarser one that checks it. */
  readonly samples: readonly CellSamples[];
  readonly natural: readonly NaturalSide[];
  readonly dirichlet: readonly DirichletSide[];
  /** The sides that are floating or periodic. */
  readonly tied: readonly { readonly side: number; readonly edge: number }[];
  /** The mean of K; bounds on its eigenvalues; and one on c. */
  readonly meanDiffusion: readonly number[];
  readonly leastStiffness: number;
  readonly mostStiffness: number;
  readonly leastReaction: number;
  /** A bound on the eigenvalues of K on the cell itself. */
  readonly leastDiffusion: number;
  /** How much of K, as a share, and of c and f, as a norm, may lie between the points. */
  readonly hiddenDiffusion: number;
  readonly hiddenReaction: number;
  readonly hiddenSource: number;
  /** Why; see `ValueRange`. */
  readonly causes: number;
  /** Whether intervals find no bound on some datum, so that its hidden part is only a guess. */
  readonly isUnbounded: boolean;
  /** Whether that datum is K or its inverse. */
  readonly mayLoseDiffusion: boolean;
  /** Whether the map is singular at a corner, as at a cusp, so that the bounds on K do not hold there. */
  readonly isDegenerate: boolean;
  readonly hasPointSource: boolean;
}

/** Gauss points beyond the degree, for the rule that is used and for that which checks it. */
const SPARE_POINTS = [4, 2];
/** Between its samples, a smooth K stays within this factor of them. */
const BETWEEN_SAMPLES = 2;
/** Gauss points see a thirtieth of the integral of x^−0.995, so that of unbounded data is taken to be within this factor. */
const UNSEEN = 30;
/** The Jacobian of a polynomial cell comes from differences of its nodes, with about this many times their round-off. */
const CURVED_ROUND_OFF = 32;
/** A map is singular where its Jacobian falls to this share of the least at the samples. */
const DEGENERATE = 1e-3;

export const areaOf = ({ samples: [{ rule, area }] }: PulledCell): number => integrate(rule, area, rule.one);

export function pullBackCells(setting: Setting, triangle: Triangle): PulledCell[] {
  const puller = new CellPuller(setting, triangle);
  return times(cellCount(setting.mesh), (cell) => puller.pull(cell));
}

/** A value that is not finite is the singular point itself, which has no area. */
const finite = (value: number): number => (Number.isFinite(value) ? value : 0);

class CellPuller {
  private readonly patches: CellPatches;
  private readonly conditionOf: Map<number, Condition>;
  private readonly tiedEdges: ReadonlySet<number>;
  private readonly sources: Map<number, ReturnType<typeof locateSources>>;
  private readonly exact: ModalRule;
  private readonly sideRules: Required<ModalRule>[];
  private readonly cornerMap: CellMap;
  private pointRules?: ModalRule[];
  private readonly mapOf = perObject((rule: ModalRule) => new CellMap(this.setting.mesh, 'triangle', rule.points));
  private readonly kernelOf = perObject((material: Material) => compile(materialFormulas(material)));
  private readonly sideData = cached((condition: Condition) =>
    cached((material: Material) => {
      const formulas = sideFormulas(condition, material, this.setting.problem);
      return { formulas, kernel: compile(formulas), enclosure: new Enclosure(formulas) };
    }),
  );

  constructor(
    private readonly setting: Setting,
    private readonly triangle: Triangle,
  ) {
    this.patches = new CellPatches(setting.mesh);
    const { boundary, mesh, problem } = setting;
    const parts = boundary.parts.map((part) => ({ ...part, condition: withFlowSpread(part, mesh) }));
    this.conditionOf = conditionsByEdge({ ...boundary, parts });
    this.tiedEdges = new Set(boundary.parts.flatMap(({ condition, edges }) => (isTie(condition) ? edges : [])));
    this.sources = groupBy(locateSources(problem, mesh), ({ cell }) => cell);
    this.exact = exactRule(triangle);
    this.cornerMap = new CellMap(mesh, 'triangle', packPoints(CORNERS.triangle));
    this.sideRules = SPARE_POINTS.map((spare) => sideRule(triangle.degree, triangle.degree + spare));
  }

  pull(cell: number): PulledCell {
    const { mesh, materials } = this.setting;
    const { degree } = this.triangle;
    const material = materials.list[materials.ofCell[cell]];
    const survey = surveyCell(material, this.patches, cell);
    const sides = this.sidesOf(cell, material);
    const isExact =
      !isCurved(mesh, cell) &&
      !mesh.isRevolved &&
      survey.ranges.every(({ least, most }) => least === most) &&
      sides.dirichlet.every(({ data }) => data.kind === 'number');
    const { rule: acrossArc } = survey.arc ?? {};
    const rulesFrom = (ruleOf: (order: number) => Rule): ModalRule[] =>
      SPARE_POINTS.map((spare) => pointRule(degree, ruleOf(degree + spare)));
    const rules = isExact
      ? [this.exact]
      : acrossArc
        ? rulesFrom(acrossArc)
        : (this.pointRules ??= rulesFrom((order) => cellRule([CORNERS.triangle], order)));
    const samples = rules.map((rule) => this.sample(cell, material, rule));
    const [{ rule, diffusion, reaction, source, area }] = samples;

    const count = isExact ? 1 : rule.weights.length;
    const meanDiffusion = [0, 0, 0];
    let least = Infinity;
    let most = 0;
    let smallest = Infinity;
    let largest = 0;
    for (let q = 0; q < count; q++) {
      const xx = diffusion[3 * q];
      const xy = diffusion[3 * q + 1];
      const yy = diffusion[3 * q + 2]; // prettier-ignore
      const top = (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy);
      least = Math.min(least, (xx * yy - xy * xy) / top);
      most = Math.max(most, top);
      smallest = Math.min(smallest, area[q] / rule.one[q]);
      largest = Math.max(largest, area[q] / rule.one[q]);
      for (let k = 0; k < 3; k++) meanDiffusion[k] += (isExact ? 1 : 2 * rule.weights[q]) * diffusion[3 * q + k];
    }
    const [, , , ofReaction, ofSource] = survey.ranges;
    const margin = isExact ? 1 : BETWEEN_SAMPLES;
    const curvature = isCurved(mesh, cell) ? BETWEEN_SAMPLES : 1;
    const hiddenOf = ({ hidden }: ValueRange, values: Float64Array): number =>
      hidden < Infinity ? hidden * largest * UNIT_MODE : UNSEEN * Math.sqrt(integrate(rule, values, values));
    const hiddenDiffusion =
      (survey.hiddenDiffusion < Infinity ? survey.hiddenDiffusion : 1) +
      (approximatesCurve(mesh, cell) ? CURVED_ROUND_OFF * precisionIn(mesh, cell) : 0);
    const pinch = isCurved(mesh, cell) ? this.pinchOf(cell, rule) : 1;
    return {
      samples,
      natural: sides.natural,
      dirichlet: sides.dirichlet,
      tied: sides.tied,
      meanDiffusion,
      leastStiffness: (least * (pinch < DEGENERATE ? 1 : pinch)) / margin / (1 + hiddenDiffusion),
      mostStiffness: most,
      leastReaction: (Math.max(0, ofReaction.least) * smallest) / curvature,
      leastDiffusion: survey.leastDiffusion > 0 ? survey.leastDiffusion : least,
      hiddenDiffusion,
      hiddenReaction: hiddenOf(ofReaction, reaction),
      hiddenSource: hiddenOf(ofSource, source),
      causes: survey.causes | sides.causes,
      isUnbounded: sides.isUnbounded || survey.hiddenDiffusion + ofReaction.hidden + ofSource.hidden === Infinity,
      mayLoseDiffusion: survey.hiddenDiffusion === Infinity,
      isDegenerate: pinch < DEGENERATE,
      hasPointSource: this.sources.has(cell),
    };
  }

  /** The least Jacobian at the corners of a cell over the least at the points of a rule, if that is below 1. */
  private pinchOf(cell: number, rule: ModalRule): number {
    const [atCorners, atSamples] = [this.cornerMap, this.mapOf(rule)].map((map) => {
      map.reinit(cell);
      return Math.min(...times(map.count, (q) => determinantAt(map.jacobians, q)));
    });
    return Math.min(1, atCorners / atSamples);
  }

  private sample(cell: number, material: Material, rule: ModalRule): CellSamples {
    const map = this.mapOf(rule);
    map.reinit(cell);
    const values = new Float64Array(5 * map.count);
    this.kernelOf(material)(map.points, values);
    const count = rule.weights.length;
    const all = new Float64Array(6 * count);
    const [reaction, source, area] = times(3, (k) => all.subarray(k * count, (k + 1) * count));
    const diffusion = all.subarray(3 * count);
    const { jacobians } = map;
    for (let q = 0; q < count; q++) {
      const at = rule.modes ? q : 0;
      const a = jacobians[4 * at];
      const b = jacobians[4 * at + 1];
      const c = jacobians[4 * at + 2];
      const d = jacobians[4 * at + 3]; // prettier-ignore
      const xx = values[5 * at];
      const xy = values[5 * at + 1];
      const yy = values[5 * at + 2]; // prettier-ignore
      const ring = this.setting.mesh.isRevolved ? ringAt(map.points[2 * at]) : 1;
      const determinant = (a * d - b * c) * ring;
      const scale = ring / (a * d - b * c);
      diffusion[3 * q] = (d * d * xx - 2 * b * d * xy + b * b * yy) * scale;
      diffusion[3 * q + 1] = ((a * d + b * c) * xy - c * d * xx - a * b * yy) * scale;
      diffusion[3 * q + 2] = (c * c * xx - 2 * a * c * xy + a * a * yy) * scale;
      area[q] = determinant * rule.one[q];
      reaction[q] = determinant * finite(values[5 * at + 3]);
      source[q] = area[q] * finite(values[5 * at + 4]);
    }
    // To the polynomials of the cell a point source is the kernel that reproduces their values there.
    for (const { reference, strength } of this.sources.get(cell) ?? []) {
      const kernel = new Float64Array(count);
      setValues(rule, modesAt(this.triangle.degree, packPoints([reference])).entries, kernel);
      kernel.forEach((value, q) => (source[q] += strength * value));
    }
    return { rule, diffusion, reaction, source, area };
  }

  private sidesOf(
    cell: number,
    material: Material,
  ): Pick<PulledCell, 'natural' | 'dirichlet' | 'tied' | 'causes' | 'isUnbounded'> {
    const { mesh } = this.setting;
    const found = {
      natural: [] as NaturalSide[],
      dirichlet: [] as DirichletSide[],
      tied: [] as { side: number; edge: number }[],
      causes: 0,
      isUnbounded: false,
    };
    for (let side = 0; side < 3; side++) {
      const edge = edgesOf(mesh).ofFacet[4 * cell + side];
      const condition = this.conditionOf.get(edge);
      if (this.tiedEdges.has(edge)) found.tied.push({ side, edge });
      if (!condition || condition.kind === 'periodic') continue;
      // An inner line's source is its first cell's.
      if (condition.kind === 'natural' && edgesOf(mesh).firstFacet[edge] !== 4 * cell + side) continue;
      const { formulas, kernel, enclosure } = this.sideData(condition)(material);
      const isDirichlet = condition.kind === 'dirichlet';
      const [first, second, ...others] = rangesOver(enclosure, this.patches.parts(cell, side), () => isDirichlet);
      const length = Math.sqrt(
        squaredDistance(mesh.points, mesh.corners[4 * cell + side], endOfFacet(mesh, 4 * cell + side)),
      );
      const rest = sumOf([second, ...others], ({ hidden }) => hidden);
      found.causes |= first.causes | second.causes;
      found.isUnbounded ||= first.hidden + (isDirichlet ? 0 : rest) === Infinity;
      if (isDirichlet) {
        // Ripples have an energy of about their height times their total variation.
        const hidden = finite(first.hidden) && Math.max(first.hidden, finite(Math.sqrt(first.hidden * rest * length)));
        found.dirichlet.push({
          side,
          edge,
          data: first.least === first.most ? constant(first.least) : formulas[0],
          hidden,
        });
        continue;
      }
      const [fine, coarse] = this.sideRules.map((rule) => sampleSide(mesh, cell, side, rule, kernel));
      const curvature = isCurved(mesh, cell) ? BETWEEN_SAMPLES : 1;
      const radii = endsOfEdge(mesh, edge).map(([x]) => (mesh.isRevolved ? ringAt(x) : 1));
      const hiddenOf = (hidden: number, values: Float64Array): number =>
        hidden < Infinity
          ? hidden * length * curvature * Math.max(...radii)
          : UNSEEN * Math.sqrt(integrate(fine.rule, values, values));
      found.natural.push({
        ...{ side, edge, samples: [fine, coarse] },
        leastAlpha: (Math.max(0, first.least) * length * Math.min(...radii)) / curvature,
        hiddenAlpha: hiddenOf(first.hidden, fine.alpha),
        hiddenValue: hiddenOf(rest, fine.value),
      });
    }
    return found;
  }
}

/** `kernel` gives the `sideFormulas`. */
function sampleSide(mesh: Mesh, cell: number, side: number, rule: Required<ModalRule>, kernel: Kernel): SideSamples {
  const map = new CellMap(
    mesh,
    'triangle',
    packPoints(Array.from(rule.points, (t) => facetPoint('triangle', side, t))),
  );
  map.reinit(cell);
  const values = new Float64Array(4 * map.count);
  const normals = new Float64Array(2 * map.count);
  kernel(map.points, values);
  const lengths = rule.weights.map(
    (_, q) =>
      outwardNormal(map, facetTangent('triangle', side), q, normals) *
      (mesh.isRevolved ? ringAt(map.points[2 * q]) : 1),
  );
  return {
    rule,
    alpha: lengths.map((length, q) => length * finite(values[4 * q])),
    value: lengths.map(
      (length, q) =>
        length *
        finite(values[4 * q + 1] + values[4 * q + 2] * normals[2 * q] + values[4 * q + 3] * normals[2 * q + 1]),
    ),
  };
}
