// The first step of the certificate. For each triangle it chooses quadrature rules, samples the data on them, pulled
// back to the reference triangle, and bounds the coefficients. The result serves the problem and all its adjoints.

import { groupBy, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, isCurved } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { cellRule, type Rule } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import { CellPatches } from '../../meshing/queries/patches.js';
import { locateSources } from '../../poisson/conditions/point-sources.js';
import { materialFormulas } from '../../poisson/problem/coefficients.js';
import type { Material } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import type { CellSamples, PulledCell } from './cells.js';
import { coefficientBounds } from './coefficient-bounds.js';
import { SidePullBack, type CellSides } from './pull-back-sides.js';
import { EXTRA_GAUSS_POINTS } from './residual.js';
import { addPointSource, sampleCell } from './sample-data.js';
import { REACTION, SOURCE, surveyCell, type MaterialRanges } from './survey.js';
import { parsevalRule, pointRule, type ModalRule } from './triangle.js';

/** The data of every cell of a mesh of triangles, for a solution of this degree. */
export function pullBackCells(setting: Setting, degree: number): PulledCell[] {
  const pullBack = new CellPullBack(setting, degree);
  return times(cellCount(setting.mesh), (cell) => pullBack.dataOf(cell));
}

/** Holds the rules, maps and compiled formulas that the cells share. */
class CellPullBack {
  private readonly patches: CellPatches;
  private readonly sides: SidePullBack;
  private readonly pointSourcesOfCell: Map<number, ReturnType<typeof locateSources>>;
  private readonly exactRule: ModalRule;
  private gaussRules?: ModalRule[];
  private readonly cornerMap: CellMap;
  private readonly mapOf = perObject((rule: ModalRule) => new CellMap(this.setting.mesh, 'triangle', rule.points));
  private readonly kernelOf = perObject((material: Material) => compile(materialFormulas(material)));

  constructor(
    private readonly setting: Setting,
    private readonly degree: number,
  ) {
    const { mesh, problem } = setting;
    this.patches = new CellPatches(mesh);
    this.sides = new SidePullBack(setting, degree, this.patches);
    this.pointSourcesOfCell = groupBy(locateSources(problem, mesh), ({ cell }) => cell);
    this.exactRule = parsevalRule(degree);
    this.cornerMap = new CellMap(mesh, 'triangle', packPoints(CORNERS.triangle));
  }

  dataOf(cell: number): PulledCell {
    const { mesh, materials } = this.setting;
    const material = materials.list[materials.ofCell[cell]];
    const enclosed = surveyCell(material, this.patches, cell);
    const sides = this.sides.sidesOf(cell, material);
    const samples = this.rulesFor(cell, enclosed, sides).map((rule) => this.sample(cell, material, rule));
    const [fine] = samples;
    const { ranges, hiddenDiffusion: unresolvedDiffusion } = enclosed;
    const unresolvedInCell = unresolvedDiffusion + ranges[REACTION].hidden + ranges[SOURCE].hidden;
    return {
      ...coefficientBounds(mesh, cell, fine, enclosed, this.cornerRatio(cell, fine.rule)),
      samples,
      natural: sides.naturalSides,
      dirichlet: sides.dirichletSides,
      tied: sides.tiedSides,
      causes: enclosed.causes | sides.causes,
      isUnbounded: sides.hasUnboundedData || unresolvedInCell === Infinity,
      mayLoseDiffusion: unresolvedDiffusion === Infinity,
      hasPointSource: this.pointSourcesOfCell.has(cell),
    };
  }

  /**
   * One exact rule where all the pulled-back data is constant. Any other cell gets a fine and a coarse Gauss rule,
   * which are split along the curve on which the data jumps or has a kink, if one crosses the cell.
   */
  private rulesFor(cell: number, { ranges, cut }: MaterialRanges, { dirichletSides }: CellSides): ModalRule[] {
    const { mesh } = this.setting;
    const isConstant =
      !isCurved(mesh, cell) &&
      !mesh.isRevolved &&
      ranges.every((range) => range.least === range.most) &&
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
