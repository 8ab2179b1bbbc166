// Finds the boundary conditions on the sides of each triangle, and puts their data in the form that the certificate
// needs: samples on the reference triangle, and bounds from interval arithmetic on the unresolved part of the data,
// which may lie between the samples. A "natural" side has K∇u·n + α·u = g, or a line source. A "tied" side is periodic,
// or floating, which means that u is one unknown constant there and the total flux is given.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { sumOf } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { endOfFacet, facetOf, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import { constant, type Expression } from '../../formula/tree.js';
import type { CellHulls } from '../../meshing/queries/hulls.js';
import { withFlowSpread } from '../../poisson/conditions/natural.js';
import { conditionsByEdge } from '../../poisson/problem/boundary.js';
import { isTie, conditionFormulas, type Condition, type Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { BETWEEN_SAMPLES_FACTOR, EXTRA_GAUSS_POINTS, UNBOUNDED_DATA_FACTOR } from './allowances.js';
import { rangesOver } from './data-ranges.js';
import { l2Norm, sideRule, type ModalRule } from './modal-rule.js';
import type { CellSide, DirichletSide, NaturalSide } from './pulled-back-cell.js';
import { finiteOrZero, radialWeight, sampleSide } from './sample-data.js';

/** The sides of one cell that have a condition. The fields mean what they do in a `PulledBackCell`. */
export interface CellSides {
  readonly naturalSides: NaturalSide[];
  readonly dirichletSides: DirichletSide[];
  readonly tiedSides: CellSide[];
  /** Why the data is not smooth, as a bit set of the flags of a `ValueRange`. */
  causes: number;
  hasUnboundedData: boolean;
}

/** A condition's formulas: u, ∂u/∂x and ∂u/∂y if it is Dirichlet, and else α, g₀, gx, gy for g = g₀ + (gx, gy)·n. */
interface ConditionData {
  readonly formulas: readonly Expression[];
  readonly kernel: Kernel;
  readonly enclosure: Enclosure;
}

/** Holds the rules and compiled formulas that the sides of one mesh share. */
export class SidePullBack {
  private readonly mesh: Mesh;
  private readonly conditionOfEdge: Map<number, Condition>;
  private readonly tiedEdges: ReadonlySet<number>;
  /** The fine rule, and the coarse rule that checks it. */
  private readonly rules: readonly Required<ModalRule>[];
  /** The material matters because a flux that is derived from an exact solution holds K. */
  private readonly dataOf: (condition: Condition) => (material: Material) => ConditionData;

  constructor(
    { mesh, boundary, problem }: Setting,
    degree: number,
    private readonly hulls: CellHulls,
  ) {
    this.mesh = mesh;
    // The flux through a floating boundary becomes Neumann data with the same total.
    const parts = boundary.parts.map((part) => ({ ...part, condition: withFlowSpread(part, mesh) }));
    this.conditionOfEdge = conditionsByEdge({ ...boundary, parts });
    this.tiedEdges = new Set(boundary.parts.flatMap(({ condition, edges }) => (isTie(condition) ? edges : [])));
    this.rules = EXTRA_GAUSS_POINTS.map((extra) => sideRule(degree, degree + extra));
    this.dataOf = memoize((condition: Condition) =>
      memoize((material: Material): ConditionData => {
        const formulas = conditionFormulas(condition, material, problem);
        return { formulas, kernel: compile(formulas), enclosure: new Enclosure(formulas) };
      }),
    );
  }

  sidesOf(cell: number, material: Material): CellSides {
    const { ofFacet, firstFacet } = edgesOf(this.mesh);
    const sides: CellSides = {
      naturalSides: [],
      dirichletSides: [],
      tiedSides: [],
      causes: 0,
      hasUnboundedData: false,
    };
    for (let side = 0; side < 3; side++) {
      const facet = facetOf(cell, side);
      const edge = ofFacet[facet];
      if (this.tiedEdges.has(edge)) sides.tiedSides.push({ side, edge });
      const condition = this.conditionOfEdge.get(edge);
      if (!condition || condition.kind === 'periodic') continue;
      // A source on an inner line is counted once, with the first of its two cells.
      if (condition.kind === 'natural' && firstFacet[edge] !== facet) continue;

      const { formulas, kernel, enclosure } = this.dataOf(condition)(material);
      const isDirichlet = condition.kind === 'dirichlet';
      // Unresolved Dirichlet data is measured by its maximum, and unresolved α and g by their root mean square.
      const usesMaximumNorm = (): boolean => isDirichlet;
      const ranges = rangesOver(enclosure, this.hulls.ofParts(cell, side), usesMaximumNorm);
      // The first two formulas are u and ∂u/∂x, or α and g₀.
      sides.causes |= ranges[0].causes | ranges[1].causes;
      // Dirichlet data may have an unbounded derivative, as √x does, and still be bounded.
      const needingBounds = isDirichlet ? ranges.slice(0, 1) : ranges;
      if (totalUnresolved(needingBounds) === Infinity) sides.hasUnboundedData = true;
      if (isDirichlet) sides.dirichletSides.push(this.dirichletSide(cell, { side, edge }, formulas[0], ranges));
      else sides.naturalSides.push(this.naturalSide(cell, { side, edge }, kernel, ranges));
    }
    return sides;
  }

  /**
   * The unresolved part of Dirichlet data is measured by its height h or, if that is more, by √(h·V), where V is its
   * total variation. The energy that it takes to extend ripples into the cell is about h·V.
   */
  private dirichletSide(
    cell: number,
    { side, edge }: CellSide,
    formula: Expression,
    [value, ...gradient]: readonly ValueRange[],
  ): DirichletSide {
    // Data with no bound adds nothing here, since `hasUnboundedData` then makes the certificate an estimate. A
    // derivative with no bound, as that of √x, is taken to add no more to V than the height. The other still counts.
    const height = finiteOrZero(value.unresolved);
    const slope = sumOf(gradient, ({ unresolved }) => finiteOrZero(unresolved));
    const ofRipples = Math.sqrt(height * slope * chordLength(this.mesh, facetOf(cell, side)));
    return {
      side,
      edge,
      data: value.min === value.max ? constant(value.min) : formula,
      unresolvedData: Math.max(height, ofRipples),
    };
  }

  /** The bounds on α and g are pulled back with the chord's length, which is near enough to ds/dt on a curved side. */
  private naturalSide(
    cell: number,
    { side, edge }: CellSide,
    kernel: Kernel,
    [alpha, ...loadParts]: readonly ValueRange[],
  ): NaturalSide {
    const { mesh } = this;
    const [fine, coarse] = this.rules.map((rule) => sampleSide(mesh, cell, side, rule, kernel));
    const length = chordLength(mesh, facetOf(cell, side));
    const lengthMargin = isCurved(mesh, cell) ? BETWEEN_SAMPLES_FACTOR : 1;
    const weightsAtEnds = endsOfEdge(mesh, edge).map(([x]) => radialWeight(mesh, x));
    const unresolvedNorm = (unresolved: number, values: Float64Array): number =>
      unresolved < Infinity
        ? unresolved * length * lengthMargin * Math.max(...weightsAtEnds)
        : UNBOUNDED_DATA_FACTOR * l2Norm(fine.rule, values);
    return {
      side,
      edge,
      samples: [fine, coarse],
      minAlpha: (Math.max(0, alpha.min) * length * Math.min(...weightsAtEnds)) / lengthMargin,
      unresolvedAlpha: unresolvedNorm(alpha.unresolved, fine.alpha),
      unresolvedLoad: unresolvedNorm(totalUnresolved(loadParts), fine.load),
    };
  }
}

const totalUnresolved = (ranges: readonly ValueRange[]): number => sumOf(ranges, (range) => range.unresolved);

function chordLength(mesh: Mesh, facet: number): number {
  return Math.sqrt(squaredDistance(mesh.points, mesh.corners[facet], endOfFacet(mesh, facet)));
}
