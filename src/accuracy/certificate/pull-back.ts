// The first step of the certificate. For each triangle it chooses quadrature rules, samples the data on them, pulled
// back to the reference triangle, and bounds the coefficients. The result serves the problem and all its adjoints.
// The certificate is a guaranteed bound on the error in energy. "Unresolved" data is what may lie between the samples,
// as interval arithmetic over a convex hull of the cell shows; its size is ∞ where that finds no bound.

import { groupBy, times } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, isCurved } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { cellRule, type Rule } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import { CellHulls } from '../../meshing/queries/hulls.js';
import { pointSourcesOf, type LocatedSource } from '../../poisson/conditions/point-sources.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { EXTRA_GAUSS_POINTS } from './allowances.js';
import { coefficientBounds } from './coefficient-bounds.js';
import { REACTION, SOURCE, materialRangesOn, type MaterialRanges } from './data-ranges.js';
import { parsevalRule, pointRule, type ModalRule } from './modal-rule.js';
import { SidePullBack, type CellSides } from './pull-back-sides.js';
import type { CellSamples, PulledBackCell } from './pulled-back-cell.js';
import { addPointSource, sampleCell } from './sample-data.js';

/** The data of every cell of a mesh of triangles, for a solution of this degree. */
export function pullBackCells(setting: Setting, degree: number): PulledBackCell[] {
  const pullBack = new CellPullBack(setting, degree);
  return times(cellCount(setting.mesh), (cell) => pullBack.dataOf(cell));
}

/** Holds the rules, maps and compiled formulas that the cells share. */
class CellPullBack {
  private readonly hulls: CellHulls;
  private readonly sides: SidePullBack;
  private readonly pointSourcesOfCell: Map<number, LocatedSource[]>;
  private readonly exactRule: ModalRule;
  private gaussRules?: ModalRule[];
  private readonly cornerMap: CellMap;
  private readonly mapOf = memoizePerObject(
    (rule: ModalRule) => new CellMap(this.setting.mesh, 'triangle', rule.points),
  );
  private readonly kernelOf = memoizePerObject((material: Material) => compile(materialFormulas(material)));

  constructor(
    private readonly setting: Setting,
    private readonly degree: number,
  ) {
    const { mesh } = setting;
    this.hulls = new CellHulls(mesh);
    this.sides = new SidePullBack(setting, degree, this.hulls);
    this.pointSourcesOfCell = groupBy(pointSourcesOf(setting), ({ cell }) => cell);
    this.exactRule = parsevalRule(degree);
    this.cornerMap = new CellMap(mesh, 'triangle', packPoints(CORNERS.triangle));
  }

  dataOf(cell: number): PulledBackCell {
    const { mesh, materials } = this.setting;
    const material = materials.list[materials.ofCell[cell]];
    const enclosed = materialRangesOn(material, this.hulls, cell);
    const sides = this.sides.sidesOf(cell, material);
    const samples = this.rulesFor(cell, enclosed, sides).map((rule) => this.sample(cell, material, rule));
    const [fine] = samples;
    const { ranges, unresolvedDiffusion } = enclosed;
    const unresolvedInCell = unresolvedDiffusion + ranges[REACTION].unresolved + ranges[SOURCE].unresolved;
    return {
      ...coefficientBounds(mesh, cell, fine, enclosed, this.cornerRatio(cell, fine.rule)),
      samples,
      naturalSides: sides.naturalSides,
      dirichletSides: sides.dirichletSides,
      tiedSides: sides.tiedSides,
      causes: enclosed.causes | sides.causes,
      hasUnboundedData: sides.hasUnboundedData || unresolvedInCell === Infinity,
      hasUnboundedDiffusion: unresolvedDiffusion === Infinity,
      hasPointSource: this.pointSourcesOfCell.has(cell),
    };
  }

  /**
   * One exact rule where all the pulled-back data is constant. Any other cell gets a fine and a coarse Gauss rule,
   * which are split along the curve on which the data jumps or has a kink, if one crosses the cell. The fine rule gives
   * each integral, and the coarse one checks it.
   */
  private rulesFor(cell: number, { ranges, cut }: MaterialRanges, { dirichletSides }: CellSides): ModalRule[] {
    const { mesh } = this.setting;
    const isConstant =
      !isCurved(mesh, cell) &&
      !mesh.isRevolved &&
      ranges.every((range) => range.min === range.max) &&
      dirichletSides.every(({ data }) => data.kind === 'number');
    if (isConstant) return [this.exactRule];
    if (cut?.ruleOf) return this.fineAndCoarse(cut.ruleOf);
    this.gaussRules ??= this.fineAndCoarse((order) => cellRule([CORNERS.triangle], order));
    return this.gaussRules;
  }

  private fineAndCoarse(ruleOf: (order: number) => Rule): ModalRule[] {
    return EXTRA_GAUSS_POINTS.map((extra) => pointRule(this.degree, ruleOf(this.degree + extra)));
  }

  private sample(cell: number, material: Material, rule: ModalRule): CellSamples {
    const map = this.mapOf(rule);
    map.reinit(cell);
    const samples = sampleCell(this.setting.mesh, map, rule, this.kernelOf(material));
    for (const source of this.pointSourcesOfCell.get(cell) ?? []) {
      addPointSource(samples, this.degree, source.reference, source.strength);
    }
    return samples;
  }

  /** The minimum of det J at the corners of a cell over its minimum at the points of a rule, capped at 1. */
  private cornerRatio(cell: number, rule: ModalRule): number {
    if (!isCurved(this.setting.mesh, cell)) return 1;
    return Math.min(1, minDeterminant(this.cornerMap, cell) / minDeterminant(this.mapOf(rule), cell));
  }
}

function minDeterminant(map: CellMap, cell: number): number {
  map.reinit(cell);
  return Math.min(...times(map.count, (q) => determinantAt(map.jacobians, q)));
}
